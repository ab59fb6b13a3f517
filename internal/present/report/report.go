// Package report presents the results in a folder: as CSV, as a web page, as
// figures, and on one screen of a terminal. What it writes depends on the folder's
// name and content and on the version alone.
package report

import (
	"io"
	"path/filepath"
	"strings"

	"mgsim/internal/base/atomicfile"
	"mgsim/internal/run/campaign"
	"mgsim/internal/run/folder"
	"mgsim/internal/run/result"
	"mgsim/internal/run/scenario"
)

const sweepTableFile = "sweep.csv"

// Report is the presentation of one run, or of a sweep. It is not safe for concurrent use.
type Report struct{ subject subject }

// subject is a run or a sweep.
type subject interface {
	// table returns the CSV file, or no name if there is none.
	table() (name string, rows [][]string)
	page() page
	screen(t terminal) []string
}

// New returns the report of a result in memory.
func New(s *scenario.Scenario, r *result.Result) *Report {
	return &Report{newRun(s.Name, s, r, nil)}
}

// Open returns the report of a run's folder or of a sweep's.
func Open(dir string) (*Report, error) {
	path, err := filepath.Abs(dir)
	if err != nil {
		return nil, err
	}
	name := filepath.Base(path)
	study, err := folder.Study(dir)
	if err != nil {
		return nil, err
	}
	if len(study.Keys) > 0 {
		s, err := openSweep(name, dir, study)
		if err != nil {
			return nil, err
		}
		return &Report{s}, nil
	}
	deep, err := result.ReadDeep(dir)
	if err != nil {
		return nil, err
	}
	var plain *result.Result
	if len(deep) == 0 || folder.Has(dir, result.File) {
		if plain, err = result.Read(dir); err != nil {
			return nil, err
		}
	}
	r := newRun(name, study.Points[0].Scenario, plain, deep)
	if r.plan, err = campaign.ReadPlan(dir); err != nil {
		return nil, err
	}
	return &Report{r}, nil
}

// Write stores report.html in a folder, with tail.csv for a run and sweep.csv for a sweep.
func (r *Report) Write(dir string) error {
	_, err := r.Export(dir)
	return err
}

// Export is Write, and stores each figure in the given ones of chart.Formats too.
// It returns the paths of the files.
func (r *Report) Export(dir string, formats ...string) (paths []string, err error) {
	store := func(name string, data []byte, err error) error {
		if err != nil {
			return err
		}
		paths = append(paths, filepath.Join(dir, name))
		return atomicfile.Write(filepath.Join(dir, name), data)
	}
	if name, rows := r.subject.table(); name != "" {
		data, err := encodeCSV(rows)
		if err := store(name, data, err); err != nil {
			return nil, err
		}
	}
	p := r.subject.page()
	data, err := p.html()
	if err := store(result.PageFile, data, err); err != nil {
		return nil, err
	}
	for _, format := range formats {
		for _, f := range p.figures() {
			data, err := f.Plot.Render(format)
			if err := store(f.Name+"."+format, data, err); err != nil {
				return nil, err
			}
		}
	}
	return paths, nil
}

// Summary prints the results on one screen.
func (r *Report) Summary(w io.Writer) error {
	_, err := io.WriteString(w, strings.Join(r.subject.screen(terminalOf(w)), "\n")+"\n")
	return err
}
