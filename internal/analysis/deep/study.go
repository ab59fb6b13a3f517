package deep

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"

	"mgsim/internal/base/atomicfile"
	"mgsim/internal/base/input"
	"mgsim/internal/run/folder"
	"mgsim/internal/run/scenario"
)

// RunStudy answers a request for each point of a study in turn, which takes the place of r.Scenario.
// For a sweep r.Dir is the sweep's folder, and each point saves in its own sub-folder. No point is
// sampled unless all can be.
func RunStudy(ctx context.Context, study *scenario.Study, r Request) ([]Answer, error) {
	if len(study.Keys) == 0 {
		r.Scenario = study.Points[0].Scenario
		answer, err := Run(ctx, r)
		return []Answer{answer}, err
	}
	for _, point := range study.Points {
		if err := Refusal(point.Model, r.Of); err != nil {
			return nil, fmt.Errorf("%s: %w", point.Folder, err)
		}
	}
	dirs := make([]string, len(study.Points))
	if r.Dir != "" {
		if !r.Locked {
			unlock, err := folder.Lock(r.Dir)
			if err != nil {
				return nil, err
			}
			defer unlock()
		}
		if err := placePoints(r.Dir, study, dirs); err != nil {
			return nil, err
		}
	}
	answers := make([]Answer, len(study.Points))
	for i, point := range study.Points {
		one := r
		one.Scenario, one.Dir, one.Locked = point.Scenario, dirs[i], true // the sweep's lock covers its points
		if r.Progress != nil {
			one.Progress = func(share float64, words string) {
				words = fmt.Sprintf("point %d of %d: %s", i+1, len(answers), words)
				r.Progress((float64(i)+share)/float64(len(answers)), words)
			}
		}
		var err error
		if answers[i], err = Run(ctx, one); err != nil {
			return nil, fmt.Errorf("%s: %w", point.Folder, err)
		}
	}
	return answers, nil
}

// placePoints sets dirs to the sub-folders of a sweep's points. The folder must be new, or hold a sweep
// with all these points.
func placePoints(dir string, sweep *scenario.Study, dirs []string) error {
	if !folder.Has(dir, folder.SweepFile) {
		if folder.Has(dir, folder.ScenarioFile) {
			return input.Errorf("%s holds a single run, and this is a sweep; use another folder", dir)
		}
		text, err := sweep.TOML()
		if err != nil {
			return err
		}
		if err := atomicfile.Write(filepath.Join(dir, folder.SweepFile), text); err != nil {
			return err
		}
	}
	there, err := folder.Open(dir)
	if err != nil {
		return err
	}
	places := map[string]string{}
	for _, run := range there.Runs {
		places[folder.PointKey(run.Point)] = run.Dir
	}
	for i, point := range sweep.Points {
		dirs[i] = places[folder.PointKey(point)]
		if dirs[i] == "" || !slices.Equal(there.Study.Keys, sweep.Keys) {
			return input.Errorf("%s holds a sweep without the point %s; use another folder, "+
				"or add the point with `mgsim run`", dir, point.Folder)
		}
	}
	return nil
}
