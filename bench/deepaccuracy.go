package main

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"mgsim/internal/analysis/deep"
	"mgsim/internal/analysis/reference"
	"mgsim/internal/run/scenario"
)

func init() {
	var seeds uint64
	takesSeeds := func(usual uint64) func(*cobra.Command) {
		return func(cmd *cobra.Command) {
			cmd.Flags().Uint64("seeds", usual, "seeds for each value")
			cmd.PreRunE = func(cmd *cobra.Command, _ []string) (err error) {
				seeds, err = cmd.Flags().GetUint64("seeds")
				return err
			}
		}
	}
	deepStudy("deep-exact", "Count how often deep intervals hold the exact tails, from x = 10 to 1e6",
		func(r *deepRun) { deepExact(r, seeds) }, takesSeeds(5))
	deepStudy("deep-reference", "Estimate every deep reference value to ±5%, and count the time and the coverage",
		func(r *deepRun) { deepReference(r, seeds) }, takesSeeds(8))
	var noise float64
	deepStudy("deep-bias", "Measure the bias of each of the deep estimator's approximations",
		func(r *deepRun) { deepBias(r, noise) },
		func(cmd *cobra.Command) {
			cmd.Flags().Float64Var(&noise, "noise", 0.03, "half-width of each 95% interval")
		})
}

const (
	deepUntil         = 0.05
	deepLeastCoverage = 0.9
)

// deepScore compares estimates with exact values.
type deepScore struct{ intervals, covered, errors float64 }

func (s *deepScore) add(e deep.Estimate, exact float64) {
	s.intervals++
	s.errors += e.P/exact - 1
	if e.Resolved && e.Lo <= exact && exact <= e.Hi {
		s.covered++
	}
}

func (s deepScore) String() string {
	return fmt.Sprintf("%g of %g\t%+.1f%%", s.covered, s.intervals, 100*s.errors/s.intervals)
}

func deepExact(r *deepRun, seeds uint64) {
	r.row("scenario\tintervals that cover\tmean error")
	for _, name := range []string{"trains-1.2", "trains-1.5", "trains-1.8", "batches-1.8", "two-classes"} {
		c := reference.Get(name)
		var score deepScore
		for _, exact := range slices.DeleteFunc(c.Tail, func(p reference.Point) bool { return p.X < 10 }) {
			for seed := range seeds {
				score.add(r.estimate(c.Scenario, deep.OfTail, exact.X, deepUntil, seed+1), exact.P)
			}
		}
		r.row("%s\t%v", name, score)
		r.require(score.covered >= deepLeastCoverage*score.intervals, "%s: the coverage is too low", name)
	}
}

// deepReference times each estimate as a process of its own would, planning included.
func deepReference(r *deepRun, seeds uint64) {
	const longest = 10 * time.Second
	r.workers = 1
	r.row("scenario\tof\tx\treference\tintervals that cover\tmean error\tmost CPU seconds")
	var all deepScore
	for _, name := range reference.DeepNames() {
		c := reference.GetDeep(name)
		for i, points := range [][]reference.Point{c.Tail, c.Loss} {
			of := []deep.Quantity{deep.OfTail, deep.OfLoss}[i]
			for _, exact := range points {
				var score deepScore
				var most time.Duration
				for seed := range seeds {
					began := processTime()
					e := r.estimate(c.Scenario, of, exact.X, deepUntil, seed+1)
					most = max(most, processTime()-began)
					score.add(e, exact.P)
					all.add(e, exact.P)
					r.require(e.Precision <= deepUntil, "%s: %s at %g misses the precision", name, of, exact.X)
				}
				r.row("%s\t%s\t%g\t%g\t%v\t%.2f", name, of, exact.X, exact.P, score, most.Seconds())
				r.require(most <= longest, "%s: %s at %g takes over %v", name, of, exact.X, longest)
			}
		}
	}
	r.row("all\t\t\t\t%v", all)
	r.require(all.covered >= deepLeastCoverage*all.intervals, "the coverage is too low")
}

// deepBiasCase is a level at which one approximation matters much. Without an exact value, the finest
// resolution stands for it.
type deepBiasCase struct {
	approximation string
	scenario      *scenario.Scenario
	of            deep.Quantity
	x, exact      float64
}

func deepBiasCases() []deepBiasCase {
	at := func(points []reference.Point, x float64) float64 {
		return points[slices.IndexFunc(points, func(p reference.Point) bool { return p.X == x })].P
	}
	batches, steep := reference.Get("batches-1.8"), reference.Get("trains-1.2")
	source, loss := reference.GetDeep("one-source"), reference.GetDeep("trains-loss")
	heavyOff := reference.GetDeep("on-off-two", `source.0.off={law="pareto",alpha=1.5,mean=12}`)
	clumped := reference.GetDeep("starts-and-packets")
	return []deepBiasCase{
		{"short trains", steep.Scenario, deep.OfTail, 1e5, at(steep.Tail, 1e5)},
		{"short batches", batches.Scenario, deep.OfTail, 1e4, at(batches.Tail, 1e4)},
		{"plain runs", steep.Scenario, deep.OfTail, 100, at(steep.Tail, 100)},
		{"one free source", source.Scenario, deep.OfTail, 1e5, at(source.Tail, 1e5)},
		{"20 free sources", deepBuiltin("jelenkovic-lazar-20"), deep.OfTail, 1000, 0},
		{"heavy Off periods", heavyOff.Scenario, deep.OfTail, 1e5, 0},
		{"starts and packets", clumped.Scenario, deep.OfTail, 1e5, 0},
		{"floor, trains", loss.Scenario, deep.OfLoss, 1e4, at(loss.Loss, 1e4)},
		{"floor, a source", source.Scenario, deep.OfLoss, 1e5, at(source.Loss, 1e5)},
		{"crowds", deepBuiltin("addie-neame-zukerman-8c"), deep.OfTail, 1000, 0},
	}
}

func deepBias(r *deepRun, noise float64) {
	resolutions := []float64{0.32, 0.08, deep.DefaultResolution}
	r.row("approximation\tof\tx\tagainst\t32%%\t8%%\t1%%")
	for _, c := range deepBiasCases() {
		values := make([]float64, len(resolutions))
		for i, resolution := range resolutions {
			values[i] = r.answer(deep.Request{
				Scenario: c.scenario, Of: c.of, Levels: []float64{c.x}, Until: noise, Resolution: resolution,
			}).P
		}
		against, want, slack := "exact", c.exact, 1.5*noise // 3 standard errors
		if want == 0 {
			against, want, slack = "the finest", values[len(values)-1], math.Sqrt2*slack
		}
		line := fmt.Sprintf("%s\t%s\t%g\t%s", c.approximation, c.of, c.x, against)
		for i, p := range values {
			line += fmt.Sprintf("\t%+.1f%%", 100*(p/want-1))
			r.require(math.Abs(1-want/p) <= resolutions[i]+slack, "%s: the bias at a resolution of %g exceeds it",
				c.approximation, resolutions[i])
		}
		r.row("%s", line)
	}
	r.row("\nEach estimate has a noise of ±%g%% (95%%).", 100*noise)
}
