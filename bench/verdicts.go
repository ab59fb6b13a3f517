package main

import (
	"fmt"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"mgsim/internal/analysis/verdict"
	"mgsim/internal/analysis/verdict/trial"
)

func init() { studies = append(studies, verdictsStudy) }

// Targets of the verdicts, as shares of the seeds.
const (
	mostWrongVerdicts = 0.05
	strictTolerance   = 1e-4 // leaves nothing but the intervals to protect a right formula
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
		var verdicts []verdict.Verdict
		for _, f := range exact {
			verdicts = append(verdicts, verdict.JudgeFormula(f, r, nil, verdict.Options{}))
		}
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
	fmt.Fprintf(table, "%s\t%d\t%.1f%%\t%.1f%%\t%.1f%%\n",
		c.name, len(exact), 100*agree/n, 100*differ/n, 100*strict/n)
	if max(differ, strict) > mostWrongVerdicts*n {
		return fmt.Errorf("%s: an exact formula differs too often", c.name)
	}
	return nil
}
