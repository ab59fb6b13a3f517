package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"runtime"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"mgsim/internal/analysis/deep"
	"mgsim/internal/analysis/reference"
	"mgsim/internal/analysis/theory"
	"mgsim/internal/run/scenario"
	"mgsim/model"
)

// deepRun is one run of a study of the deep-tail estimator. It keeps the first
// failure, after which it estimates nothing more.
type deepRun struct {
	ctx    context.Context
	table  io.Writer
	err    error
	missed []error
}

// deepStudy registers a study; flags, if not nil, adds its flags.
func deepStudy(name, short string, study func(*deepRun), flags func(*cobra.Command)) {
	studies = append(studies, func() *cobra.Command {
		cmd := &cobra.Command{Use: name, Short: short, Args: cobra.NoArgs, RunE: func(cmd *cobra.Command, _ []string) error {
			table := tabwriter.NewWriter(cmd.OutOrStdout(), 0, 0, 2, ' ', 0)
			r := &deepRun{ctx: cmd.Context(), table: table}
			if study(r); r.err != nil {
				return r.err
			}
			return errors.Join(append(r.missed, table.Flush())...)
		}}
		if flags != nil {
			flags(cmd)
		}
		return cmd
	})
}

func (r *deepRun) row(format string, args ...any) { fmt.Fprintf(r.table, format+"\n", args...) }

// require notes a missed target.
func (r *deepRun) require(ok bool, format string, args ...any) {
	if !ok {
		r.missed = append(r.missed, fmt.Errorf(format, args...))
	}
}

// sample goes on with a level on the given number of workers.
func (r *deepRun) sample(m model.Model, level deep.Sums, enough func(deep.Sums) bool, workers int) deep.Sums {
	job := deep.Job{Model: m, Levels: []deep.Sums{level}, Workers: workers, Enough: enough}
	if r.err == nil {
		r.err = job.Run(r.ctx)
	}
	return job.Levels[0]
}

// estimate does what `mgsim tail` does.
func (r *deepRun) estimate(m model.Model, x, until float64, seed uint64) deep.Sums {
	return r.sample(m, deep.Sums{X: x, Seed: seed, Resolution: deep.Resolution(until)},
		func(s deep.Sums) bool { return s.Done(until) }, runtime.GOMAXPROCS(0))
}

// deepFluid returns a fluid queue that the given number of long bursts overload.
func deepFluid(bursts int, sets ...string) *scenario.Scenario {
	return reference.Scenario(fmt.Sprintf(`
		queue = { time = "continuous", capacity = %g }
		source = [{ kind = "trains", arrival_rate = 1, length = { law = "pareto", alpha = 1.5 } }]`, 2.5+float64(bursts)), sets...)
}

// builtin returns the model of a built-in scenario.
func (r *deepRun) builtin(name string) model.Model {
	study, err := scenario.Open(name)
	if err != nil {
		r.err = err
		return model.Model{}
	}
	return study.Points[0].Model
}

// deepFormula returns the named formula's P(Q > x), or NaN.
func deepFormula(m model.Model, name string, x float64) float64 {
	formulas, _ := theory.For(m)
	for _, f := range formulas {
		if f.Name == name && f.Of == theory.Tail {
			return math.Pow(10, f.Log10P(x))
		}
	}
	return math.NaN()
}
