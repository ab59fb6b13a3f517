package deep

import (
	"context"
	"errors"
	"path/filepath"
	"slices"
	"time"

	"mgsim/internal/base/atomicfile"
	"mgsim/internal/base/input"
	"mgsim/internal/run/folder"
	"mgsim/internal/run/result"
	"mgsim/internal/run/scenario"
	"mgsim/model"
)

// Request asks for the tail of a scenario at some levels.
type Request struct {
	Scenario *scenario.Scenario
	Levels   []float64
	Until    float64
	Workers  int
	Dir      string       // where to resume from and save to, unless it is ""
	Progress func([]Sums) // called often, if not nil
}

const (
	// saveEvery limits the work that a crash loses.
	saveEvery = 10 * time.Second
	// mostPlanned limits levels times sources; each takes a few megabytes.
	mostPlanned = model.MaxSources
)

// Tail returns the sums of the levels, rising and without repeats. If ctx ends first
// that is no error: it saves, and some levels are not Done.
func Tail(ctx context.Context, r Request) ([]Sums, error) {
	if err := checkModel(r.Scenario.Model); err != nil {
		return nil, err
	}
	if sources := len(r.Scenario.Model.Sources); len(r.Levels)*sources > mostPlanned {
		return nil, input.Errorf("--at: %d levels of %d sources would take too much memory; ask for %d at a time",
			len(r.Levels), sources, mostPlanned/sources)
	}
	job := Job{Model: r.Scenario.Model, Workers: r.Workers, Enough: func(s Sums) bool { return s.Done(r.Until) }}
	for _, x := range slices.Compact(slices.Sorted(slices.Values(r.Levels))) {
		job.Levels = append(job.Levels, Sums{X: max(x, 0), Seed: r.Scenario.Seed, Resolution: Resolution(r.Until)}) // −0 is 0
	}
	save := func() error { return nil }
	if r.Dir != "" {
		unlock, err := folder.Lock(r.Dir)
		if err != nil {
			return nil, err
		}
		defer unlock()
		there, err := folder.Holds(r.Dir, r.Scenario)
		if err != nil {
			return nil, err
		}
		kept, err := openStore(r.Dir, r.Scenario.Hash())
		if err != nil {
			return nil, err
		}
		kept.resume(job.Levels)
		save = func() error {
			if there == nil {
				if err := atomicfile.Write(filepath.Join(r.Dir, result.ScenarioFile), r.Scenario.TOML()); err != nil {
					return err
				}
			}
			return kept.save(job.Levels)
		}
	}
	var saved time.Time // the first round is saved, so a folder that cannot be written shows at once
	job.Round = func() error {
		if r.Progress != nil {
			r.Progress(job.Levels)
		}
		if time.Since(saved) < saveEvery {
			return nil
		}
		saved = time.Now()
		return save()
	}
	if err := job.Run(ctx); err != nil && !errors.Is(err, context.Cause(ctx)) {
		return nil, err
	}
	return job.Levels, save()
}
