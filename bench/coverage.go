package main

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"mgsim/internal/analysis/theory"
	"mgsim/internal/analysis/verdict/trial"
	"mgsim/internal/run/result"
)

func init() { studies = append(studies, coverageStudy) }

// Targets of the estimates and their intervals.
const (
	leastCoverage = 0.9
	// mostExcess is the number of standard errors by which an estimate's mean squared error
	// may exceed the count's. Where a method gains nothing, chance decides which is larger.
	mostExcess = 2

	usefulCase  = "slots, alpha 1.8"
	usefulLevel = 10
	usefulWidth = 0.25

	heaviestReference = "trains-1.2"
	// longRunTimes is how much longer the run is that stands in for an exact formula.
	// Its error is a 14th of one result's with light tails, and a 6th at α = 1.5.
	longRunTimes = 200
)

// mostErrors holds the largest RMS errors of the heaviestReference, by level.
var mostErrors = map[float64]float64{10: 0.005, 1000: 0.05}

// trialStudy returns a study that prints rows for each case.
func trialStudy(use, short, heading string, rows func(io.Writer, trialCase, int) error) *cobra.Command {
	cmd := &cobra.Command{Use: use, Short: short, Args: cobra.NoArgs}
	seeds := cmd.Flags().Int("seeds", 400, "runs of each case")
	only := cmd.Flags().String("only", "", "take the cases whose name has this `text`")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		cases := slices.DeleteFunc(trialCases(), func(c trialCase) bool { return !strings.Contains(c.name, *only) })
		if len(cases) == 0 || *seeds < 1 {
			return errors.New("nothing to measure: check --only and --seeds")
		}
		table := tabwriter.NewWriter(cmd.OutOrStdout(), 0, 0, 2, ' ', 0)
		fmt.Fprintln(table, heading)
		var missed []error
		for _, c := range cases {
			missed = append(missed, rows(table, c, *seeds))
		}
		return errors.Join(append(missed, table.Flush())...)
	}
	return cmd
}

func coverageStudy() *cobra.Command {
	return trialStudy("coverage", "Measure the error of the estimates, and how often their 95% intervals hold",
		"case\tof\tagainst\tresolved to x\tcovered\tat the worst level\tunresolved covered"+
			"\tat x = 10: width\tRMS error\tcounted\tworst error/counted", coverageRows)
}

// truths returns a formula for each quantity of a case: an exact one, or else a long run.
func truths(c trialCase, one *result.Result) (all []theory.Formula, err error) {
	exact := trial.Exact(c.Scenario)
	var long *result.Result
	for _, q := range result.Quantities {
		if len(q.Levels(one)) == 0 {
			continue
		}
		i := slices.IndexFunc(exact, func(f theory.Formula) bool { return f.Of == q.Key })
		if i >= 0 {
			all = append(all, exact[i])
			continue
		}
		if long == nil {
			if long, err = trial.Long(c.Scenario, longRunTimes); err != nil {
				return nil, err
			}
		}
		all = append(all, trial.StandIn(long, q))
	}
	return all, nil
}

// coverageRows prints a row for each quantity of a case.
func coverageRows(table io.Writer, c trialCase, seeds int) error {
	results, err := trial.Runs(c.Scenario, seeds)
	if err != nil {
		return err
	}
	formulas, err := truths(c, results[0])
	if err != nil {
		return err
	}
	var missed []error
	for _, f := range formulas {
		samples := trial.Samples(results, f)
		missed = append(missed, coverageRow(table, c.name, f, samples, seeds))
		if f.Of == result.Tail {
			missed = append(missed, tailTargets(table, c.name, samples, seeds))
		}
	}
	return errors.Join(missed...)
}

// coverageRow judges each level alone if most runs resolve it. All resolved intervals
// count in the pooled figure.
func coverageRow(table io.Writer, name string, f theory.Formula, samples []trial.Sample, seeds int) error {
	var missed []error
	pooled := trial.Pooled(samples, true)
	worst, worstRatio := pooled, 0.0
	deepest, atUsefulLevel := "-", "-\t-\t-"
	for _, s := range samples {
		count, accuracy := s.Count(true), s.Accuracy()
		if 2*count.Runs <= seeds {
			continue
		}
		if count.Share() < worst.Share() {
			worst = count
		}
		if accuracy.Counted > 0 {
			worstRatio = max(worstRatio, accuracy.Best/accuracy.Counted)
		}
		if accuracy.Excess > mostExcess {
			missed = append(missed, fmt.Errorf("%s: %s has a larger error than counted at %g", name, f.Of, s.X))
		}
		if !result.IsNumber(f.Of) {
			deepest = fmt.Sprint(s.X)
		}
		if s.X == usefulLevel || result.IsNumber(f.Of) {
			atUsefulLevel = fmt.Sprintf("%.1f%%\t%.2f%%\t%.2f%%",
				100*count.MedianWidth(), 100*accuracy.Best, 100*accuracy.Counted)
		}
	}
	fmt.Fprintf(table, "%s\t%s\t%s\t%s\t%s\t%s\t%s\t%s\t%.3f\n", name, f.Of, f.Name, deepest, coveredShare(pooled),
		coveredShare(worst), coveredShare(trial.Pooled(samples, false)), atUsefulLevel, worstRatio)
	// Fewer resolved intervals than one for every tenth seed say nothing.
	if 10*worst.Runs > seeds && worst.Share() < leastCoverage {
		missed = append(missed, fmt.Errorf("%s: %s is covered in %s of runs", name, f.Of, coveredShare(worst)))
	}
	return errors.Join(missed...)
}

// tailTargets checks the targets that are set for one case and level.
func tailTargets(table io.Writer, name string, samples []trial.Sample, seeds int) error {
	var missed []error
	for _, s := range samples {
		most, hasTarget := mostErrors[s.X]
		if name == heaviestReference && hasTarget {
			a := s.Accuracy()
			fmt.Fprintf(table, "%s\ttail at %g\t\t\t\t\t\t\t%.2f%%\t%.2f%%\t\n", name, s.X, 100*a.Best, 100*a.Counted)
			if a.Best > most || len(s.Estimates) < seeds {
				missed = append(missed, fmt.Errorf("%s: the RMS error at x = %g is above %g%%", name, s.X, 100*most))
			}
		}
		count := s.Count(true)
		if name == usefulCase && s.X == usefulLevel && (count.Runs < seeds || count.MedianWidth() > usefulWidth) {
			missed = append(missed,
				fmt.Errorf("%s: x = %g is not always resolved, or its interval is too wide", name, s.X))
		}
	}
	return errors.Join(missed...)
}

func coveredShare(c trial.Count) string {
	if c.Runs == 0 {
		return "-"
	}
	return fmt.Sprintf("%.1f%%", 100*c.Share())
}
