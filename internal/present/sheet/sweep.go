package sheet

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"mgsim/internal/analysis/theory"
	"mgsim/internal/run/result"
)

// PrintSweep writes a table of the facts and one for each formula, with a row for each point.
func PrintSweep(w io.Writer, s theory.SweepSheet) error {
	table := newTable(w)
	columns := []string{"load", "Hurst", "long bursts", "tail index"}
	if !sameLevels(s) {
		columns = append(columns, levelColumns(s)...)
	}
	printRow(table, strings.Join(s.Keys, "\t"), columns)
	for _, p := range s.Points {
		cells := []string{fmt.Sprintf("%.6g", p.Facts.Load), fmt.Sprintf("%.6g", p.Facts.Hurst), noValue, noValue}
		if p.Facts.Bursts > 0 {
			cells[2], cells[3] = fmt.Sprint(p.Facts.Bursts), fmt.Sprintf("%.6g", p.Facts.TailIndex)
		}
		if !sameLevels(s) {
			cells = append(cells, levelCells(p.Levels)...)
		}
		printRow(table, valuesOf(p, s.Keys), cells)
	}
	formulas := distinctFormulas(s)
	if len(formulas) == 0 {
		fmt.Fprintf(table, "\n%s\n", noFormula)
	}
	for _, q := range result.Quantities {
		for _, f := range formulas {
			if f.Of == q.Key {
				printAcross(table, q, f, s)
			}
		}
	}
	printSkipped(table, "Formulas that apply at no point, with the reason at the first", neverApplied(s, formulas))
	return table.Flush()
}

func sameLevels(s theory.SweepSheet) bool {
	return !slices.ContainsFunc(s.Points, func(p theory.PointSheet) bool {
		return !slices.Equal(p.Levels, s.Points[0].Levels)
	})
}

// levelColumns returns the headings of the levels: their values, or x1, x2 and so on if each
// point has its own.
func levelColumns(s theory.SweepSheet) []string {
	columns := levelCells(s.Points[0].Levels)
	if sameLevels(s) {
		columns[0] = "x = " + columns[0]
		return columns
	}
	for i := range columns {
		columns[i] = fmt.Sprint("x", i+1)
	}
	return columns
}

func valuesOf(p theory.PointSheet, keys []string) string {
	values := make([]string, len(keys))
	for i, key := range keys {
		values[i] = p.Values[key]
	}
	return strings.Join(values, "\t")
}

// sameAs returns a test for the formula that is f at another point.
func sameAs(f theory.Evaluated) func(theory.Evaluated) bool {
	return func(g theory.Evaluated) bool { return g.Name == f.Name && g.Of == f.Of && claim(g) == claim(f) }
}

// distinctFormulas returns each formula as it is at the first point that has it.
func distinctFormulas(s theory.SweepSheet) (formulas []theory.Evaluated) {
	for _, p := range s.Points {
		for _, f := range p.Formulas {
			if !slices.ContainsFunc(formulas, sameAs(f)) {
				formulas = append(formulas, f)
			}
		}
	}
	return formulas
}

func neverApplied(s theory.SweepSheet, formulas []theory.Evaluated) []theory.Skip {
	return slices.DeleteFunc(slices.Clone(s.Points[0].Skipped), func(skip theory.Skip) bool {
		return slices.ContainsFunc(formulas, func(f theory.Evaluated) bool { return f.Name == skip.Name })
	})
}

// printAcross writes the table of one formula: its value or its levels, and its details.
// Below it stand the notes, and why the formula is missing at some points.
func printAcross(w io.Writer, q result.Quantity, first theory.Evaluated, s theory.SweepSheet) {
	var (
		details []theory.Detail
		notes   []string
	)
	found := make([]*theory.Evaluated, len(s.Points))
	for i, p := range s.Points {
		if k := slices.IndexFunc(p.Formulas, sameAs(first)); k >= 0 {
			found[i] = &p.Formulas[k]
			details = addDetails(details, found[i].Details)
			notes = addNotes(notes, slices.Concat(found[i].Notes, regimeNotes(*found[i]))...)
		}
		if k := slices.IndexFunc(p.Skipped, func(skip theory.Skip) bool { return skip.Name == first.Name }); k >= 0 {
			notes = addNotes(notes, noValue+" "+p.Skipped[k].Why)
		}
	}

	columns := []string{q.Label()}
	if !q.IsNumber() {
		columns = levelColumns(s)
	}
	for _, d := range details {
		columns = append(columns, d.Key)
	}
	fmt.Fprintf(w, "\n%s, %s of %s (%s)\n", first.Name, claim(first), q.Words, first.Source)
	printRow(w, "  "+strings.Join(s.Keys, "\t"), columns)
	for i, f := range found {
		cells := slices.Repeat([]string{noValue}, len(columns))
		if f != nil {
			cells = sweepCells(*f, s.Points[i].Levels, details)
		}
		printRow(w, "  "+valuesOf(s.Points[i], s.Keys), cells)
	}
	const mostNotes = 6 // a reason may name a point's own numbers, and then each has its own
	for _, note := range notes[:min(len(notes), mostNotes)] {
		fmt.Fprintf(w, "      %s\n", note)
	}
	if len(notes) > mostNotes {
		fmt.Fprintf(w, "      and %d more notes, which --json lists\n", len(notes)-mostNotes)
	}
}

func sweepCells(f theory.Evaluated, levels []float64, details []theory.Detail) (cells []string) {
	if f.Value != nil {
		cells = []string{valueCell(f)}
	} else {
		cells = pointCells(f, levels, probabilityCell)
	}
	for _, d := range details {
		cells = append(cells, detailCell(f.Details, d.Key))
	}
	return cells
}

func addNotes(notes []string, more ...string) []string {
	for _, note := range more {
		if !slices.Contains(notes, note) {
			notes = append(notes, note)
		}
	}
	return notes
}
