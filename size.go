package mgsim

import (
	"context"

	"mgsim/internal/analysis/sizing"
)

// Goal is what a link must achieve. Make one with the functions that return it.
type Goal struct{ question sizing.Question }

// CapacityFor asks for the least capacity at which a Tail or Loss is at most the target, with
// the given buffer.
func CapacityFor(of Quantity, target, buffer float64) Goal {
	return Goal{sizing.Question{Measure: sizing.Measure(of), Target: target, Seek: sizing.Capacity, Given: buffer}}
}

// BufferFor asks for the least buffer at which a Tail or Loss is at most the target, with the
// given capacity.
func BufferFor(of Quantity, target, capacity float64) Goal {
	return Goal{sizing.Question{Measure: sizing.Measure(of), Target: target, Seek: sizing.Buffer, Given: capacity}}
}

// CapacityForDelay asks for the least capacity at which a percentile of the wait, such as 99.9,
// is at most the given time.
func CapacityForDelay(percentile, time float64) Goal {
	return Goal{sizing.Question{
		Measure: sizing.Delay, Target: sizing.ShareBeyond(percentile), Seek: sizing.Capacity, Given: time,
	}}
}

// SizeOptions adjust Size. The zero value suits most questions.
type SizeOptions struct {
	Precision float64 // of each simulated probability near the target; 0 for 5%
	Workers   int     // 0 for all CPUs; the answer does not depend on it
}

// Link is a capacity and a buffer that meet a goal.
type Link struct {
	Capacity, Buffer float64
	// Lo and Hi bound the one that was sought: by its 95% interval, and for a fitted scenario
	// by the doubt in the fit too. To be safe, build Hi.
	Lo, Hi   float64
	Method   string // the name of an exact formula, "deep-tail", "plain-run" or "peak-rate"
	Warnings []string
}

// Size finds the least link that meets a goal under the scenario's traffic. The scenario's own
// capacity and buffer are not used. If ctx ends first, it returns the cause.
func (s *Scenario) Size(ctx context.Context, goal Goal, o SizeOptions) (*Link, error) {
	precision, err := checkedPrecision(o.Precision)
	if err != nil {
		return nil, err
	}
	q := goal.question
	q.Scenario, q.Until, q.Workers = s.scenario, precision, workersOrAll(o.Workers)
	a, err := sizing.Solve(ctx, q)
	if err != nil {
		return nil, err
	}
	if !a.Complete {
		return nil, context.Cause(ctx)
	}
	return &Link{Capacity: a.Capacity, Buffer: a.Buffer, Lo: a.Lo, Hi: a.Hi, Method: a.Method, Warnings: a.Warnings}, nil
}
