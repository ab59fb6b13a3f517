package report

import (
	"encoding/csv"
	"math"
	"os"
	"path/filepath"
	"slices"

	"mgsim/internal/base/parallel"
	"mgsim/internal/present/figure"
	"mgsim/internal/run/folder"
	"mgsim/internal/run/result"
)

// The tidy tables have one observation a row, and the same columns for every scenario. A
// sweep's have a column for each swept key first.
var (
	estimateColumns = []string{
		"quantity", "x", "percentile", "value", "lo", "hi", "resolved", "best", "method", "counted", "x_unit", "unit",
	}
	formulaColumns = []string{"formula", "kind", "quantity", "x", "value", "in_regime"}
	verdictColumns = []string{
		"formula", "kind", "quantity", "verdict", "onset", "fitted_slope", "predicted_slope", "in_regime", "reason",
	}
)

// truthCell is the one spelling that both pandas and R read as true or false.
func truthCell(truth bool) string {
	if truth {
		return "TRUE"
	}
	return "FALSE"
}

func optionalCell(x *float64) string {
	if x == nil {
		return ""
	}
	return numberCell(*x)
}

// estimateRow is a row of estimates.csv. NaN is an empty cell.
type estimateRow struct {
	quantity       string
	x, percentile  float64
	value, lo, hi  float64
	resolved, best bool
	method         string
	counted        float64
	xUnit, unit    string
}

func (e estimateRow) cells() []string {
	return []string{
		e.quantity, numberCell(e.x), numberCell(e.percentile), numberCell(e.value), numberCell(e.lo), numberCell(e.hi),
		truthCell(e.resolved), truthCell(e.best), textCell(e.method), numberCell(e.counted),
		textCell(e.xUnit), textCell(e.unit),
	}
}

// estimateTable has every estimate of both methods, and marks those that make up the one curve.
func (r *run) estimateTable() table {
	t := table{file: folder.EstimatesFile, header: estimateColumns}
	for _, q := range result.Quantities {
		curve := r.curve(q)
		add := func(l result.Joined) {
			isSame := func(on result.Joined) bool { return on.X == l.X && on.Deep == l.Deep }
			e := estimateRow{
				quantity: q.Key, x: l.X, percentile: math.NaN(), xUnit: r.levelUnit(q),
				value: l.P, lo: l.Lo, hi: l.Hi, resolved: l.Resolved,
				best:   len(curve) == 0 || slices.ContainsFunc(curve, isSame),
				method: methodOf(l), counted: l.Plain(),
			}
			if l.Deep {
				e.counted = math.NaN()
			}
			if q.IsNumber() {
				e.unit = r.unit(q.Unit)
			}
			t.rows = append(t.rows, e.cells())
		}
		for _, l := range r.plainLevels(q) {
			add(result.Joined{Level: l})
		}
		for _, l := range r.Deep.List(q.Key) {
			add(result.Joined{Level: l, Deep: true})
		}
	}
	t.rows = append(t.rows, r.delayRows()...)
	return t
}

// formulaTable has each formula at every x that has an estimate, where it has a value.
func (r *run) formulaTable() table {
	t := table{file: folder.FormulasFile, header: formulaColumns}
	add := func(f formula, x, value float64) {
		if cell := formulaCell(value); cell != "" {
			t.rows = append(t.rows, []string{
				f.label, figure.Claim(f.Formula), f.Of, numberCell(x), cell, truthCell(f.Outside(x) == ""),
			})
		}
	}
	for _, q := range result.Quantities {
		plain := r.plainLevels(q)
		if len(r.curve(q)) == 0 {
			for _, l := range plain { // a single number, or nothing
				for _, f := range r.formulasOf(q) {
					add(f, l.X, f.Value)
				}
			}
			continue
		}
		var levels []float64
		for _, l := range slices.Concat(plain, r.Deep.List(q.Key)) {
			levels = append(levels, l.X)
		}
		slices.Sort(levels)
		levels = slices.Compact(levels)
		for _, f := range r.curveFormulas(q) {
			for i, value := range f.atEach(levels) {
				add(f, levels[i], value)
			}
		}
	}
	return t
}

func (r *run) verdictTable() table {
	t := table{file: folder.VerdictsFile, header: verdictColumns}
	for _, f := range r.formulas() {
		v := f.verdict()
		t.rows = append(t.rows, []string{
			f.label, figure.Claim(f.Formula), f.Of, string(v.Verdict),
			optionalCell(v.Onset), optionalCell(v.FittedSlope), optionalCell(v.PredictedSlope),
			truthCell(r.outsideRegime(f) == ""), textCell(v.Reason),
		})
	}
	return t
}

func (s *sweep) tables() []table {
	keys := textCells(s.Study.Keys)
	tidy := []table{
		{file: folder.EstimatesFile, header: slices.Concat(keys, estimateColumns)},
		{file: folder.FormulasFile, header: slices.Concat(keys, formulaColumns)},
		{file: folder.VerdictsFile, header: slices.Concat(keys, verdictColumns)},
	}
	points := s.started()
	own := make([][]table, len(points))
	_ = parallel.Each(len(points), 0, func(i int) error { // which never fails
		own[i] = points[i].tidyTables()
		return nil
	})
	for i, p := range points {
		values := textCells(p.Values)
		for j, t := range own[i] {
			for _, row := range t.rows {
				tidy[j].rows = append(tidy[j].rows, slices.Concat(values, row))
			}
		}
	}
	return append([]table{s.tailTable()}, tidy...)
}

// tidyTables returns those of a sweep's point. Formulas take up to a second a point, so the
// tables that the point's own report has left are used if they are current.
func (r *run) tidyTables() []table {
	if r.Dir != "" && folder.NewStamp(r.Dir).Current() {
		formulas, hasFormulas := r.storedTable(folder.FormulasFile, formulaColumns)
		verdicts, hasVerdicts := r.storedTable(folder.VerdictsFile, verdictColumns)
		if hasFormulas && hasVerdicts {
			return []table{r.estimateTable(), formulas, verdicts}
		}
	}
	return []table{r.estimateTable(), r.formulaTable(), r.verdictTable()}
}

// storedTable reads a table of the run's folder, if it is there and has these columns.
func (r *run) storedTable(name string, header []string) (t table, found bool) {
	file, err := os.Open(filepath.Join(r.Dir, name))
	if err != nil {
		return t, false
	}
	defer file.Close()
	rows, err := csv.NewReader(file).ReadAll()
	if err != nil || len(rows) == 0 || !slices.Equal(rows[0], header) {
		return t, false
	}
	return table{file: name, header: header, rows: rows[1:]}, true
}
