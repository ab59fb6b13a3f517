package report

import (
	"bytes"
	"encoding/csv"
	"math"
	"slices"
	"strconv"
	"strings"

	"mgsim/internal/analysis/theory"
	"mgsim/internal/present/chart"
	"mgsim/internal/run/result"
)

var levelColumns = []string{"x", "p", "lo", "hi", "resolved"}

// levelCells has the numbers of result.json, digit for digit.
func levelCells(l result.Level) []string {
	var cells []string
	for _, v := range []float64{l.X, l.P, l.Lo, l.Hi} {
		format := byte('g')
		if v >= 1 && v < 1e16 {
			format = 'f'
		}
		cells = append(cells, strconv.FormatFloat(v, format, -1, 64))
	}
	return append(cells, strconv.FormatBool(l.Resolved))
}

func (r *run) table() (string, [][]string) {
	if r.result == nil {
		return "", nil
	}
	formulas := r.formulasOf(theory.Tail)
	header := slices.Clone(levelColumns)
	for _, f := range formulas {
		header = append(header, textCell(f.label))
	}
	rows := [][]string{header}
	for _, l := range r.result.Tail {
		row := levelCells(l)
		for _, f := range formulas {
			cell := ""
			if p := f.at(l.X); !math.IsNaN(p) {
				cell = strconv.FormatFloat(p, 'g', 6, 64)
			}
			row = append(row, cell)
		}
		rows = append(rows, row)
	}
	return result.TableFile, rows
}

func (s *sweep) table() (string, [][]string) {
	rows := [][]string{append(textCells(s.study.Keys), levelColumns...)}
	for _, p := range s.points {
		if p.result == nil {
			continue
		}
		values := textCells(p.Values)
		for _, l := range p.result.Tail {
			rows = append(rows, slices.Concat(values, levelCells(l)))
		}
	}
	return sweepTableFile, rows
}

// textCell keeps a spreadsheet from taking text for a formula, by the apostrophe
// with which spreadsheets mark text.
func textCell(text string) string {
	if _, err := strconv.ParseFloat(text, 64); err != nil && strings.IndexAny(strings.TrimSpace(text), "=+-@") == 0 {
		text = "'" + text
	}
	return chart.Plain(text)
}

func textCells(texts []string) []string {
	cells := make([]string, len(texts))
	for i, text := range texts {
		cells[i] = textCell(text)
	}
	return cells
}

func encodeCSV(rows [][]string) ([]byte, error) {
	var data bytes.Buffer
	err := csv.NewWriter(&data).WriteAll(rows)
	return data.Bytes(), err
}
