package sizing

import (
	"context"
	"fmt"

	"mgsim/internal/run/scenario"
)

// Effort says how a question is worked on.
type Effort struct {
	Until   float64 // the precision of each simulated probability near the target
	Workers int
	// Progress, if not nil, is told often what share of the work is done. The share never falls.
	Progress func(share float64, words string)
}

// part returns the effort for the i-th of n searches, whose progress counts as that of all.
func (e Effort) part(i, n int, name string) Effort {
	if whole := e.Progress; whole != nil && n > 1 {
		e.Progress = func(share float64, words string) { whole((float64(i)+share)/float64(n), name+": "+words) }
	}
	return e
}

// Sweep holds the answer at each point of a study: the document of `mgsim size --json` for a sweep.
type Sweep struct {
	Keys     []string      `json:"keys"`
	Complete bool          `json:"complete"`
	Points   []PointAnswer `json:"points"`
}

// PointAnswer is the answer at one point of a study.
type PointAnswer struct {
	Values map[string]string `json:"values"` // of the swept keys
	*Answer
}

// SolveStudy answers a wish at each point of a study. If ctx ends after the first point has an
// answer, the points so far are returned, and the sweep is not complete.
func SolveStudy(ctx context.Context, study *scenario.Study, wish Wish, effort Effort) (*Sweep, error) {
	sweep := &Sweep{Keys: study.Keys, Complete: true}
	for i, point := range study.Points {
		q, err := wish.Question(point.Scenario)
		var answer *Answer
		if err == nil {
			q.Effort = effort.part(i, len(study.Points), point.Folder)
			answer, err = Solve(ctx, q)
		}
		switch {
		case err != nil && ctx.Err() != nil && i > 0:
			sweep.Complete = false
			return sweep, nil
		case err != nil && len(study.Keys) > 0:
			return nil, fmt.Errorf("at %s: %w", point.Folder, err)
		case err != nil:
			return nil, err
		}
		values := map[string]string{}
		for k, key := range study.Keys {
			values[key] = point.Values[k]
		}
		sweep.Points = append(sweep.Points, PointAnswer{Values: values, Answer: answer})
		sweep.Complete = sweep.Complete && answer.Complete
	}
	return sweep, nil
}
