package sizing

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"mgsim/internal/base/input"
	"mgsim/internal/present/chart"
	"mgsim/internal/present/figure"
	"mgsim/internal/run/result"
	"mgsim/internal/run/scenario"
)

// CheckPlot refuses a study whose answers cannot be drawn against a swept key.
func CheckPlot(study *scenario.Study) error {
	if _, found := numericAxis(study); !found {
		return input.Errorf("--plot draws the answer against a swept number; " +
			"sweep one, as in --set 'sweep.source.0.arrival_rate=[0.1, 0.2, 0.3]'")
	}
	return nil
}

// numericAxis returns the last axis of the sweep whose first key takes numbers.
func numericAxis(study *scenario.Study) (keys []string, found bool) {
	for _, axis := range slices.Backward(study.Axes) {
		if _, isNumber := study.Number(study.Points[0], slices.Index(study.Keys, axis[0])); isNumber {
			return axis, true
		}
	}
	return nil, false
}

// Plot draws the answers of a study that has passed CheckPlot against a swept key, with a line
// for each value of the other keys.
func (s *Sweep) Plot(study *scenario.Study) chart.Plot {
	axis, _ := numericAxis(study)
	first := s.Points[0].Answer
	f := figure.Figure{Title: first.target(), Y: chart.Axis{Label: "least " + string(first.Sought)}}
	var xs []float64
	least, most := first.Lo, first.Hi
	for i, p := range s.Points {
		var others []string
		for _, key := range s.Keys {
			if !slices.Contains(axis, key) {
				others = append(others, fmt.Sprintf("%s = %s", figure.KeySymbol(key), p.Values[key]))
			}
		}
		label := cmp.Or(strings.Join(others, ", "), "answer with its interval")
		line := slices.IndexFunc(f.Estimates, func(e figure.Estimates) bool { return e.Label == label })
		if line < 0 {
			line = len(f.Estimates)
			f.Estimates = append(f.Estimates, figure.Estimates{Label: label, Style: line, Apart: true})
		}
		x, _ := study.Number(study.Points[i], slices.Index(study.Keys, axis[0]))
		level := result.Level{X: x, P: p.Value(), Lo: p.Lo, Hi: p.Hi, Resolved: true}
		f.Estimates[line].Levels = append(f.Estimates[line].Levels, result.Joined{Level: level})
		xs, least, most = append(xs, x), min(least, p.Lo), max(most, p.Hi)
	}
	for _, line := range f.Estimates {
		slices.SortFunc(line.Levels, func(a, b result.Joined) int { return cmp.Compare(a.X, b.X) })
	}
	const logSpan = 30 // a decade and a half, as for the key's axis
	f.X, f.Y.Log = figure.KeyAxis(axis[0], xs), least > 0 && most > logSpan*least
	return f.Plot()
}
