package main

import (
	"math"
	"os/exec"
	"slices"
	"strings"
	"time"

	"mgsim/internal/analysis/deep"
	"mgsim/internal/analysis/reference"
)

func init() {
	deepStudy("deep-speed", "Time the deep-tail estimator on two workers, down to a probability of 1e-12", deepSpeed, nil)
	deepStudy("deep-figure", "Tabulate the tail of Addie, Neame and Zukerman's figure 1 beside their approximations", deepFigure, nil)
	deepStudy("deep-independent", "Show that the deep-tail estimator owes nothing to the asymptotes", deepIndependent, nil)
}

func deepSpeed(r *deepRun) {
	const longest, lowest, workers = 30 * time.Second, 1e-12, 2
	r.row("long bursts\tx\tP(Q > x)\tprecision\tsamples\tseconds")
	for _, c := range []struct {
		bursts      int
		until, step float64
	}{{1, 0.05, 1e4}, {2, 0.05, 100}, {3, 0.1, 100}} {
		m := deepFluid(c.bursts).Model
		var first time.Duration
		for x, p := 100.0, 1.0; p > lowest && r.err == nil; x *= c.step {
			began := time.Now()
			s := r.sample(m, deep.Sums{X: x, Seed: 1, Resolution: deep.Resolution(c.until)}, func(s deep.Sums) bool { return s.Done(c.until) }, workers)
			took := time.Since(began)
			if p = s.Level().P; first == 0 {
				first = took
			}
			r.row("%d\t%.0e\t%.3g\t±%.1f%%\t%d\t%.2f", c.bursts, x, p, 100*s.Precision(), s.Samples, took.Seconds())
			r.require(s.Reached(c.until) && took <= longest, "%d long bursts: x = %g misses ±%g%% within %v", c.bursts, x, 100*c.until, longest)
			r.require(took.Seconds() <= first.Seconds()*math.Log(x)/math.Log(100)*1.01, "%d long bursts: at x = %g the cost has grown faster than log x", c.bursts, x)
		}
	}
}

func deepFigure(r *deepRun) {
	const until = 0.05
	m := r.builtin("addie-neame-zukerman-1")
	r.row("x\tsimulated\t95%% interval\tquasi-stationary\tsimulated over it\tlarge-buffer\tsimulated over it")
	for x := 1.0; x <= 1e9 && r.err == nil; x *= 10 {
		s := r.estimate(m, x, until, 1)
		level, lower, large := s.Level(), deepFormula(m, "quasi-stationary", x), deepFormula(m, "large-buffer", x)
		r.row("%g\t%.3g\t%.3g to %.3g\t%.3g\t%.3g\t%.3g\t%.3g", x, level.P, level.Lo, level.Hi, lower, level.P/lower, large, level.P/large)
		r.require(s.Reached(until) && lower <= level.Hi, "x = %g: the precision was missed, or the lower bound is above the interval", x)
	}
}

// deepIndependent checks the imports, and then that the estimate follows the exact
// tail where the asymptote does not.
func deepIndependent(r *deepRun) {
	out, err := exec.CommandContext(r.ctx, "go", "list", "-deps", "mgsim/internal/analysis/deep").Output()
	if r.err = err; err != nil {
		return
	}
	packages := slices.DeleteFunc(strings.Fields(string(out)), func(name string) bool { return !strings.HasPrefix(name, "mgsim/") })
	r.row("The estimator is built from %s\n", strings.ReplaceAll(strings.Join(packages, ", "), "mgsim/internal/", ""))
	r.require(!slices.Contains(packages, "mgsim/internal/analysis/theory"), "package deep depends on package theory")

	c := reference.Get("trains-1.2")
	r.row("x\texact\tsimulated\t95%% interval\tasymptote")
	for _, exact := range c.Tail[len(c.Tail)-6:] {
		level, asymptote := r.estimate(c.Model, exact.X, 0.03, 1).Level(), deepFormula(c.Model, "daniels-blondia", exact.X)
		r.row("%g\t%.4g\t%.4g\t%.4g to %.4g\t%.4g", exact.X, exact.P, level.P, level.Lo, level.Hi, asymptote)
		r.require(math.Abs(level.P-exact.P) < math.Abs(level.P-asymptote), "x = %g: the estimate is nearer the asymptote than the exact value", exact.X)
	}
}
