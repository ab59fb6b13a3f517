// Package sheet prints what the formulas say of a scenario or a sweep: the text of
// `mgsim theory`.
package sheet

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"text/tabwriter"

	"mgsim/internal/analysis/theory"
	"mgsim/internal/run/result"
)

// Marks in a table.
const (
	noValue = "-"
	outside = "*" // after a value of an approximation that is outside its regime
)

// Print writes the facts, a table for each quantity, the notes, and the reasons why the
// other formulas do not apply.
func Print(w io.Writer, s theory.Sheet) error {
	table := newTable(w)
	printFacts(table, s.Facts)
	printSecondOrder(table, s.Facts)
	for _, q := range result.Quantities {
		printQuantity(table, q, s)
	}
	printNotes(table, s.Formulas)
	printSkipped(table, "Formulas that do not apply", s.Skipped)
	return table.Flush()
}

// newTable aligns the cells, separated by tabs, of lines that follow one another.
func newTable(w io.Writer) *tabwriter.Writer { return tabwriter.NewWriter(w, 0, 0, 2, ' ', 0) }

func printRow(w io.Writer, head string, cells []string) {
	fmt.Fprintln(w, strings.Join(append([]string{head}, cells...), "\t"))
}

func printFacts(w io.Writer, facts theory.FactSheet) {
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
}

func printSecondOrder(w io.Writer, facts theory.FactSheet) {
	var times []float64
	for _, s := range slices.Concat(facts.Autocovariance, facts.VarianceTime) {
		times = append(times, s.T)
	}
	slices.Sort(times)
	fmt.Fprintln(w, "\nt\tautocovariance\tvariance of the work in t")
	for _, t := range slices.Compact(times) {
		fmt.Fprintf(w, "%g\t%s\t%s\n", t, sampleAt(facts.Autocovariance, t), sampleAt(facts.VarianceTime, t))
	}
}

func sampleAt(samples []theory.Sample, t float64) string {
	i := slices.IndexFunc(samples, func(s theory.Sample) bool { return s.T == t })
	switch {
	case i < 0:
		return noValue
	case samples[i].Value == nil:
		return "infinite"
	}
	return fmt.Sprintf("%.6g", *samples[i].Value)
}

// printQuantity writes a row for each formula of a quantity. The loss has both a value and a
// curve, along the buffer.
func printQuantity(w io.Writer, q result.Quantity, s theory.Sheet) {
	formulas := slices.DeleteFunc(slices.Clone(s.Formulas), func(f theory.Evaluated) bool { return f.Of != q.Key })
	if len(formulas) == 0 {
		return
	}
	fmt.Fprintf(w, "\n%s: %s\n", q.Key, q.Words)
	if q.IsNumber() {
		for _, f := range formulas {
			printRow(w, heading(f), []string{valueCell(f)})
		}
		if !slices.ContainsFunc(formulas, func(f theory.Evaluated) bool { return len(f.Points) > 0 }) {
			return
		}
		fmt.Fprintf(w, "\n%s with the buffer x\n", q.Key)
	}
	printRow(w, "  x\t", levelCells(s.Levels))
	for _, f := range formulas {
		printRow(w, heading(f), pointCells(f, s.Levels, probabilityCell))
		for _, detail := range pointDetails(f) {
			printRow(w, "    "+detail.Label+"\t", pointCells(f, s.Levels, func(p theory.Point) string {
				return detailCell(p.Details, detail.Key)
			}))
		}
		for _, part := range f.Parts {
			printRow(w, "    "+part.Name+"\t", pointCells(part, s.Levels, probabilityCell))
		}
	}
	printPowerLaws(w, formulas)
}

// printPowerLaws writes out the asymptotes that are a constant times a power.
func printPowerLaws(w io.Writer, formulas []theory.Evaluated) {
	for _, f := range formulas {
		weight := slices.IndexFunc(f.Details, func(d theory.Detail) bool { return d.Key == theory.WeightKey })
		if f.Kind == theory.Asymptote && weight >= 0 {
			fmt.Fprintf(w, "  As x grows, %s is %.6g*x^%.6g\n", f.Name, f.Details[weight].Value, f.Slope)
		}
	}
}

func heading(f theory.Evaluated) string { return "  " + f.Name + "\t" + claim(f) }

// claim says in a word or two what a formula is.
func claim(f theory.Evaluated) string {
	words := strings.TrimSpace(f.Side + " " + string(f.Kind))
	if f.Eventual {
		words += " as x grows"
	}
	return words
}

// pointDetails returns one of each detail that any point of a formula has.
func pointDetails(f theory.Evaluated) (details []theory.Detail) {
	for _, p := range f.Points {
		details = addDetails(details, p.Details)
	}
	return details
}

func addDetails(details, more []theory.Detail) []theory.Detail {
	for _, d := range more {
		if !slices.ContainsFunc(details, func(known theory.Detail) bool { return known.Key == d.Key }) {
			details = append(details, d)
		}
	}
	return details
}

func levelCells(levels []float64) []string {
	cells := make([]string, len(levels))
	for i, x := range levels {
		cells[i] = fmt.Sprintf("%g", x)
	}
	return cells
}

// pointCells returns a cell for each level.
func pointCells(f theory.Evaluated, levels []float64, cell func(theory.Point) string) []string {
	cells := slices.Repeat([]string{noValue}, len(levels))
	for i, x := range levels {
		if k := slices.IndexFunc(f.Points, func(p theory.Point) bool { return p.X == x }); k >= 0 {
			cells[i] = cell(f.Points[k])
		}
	}
	return cells
}

// probabilityCell writes a probability that underflows as a power of 10.
func probabilityCell(p theory.Point) string {
	const largestExponent = 300 // of a float64 with all its digits
	text := fmt.Sprintf("%.5g", p.P)
	if p.Log10P != nil && math.Abs(*p.Log10P) >= largestExponent {
		text = fmt.Sprintf("10^%.6g", *p.Log10P)
	}
	return marked(text, p.Outside)
}

func valueCell(f theory.Evaluated) string { return marked(fmt.Sprintf("%.6g", *f.Value), f.Outside) }

func marked(text, whyOutside string) string {
	if whyOutside == "" {
		return text
	}
	return text + outside
}

func detailCell(details theory.Details, key string) string {
	i := slices.IndexFunc(details, func(d theory.Detail) bool { return d.Key == key })
	if i < 0 {
		return noValue
	}
	return fmt.Sprintf("%.5g", details[i].Value)
}

// regimeNotes returns each reason for which a formula's values are marked, once.
func regimeNotes(f theory.Evaluated) (notes []string) {
	reasons := []string{f.Outside}
	for _, p := range f.Points {
		reasons = append(reasons, p.Outside)
	}
	for _, why := range reasons {
		note := outside + " outside its regime: " + why
		if why != "" && !slices.Contains(notes, note) {
			notes = append(notes, note)
		}
	}
	return notes
}

const noFormula = "No formula applies; `mgsim run` and `mgsim tail` simulate this queue."

func printNotes(w io.Writer, formulas []theory.Evaluated) {
	if len(formulas) == 0 {
		fmt.Fprintf(w, "\n%s\n", noFormula)
		return
	}
	fmt.Fprintln(w, "\nSources and notes")
	for _, f := range formulas {
		fmt.Fprintf(w, "  %s (%s): %s\n", f.Name, f.Of, f.Source)
		if f.Slope != 0 {
			fmt.Fprintf(w, "      slope: %.6g\n", f.Slope)
		}
		for _, d := range f.Details {
			fmt.Fprintf(w, "      %s: %.6g\n", d.Label, d.Value)
		}
		for _, note := range slices.Concat(f.Notes, regimeNotes(f)) {
			fmt.Fprintf(w, "      %s\n", note)
		}
	}
}

func printSkipped(w io.Writer, title string, skipped []theory.Skip) {
	fmt.Fprintf(w, "\n%s\n", title)
	for _, skip := range skipped {
		fmt.Fprintf(w, "  %s\t%s\n", skip.Name, skip.Why)
	}
}
