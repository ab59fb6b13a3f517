package main

import (
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"mgsim/internal/analysis/deep"
	"mgsim/internal/analysis/reference"
)

func init() {
	deepStudy("deep-speed", "Time the deep estimator down to a probability of 1e-12", deepSpeed, nil)
	deepStudy("deep-independent", "Show that the deep estimator owes nothing to the asymptotes", deepIndependent, nil)
	var release string
	deepStudy("deep-release", "Compare the CPU time of `mgsim tail` with that of the first release (some 4 minutes)",
		func(r *deepRun) { deepRelease(r, release) },
		func(cmd *cobra.Command) {
			cmd.Flags().StringVar(&release, "release", "", "the `PATH` of the first release's mgsim")
			cobra.CheckErr(cmd.MarkFlagRequired("release"))
		})
}

func deepRelease(r *deepRun, release string) {
	const leastRatio = 10
	dir, err := os.MkdirTemp("", "deep-release")
	if r.err = err; err != nil {
		return
	}
	defer func() { _ = os.RemoveAll(dir) }() // a leftover temporary folder does no harm
	present, trains := filepath.Join(dir, "mgsim"), filepath.Join(dir, "trains-1.2.toml")
	if _, _, r.err = timeCommand("go", "build", "-o", present, "mgsim/cmd/mgsim"); r.err != nil {
		return
	}
	if r.err = os.WriteFile(trains, reference.Get("trains-1.2").TOML(), 0o666); r.err != nil {
		return
	}
	r.row("mgsim tail\tCPU seconds: release\tpresent\tratio")
	for _, args := range [][]string{
		{trains, "--at", "10,1e3,1e6", "--until", "1%"},
		{"addie-neame-zukerman-8c", "--at", "1000"},
	} {
		var times [2]time.Duration
		for i, program := range []string{release, present} {
			command := slices.Concat([]string{"tail"}, args, []string{"--for", "1h"})
			if _, times[i], r.err = timeCommand(program, command...); r.err != nil {
				return
			}
		}
		name, ratio := filepath.Base(strings.Join(args, " ")), times[0].Seconds()/times[1].Seconds()
		r.row("%s\t%.1f\t%.1f\t%.1f", name, times[0].Seconds(), times[1].Seconds(), ratio)
		r.require(ratio >= leastRatio, "%s: the ratio is below %d", name, leastRatio)
	}
}

func deepSpeed(r *deepRun) {
	const longest, lowest = 30 * time.Second, 1e-12
	r.workers = 1
	r.row("long bursts\tx\tP(Q > x)\tprecision\tsamples\tCPU seconds")
	for _, c := range []struct {
		bursts      int
		until, step float64
	}{{1, 0.05, 1e4}, {2, 0.05, 100}, {3, 0.1, 100}} {
		const first = 100
		var atFirst time.Duration
		for x, p := float64(first), 1.0; p > lowest && r.err == nil; x *= c.step {
			began := processTime()
			e := r.estimate(deepFluid(c.bursts), deep.OfTail, x, c.until, 1)
			took := processTime() - began
			p = e.P
			if x == first {
				atFirst = took
			}
			r.row("%d\t%.0e\t%.3g\t±%.1f%%\t%d\t%.2f", c.bursts, x, p, 100*e.Precision, e.Samples, took.Seconds())
			r.require(e.Resolved && e.Precision <= c.until && took <= longest,
				"%d long bursts: x = %g misses ±%g%% within %v", c.bursts, x, 100*c.until, longest)
			r.require(x == first || took.Seconds() <= atFirst.Seconds()*math.Log(x)/math.Log(first),
				"%d long bursts: at x = %g the cost has grown faster than log x", c.bursts, x)
		}
	}
}

// deepIndependent checks the imports, and then that the estimate follows the exact tail where the
// asymptote does not.
func deepIndependent(r *deepRun) {
	out, err := exec.CommandContext(r.ctx, "go", "list", "-deps", "mgsim/internal/analysis/deep").Output()
	if r.err = err; err != nil {
		return
	}
	packages := slices.DeleteFunc(strings.Fields(string(out)), func(name string) bool {
		return !strings.HasPrefix(name, "mgsim/")
	})
	r.row("The estimator is built from %s\n", strings.ReplaceAll(strings.Join(packages, ", "), "mgsim/internal/", ""))
	r.require(!slices.Contains(packages, "mgsim/internal/analysis/theory"), "package deep depends on package theory")

	c := reference.Get("trains-1.2")
	r.row("x\texact\tsimulated\t95%% interval\tasymptote")
	for _, exact := range c.Tail[len(c.Tail)-6:] {
		e := r.estimate(c.Scenario, deep.OfTail, exact.X, 0.03, 1)
		asymptote := deepFormula(c.Scenario, "daniels-blondia", exact.X)
		r.row("%g\t%.4g\t%.4g\t%.4g to %.4g\t%.4g", exact.X, exact.P, e.P, e.Lo, e.Hi, asymptote)
		r.require(math.Abs(e.P-exact.P) < math.Abs(e.P-asymptote),
			"x = %g: the estimate is nearer the asymptote than the exact value", exact.X)
	}
}
