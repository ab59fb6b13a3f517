// Package trial repeats a run over many seeds, to measure the error of its estimates
// and how often its intervals hold. It serves tests and the studies in bench.
package trial

import (
	"context"
	"math"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"mgsim/engine"
	"mgsim/internal/analysis/estimate"
	"mgsim/internal/analysis/theory"
	"mgsim/internal/analysis/verdict"
	"mgsim/internal/run/campaign"
	"mgsim/internal/run/result"
	"mgsim/internal/run/scenario"
)

// inParallel calls do for each number below n, on all cores.
func inParallel(n int, do func(i int) error) error {
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i := range n {
		group.Go(func() error { return do(i) })
	}
	return group.Wait()
}

// Runs returns the scenario's result for each seed from 1 to seeds.
func Runs(s *scenario.Scenario, seeds int) ([]*result.Result, error) {
	results := make([]*result.Result, seeds)
	return results, inParallel(seeds, func(i int) (err error) {
		seeded := *s
		seeded.Seed = uint64(i + 1)
		results[i], err = campaign.Simulate(context.Background(), &seeded, 1)
		return err
	})
}

// Counted returns the scenario's result with every estimate and interval made by
// counting alone. That is what tests the generator: other estimates take the mean
// offered rate from the model, and P(Q > 0) may then be right by construction.
func Counted(s *scenario.Scenario) (*result.Result, error) {
	spec := engine.Spec{Model: s.Model, Warmup: s.Warmup, Empty: s.Empty, Levels: s.Levels}
	e, err := engine.New(spec)
	if err != nil {
		return nil, err
	}
	tallies := make([]engine.Tally, s.Replicas)
	err = inParallel(s.Replicas, func(i int) (err error) {
		tallies[i], err = e.Start(s.Seed, i).Finish(s.Horizon)
		return err
	})
	r := estimate.Counted(spec, e.Levels(), tallies)
	r.Complete, r.Horizon = true, s.Horizon
	return r, err
}

// Exact returns the scenario's first exact formula for each quantity.
func Exact(s *scenario.Scenario) []theory.Formula {
	var exact []theory.Formula
	for _, f := range verdict.Formulas(s.Model) {
		if f.Kind == theory.Exact && !slices.ContainsFunc(exact, func(g theory.Formula) bool { return g.Of == f.Of }) {
			exact = append(exact, f)
		}
	}
	return exact
}

// Long returns the result of a run with so many times the scenario's total time, in
// 16 replicas, from a seed that Runs does not use. Its error and the bias of its start
// are a small part of those of one result, so it can stand in for an exact formula.
func Long(s *scenario.Scenario, times float64) (*result.Result, error) {
	const replicas = 16
	long := *s
	long.Seed = math.MaxUint32
	long.Replicas, long.Horizon = replicas, math.Round(s.Horizon*float64(s.Replicas)/replicas*times)
	return campaign.Simulate(context.Background(), &long, 0)
}

// StandIn returns what a long run has resolved of a quantity, as a formula.
func StandIn(long *result.Result, q result.Quantity) theory.Formula {
	values := map[float64]float64{}
	for _, l := range q.Levels(long) {
		if l.Resolved {
			values[l.X] = l.P
		}
	}
	return theory.Formula{
		Name: "long run", Kind: theory.Approximation, Of: q.Key, Value: values[0],
		Log10P: func(x float64) float64 { return math.Log10(values[x]) },
	}
}

// valueAt returns a formula's value for the estimate at a level.
func valueAt(f theory.Formula, x float64) float64 {
	if result.IsNumber(f.Of) {
		return f.Value
	}
	return math.Pow(10, f.Log10P(x))
}
