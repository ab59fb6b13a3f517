package folder

import (
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"mgsim/internal/base/version"
)

// reportFiles are the tables and the page, which are made from a folder's other files.
var reportFiles = []string{TableFile, SweepTableFile, EstimatesFile, FormulasFile, VerdictsFile, PageFile}

// removeReports removes the tables and the page of a run whose result is about to change,
// and those of its sweep, so that none is ever silently out of date. A file that cannot
// be removed is named when it cannot be replaced either.
func removeReports(dir string) {
	dirs := []string{dir}
	parent := filepath.Join(dir, "..")
	if Has(parent, SweepFile) {
		dirs = append(dirs, parent)
	}
	for _, dir := range dirs {
		for _, name := range reportFiles {
			_ = os.Remove(filepath.Join(dir, name))
		}
	}
}

// Stamp is a digest of all that the tables and the page of a folder are made from. It tells
// whether they are current, which the times of files cannot once a folder is copied.
type Stamp struct{ dir, sources string }

// NewStamp takes the stamp of a folder as it is. That of a sweep includes its points'.
func NewStamp(dir string, points ...Stamp) Stamp {
	hash := sha256.New()
	path, _ := filepath.Abs(dir) // the page bears the folder's name
	fmt.Fprintln(hash, version.String(), filepath.Base(path))
	for _, name := range []string{ScenarioFile, SweepFile, planFile, ResultFile, DeepFile} {
		data, _ := os.ReadFile(filepath.Join(dir, name)) // a missing file counts as an empty one
		fmt.Fprintln(hash, name, len(data))
		hash.Write(data)
	}
	for _, point := range points {
		fmt.Fprintln(hash, point.sources)
	}
	return Stamp{dir: dir, sources: fmt.Sprintf("%x", hash.Sum(nil))}
}

// line has the sizes of the reports too, so that one that is lost or cut is made again.
func (s Stamp) line() string {
	line := s.sources
	for _, name := range reportFiles {
		if info, err := os.Stat(filepath.Join(s.dir, name)); err == nil {
			line += fmt.Sprint(" ", name, "=", info.Size())
		}
	}
	return line + "\n"
}

// Current reports whether the folder's reports were made from the files that it has.
func (s Stamp) Current() bool {
	stored, err := os.ReadFile(filepath.Join(s.dir, stampFile))
	return err == nil && string(stored) == s.line()
}

// Save notes that the reports have just been written. If it fails, they are only written again.
func (s Stamp) Save() { _ = os.WriteFile(filepath.Join(s.dir, stampFile), []byte(s.line()), 0o666) }

// Outdated returns the folder whose tables and page are older than deep estimates in dir or in
// its points: dir itself, or the sweep that it is a point of. It returns "" if there is none.
func Outdated(dir string) string {
	whole := dir
	if parent := filepath.Join(dir, ".."); Has(parent, SweepFile) {
		whole = parent
	}
	table, err := os.Stat(filepath.Join(whole, EstimatesFile))
	if err != nil {
		return ""
	}
	isNewer := func(name string) bool {
		deep, err := os.Stat(filepath.Join(dir, name, DeepFile))
		return err == nil && deep.ModTime().After(table.ModTime())
	}
	points, _ := os.ReadDir(dir) // a folder that cannot be listed has no points to tell of
	if isNewer(".") || slices.ContainsFunc(points, func(point os.DirEntry) bool { return isNewer(point.Name()) }) {
		return whole
	}
	return ""
}
