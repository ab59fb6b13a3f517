package figure

import (
	"fmt"
	"slices"

	"mgsim/internal/present/chart"
	"mgsim/internal/run/result"
)

// The range of a ratio plot. Its purpose is to show errors of a few per cent, so it goes
// from 1/leastRatio to leastRatio, and widens for the data up to mostRatio.
const (
	leastRatio = 1.25
	mostRatio  = 10.0

	ratioMargin = 1.1 // between the data and the frame
	widestBar   = 2   // the factor up to which an interval widens the range
)

// Ratio returns a plot of the estimates divided by each curve, over a grey band in which
// the curve is within the tolerance. If there are several lists of estimates, a curve
// belongs to the one with its style.
func (f Figure) Ratio(tolerance float64) chart.Plot {
	ratios := Figure{}
	for _, c := range f.Curves {
		for _, e := range f.Estimates {
			if len(f.Estimates) == 1 || e.Style == c.Style {
				ratios.Estimates = append(ratios.Estimates, e.over(c))
			}
		}
	}
	var intervals, lines, marks []chart.Series
	for _, e := range ratios.Estimates {
		drawn := e.series()
		intervals = append(intervals, drawn.band, drawn.bars)
		lines = append(lines, drawn.line)
		marks = append(marks, drawn.marks...)
	}
	return chart.Plot{
		Title:  f.Title,
		X:      f.X,
		Y:      ratios.ratioAxis(f.X.Log),
		Series: slices.Concat(toleranceBand(tolerance), intervals, lines, marks, ratios.keys()),
	}
}

// over returns the estimates divided by a curve, where it has a value, in its style.
func (e Estimates) over(c Curve) Estimates {
	ratios := Estimates{Label: c.Label, Style: c.Style, Apart: e.Apart}
	for _, l := range e.Levels {
		if value := c.At(l.X); value > 0 {
			l.P, l.Lo, l.Hi = l.P/value, l.Lo/value, l.Hi/value
			ratios.Levels = append(ratios.Levels, l)
		}
	}
	return ratios
}

// ratioAxis fits the ratios. Unresolved ones may be far off, so they count only if there are no others.
func (f Figure) ratioAxis(logX bool) chart.Axis {
	least, most := 1/leastRatio, leastRatio
	for _, e := range f.Estimates {
		counts := func(l result.Joined) bool {
			return (l.Resolved || !e.has(isResolved)) && (l.X > 0 || !logX) && l.P > 0
		}
		for _, l := range e.Levels {
			if !counts(l) {
				continue
			}
			lo, hi := l.P, l.P
			if l.Lo <= l.Hi { // which they are not if there is no interval
				lo, hi = max(l.Lo, l.P/widestBar), min(l.Hi, l.P*widestBar)
			}
			least, most = min(least, lo/ratioMargin), max(most, hi*ratioMargin)
		}
	}
	return chart.Axis{Label: "simulation / formula", Log: true, Min: max(least, 1/mostRatio), Max: min(most, mostRatio)}
}

// toleranceBand returns the line of ratio 1, and the band in which a formula's error is at
// most the tolerance, as a share of the simulated value.
func toleranceBand(tolerance float64) []chart.Series {
	var points []chart.Point
	for _, x := range []float64{0, 1e-300, 1e300} { // across any axis, linear or not
		points = append(points, chart.Point{X: x, Y: 1, Lo: 1 / (1 + tolerance), Hi: 1 / (1 - tolerance)})
	}
	label := fmt.Sprintf("formula within %.4g%%", 100*tolerance)
	return []chart.Series{
		{Label: label, Shape: chart.Band, Style: chart.Neutral, Clipped: true, Points: points},
		{Label: label, Shape: chart.Line, Style: chart.Neutral, Clipped: true, Points: points},
	}
}
