// Package verdicts prints and draws the reports of package verdict.
package verdicts

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strings"
	"text/tabwriter"

	"mgsim/internal/analysis/verdict"
	"mgsim/internal/present/figure"
	"mgsim/internal/run/scenario"
)

// Print writes each verdict of a report with its reason, its measures and its levels, and then a
// summary. Unless all is set, it lists only round, resolved levels.
func Print(w io.Writer, r verdict.Report, all bool) error {
	return aligned(w, func(table io.Writer) {
		for i, v := range r.Verdicts {
			if i > 0 {
				fmt.Fprintln(table)
			}
			printVerdict(table, v, r.Tolerance, all)
		}
		if slices.ContainsFunc(r.Verdicts, func(v verdict.Verdict) bool { return len(shownPoints(v, all)) > 0 }) {
			fmt.Fprintf(table, "\n%s\n", legend)
		}
		if len(r.Verdicts) > 1 {
			fmt.Fprintln(table, "\nformula\tkind\tof\tverdict\tonset")
			for _, v := range r.Verdicts {
				fmt.Fprintf(table, "%s\t%s\t%s\t%s\t%s\n", v.Name, v.Kind, v.Of, v.Verdict, onsetOf(v))
			}
		}
		printWarnings(table, r.Warnings, len(r.Verdicts) > 0)
	})
}

// PrintSweep writes one table of the verdicts at all points, and the reasons of those that do not
// agree, or with all set of each.
func PrintSweep(w io.Writer, study *scenario.Study, reports []verdict.Report, all bool) error {
	return aligned(w, func(table io.Writer) {
		keys := strings.Join(study.Keys, "\t")
		fmt.Fprintf(table, "%s\tformula\tof\tverdict\tlimit of the ratio\tonset\texponent\tpredicted\n", keys)
		var reasons, warnings []string
		counts := map[verdict.Outcome]int{}
		for i, r := range reports {
			values := study.Points[i].Values
			place := figure.Settings(study, study.Points[i], study.Keys)
			for _, v := range r.Verdicts {
				counts[v.Verdict]++
				fmt.Fprintf(table, "%s\t%s\t%s\t%s\t%s\t%s\t%s\t%s\n",
					strings.Join(values, "\t"), v.Name, v.Of, v.Verdict,
					interval(v.Limit, ratioDigits), interval(v.OnsetInterval, levelDigits),
					interval(v.Exponent, exponentDigits), number(v.PredictedSlope, exponentDigits))
				if all || v.Verdict != verdict.Agrees {
					reasons = append(reasons, fmt.Sprintf("%s: %s, of %s: %s", place, v.Name, v.Of, v.Reason))
				}
			}
			for _, warning := range r.Warnings {
				warnings = append(warnings, place+": "+warning)
			}
		}
		fmt.Fprintf(table, "\n%d agree, %d differ, %d inconclusive\n",
			counts[verdict.Agrees], counts[verdict.Differs], counts[verdict.Inconclusive])
		for _, reason := range reasons {
			fmt.Fprintln(table, reason)
		}
		printWarnings(table, warnings, true)
	})
}

// padding is what an empty last column leaves at the end of a line.
var padding = regexp.MustCompile(`(?m) +$`)

// aligned writes to w what write gives, with the cells between tabs in columns.
func aligned(w io.Writer, write func(table io.Writer)) error {
	var text bytes.Buffer
	table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	write(table)
	if err := table.Flush(); err != nil {
		return err
	}
	_, err := w.Write(padding.ReplaceAll(text.Bytes(), nil))
	return err
}

func printWarnings(w io.Writer, warnings []string, afterText bool) {
	if len(warnings) > 0 && afterText {
		fmt.Fprintln(w)
	}
	for _, warning := range warnings {
		fmt.Fprintln(w, "warning:", warning)
	}
}

// The significant digits that the measures have.
const (
	ratioDigits    = 3
	exponentDigits = 4
	levelDigits    = 6
)

func number(x *float64, digits int) string {
	if x == nil {
		return "-"
	}
	return fmt.Sprintf("%.*g", digits, *x)
}

func interval(i *verdict.Interval, digits int) string {
	if i == nil {
		return "-"
	}
	return fmt.Sprintf("%s (%s to %s)", number(&i.Value, digits), number(&i.Lo, digits), number(&i.Hi, digits))
}

func onsetOf(v verdict.Verdict) string { return number(v.Onset, levelDigits) }

func printVerdict(table io.Writer, v verdict.Verdict, tolerance float64, all bool) {
	kind := string(v.Kind)
	if v.IsUsers() {
		kind = "your " + kindWords(v)
	}
	fmt.Fprintf(table, "%s (%s, of %s): %s\n  %s\n", v.Name, kind, v.Of, v.Verdict, v.Reason)
	if len(v.Variables) > 0 {
		fmt.Fprintf(table, "  with %s\n", verdict.ListValues(v.Variables))
	}
	if v.IsNumber() {
		return
	}
	if v.Limit != nil {
		fmt.Fprintf(table, "  limit of the ratio: %s\n", interval(v.Limit, ratioDigits))
	}
	if v.Onset != nil {
		remark := ""
		if !slices.ContainsFunc(v.Points, func(p verdict.Point) bool { return p.Judged && p.X <= *v.Onset }) {
			remark = ", by levels that are not judged"
		}
		fmt.Fprintf(table, "  onset: %s%s\n", interval(v.OnsetInterval, levelDigits), remark)
	}
	if v.Exponent != nil {
		fmt.Fprintf(table, "  exponent: %s, predicted %s\n",
			interval(v.Exponent, exponentDigits), number(v.PredictedSlope, exponentDigits))
	}
	printPoints(table, v, tolerance, all)
}

// kindWords names what a formula claims to be.
func kindWords(v verdict.Verdict) string {
	switch v.Claim {
	case "upper", "lower":
		return v.Claim + " bound"
	case "exact":
		return "exact formula"
	}
	return v.Claim
}

// legend explains the marks that the words alone do not.
const legend = "pinned: shown to be in the band; outside: shown not to be; neither: too close to call; " +
	"not judged: no part in the verdict"

// bandWords says which ratios are within the tolerance.
func bandWords(v verdict.Verdict, tolerance float64) string {
	least, most := v.Band(tolerance)
	ratios := fmt.Sprintf("from %.4g to %.4g", least, most)
	switch {
	case least == 0:
		ratios = fmt.Sprintf("up to %.4g", most)
	case math.IsInf(most, 1):
		ratios = fmt.Sprintf("from %.4g up", least)
	}
	return fmt.Sprintf("ratios %s, where the formula errs by at most %.4g%% of the simulation", ratios, 100*tolerance)
}

// shownPoints returns those of a verdict's table.
func shownPoints(v verdict.Verdict, all bool) []verdict.Point {
	if v.IsNumber() {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(v.Points), func(p verdict.Point) bool { return !all && !isNotable(v, p) })
}

func printPoints(table io.Writer, v verdict.Verdict, tolerance float64, all bool) {
	shown := shownPoints(v, all)
	if len(shown) == 0 {
		return
	}
	fmt.Fprintf(table, "  band: %s\n", bandWords(v, tolerance))
	level := "x"
	if v.AlongBuffer {
		level = "buffer x"
	}
	fmt.Fprintf(table, "  %s\tsimulated\tformula\tratio\t95%% interval\n", level)
	for _, p := range shown {
		ratio := "-\t-"
		if p.Formula > 0 {
			ratio = fmt.Sprintf("%.4g\t%.4g to %.4g", p.Ratio, p.Lo, p.Hi)
		}
		fmt.Fprintf(table, "  %g\t%.4g\t%.4g\t%s\t%s\n", p.X, p.Simulated, p.Formula, ratio, marks(p))
	}
}

// isNotable reports whether a point belongs in the short table.
func isNotable(v verdict.Verdict, p verdict.Point) bool {
	if p.Deep || v.AlongBuffer || v.Onset != nil && *v.Onset == p.X {
		return true
	}
	mantissa, _, _ := strings.Cut(fmt.Sprintf("%e", p.X), "e")
	round := []string{"0.000000", "1.000000"}
	if p.Judged {
		round = append(round, "2.000000", "5.000000")
	}
	return p.Resolved && slices.Contains(round, mantissa)
}

func marks(p verdict.Point) string {
	var words []string
	add := func(set bool, word string) {
		if set {
			words = append(words, word)
		}
	}
	add(p.Deep, "deep")
	add(p.ByConstruction, "by construction")
	add(p.Pinned, "pinned")
	add(p.Outside, "outside")
	add(!p.Resolved, "unresolved")
	add(p.Resolved && !p.Judged, "not judged")
	return strings.Join(words, ", ")
}
