package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"mgsim/internal/analysis/deep"
	"mgsim/internal/analysis/reference"
	"mgsim/internal/analysis/theory"
	"mgsim/internal/run/result"
	"mgsim/internal/run/scenario"
)

// deepRun is one run of a study of the deep estimator. It keeps the first failure, after which it
// estimates nothing more.
type deepRun struct {
	ctx     context.Context
	table   io.Writer
	workers int
	err     error
	missed  []error
}

// deepStudy registers a study; flags, if not nil, adds its flags.
func deepStudy(name, short string, study func(*deepRun), flags func(*cobra.Command)) {
	studies = append(studies, func() *cobra.Command {
		cmd := &cobra.Command{Use: name, Short: short, Args: cobra.NoArgs}
		workers := cmd.Flags().Int("workers", 1, "for the estimates whose time is not measured")
		cmd.RunE = func(cmd *cobra.Command, _ []string) error {
			table := tabwriter.NewWriter(cmd.OutOrStdout(), 0, 0, 2, ' ', 0)
			r := &deepRun{ctx: cmd.Context(), table: table, workers: *workers}
			study(r)
			return errors.Join(table.Flush(), r.err, errors.Join(r.missed...))
		}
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

// answer returns the estimate of a request's one level.
func (r *deepRun) answer(request deep.Request) deep.Estimate {
	if r.err != nil {
		return deep.Estimate{}
	}
	if request.Workers == 0 {
		request.Workers = r.workers
	}
	answer, err := deep.Run(r.ctx, request)
	if r.err = errors.Join(err, context.Cause(r.ctx)); r.err != nil {
		return deep.Estimate{}
	}
	return answer.Estimates[0]
}

// estimate does what `mgsim tail` does.
func (r *deepRun) estimate(s *scenario.Scenario, of deep.Quantity, x, until float64, seed uint64) deep.Estimate {
	return r.answer(deep.Request{Scenario: deepSeeded(s, seed), Of: of, Levels: []float64{x}, Until: until})
}

func deepSeeded(s *scenario.Scenario, seed uint64) *scenario.Scenario {
	seeded := *s
	seeded.Seed = seed
	return &seeded
}

// deepFluid returns a fluid queue that the given number of long bursts overload.
func deepFluid(bursts int, sets ...string) *scenario.Scenario {
	return reference.Scenario(fmt.Sprintf(`
		queue = { time = "continuous", capacity = %g }
		source = [{ kind = "trains", arrival_rate = 1, length = { law = "pareto", alpha = 1.5 } }]`,
		2.5+float64(bursts)), sets...)
}

// deepBuiltin returns a built-in scenario.
func deepBuiltin(name string) *scenario.Scenario {
	study, err := scenario.Open(name)
	if err != nil {
		panic(err) // the names are constants
	}
	return study.Points[0].Scenario
}

// deepFormula returns the named formula's P(Q > x), or NaN.
func deepFormula(s *scenario.Scenario, name string, x float64) float64 {
	formulas, _ := theory.For(s.Model)
	for _, f := range formulas {
		if f.Name == name && f.Of == result.Tail {
			return math.Pow(10, f.Log10P(x))
		}
	}
	return math.NaN()
}
