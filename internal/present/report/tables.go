package report

import (
	"bytes"
	"encoding/csv"
	"math"
	"slices"
	"strconv"
	"strings"

	"mgsim/internal/base/terminal"
	"mgsim/internal/run/folder"
	"mgsim/internal/run/result"
)

// table is a CSV file.
type table struct {
	file   string
	header []string
	rows   [][]string
}

func (t table) csv() ([]byte, error) {
	var data bytes.Buffer
	err := csv.NewWriter(&data).WriteAll(append([][]string{t.header}, t.rows...))
	return data.Bytes(), err
}

func (r *run) tables() []table {
	tidy := []table{r.estimateTable(), r.formulaTable(), r.verdictTable()}
	if r.Result == nil {
		return tidy
	}
	return append([]table{r.tailTable()}, tidy...)
}

// levelColumns are the fields of a level in result.json, with which tail.csv and sweep.csv begin.
var levelColumns = []string{"x", "p", "lo", "hi", "resolved"}

func levelCells(l result.Level) []string {
	return []string{numberCell(l.X), numberCell(l.P), numberCell(l.Lo), numberCell(l.Hi), strconv.FormatBool(l.Resolved)}
}

// tailRows returns the levels of tail.csv and sweep.csv: the one curve if the scenario asks for
// deep levels, and else those of result.json.
func (r *run) tailRows() []result.Level {
	if r.Scenario.Deep == 0 {
		return tail.Levels(r.Result)
	}
	var levels []result.Level
	for _, l := range r.curve(tail) {
		levels = append(levels, l.Level)
	}
	return levels
}

// lastColumns come after all other formulas, since scripts may count on the places of those.
var lastColumns = []string{"long-bursts", "fractional-brownian"}

// tailTable has the tail, with a column for each formula.
func (r *run) tailTable() table {
	formulas := r.formulasOf(tail)
	slices.SortStableFunc(formulas, func(a, b formula) int {
		return slices.Index(lastColumns, a.Name) - slices.Index(lastColumns, b.Name)
	})
	t := table{file: folder.TableFile, header: slices.Clone(levelColumns)}
	for _, f := range formulas {
		t.header = append(t.header, textCell(f.label))
	}
	for _, l := range r.tailRows() {
		row := levelCells(l)
		for _, f := range formulas {
			row = append(row, formulaCell(f.at(l.X)))
		}
		t.rows = append(t.rows, row)
	}
	return t
}

// tailTable has the points' tails, after a column for each swept key.
func (s *sweep) tailTable() table {
	t := table{file: folder.SweepTableFile, header: append(textCells(s.Study.Keys), levelColumns...)}
	for _, p := range s.points {
		for _, l := range p.tailRows() {
			t.rows = append(t.rows, append(textCells(p.Values), levelCells(l)...))
		}
	}
	return t
}

// numberCell has the digits of result.json. NaN is an empty cell.
func numberCell(x float64) string {
	const wholeUpTo = 1e16 // beyond it a float64 holds no units, and zeros would be false digits
	switch {
	case math.IsNaN(x):
		return ""
	case x >= 1 && x < wholeUpTo:
		return strconv.FormatFloat(x, 'f', -1, 64)
	}
	return strconv.FormatFloat(x, 'g', -1, 64)
}

// formulaCell has 6 digits, which is all that a numerical formula is good for.
func formulaCell(x float64) string {
	if math.IsNaN(x) {
		return ""
	}
	return strconv.FormatFloat(x, 'g', 6, 64)
}

// textCell keeps a spreadsheet from taking text for a formula, by the apostrophe
// with which spreadsheets mark text.
func textCell(text string) string {
	_, notNumber := strconv.ParseFloat(text, 64)
	if notNumber != nil && strings.IndexAny(strings.TrimSpace(text), "=+-@") == 0 {
		text = "'" + text
	}
	return terminal.Plain(text)
}

func textCells(texts []string) []string {
	cells := make([]string, len(texts))
	for i, text := range texts {
		cells[i] = textCell(text)
	}
	return cells
}
