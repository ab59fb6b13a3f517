package verdict

import (
	"bytes"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"text/tabwriter"

	"mgsim/internal/run/result"
)

// padding is what an empty last column leaves at the end of a line.
var padding = regexp.MustCompile(`(?m) +$`)

// Write prints each verdict with its reason, its slopes and its levels, and then
// a summary. Unless all is set, it lists only round, resolved levels.
func (r *Report) Write(w io.Writer, all bool) error {
	var text bytes.Buffer
	table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	for i, v := range r.Verdicts {
		if i > 0 {
			fmt.Fprintln(table)
		}
		kind := string(v.Kind)
		if v.Name == userName {
			kind = "your formula"
		}
		fmt.Fprintf(table, "%s (%s, of %s): %s\n  %s\n", v.Name, kind, v.Of, v.Verdict, v.Reason)
		if values := listValues(v.Variables); values != "" {
			fmt.Fprintf(table, "  %s\n", strings.Trim(values, " ()"))
		}
		if v.FittedSlope != nil && v.PredictedSlope != nil {
			fmt.Fprintf(table, "  log-log slope: %.3g fitted, %.3g predicted\n", *v.FittedSlope, *v.PredictedSlope)
		}
		if !result.IsNumber(v.Of) {
			writePoints(table, v, all)
		}
	}
	if len(r.Verdicts) > 1 {
		fmt.Fprintln(table, "\nformula\tkind\tof\tverdict\tonset")
		for _, v := range r.Verdicts {
			onset := "-"
			if v.Onset != nil {
				onset = fmt.Sprint(*v.Onset)
			}
			fmt.Fprintf(table, "%s\t%s\t%s\t%s\t%s\n", v.Name, v.Kind, v.Of, v.Verdict, onset)
		}
	}
	for i, warning := range r.Warnings {
		if i == 0 && len(r.Verdicts) > 0 {
			fmt.Fprintln(table)
		}
		fmt.Fprintln(table, "warning:", warning)
	}
	if err := table.Flush(); err != nil {
		return err
	}
	_, err := w.Write(padding.ReplaceAll(text.Bytes(), nil))
	return err
}

func writePoints(table io.Writer, v Verdict, all bool) {
	shown := slices.DeleteFunc(slices.Clone(v.Points), func(p Point) bool { return !all && !v.notable(p) })
	if len(shown) > 0 {
		fmt.Fprintln(table, "  x\tsimulated\tformula\tratio\t95% interval")
	}
	for _, p := range shown {
		ratio := "-\t-"
		if p.Formula > 0 {
			ratio = fmt.Sprintf("%.4g\t%.4g to %.4g", p.Ratio, p.Lo, p.Hi)
		}
		fmt.Fprintf(table, "  %g\t%.4g\t%.4g\t%s\t%s\n", p.X, p.Simulated, p.Formula, ratio, p.marks())
	}
}

// notable reports whether a point belongs in the short table.
func (v Verdict) notable(p Point) bool {
	if p.Deep || v.Onset != nil && *v.Onset == p.X {
		return true
	}
	digits, _, _ := strings.Cut(fmt.Sprintf("%e", p.X), "e")
	round := []string{"0.000000", "1.000000"}
	if p.Judged {
		round = append(round, "2.000000", "5.000000")
	}
	return p.Resolved && (slices.Contains(round, digits) || v.Name == userName && p.Judged)
}

func (p Point) marks() string {
	var marks []string
	for _, m := range []struct {
		set  bool
		word string
	}{
		{p.Deep, "deep"}, {p.Pinned && p.alone, "pinned"}, {p.Pinned && !p.alone, "pinned by the exact value"}, {p.Outside, "outside"},
		{!p.Resolved, "unresolved"}, {p.Resolved && !p.Judged, "not judged"},
	} {
		if m.set {
			marks = append(marks, m.word)
		}
	}
	return strings.Join(marks, ", ")
}
