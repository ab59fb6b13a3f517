package main

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"mgsim/internal/analysis/reference"
	"mgsim/internal/analysis/theory"
	"mgsim/internal/analysis/verdict/trial"
	"mgsim/internal/run/scenario"
)

func init() { studies = append(studies, coverageStudy) }

// Targets of the intervals.
const (
	leastCoverage = 0.9
	usefulCase    = "slots, alpha 1.8"
	usefulLevel   = 10
	usefulWidth   = 0.25
)

// trialCase is a scenario to be run with many seeds.
type trialCase struct {
	name string
	*scenario.Scenario
}

func trialCases() []trialCase {
	var cases []trialCase
	add := func(name, queue, source string, sets ...string) {
		text := fmt.Sprintf("queue = {%s}\nsource = [{%s}]\nrun = {horizon = 250000}", queue, source)
		cases = append(cases, trialCase{name, reference.Scenario(text, sets...)})
	}
	known := func(name, horizon string, sets ...string) {
		label := strings.Join(append([]string{name}, sets...), ", ")
		cases = append(cases, trialCase{label, reference.Get(name, append(sets, "run.horizon="+horizon)...).Scenario})
	}
	trains := func(law string) string { return `kind = "trains", load = 0.6, length = {` + law + "}" }
	pareto := func(alpha float64) string { return fmt.Sprintf(`law = "pareto", alpha = %g`, alpha) }
	for _, alpha := range []float64{1.2, 1.5, 1.8, 2.5} {
		add(fmt.Sprint("slots, alpha ", alpha), "", trains(pareto(alpha)))
	}
	for _, alpha := range []float64{1.2, 1.5, 1.8, 2.5} {
		add(fmt.Sprint("one fluid source, alpha ", alpha), `time = "continuous"`,
			`kind = "onoff", rate = 2, on = {mean = 3, `+pareto(alpha)+`}, off = {law = "exponential", mean = 7}`)
	}
	for _, alpha := range []float64{1.1, 2, 3.5} {
		add(fmt.Sprint("slots, alpha ", alpha), "", trains(pareto(alpha)))
	}
	add("alpha 1.5, 2 replicas", "", trains(pareto(1.5)), "run.replicas=2")
	add("alpha 1.5, 4 replicas", "", trains(pareto(1.5)), "run.replicas=4")
	add("alpha 1.2, 200 short replicas", "", trains(pareto(1.2)), "run.replicas=200", "run.horizon=1e4")
	add("alpha 1.8, 200 short replicas", "", trains(pareto(1.8)), "run.replicas=200", "run.horizon=1e4")
	add("alpha 1.5, load 0.9", "", trains(pareto(1.5)), "source.0.load=0.9")
	add("alpha 1.5 cut at 1000", "", trains(pareto(1.5)+", max = 1000"))
	add("alpha 1.5 cut at 1e6", "", trains(pareto(1.5)+", max = 1e6"))
	add("lognormal, sigma 2", "", trains(`law = "lognormal", sigma = 2, mean = 5`))
	add("weibull, shape 0.4", "", trains(`law = "weibull", shape = 0.4, mean = 5`))
	add("geometric", "", trains(`law = "geometric", mean = 2.5`))
	add("geometric, load 0.97", "", trains(`law = "geometric", mean = 2.5`), "source.0.load=0.97")
	add("alpha 1.5, buffer 100", "buffer = 100", trains(pareto(1.5)))
	add("alpha 1.5, batches, buffer 100", "buffer = 100", trains(pareto(1.5)), "source.0.kind=batches")
	add("alpha 1.5, two bursts needed", "capacity = 3", trains(pareto(1.5)), "source.0.load=0.5")
	onOff := func(on, off string) string {
		return fmt.Sprintf(`kind = "onoff", count = 2, rate = 1, on = {mean = 3, %s}, off = {mean = 7, %s}`, on, off)
	}
	add("alpha 1.4 when off", "", onOff(`law = "geometric"`, pareto(1.4)))
	add("alpha 1.5 when on and off", "", onOff(pareto(1.5), pareto(1.5)))
	known("batches-1.8", "250000")
	known("finite-buffer", "250000")
	known("finite-buffer", "250000", "queue.buffer=120")
	known("finite-buffer", "250000", "source.0.arrival_rate=0.9")
	known("onoff-exponential", "1e4")
	known("pareto-and-exponential", "1e5")
	return cases
}

// trialStudy returns a study that prints rows for each case.
func trialStudy(use, short, heading string, rows func(table io.Writer, c trialCase, seeds int) error) *cobra.Command {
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
	return trialStudy("coverage", "Measure how often the 95% intervals hold the exact value",
		"case\tof\tagainst\tresolved to x\tcovered\tat the worst level\twidth at x = 10\tunresolved covered", coverageRows)
}

// coverageRows prints a row for each quantity of a case. A level stands alone if
// most runs resolve it; all resolved intervals count in the pooled figure.
func coverageRows(table io.Writer, c trialCase, seeds int) error {
	results, err := trial.Runs(c.Scenario, seeds)
	if err != nil {
		return err
	}
	var missed []error
	truths := trial.Exact(c.Scenario)
	for _, of := range []string{theory.Tail, theory.Mean, theory.Loss} {
		if results[0].Levels(of) != nil && !slices.ContainsFunc(truths, func(f theory.Formula) bool { return f.Of == of }) {
			truths = append(truths, trial.Average(results, of))
		}
	}
	for _, f := range truths {
		counts := trial.Coverage(results, f, true)
		pooled := trial.Pooled(counts)
		worst, deepest, width := pooled, "-", "-"
		for _, count := range counts {
			if 2*count.Runs <= seeds {
				continue
			}
			if count.Share() < worst.Share() {
				worst = count
			}
			if f.Log10P != nil {
				deepest = fmt.Sprint(count.X)
			}
			if count.X == usefulLevel || f.Log10P == nil {
				width = fmt.Sprintf("%.1f%%", 100*count.MedianWidth())
			}
		}
		fmt.Fprintf(table, "%s\t%s\t%s\t%s\t%s\t%s\t%s\t%s\n", c.name, f.Of, f.Name, deepest,
			coveredShare(pooled), coveredShare(worst), width, coveredShare(trial.Pooled(trial.Coverage(results, f, false))))
		if 10*worst.Runs > seeds && worst.Share() < leastCoverage {
			missed = append(missed, fmt.Errorf("%s: %s is covered in %s of runs", c.name, f.Of, coveredShare(worst)))
		}
		if c.name == usefulCase && f.Of == theory.Tail && !slices.ContainsFunc(counts, func(n trial.Count) bool {
			return n.X == usefulLevel && n.Runs == seeds && n.MedianWidth() <= usefulWidth
		}) {
			missed = append(missed, fmt.Errorf("%s: x = %d is not always resolved, or its width of %s is too large", c.name, usefulLevel, width))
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
