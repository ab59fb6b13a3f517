package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"mgsim/internal/analysis/theory"
	"mgsim/internal/analysis/verdict"
	"mgsim/internal/present/chart"
)

// figure is a plot with the name of its file, less the format.
type figure struct {
	Name    string
	Caption string
	Plot    chart.Plot
}

// names holds the legend's words for a list of estimates. Any may be "".
type names struct{ resolved, unresolved, deep, deepUnresolved string }

var estimateNames = names{"simulation, 95% interval", "unresolved", "deep-tail estimate, 95% interval", "deep-tail estimate, unresolved"}

// markSeries is the number of series of marks with which estimateSeries ends.
const markSeries = 4

// estimateSeries draws levels, each divided by unit(x). Resolved ones are filled
// marks in a band, and unresolved ones hollow marks on bars. Deep ones lie far
// apart, so they have bars. The long bars of unresolved levels do not stretch the
// axes, unless there are no others.
func estimateSeries(levels []level, n names, style, styleOfDeep int, unit func(x float64) float64) []chart.Series {
	band := chart.Series{Label: n.resolved, Shape: chart.Band, Style: style}
	series := []chart.Series{
		{Label: n.resolved, Shape: chart.Dots, Style: style},
		{Label: n.unresolved, Shape: chart.Rings, Style: style},
		{Label: n.deep, Shape: chart.Dots, Style: styleOfDeep},
		{Label: n.deepUnresolved, Shape: chart.Rings, Style: styleOfDeep},
	}
	bars := slices.Clone(series)
	for i := range bars {
		bars[i].Shape, bars[i].Clipped = chart.Bars, series[i].Shape == chart.Rings && anyResolved(levels)
	}
	for _, l := range levels {
		u := unit(l.X)
		point := chart.Point{X: l.X, Y: l.P / u, Lo: l.Lo / u, Hi: l.Hi / u}
		i := 0
		if !l.Resolved {
			i++
		}
		if l.deep {
			i += 2
		}
		series[i].Points = append(series[i].Points, point)
		switch {
		case i == 0 && l.P > 0:
			band.Points = append(band.Points, point)
		case l.P > 0 && bounded(l.Level):
			bars[i].Points = append(bars[i].Points, point)
		}
		if i == 1 {
			band.Points = append(band.Points, chart.Point{X: math.NaN()})
		}
	}
	if len(series[0].Points) == 1 { // its band has no width
		bars[0].Points = series[0].Points
	}
	return slices.Concat([]chart.Series{band}, bars, series)
}

func anyResolved(levels []level) bool {
	return slices.ContainsFunc(levels, func(l level) bool { return l.Resolved && l.X > 0 })
}

func one(float64) float64 { return 1 }

// logarithmic reports whether a log axis of x has enough to show. It lacks level 0.
func logarithmic(levels []level) bool {
	exceeded := slices.DeleteFunc(slices.Clone(levels), func(l level) bool { return l.P == 0 })
	return len(exceeded) > 2 || len(exceeded) > 0 && exceeded[0].X > 0
}

func levelAxis(levels []level, log bool) chart.Axis {
	axis := chart.Axis{Label: "level x", Log: log}
	if !slices.ContainsFunc(levels, func(l level) bool { return l.X > 0 && l.P > 0 }) {
		axis.Min, axis.Max = -0.05, 1 // level 0 alone would get negative levels beside it
	}
	return axis
}

// tailPlot draws the estimates of a quantity with formulas, which are cut off where
// they leave the range of the estimates.
func (r *run) tailPlot(q quantity, formulas []formula, logX bool) chart.Plot {
	levels := r.levels(q.key)
	plot := chart.Plot{
		Title:  r.name,
		X:      levelAxis(levels, logX),
		Y:      chart.Axis{Label: q.probability(), Log: true},
		Series: estimateSeries(levels, estimateNames, plainStyle, deepStyle, one),
	}
	if plot.Empty() {
		return plot
	}
	xs := curveLevels(levels)
	for i, f := range formulas {
		curve := chart.Series{Label: f.title(), Style: styleOf(formulas, i), Clipped: true}
		for _, x := range xs {
			if p := f.at(x); !math.IsNaN(p) {
				curve.Points = append(curve.Points, chart.Point{X: x, Y: p})
			}
		}
		if len(curve.Points) == 1 {
			curve.Shape = chart.Rings
		}
		plot.Series = slices.Insert(plot.Series, len(plot.Series)-markSeries, curve)
	}
	return plot
}

// curveLevels returns the levels with more in the wide gaps that deep ones leave,
// so that a curve is not drawn as a chord.
func curveLevels(levels []level) []float64 {
	var xs []float64
	for i, l := range levels {
		if i > 0 && l.deep && levels[i-1].X > 0 {
			from := levels[i-1].X
			steps := min(math.Floor(3*math.Log10(l.X/from)), 12)
			for step := 1.0; step < steps; step++ {
				xs = append(xs, from*math.Pow(l.X/from, step/steps))
			}
		}
		xs = append(xs, l.X)
	}
	if len(xs) == 1 {
		xs = []float64{xs[0] / 4, xs[0] / 2, xs[0], xs[0] * 2, xs[0] * 4}
	}
	return slices.Compact(xs)
}

// ratioLimit bounds the ratio plot, whose purpose is to show errors of a few per cent.
const ratioLimit = 10

func (r *run) ratioPlot(q quantity, formulas []formula, logX bool) chart.Plot {
	levels := r.levels(q.key)
	plot := chart.Plot{
		Title: r.name,
		X:     levelAxis(levels, logX),
		Y:     chart.Axis{Label: q.probability() + ": simulation / formula", Log: true, Min: 0.8, Max: 1.25},
	}
	var marks []chart.Series // which go over every band
	resolved := anyResolved(levels)
	for i, f := range formulas {
		style, label := styleOf(formulas, i), f.title()
		line := chart.Series{Label: label, Style: style}
		for _, l := range levels {
			ratio := l.P / f.at(l.X)
			if l.Resolved && l.deep == (r.result == nil) { // a line would not tell the two methods apart
				line.Points = append(line.Points, chart.Point{X: l.X, Y: ratio})
			}
			// Unresolved levels may be far off, so they set the range only if there are no others.
			if (l.Resolved || !resolved) && (l.X > 0 || !logX) && ratio > 0 {
				plot.Y.Min = min(plot.Y.Min, ratio*max(l.Lo/l.P, 0.5)/1.1)
				plot.Y.Max = max(plot.Y.Max, ratio*min(l.Hi/l.P, 2)*1.1)
			}
		}
		series := estimateSeries(levels, names{label, label, label, label}, style, style, f.at)
		plot.Series = append(plot.Series, series[0])
		// The long bars of unresolved levels would hide the other formulas.
		marks = append(append(marks, line), slices.DeleteFunc(series[1:], func(s chart.Series) bool { return s.Clipped })...)
	}
	plot.Series = append(plot.Series, marks...)
	plot.Y.Min, plot.Y.Max = max(plot.Y.Min, 1.0/ratioLimit), min(plot.Y.Max, ratioLimit)
	var guide []chart.Point
	for _, x := range []float64{0, 1e-300, 1e300} {
		guide = append(guide, chart.Point{X: x, Y: 1, Lo: 1 / (1 + verdict.DefaultTolerance), Hi: 1 / (1 - verdict.DefaultTolerance)})
	}
	label := fmt.Sprintf("formula within %g%%", 100*verdict.DefaultTolerance)
	plot.Series = append([]chart.Series{
		{Label: label, Shape: chart.Band, Style: chart.Neutral, Clipped: true, Points: guide},
		{Label: label, Style: chart.Neutral, Clipped: true, Points: guide},
	}, plot.Series...)
	return plot
}

// mostCurves is the number of formulas above which approximations get figures of their own.
const mostCurves = 4

// figuresOf returns the figures of a quantity that have something to show.
func (r *run) figuresOf(q quantity) []figure {
	formulas, levels := r.formulasOf(q.key), r.levels(q.key)
	rough := func(f formula) bool { return f.Kind == theory.Approximation }
	var apart []formula
	if firm := slices.DeleteFunc(slices.Clone(formulas), rough); len(firm) > 0 && len(formulas) > mostCurves {
		apart = slices.DeleteFunc(formulas, func(f formula) bool { return !rough(f) })
		formulas = firm
	}

	var figures []figure
	add := func(name, caption string, plot chart.Plot, formulas []formula) {
		var unseen []string
		for _, f := range formulas {
			if !plot.Shows(f.title()) {
				unseen = append(unseen, f.label)
			}
		}
		if len(unseen) > 0 {
			caption += " Outside the plot: " + strings.Join(unseen, ", ") + "."
		}
		if !plot.Empty() {
			figures = append(figures, figure{name, caption, plot})
		}
	}
	logX := logarithmic(levels)
	caption := q.probability() + " is " + q.meaning + "."
	if logX && levels[0].X == 0 {
		caption += " Level 0 lies off the logarithmic axis; there it is " + number(levels[0].P, 4) + "."
	}
	ratioCaption := "The simulation divided by each formula, with its 95% interval. Hollow marks are unresolved."
	if q.key == theory.Tail && len(r.deep) > 0 {
		ratioCaption += " Marks on bars are from deep-tail estimates."
	}
	ratioName := strings.TrimPrefix(q.key+"-ratio", theory.Tail+"-")
	add(q.key, caption, r.tailPlot(q, formulas, logX), formulas)
	add(ratioName, ratioCaption, r.ratioPlot(q, formulas, logX), formulas)
	if len(apart) > 0 {
		add(q.key+"-approximations", "The same beside the approximations, which claim no accuracy.", r.tailPlot(q, apart, logX), apart)
		add(ratioName+"-approximations", ratioCaption, r.ratioPlot(q, apart, logX), apart)
	}
	if q.key == theory.Tail && logX && len(r.deep) == 0 && math.IsInf(r.scenario.Model.TailIndex(), 1) {
		add("tail-linear", "The tail against a linear axis, on which an exponential tail is a straight line.",
			r.tailPlot(q, formulas, false), formulas)
	}
	return figures
}
