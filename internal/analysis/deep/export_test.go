package deep

import (
	"context"

	"mgsim/model"
)

// SampleUntil samples a level until the precision is reached.
func SampleUntil(ctx context.Context, m model.Model, level Sums, until float64, workers int) (Sums, error) {
	job := Job{Model: m, Levels: []Sums{level}, Workers: workers, Enough: func(s Sums) bool { return s.Done(until) }}
	err := job.Run(ctx)
	return job.Levels[0], err
}
