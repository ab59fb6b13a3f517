// Package folder is the one way into the folder of a run or a sweep. It names the
// files, admits one process at a time, refuses files from a newer mgsim, and checks
// that the scenario, the result, the deep-tail estimates and the checkpoints belong
// together.
//
// Open and OpenResults read what a folder holds. Lock and Claim are for a process that
// brings a scenario of its own and means to write.
package folder

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"mgsim/internal/base/input"
	"mgsim/internal/base/parallel"
	"mgsim/internal/run/result"
	"mgsim/internal/run/scenario"
)

// Contents is what the folder of a run or a sweep holds.
type Contents struct {
	Dir   string
	Study *scenario.Study
	Plan  Plan
	Runs  []*Run // one for each of Study.Points; a single run has Dir itself
}

// Run is what the folder of a single run, or of one point of a sweep, holds.
type Run struct {
	scenario.Point
	Dir    string
	Plan   Plan
	Result *result.Result // nil if there is none. While a run is extended, it has the earlier size
	Deep   *result.Deep   // nil if there is none

	// Damage says why Result or Deep is nil although its file is there.
	Damage error
	// Stored is the content of scenario.toml as Claim found it, or nil.
	Stored *scenario.Scenario

	saved []ReplicaID // the replicas that have a checkpoint
}

// IsSweep reports whether the folder is that of a sweep.
func (c *Contents) IsSweep() bool { return len(c.Study.Keys) > 0 }

// HasWork reports whether replicas have run in the folder.
func (r *Run) HasWork() bool { return len(r.saved) > 0 || r.Result != nil }

// Open reads the folder of a run or a sweep, which may be in use, or a copy without
// checkpoints. It changes no file.
func Open(dir string) (c *Contents, err error) {
	// A process at work may extend the run between the reading of two files. A conflict
	// that is real is found every time.
	const attempts = 3
	for range attempts {
		c, err = open(dir)
		if !errors.As(err, new(editedScenario)) {
			break
		}
	}
	return c, err
}

func open(dir string) (*Contents, error) {
	study, err := Study(dir)
	if err != nil {
		return nil, err
	}
	plan, err := ReadPlan(dir)
	if err != nil {
		return nil, err
	}
	c := &Contents{Dir: dir, Study: study, Plan: plan, Runs: make([]*Run, len(study.Points))}
	if c.IsSweep() {
		c.Plan.Place(study, study)
	}
	err = parallel.Each(len(c.Runs), 0, func(i int) (err error) {
		c.Runs[i], err = c.openRun(study.Points[i])
		return err
	})
	if err != nil {
		return nil, err
	}
	return c, nil
}

func (c *Contents) openRun(p scenario.Point) (*Run, error) {
	r, err := readRun(filepath.Join(c.Dir, p.Folder), p)
	if err != nil {
		return nil, err
	}
	if c.IsSweep() && (c.Plan.Until != nil || r.compareSize() != "") {
		r.adoptOwnSize(c.Plan.Until != nil)
	}
	_, conflict, err := r.compareModel()
	if err != nil {
		return nil, err
	}
	if conflict == "" {
		conflict = r.compareSize()
	}
	if conflict != "" {
		return nil, Edited(c.Dir, conflict)
	}
	return r, nil
}

// adoptOwnSize gives a point of a sweep the horizon and replicas of its own scenario.toml.
// They differ from the sweep's if the point was extended by itself, or has gone through
// the rounds of an Until rule, whose levels it then counts too.
func (r *Run) adoptOwnSize(withLevels bool) {
	study, err := Study(r.Dir)
	if err != nil {
		return // it has not begun, or the comparisons will tell
	}
	own, adopted := study.Points[0], *r.Scenario
	adopted.Horizon, adopted.Replicas = own.Horizon, max(own.Replicas, r.Replicas)
	if withLevels {
		adopted.Levels = own.Levels
	}
	r.Scenario = &adopted
}

// OpenResults is Open for a reader of estimates. It also refuses a damaged result.json
// or deep.json, and a single run that has neither.
func OpenResults(dir string) (*Contents, error) {
	c, err := Open(dir)
	if err != nil {
		return nil, err
	}
	for _, r := range c.Runs {
		if r.Damage != nil {
			return nil, r.Damage
		}
	}
	if !c.IsSweep() && c.Runs[0].Result == nil && c.Runs[0].Deep == nil {
		return nil, input.Errorf("%s has no %s yet; `mgsim resume %[1]s` goes on with the run, "+
			"and `mgsim status` shows its estimates", dir, ResultFile)
	}
	return c, nil
}

// Study returns the run or sweep that a folder describes, with overrides as for --set.
// It does not look at the other files.
func Study(dir string, sets ...string) (*scenario.Study, error) {
	name := StudyFile(dir)
	if Has(dir, name) {
		return scenario.Open(filepath.Join(dir, name), sets...)
	}
	if _, err := os.Stat(dir); errors.Is(err, fs.ErrNotExist) {
		return nil, input.Errorf("%s: no such folder; name the --out folder of a run", dir)
	}
	if Has(dir, planFile) {
		return nil, input.Errorf("%s has lost its %s or %s; the `mgsim run` command that made the folder "+
			"writes it again, and keeps the work", dir, ScenarioFile, SweepFile)
	}
	return nil, input.Errorf("%s holds no run: it has no %s; name the --out folder of one", dir, ScenarioFile)
}

// Claim reads a folder in which work on s is to be done, and which need not exist. It
// refuses one with another model, or with results of unknown origin. It changes no file.
func Claim(dir string, s *scenario.Scenario) (*Run, error) {
	if Has(dir, SweepFile) {
		return nil, Taken(dir, "it holds a sweep")
	}
	r, err := readRun(dir, scenario.Point{Scenario: s})
	if err != nil {
		return nil, err
	}
	if r.Stored, err = storedScenario(dir, s); err != nil {
		return nil, err
	}
	difference := ""
	if r.Stored != nil && r.Stored.Hash() != s.Hash() {
		difference = scenario.Difference(s, r.Stored)
	}
	confirmed, conflict, err := r.compareModel()
	switch {
	case difference != "" && confirmed:
		return nil, Edited(dir, difference)
	case difference != "":
		return nil, Taken(dir, difference)
	case err != nil:
		return nil, err
	case conflict != "" && r.Stored != nil:
		return nil, Edited(dir, conflict)
	case conflict != "":
		return nil, Taken(dir, conflict)
	case r.Stored == nil && !confirmed:
		for _, name := range []string{ResultFile, TableFile, DeepFile, PageFile} {
			if Has(dir, name) {
				return nil, Taken(dir, fmt.Sprintf("it has a %s but no %s", name, ScenarioFile))
			}
		}
	}
	return r, nil
}

// storedScenario returns the scenario in a folder, or nil if it has none. If that is
// the expected one to the byte it is not parsed, which can take long.
func storedScenario(dir string, expected *scenario.Scenario) (*scenario.Scenario, error) {
	text, err := os.ReadFile(filepath.Join(dir, ScenarioFile))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	if err == nil && bytes.Equal(text, expected.TOML()) {
		return new(*expected), nil // a copy, since the caller may change its own
	}
	study, err := Study(dir)
	if err != nil {
		return nil, err
	}
	if len(study.Keys) > 0 {
		return nil, Taken(dir, "its "+ScenarioFile+" is a sweep")
	}
	return study.Points[0].Scenario, nil
}

// Taken is the error for a folder whose results must not be overwritten.
func Taken(dir, reason string) error {
	return input.Errorf("%s holds a different scenario: %s; choose another folder with --out", dir, reason)
}

// Edited is the error for a folder whose scenario is not that of its work.
func Edited(dir, reason string) error {
	return editedScenario{input.Errorf("%s does not describe the work in its folder: %s. If the file was edited, "+
		"undo that, or move it away and repeat the `mgsim run` command; a changed scenario needs another folder "+
		"with --out", filepath.Join(dir, StudyFile(dir)), reason)}
}

type editedScenario struct{ error }

func (e editedScenario) Unwrap() error { return e.error }
