package mgsim

import (
	"cmp"
	"context"

	"mgsim/internal/analysis/deep"
	"mgsim/internal/base/input"
)

// defaultPrecision is that of the commands' --until.
const defaultPrecision = 0.05

// TailOptions adjust Tail. The zero value asks for P(Q > x) to ±5%.
type TailOptions struct {
	Of        Quantity
	Precision float64 // the half-width of each 95% interval, as a share of the estimate
	Workers   int     // 0 for all CPUs; the answer does not depend on it
	Dir       string  // a folder to save in and resume from, unless it is ""
}

// Tail estimates probabilities that are too small, or at levels too high, for a plain run. It
// returns them by rising level. If ctx ends first, it returns the estimates so far and the cause.
func (s *Scenario) Tail(ctx context.Context, levels []float64, o TailOptions) ([]Level, error) {
	precision, err := checkedPrecision(o.Precision)
	if err != nil {
		return nil, err
	}
	answer, err := deep.Run(ctx, deep.Request{
		Scenario: s.scenario, Of: deep.Quantity(o.Of), Levels: levels, Until: precision,
		Workers: workersOrAll(o.Workers), Dir: o.Dir,
	})
	if err == nil && !answer.Done {
		err = context.Cause(ctx)
	}
	return publicLevels(answer.Levels()), err
}

// checkedPrecision returns a precision that the deep estimator can reach, or the default for 0.
func checkedPrecision(precision float64) (float64, error) {
	precision = cmp.Or(precision, defaultPrecision)
	return precision, input.Within("Precision", precision, deep.FinestPrecision, 1)
}
