package mgsim

import (
	"context"
	"strconv"

	"mgsim/internal/trace/fit"
	"mgsim/internal/trace/series"
)

// FitOptions adjust Fit. The zero value leaves the choices to it.
type FitOptions struct {
	Method   string  // what decides the trains' lengths: "hurst" or "autocorrelation"
	Capacity float64 // of the scenario, in work an interval
}

// Fitted is a scenario of trains that has the mean, variance and dependence of a trace.
type Fitted struct {
	Scenario       *Scenario // one slot is one interval of the trace
	Mean, Variance float64   // of the trace's intervals
	Hurst          Estimate
	Warnings       []string
}

// Fit makes a scenario from the work that arrived in each of a run of equal intervals.
// The doubt in the fit stays with the scenario, and widens the answers of its Size.
func Fit(ctx context.Context, work []float64, o FitOptions) (*Fitted, error) {
	request := fit.Request{Method: o.Method}
	if o.Capacity != 0 {
		request.Capacity = strconv.FormatFloat(o.Capacity, 'g', -1, 64)
	}
	f, err := fit.Series(ctx, &series.Series{Values: work}, request)
	if err != nil {
		return nil, err
	}
	s, err := checked(f.Parsed().Study(), nil)
	if err != nil {
		return nil, err
	}
	return &Fitted{
		Scenario: s, Mean: f.Mean, Variance: f.Variance, Warnings: f.Warnings,
		Hurst: Estimate{Value: f.Hurst.Value, Lo: f.Hurst.Lo, Hi: f.Hurst.Hi, Resolved: true},
	}, nil
}
