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
	"mgsim/internal/analysis/verdict"
	"mgsim/internal/analysis/verdict/trial"
	"mgsim/internal/run/result"
	"mgsim/internal/run/scenario"
)

func init() { studies = append(studies, verdictsStudy, papersStudy) }

// Targets of the verdicts, as shares of the seeds.
const (
	mostWrongVerdicts  = 0.05
	leastRightVerdicts = 0.75 // the rest may be inconclusive
	strictTolerance    = 1e-4 // leaves nothing but the intervals to protect a right formula
)

func verdictsStudy() *cobra.Command {
	return trialStudy("verdicts", "Measure how often a right exact formula is said to differ",
		"case\texact formulas\tall agree\tone differs\tthe first differs at a tolerance of 0.01%", verdictRow)
}

func verdictRow(table io.Writer, c trialCase, seeds int) error {
	exact := trial.Exact(c.Scenario)
	if len(exact) == 0 {
		return nil
	}
	results, err := trial.Runs(c.Scenario, seeds)
	if err != nil {
		return err
	}
	var agree, differ, strict float64
	for _, r := range results {
		verdicts := verdict.JudgeFormulas(exact, r, nil, verdict.Options{})
		if !slices.ContainsFunc(verdicts, func(v verdict.Verdict) bool { return v.Verdict != verdict.Agrees }) {
			agree++
		}
		if slices.ContainsFunc(verdicts, verdict.Verdict.Fails) {
			differ++
		}
		if verdict.JudgeFormula(exact[0], r, nil, verdict.Options{Tolerance: strictTolerance}).Fails() {
			strict++
		}
	}
	n := float64(seeds)
	fmt.Fprintf(table, "%s\t%d\t%.1f%%\t%.1f%%\t%.1f%%\n", c.name, len(exact), 100*agree/n, 100*differ/n, 100*strict/n)
	if max(differ, strict) > mostWrongVerdicts*n {
		return fmt.Errorf("%s: an exact formula differs too often", c.name)
	}
	return nil
}

// paperForm is a formula as a user would type it.
type paperForm struct {
	name, text, of string
	right          bool
}

func papersStudy() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "papers",
		Short: "Count the verdicts on right and wrong forms of the papers' formulas",
		Args:  cobra.NoArgs,
	}
	seeds := cmd.Flags().Int("seeds", 20, "runs of each case")
	horizon := cmd.Flags().String("horizon", "1e8", "slots a replica, for the asymptote")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		const asymptote = "lambda*rho^(alpha-1)/((alpha-1)*(1-rho))*x^(1-alpha)"
		table := tabwriter.NewWriter(cmd.OutOrStdout(), 0, 0, 2, ' ', 0)
		fmt.Fprintln(table, "formula\tagrees\tinconclusive\tdiffers")
		tails := paperRows(table, reference.Get("trains-1.8", "run.horizon="+*horizon).Scenario, *seeds,
			paperForm{"Daniëls–Blondia's asymptote", asymptote, result.Tail, true},
			paperForm{"doubled", "2*" + asymptote, result.Tail, false},
			paperForm{"halved", "0.5*" + asymptote, result.Tail, false},
			paperForm{"with x^-0.9 for x^-0.8", strings.Replace(asymptote, "(1-alpha)", "-0.9", 1), result.Tail, false})
		geometric := `source = [{kind = "trains", arrival_rate = 0.2, length = {law = "geometric", mean = 2.5}}]`
		means := paperRows(table, reference.Scenario(geometric, "run.horizon=1e6"), *seeds,
			paperForm{"Fiems–De Turck's (5), corrected", "rho + (mu^2*(lambda2-lambda) + rho*lambda*(mu2-mu))/(2*(1-rho))", result.Mean, true},
			paperForm{"as it reads", "rho + (mu^2*(lambda2-lambda) + lambda*(mu2-mu))/(1-rho)", result.Mean, false})
		return errors.Join(tails, means, table.Flush())
	}
	return cmd
}

func paperRows(table io.Writer, s *scenario.Scenario, seeds int, forms ...paperForm) error {
	results, err := trial.Runs(s, seeds)
	if err != nil {
		return err
	}
	var missed []error
	for _, form := range forms {
		counts, err := paperCounts(s, results, form)
		if err != nil {
			return err
		}
		fmt.Fprintf(table, "%s\t%g\t%g\t%g\n", form.name, counts[verdict.Agrees], counts[verdict.Inconclusive], counts[verdict.Differs])
		right, wrong := counts[verdict.Agrees], counts[verdict.Differs]
		if !form.right {
			right, wrong = wrong, right
		}
		if right < leastRightVerdicts*float64(seeds) || wrong > mostWrongVerdicts*float64(seeds) {
			missed = append(missed, fmt.Errorf("%s: %g right and %g wrong verdicts in %d", form.name, right, wrong, seeds))
		}
	}
	return errors.Join(missed...)
}

func paperCounts(s *scenario.Scenario, results []*result.Result, form paperForm) (map[verdict.Outcome]float64, error) {
	counts := map[verdict.Outcome]float64{}
	for _, r := range results {
		v, err := verdict.JudgeUser(s.Model, r, nil, form.text, verdict.Options{Of: form.of})
		if err != nil {
			return nil, err
		}
		counts[v.Verdict]++
	}
	return counts, nil
}
