package sizing

import (
	"cmp"

	"mgsim/internal/present/chart"
	"mgsim/internal/present/figure"
	"mgsim/internal/run/result"
)

// Plot draws the answers against the key of a sweep, with a line for each value of the other keys.
func (s *Sweep) Plot(along figure.Sweep) chart.Plot {
	first := s.Points[0].Answer
	f := figure.Figure{Title: first.target(), X: along.Axis, Y: chart.Axis{Label: "least " + string(first.Sought)}}
	least, most := first.Lo, first.Hi
	for style, family := range along.Families {
		line := figure.Estimates{Label: cmp.Or(family.Label, "answer with its interval"), Style: style, Apart: true}
		for i, point := range family.Points {
			if point >= len(s.Points) { // a stop came first
				continue
			}
			p := s.Points[point]
			level := result.Level{X: family.X[i], P: p.Value(), Lo: p.Lo, Hi: p.Hi, Resolved: true}
			line.Levels = append(line.Levels, result.Joined{Level: level})
			least, most = min(least, p.Lo), max(most, p.Hi)
		}
		f.Estimates = append(f.Estimates, line)
	}
	const logSpan = 30 // a decade and a half, as for the key's axis
	f.Y.Log = least > 0 && most > logSpan*least
	return f.Plot()
}
