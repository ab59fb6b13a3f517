// Package report presents the results of a run or a sweep: as CSV tables, as a web page,
// as figures, and on one screen of a terminal. What it writes depends on the folder's
// name and content and on the version alone.
package report

import (
	"errors"
	"io"
	"path/filepath"
	"strings"

	"mgsim/internal/base/atomicfile"
	"mgsim/internal/base/terminal"
	"mgsim/internal/run/folder"
	"mgsim/internal/run/result"
	"mgsim/internal/run/scenario"
)

// Report is the presentation of one run, or of a sweep. It is not safe for concurrent use.
type Report struct{ subject subject }

// subject is a run or a sweep.
type subject interface {
	tables() []table
	page() page
	screen(c console) []string
}

// New returns the report of a result in memory.
func New(s *scenario.Scenario, r *result.Result) *Report {
	return OfRun(&folder.Run{Point: scenario.Point{Scenario: s}, Result: r})
}

// OfRun returns the report of a run in memory, which has a Result, Deep or both. It bears
// the name of the run's folder, or of the scenario if Dir is "".
func OfRun(r *folder.Run) *Report { return &Report{newRun(r)} }

// OfFolder returns the report of a run or a sweep that has been read.
func OfFolder(c *folder.Contents) *Report {
	if c.IsSweep() {
		return &Report{newSweep(c)}
	}
	return OfRun(c.Runs[0])
}

// Open returns the report of a run's folder or of a sweep's.
func Open(dir string) (*Report, error) {
	contents, err := folder.OpenResults(dir)
	if err != nil {
		return nil, err
	}
	return OfFolder(contents), nil
}

// nameOf returns the name of a folder, also where the path is ".".
func nameOf(dir string) string {
	if path, err := filepath.Abs(dir); err == nil {
		dir = path
	}
	return filepath.Base(dir)
}

// Write stores report.html and the CSV tables in a folder.
func (r *Report) Write(dir string) error {
	_, err := r.Export(dir, nil)
	return err
}

// Export is Write, and stores each figure of the page in the given ones of chart.Formats too,
// under another title unless that is nil. It returns the paths of the files. One that cannot
// be written, as when a spreadsheet holds it open, does not keep the others back.
func (r *Report) Export(dir string, title *string, formats ...string) (paths []string, err error) {
	var faults []error
	store := func(name string, content func() ([]byte, error)) {
		path := filepath.Join(dir, name)
		data, err := content()
		if err == nil {
			err = atomicfile.Write(path, data)
		}
		if err == nil {
			paths = append(paths, path)
		}
		faults = append(faults, err)
	}
	for _, t := range r.subject.tables() {
		store(t.file, t.csv)
	}
	p := r.subject.page()
	store(folder.PageFile, p.html)
	for _, format := range formats {
		for _, shown := range p.pictures() {
			if title != nil {
				shown.Plot.Title = *title
			}
			store(shown.Name+"."+format, func() ([]byte, error) { return shown.Plot.Render(format) })
		}
	}
	return paths, errors.Join(faults...)
}

// Summary prints the results on one screen.
func (r *Report) Summary(w io.Writer) error { return r.print(w, consoleOf(w)) }

// SummaryAll is Summary with every verdict, reason and warning, however long that gets.
func (r *Report) SummaryAll(w io.Writer) error {
	c := consoleOf(w)
	c.all = true
	return r.print(w, c)
}

func (r *Report) print(w io.Writer, c console) error {
	// The lines hold colour, and the console has made every name in them plain.
	_, err := io.WriteString(terminal.Raw(w), strings.Join(r.subject.screen(c), "\n")+"\n")
	return err
}
