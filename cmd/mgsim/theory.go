package main

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"mgsim/internal/analysis/theory"
)

func init() { commands = append(commands, theoryCommand) }

func theoryCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "theory SCENARIO",
		Short: "Evaluate every formula that applies, and say why the others do not",
		Example: "  mgsim theory daniels-blondia-1\n" +
			"  mgsim theory addie-neame-zukerman-2 --at 10,1e3,1e100 --json",
		Args: arguments(1, 1),
	}
	flags, asJSON := takesScenario(cmd), jsonFlag(cmd)
	at := cmd.Flags().StringSlice("at", nil, "the levels `X,X` (default: some that suit the scenario)")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		s, err := flags.single(args[0])
		if err != nil {
			return err
		}
		levels, err := parseLevels("--at", *at)
		if err != nil {
			return err
		}
		sheet := theory.Tabulate(s.Model, levels)
		if *asJSON {
			return printJSON(cmd, sheet)
		}
		table := newTable(cmd.OutOrStdout())
		printTheoryFacts(table, sheet.Facts)
		printTheoryValues(table, sheet)
		printTheoryNotes(table, sheet)
		return table.Flush()
	}
	return cmd
}

func printTheoryFacts(w io.Writer, facts theory.FactSheet) {
	fmt.Fprintf(w, "Load\t%.6g\nHurst parameter\t%.6g\n", facts.Load, facts.Hurst)
	if facts.Bursts > 0 {
		fmt.Fprintf(w, "Long bursts that overload\t%d\n", facts.Bursts)
		fmt.Fprintf(w, "Tail with an infinite buffer\tfalls like x^-%.6g\n", facts.TailIndex)
	} else if facts.Load < 1 {
		fmt.Fprintln(w, "Tail with an infinite buffer\tfalls faster than any power")
	}
	if facts.InfiniteMean != "" {
		fmt.Fprintln(w, "Mean content\tinfinite")
	}
	fmt.Fprintln(w, "\nt\tautocovariance\tvariance of the work in t")
	var times []float64
	for _, s := range slices.Concat(facts.Autocovariance, facts.VarianceTime) {
		times = append(times, s.T)
	}
	slices.Sort(times)
	for _, t := range slices.Compact(times) {
		fmt.Fprintf(w, "%g\t%s\t%s\n", t, theorySample(facts.Autocovariance, t), theorySample(facts.VarianceTime, t))
	}
}

func theorySample(samples []theory.Sample, t float64) string {
	switch i := slices.IndexFunc(samples, func(s theory.Sample) bool { return s.T == t }); {
	case i < 0:
		return "-"
	case samples[i].Value == nil:
		return "infinite"
	default:
		return fmt.Sprintf("%.6g", *samples[i].Value)
	}
}

// printTheoryValues prints a table for each quantity, with a row for each formula.
func printTheoryValues(w io.Writer, sheet theory.Sheet) {
	for _, quantity := range []struct{ of, title string }{
		{theory.Tail, "P(Q > x)"},
		{theory.Mean, "the mean content"},
		{theory.Loss, "the share of work lost"},
		{theory.ActivityStart, "P(content as an activity period begins > x)"},
		{theory.ActivityPeriod, "P(activity period > x)"},
		{theory.ActivityIncrement, "P(content gained in an activity period > x)"},
		{theory.BusyMax, "P(largest content in a busy period > x)"},
	} {
		formulas := slices.DeleteFunc(slices.Clone(sheet.Formulas), func(f theory.Evaluated) bool { return f.Of != quantity.of })
		if len(formulas) == 0 {
			continue
		}
		fmt.Fprintf(w, "\n%s: %s\n", quantity.of, quantity.title)
		if formulas[0].Value == nil {
			fmt.Fprint(w, "  x\t")
			for _, x := range sheet.Levels {
				fmt.Fprintf(w, "\t%g", x)
			}
			fmt.Fprintln(w)
		}
		for _, f := range formulas {
			printTheoryRows(w, f, sheet.Levels)
		}
	}
}

func printTheoryRows(w io.Writer, f theory.Evaluated, levels []float64) {
	head := fmt.Sprintf("  %s\t%s", f.Name, strings.TrimSpace(f.Side+" "+string(f.Kind)))
	if f.Value != nil {
		fmt.Fprintf(w, "%s\t%.6g\n", head, *f.Value)
		return
	}
	row := func(head string, cell func(theory.Point) string) {
		for _, x := range levels {
			text := "-"
			if i := slices.IndexFunc(f.Points, func(p theory.Point) bool { return p.X == x }); i >= 0 {
				text = cell(f.Points[i])
			}
			head += "\t" + text
		}
		fmt.Fprintln(w, head)
	}
	row(head, theoryProbability)
	if len(f.Points) == 0 {
		return
	}
	for _, detail := range f.Points[len(f.Points)-1].Details {
		row("    "+detail.Label+"\t", func(p theory.Point) string {
			if i := slices.IndexFunc(p.Details, func(d theory.Detail) bool { return d.Key == detail.Key }); i >= 0 {
				return fmt.Sprintf("%.5g", p.Details[i].Value)
			}
			return "-"
		})
	}
}

// theoryProbability writes a probability that underflows as a power of 10.
func theoryProbability(p theory.Point) string {
	if p.Log10P == nil || math.Abs(*p.Log10P) < 300 {
		return fmt.Sprintf("%.5g", p.P)
	}
	return fmt.Sprintf("10^%.6g", *p.Log10P)
}

func printTheoryNotes(w io.Writer, sheet theory.Sheet) {
	if len(sheet.Formulas) == 0 {
		fmt.Fprintln(w, "\nNo formula applies; `mgsim run` and `mgsim tail` simulate this queue.")
	} else {
		fmt.Fprintln(w, "\nSources and notes")
	}
	for _, f := range sheet.Formulas {
		fmt.Fprintf(w, "  %s (%s): %s\n", f.Name, f.Of, f.Source)
		if f.Slope != 0 {
			fmt.Fprintf(w, "      slope: %.6g\n", f.Slope)
		}
		for _, d := range f.Details {
			fmt.Fprintf(w, "      %s: %.6g\n", d.Label, d.Value)
		}
		for _, note := range f.Notes {
			fmt.Fprintf(w, "      %s\n", note)
		}
	}
	fmt.Fprintln(w, "\nFormulas that do not apply")
	for _, skip := range sheet.Skipped {
		fmt.Fprintf(w, "  %s\t%s\n", skip.Name, skip.Why)
	}
}
