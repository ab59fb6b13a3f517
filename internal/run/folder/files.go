package folder

import (
	"bytes"
	"encoding/json"
	"errors"
	"io/fs"
	"os"
	"path/filepath"

	"mgsim/internal/base/atomicfile"
	"mgsim/internal/base/input"
	"mgsim/internal/run/result"
	"mgsim/internal/run/scenario"
)

// The entries of a folder, beside CheckpointDir.
const (
	ScenarioFile   = "scenario.toml"
	SweepFile      = "sweep.toml" // in the folder of a sweep, in place of ScenarioFile
	ResultFile     = "result.json"
	DeepFile       = "deep.json" // the deep estimator's estimates
	TableFile      = "tail.csv"
	SweepTableFile = "sweep.csv"
	EstimatesFile  = "estimates.csv"
	FormulasFile   = "formulas.csv"
	VerdictsFile   = "verdicts.csv"
	PageFile       = "report.html"
	TimingFile     = "timing.json"
	ShardsDir      = "shards" // the folders of a cluster job's tasks
	SlurmDir       = "slurm"  // its script and logs

	planFile  = "run.json"
	lockFile  = ".lock"
	stampFile = ".report-stamp"
)

// Has reports whether the folder has an entry of that name.
func Has(dir, name string) bool {
	_, err := os.Stat(filepath.Join(dir, name))
	return err == nil
}

// StudyFile returns the name of the file that describes a folder's work.
func StudyFile(dir string) string {
	if Has(dir, SweepFile) {
		return SweepFile
	}
	return ScenarioFile
}

// WriteScenario stores the scenario of a run.
func WriteScenario(dir string, s *scenario.Scenario) error {
	return atomicfile.Write(filepath.Join(dir, ScenarioFile), s.TOML())
}

// ReadResult returns a folder's result.json, or nil if it has none. Unlike Open, it
// does not check whose result that is.
func ReadResult(dir string) (*result.Result, error) {
	format := func(r *result.Result) int { return r.Format }
	return readJSON(filepath.Join(dir, ResultFile), format, result.Format, "`mgsim resume "+dir+"` writes it again")
}

// WriteResult stores result.json, and removes the reports that this makes out of date.
func WriteResult(dir string, r *result.Result) error {
	data, err := r.JSON()
	if err != nil {
		return err
	}
	path := filepath.Join(dir, ResultFile)
	if old, err := os.ReadFile(path); err == nil && bytes.Equal(old, data) {
		return nil
	}
	removeReports(dir)
	return atomicfile.Write(path, data)
}

// ReadDeep is ReadResult for deep.json.
func ReadDeep(dir string) (*result.Deep, error) {
	format := func(d *result.Deep) int { return d.Format }
	return readJSON(filepath.Join(dir, DeepFile), format, result.DeepFormat, "remove it and run `mgsim tail` again")
}

// WriteDeep stores deep.json.
func WriteDeep(dir string, d *result.Deep) error {
	return atomicfile.WriteJSON(filepath.Join(dir, DeepFile), d)
}

// damagedFile is the error for a JSON file that no mgsim wrote as it is.
type damagedFile struct{ error }

func (d damagedFile) Unwrap() error { return d.error }

func isDamagedFile(err error) bool { return errors.As(err, new(damagedFile)) }

// readJSON returns the content of a file, or nil if there is none. It refuses a format
// beyond the newest, and tells the cure for damage.
func readJSON[T any](path string, formatOf func(*T) int, newest int, cure string) (*T, error) {
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	content := new(T)
	// The fields of a newer format may have other types, so its error says nothing.
	err = json.Unmarshal(data, content)
	if err != nil {
		var head struct{ Format int }
		if json.Unmarshal(data, &head) == nil && head.Format > newest {
			return nil, tooNew(path, head.Format, newest)
		}
	} else if formatOf(content) < 1 {
		err = errors.New("it names no format")
	}
	if err != nil {
		return nil, damagedFile{input.Errorf("%s is damaged (%w); %s", path, err, cure)}
	}
	if formatOf(content) > newest {
		return nil, tooNew(path, formatOf(content), newest)
	}
	return content, nil
}

func tooNew(path string, format, newest int) error {
	return input.Errorf("%s has format %d, and this mgsim reads up to format %d; use a newer one", path, format, newest)
}
