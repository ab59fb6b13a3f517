package figure

import (
	"encoding/csv"
	"io"
	"math"
	"strconv"

	"mgsim/internal/present/chart"
)

// WriteCSV writes every point of some figures, one a row. A cell without a value is empty, and so
// is a y beyond the range of float64, which log10_y still gives.
func WriteCSV(w io.Writer, figures ...Figure) error {
	rows := [][]string{{"x_axis", "y_axis", "curve", "source", "x", "y", "log10_y", "lo", "hi", "resolved"}}
	for _, f := range figures {
		add := func(label, source string, cells ...string) {
			names := []string{chart.Unmarked(f.X.Label), chart.Unmarked(f.Y.Label), chart.Unmarked(label), source}
			rows = append(rows, append(names, cells...))
		}
		for _, e := range f.Estimates {
			for _, l := range e.Levels {
				source := "run"
				if l.Deep {
					source = "deep"
				}
				add(e.label(), source, cell(l.X), cell(l.P), cell(math.Log10(l.P)), cell(l.Lo), cell(l.Hi),
					strconv.FormatBool(l.Resolved))
			}
		}
		for _, c := range f.Curves {
			for _, x := range c.placesOr(f.places()) {
				y, log10 := c.valueAt(x), c.Log10At(x)
				if y == 0 && isFinite(log10) {
					y = math.NaN()
				}
				if isFinite(y) || isFinite(log10) {
					add(c.Label, "curve", cell(x), cell(y), cell(log10), "", "", "")
				}
			}
		}
	}
	return csv.NewWriter(w).WriteAll(rows)
}

func cell(x float64) string {
	if !isFinite(x) {
		return ""
	}
	return strconv.FormatFloat(x, 'g', 8, 64)
}
