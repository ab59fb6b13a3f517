package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"
	"gonum.org/v1/gonum/stat/distuv"

	"mgsim/internal/analysis/theory"
	"mgsim/internal/analysis/verdict"
	"mgsim/internal/run/campaign"
	"mgsim/internal/run/result"
	"mgsim/internal/run/scenario"
)

func init() { studies = append(studies, crosscheckStudy) }

// A right formula differs in at most mostWrongVerdicts of the runs, so in a first run
// and all its reruns about once in 10^5.
const (
	crosscheckReruns = 3 // each with a new seed, and thrice as long as the last
	crosscheckRisk   = 1e-3
)

func crosscheckStudy() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "crosscheck",
		Short: "Judge every exact formula against runs of random scenarios",
		Args:  cobra.NoArgs,
	}
	cases := cmd.Flags().Int("cases", 500, "scenarios that have an exact formula")
	bursts := cmd.Flags().Float64("bursts", 1e6, "bursts in a first run")
	seed := cmd.Flags().Uint64("seed", 1, "of the scenarios")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		return crosscheck(cmd.Context(), cmd.OutOrStdout(), *seed, *cases, *bursts)
	}
	return cmd
}

// crosscheckCount says how one formula of one quantity fared.
type crosscheckCount struct{ judged, suspect, wrong int }

func crosscheck(ctx context.Context, w io.Writer, seed uint64, cases int, bursts float64) error {
	random, counts := scenarioDice{rand.New(rand.NewPCG(seed, 0))}, map[string]crosscheckCount{}
	var missed []error
	for cases > 0 {
		text := random.scenario()
		s, exact := exactCase(text)
		if len(exact) == 0 {
			continue
		}
		cases--
		s.Seed = random.Uint64() >> 2 // leaves room for the reruns' seeds
		if err := crosscheckCase(ctx, s, exact, bursts, counts); err != nil {
			missed = append(missed, fmt.Errorf("%w\n%s", err, text))
		}
	}
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "formula\tof\tjudged\tdiffers at first\tand in every rerun")
	for _, name := range slices.Sorted(maps.Keys(counts)) {
		c := counts[name]
		fmt.Fprintf(table, "%s\t%d\t%d\t%d\n", name, c.judged, c.suspect, c.wrong)
		chance := distuv.Binomial{N: float64(c.judged), P: mostWrongVerdicts}
		if chance.Survival(float64(c.suspect-1)) < crosscheckRisk/float64(len(counts)) {
			missed = append(missed, fmt.Errorf("%s differs in %d of %d first runs", name, c.suspect, c.judged))
		}
	}
	return errors.Join(append(missed, table.Flush())...)
}

// exactCase returns a scenario with its exact formulas. There are none if the text is
// refused, or if the queue is too near a load of 1 to settle in a short run.
func exactCase(text string) (*scenario.Scenario, []theory.Formula) {
	study, err := scenario.Parse("random", strings.NewReader(text))
	if err != nil {
		return nil, nil
	}
	s, err := study.Single()
	const highestLoad = 0.85
	if err != nil || s.Model.Load() > highestLoad && !s.Model.Finite() {
		return nil, nil
	}
	return s, selectFormulas(verdict.Formulas(s.Model), func(f theory.Formula) bool { return f.Kind == theory.Exact })
}

// crosscheckCase judges the formulas of one scenario, and adds to the counts.
func crosscheckCase(
	ctx context.Context, s *scenario.Scenario, exact []theory.Formula, bursts float64,
	counts map[string]crosscheckCount,
) error {
	var faults []error
	for run := 0; run <= crosscheckReruns && len(exact) > 0; run++ {
		s.Horizon = math.Ceil(bursts / s.Model.StartRate() / float64(s.Replicas))
		s.Warmup = math.Ceil(s.Horizon / 10)
		r, err := campaign.Simulate(ctx, s, 0)
		if err != nil {
			return err
		}
		exact = slices.DeleteFunc(exact, func(f theory.Formula) bool {
			v := verdict.JudgeFormula(f, r, nil, verdict.Options{Tolerance: strictTolerance})
			name := f.Name + "\t" + f.Of
			c := counts[name]
			if run == 0 {
				faults = append(faults, checkShape(f, r.Levels(f.Of)))
				if slices.ContainsFunc(v.Points, func(p verdict.Point) bool { return p.Judged }) {
					c.judged++
				}
			}
			if v.Fails() && run == 0 {
				c.suspect++
			} else if v.Fails() && run == crosscheckReruns {
				c.wrong++
				faults = append(faults, fmt.Errorf("%s of %s: %s", f.Name, f.Of, v.Reason))
			}
			counts[name] = c
			return !v.Fails()
		})
		s.Seed, bursts = s.Seed+1, 3*bursts
	}
	return errors.Join(faults...)
}

// checkShape checks that an exact tail lies in [0, 1] and never rises, at the levels of
// a run and far beyond them.
func checkShape(f theory.Formula, levels []result.Level) error {
	if result.IsNumber(f.Of) {
		return nil
	}
	xs := []float64{0, 1e3, 1e6}
	for _, l := range levels {
		xs = append(xs, l.X)
	}
	slices.Sort(xs)
	least := 0.0
	for _, x := range xs {
		if x > f.Reach {
			break
		}
		logP := f.Log10P(x)
		const rounding = 1e-12
		if logP > min(least+exactTolerance, rounding) {
			return fmt.Errorf("%s of %s rises from %g to %g at x = %g",
				f.Name, f.Of, math.Pow(10, least), math.Pow(10, logP), x)
		}
		if logP < least { // not if it is NaN
			least = logP
		}
	}
	return nil
}
