package main

import (
	"fmt"
	"math"
	"runtime"
	"slices"

	"github.com/spf13/cobra"

	"mgsim/internal/analysis/deep"
	"mgsim/internal/analysis/reference"
	"mgsim/internal/run/campaign"
	"mgsim/model"
)

func init() {
	var seeds uint64
	deepStudy("deep-exact", "Count how often deep-tail intervals hold the exact values",
		func(r *deepRun) { deepExact(r, seeds) },
		func(cmd *cobra.Command) { cmd.Flags().Uint64Var(&seeds, "seeds", 20, "seeds for each level") })
	var horizon float64
	deepStudy("deep-plain", "Compare deep-tail estimates with long plain runs in which 2 and 3 long bursts overload",
		func(r *deepRun) { deepPlain(r, horizon) },
		func(cmd *cobra.Command) { cmd.Flags().Float64Var(&horizon, "horizon", 1e8, "of each of 16 replicas") })
	var noise float64
	deepStudy("deep-bias", "Measure the deep-tail estimator's bias as its resolution changes",
		func(r *deepRun) { deepBias(r, noise) },
		func(cmd *cobra.Command) {
			cmd.Flags().Float64Var(&noise, "noise", 0.01, "half-width of each 95% interval")
		})
}

func deepExact(r *deepRun, seeds uint64) {
	const until, leastCoverage = 0.05, 0.9
	r.row("scenario\tintervals\tcover\tmean error\tlargest mean error of a level\tat x")
	for _, name := range []string{"trains-1.2", "trains-1.5", "trains-1.8", "batches-1.8", "two-classes"} {
		c := reference.Get(name)
		var intervals, covered, sum, worst, worstAt float64
		for _, exact := range slices.DeleteFunc(c.Tail, func(p reference.Point) bool { return p.X < 10 }) {
			mean := 0.0
			for seed := range seeds {
				level := r.estimate(c.Model, exact.X, until, seed+1).Level()
				if intervals++; level.Lo <= exact.P && exact.P <= level.Hi {
					covered++
				}
				mean += (level.P/exact.P - 1) / float64(seeds)
			}
			if sum += mean * float64(seeds); math.Abs(mean) > math.Abs(worst) {
				worst, worstAt = mean, exact.X
			}
		}
		r.row("%s\t%g\t%.1f%%\t%+.2f%%\t%+.2f%%\t%g", name, intervals, 100*covered/intervals, 100*sum/intervals, 100*worst, worstAt)
		r.require(covered >= leastCoverage*intervals, "%s: the coverage is below %g%%", name, 100*leastCoverage)
	}
}

func deepPlain(r *deepRun, horizon float64) {
	const until = 0.03
	r.row("long bursts\tx\tplain run\t95%% interval\tdeep tail\t95%% interval\tratio")
	for _, bursts := range []int{2, 3} {
		s := deepFluid(bursts, fmt.Sprint("run.horizon=", horizon))
		run, err := campaign.Simulate(r.ctx, s, 0)
		if err != nil {
			r.err = err
			return
		}
		highest := 0.0
		for _, plain := range run.Tail {
			if !plain.Resolved || !slices.Contains([]float64{0, 1, 10, 100, 1e3, 1e4, 1e5}, plain.X) {
				continue
			}
			got := r.estimate(s.Model, plain.X, until, 1).Level()
			r.row("%d\t%g\t%.4g\t%.4g to %.4g\t%.4g\t%.4g to %.4g\t%.3f", bursts, plain.X, plain.P, plain.Lo, plain.Hi, got.P, got.Lo, got.Hi, got.P/plain.P)
			r.require(got.Lo <= plain.Hi && plain.Lo <= got.Hi, "%d long bursts: the intervals at x = %g do not overlap", bursts, plain.X)
			highest = plain.X
		}
		r.require(highest >= 100, "%d long bursts: the plain run does not resolve x = 100; raise --horizon", bursts)
	}
}

// deepBias compares each resolution with the exact value, or else with the finest.
// The levels are those at which the short bursts matter most.
func deepBias(r *deepRun, noise float64) {
	resolutions := []float64{0.32, 0.08, 0.02, deep.DefaultResolution}
	exact := func(name string, x float64) float64 {
		tail := reference.Get(name).Tail
		return tail[slices.IndexFunc(tail, func(p reference.Point) bool { return p.X == x })].P
	}
	const load = 0.999 // of an M/M/1 queue, whose tail is load·exp(−(1 − load)x)
	header := "queue\tx\tagainst"
	for _, resolution := range resolutions {
		header += fmt.Sprint("\t", resolution)
	}
	r.row("%s", header)
	for _, c := range []struct {
		name    string
		m       model.Model
		x, want float64
	}{
		{"trains-1.2", reference.Get("trains-1.2").Model, 1e3, exact("trains-1.2", 1e3)},
		{"trains-1.5", reference.Get("trains-1.5").Model, 1e3, exact("trains-1.5", 1e3)},
		{"batches-1.8", reference.Get("batches-1.8").Model, 100, exact("batches-1.8", 100)},
		{"M/M/1", deepFluid(1, "source.0.kind=batches", `source.0.length={law="exponential",mean=1}`, fmt.Sprint("queue.capacity=", 1/load)).Model,
			3000, load * math.Exp(-(1-load)*3000)},
		{"addie-neame-zukerman-2", r.builtin("addie-neame-zukerman-2"), 10, 0},
	} {
		values := make([]float64, len(resolutions))
		for i, resolution := range resolutions {
			enough := func(s deep.Sums) bool { return s.Level().Resolved && s.Noise() <= noise }
			values[i] = r.sample(c.m, deep.Sums{X: c.x, Seed: 1, Resolution: resolution}, enough, runtime.GOMAXPROCS(0)).Level().P
		}
		line, want, slack := fmt.Sprintf("%s\t%g\texact", c.name, c.x), c.want, 1.5*noise // 3 standard errors
		if want == 0 {
			line, want, slack = fmt.Sprintf("%s\t%g\tthe finest", c.name, c.x), values[len(values)-1], math.Sqrt2*slack
		}
		for i, p := range values {
			line += fmt.Sprintf("\t%+.1f%%", 100*(p/want-1))
			r.require(math.Abs(1-want/p) <= resolutions[i]+slack, "%s: the bias at resolution %g exceeds its allowance", c.name, resolutions[i])
		}
		r.row("%s", line)
	}
	r.row("\nEach estimate has a noise of ±%g%% (95%%).", 100*noise)
}
