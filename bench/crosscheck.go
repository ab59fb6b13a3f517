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
		s.Seed = random.Uint64() >> 2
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
	if err != nil || s.Model.Load() > 0.85 && !s.Model.Finite() {
		return nil, nil
	}
	return s, slices.DeleteFunc(verdict.Formulas(s.Model), func(f theory.Formula) bool { return f.Kind != theory.Exact })
}

// crosscheckCase judges the formulas of one scenario, and adds to the counts.
func crosscheckCase(ctx context.Context, s *scenario.Scenario, exact []theory.Formula, bursts float64, counts map[string]crosscheckCount) error {
	var faults []error
	for run := 0; run <= crosscheckReruns && len(exact) > 0; run++ {
		s.Horizon = math.Ceil(bursts / s.Model.StartRate() / float64(s.Replicas))
		s.Warmup = math.Ceil(s.Horizon / 10)
		r, err := campaign.Simulate(ctx, s, 0)
		if err != nil {
			return err
		}
		exact = slices.DeleteFunc(exact, func(f theory.Formula) bool {
			v, name := verdict.JudgeFormula(f, r, nil, verdict.Options{Tolerance: strictTolerance}), f.Name+"\t"+f.Of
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
		if logP > min(least+exactTolerance, 1e-12) {
			return fmt.Errorf("%s of %s rises from %g to %g at x = %g", f.Name, f.Of, math.Pow(10, least), math.Pow(10, logP), x)
		} else if logP < least {
			least = logP
		}
	}
	return nil
}

// scenarioDice draws scenarios, most of them of a shape that some exact formula covers.
type scenarioDice struct{ *rand.Rand }

func oneOf[T any](d scenarioDice, choices ...T) T { return choices[d.IntN(len(choices))] }

// length returns a law of any family with a mean of about 1 to 5.
func (d scenarioDice) length(slots bool) string {
	mean, value := oneOf(d, 1.5, 2.2, 3.7), oneOf(d, 1.0, 2, 3)
	if !slots {
		value *= oneOf(d, 1, 0.7)
	}
	return oneOf(d,
		fmt.Sprintf("{law='constant',value=%.2g}", value),
		fmt.Sprintf("{law='table',values=[%.2g,4,9],weights=[6,2,1]}", value),
		fmt.Sprintf("{law='geometric',mean=%g}", mean),
		fmt.Sprintf("{law='exponential',mean=%g}", mean),
		fmt.Sprintf("{law='pareto',alpha=%g,mean=%g}", oneOf(d, 1.7, 2.5, 3.5), mean),
		fmt.Sprintf("{law='pareto',alpha=%g,max=%d}", oneOf(d, 0.8, 1.4), oneOf(d, 4, 10, 50)),
		fmt.Sprintf("{law='lomax',alpha=%g,mean=%g}", oneOf(d, 1.8, 3.5), mean),
		fmt.Sprintf("{law='lognormal',sigma=%g,mean=%g}", oneOf(d, 0.3, 1), mean),
		fmt.Sprintf("{law='weibull',shape=%g,mean=%g}", oneOf(d, 0.6, 2), mean))
}

// memoryless returns the law without memory for that kind of time.
func (d scenarioDice) memoryless(slots bool, means ...float64) string {
	return fmt.Sprintf("{law='%s',mean=%g}", map[bool]string{true: "geometric", false: "exponential"}[slots], oneOf(d, means...))
}

func (d scenarioDice) scenario() string {
	slots, markov, capacity := d.IntN(2) == 0, d.IntN(3) == 0, oneOf(d, 1, 1, 0.5, 2, 3, 0.3)
	text := fmt.Sprintf("[run]\nreplicas=16\n[queue]\ncapacity=%g\n", capacity)
	if slots {
		text += oneOf(d, "observe='before-service'\n", "observe='after-service'\n")
	} else {
		text += "time='continuous'\n"
	}
	if d.IntN(5) < 2 {
		text += fmt.Sprintf("buffer=%.3g\n", capacity*oneOf(d, 1, 2.5, 8))
	}
	kinds := oneOf(d, []string{"trains"}, []string{"batches"}, []string{"onoff"}, []string{"trains", "batches", "onoff"})
	for i := range oneOf(d, 1, 1, 2, 2, 3) {
		kind, length, rate := oneOf(d, kinds...), d.length(slots), oneOf(d, 1, 1, 2, 3, 0.5, 1.5)
		if markov && kind != "batches" || kind == "onoff" && i > 0 && !slots {
			length = d.memoryless(slots, 1, 1.5, 3)
		}
		text += fmt.Sprintf("[[source]]\nkind='%s'\nrate=%.3g\n", kind, rate*capacity)
		if kind == "onoff" {
			text += fmt.Sprintf("count=%d\non=%s\noff=%s\n", oneOf(d, 1, 1, 1, 2, 4), length, d.memoryless(slots, 6, 15, 40))
			continue
		}
		starts := fmt.Sprintf("load=%.2f\n", 0.05+0.5*d.Float64())
		if slots && d.IntN(2) == 0 {
			starts = oneOf(d, starts, "starts={law='bernoulli',mean=0.08}\n", "starts={law='poisson',mean=0.1}\n",
				"starts={law='table',values=[0,1,3],weights=[40,2,1]}\n") + oneOf(d, "", "repeat=0.4\n") +
				oneOf(d, "", "", "packets={law='bernoulli',mean=0.6}\n", "packets={law='table',values=[1,2],weights=[3,1]}\n",
					"packets={law='geometric',mean=1.3}\n")
		}
		text += "length=" + length + "\n" + starts
	}
	return text
}
