// Package figure draws estimates beside formulas, in one manner for all commands: one
// scenario or several, a tail or P(Q = x), against the level or against a swept key.
package figure

import (
	"math"
	"slices"

	"mgsim/internal/present/chart"
	"mgsim/internal/run/result"
)

// Figure is some estimates and curves on the same axes. The estimates set the range of
// the axes, and a curve is cut off where it leaves them. With no estimates the curves set it.
type Figure struct {
	Title     string
	X, Y      chart.Axis
	Estimates []Estimates
	Curves    []Curve
	Wide      bool // the curves set the range too, although there are estimates
}

// Estimates is a list of simulated values. Resolved ones are filled marks in the band of
// their intervals, unresolved ones hollow marks on bars, and deep ones diamonds on bars.
type Estimates struct {
	Label  string          // in the legend; "" stands for "simulation, 95% interval"
	Style  int             // of package chart
	Levels []result.Joined // rising in X. Where Lo and Hi are NaN, no interval is drawn

	// Apart says that each value is from a run of its own, as against a swept key.
	// They are then joined by a line, and have bars in place of a band.
	Apart bool
	// Loose leaves out that line, where it could be taken for a formula.
	Loose bool
}

// Curve is a formula.
type Curve struct {
	Label string                  // in the legend; the label of some Estimates adds it to their entry
	Style int                     // of package chart
	At    func(x float64) float64 // NaN where it has no value
	X     []float64               // where to draw it, rising; nil for the levels of the estimates

	Dashes  int  // as in chart.Series
	Clipped bool // it never sets the range of the axes
	// Log10, unless nil, is the decimal logarithm of At, which goes on where At underflows. An axis
	// with Exponents needs no At.
	Log10 func(x float64) float64

	// Mass and MassLabel stand for At and Label in Figure.Mass. Either may be left out.
	Mass      func(x float64) float64
	MassLabel string
}

// The legend's words for estimates.
const (
	SimulationLabel = "simulation, 95% interval"
	DeepLabel       = "deep-tail estimate"
	UnresolvedLabel = "unresolved"
)

// Plot returns the figure, ready to be drawn.
func (f Figure) Plot() chart.Plot {
	var intervals, curves, marks []chart.Series
	for _, e := range f.Estimates {
		drawn := e.series()
		if f.Y.Exponents {
			drawn = drawn.log10()
		}
		intervals = append(intervals, drawn.band, drawn.bars)
		if len(f.Estimates) == 1 || e.Apart { // the long bars of several lists would hide each other
			intervals = append(intervals, drawn.longBars)
		}
		if e.Apart && !e.Loose {
			curves = append(curves, drawn.line)
		}
		marks = append(marks, drawn.marks...)
	}
	places := f.places()
	estimated := slices.ContainsFunc(f.Estimates, func(e Estimates) bool {
		return e.has(isResolved) || e.has(isUnresolved)
	})
	for _, c := range f.Curves {
		line := c.series(places, f.Y.Exponents)
		line.Clipped = c.Clipped || estimated && !f.Wide
		curves = append(curves, line)
	}
	return chart.Plot{Title: f.Title, X: f.X, Y: f.Y, Series: slices.Concat(intervals, f.keys(), curves, marks)}
}

// estimateSeries is what draws a list of estimates.
type estimateSeries struct {
	band     chart.Series
	bars     chart.Series // of resolved levels outside the band
	longBars chart.Series // of unresolved levels
	line     chart.Series // through the resolved levels
	marks    []chart.Series
}

// log10 returns the series for an axis with Exponents.
func (s estimateSeries) log10() estimateSeries {
	convert := func(series chart.Series) chart.Series {
		series.Points = slices.Clone(series.Points)
		for i, p := range series.Points {
			series.Points[i] = chart.Point{X: p.X, Y: math.Log10(p.Y), Lo: math.Log10(p.Lo), Hi: math.Log10(p.Hi)}
		}
		return series
	}
	converted := estimateSeries{
		band: convert(s.band), bars: convert(s.bars), longBars: convert(s.longBars), line: convert(s.line),
	}
	for _, marks := range s.marks {
		converted.marks = append(converted.marks, convert(marks))
	}
	return converted
}

func (e Estimates) label() string {
	switch {
	case e.Label != "":
		return e.Label
	case !e.has(isPlain):
		return DeepLabel + ", 95% interval"
	}
	return SimulationLabel
}

func (e Estimates) has(test func(result.Joined) bool) bool {
	return slices.ContainsFunc(e.Levels, test)
}

func isPlain(l result.Joined) bool      { return !l.Deep }
func isDeep(l result.Joined) bool       { return l.Deep }
func isResolved(l result.Joined) bool   { return l.Resolved && l.P > 0 && l.X > 0 }
func isUnresolved(l result.Joined) bool { return !l.Resolved && l.P > 0 }

// HasInterval reports whether an estimate's interval says anything. With one replica it is 0 to 1.
func HasInterval(l result.Level) bool { return l.Lo > 0 || l.Hi != 1 }

func (e Estimates) series() estimateSeries {
	label := e.label()
	s := estimateSeries{
		band: chart.Series{Label: label, Shape: chart.Band, Style: e.Style},
		bars: chart.Series{Shape: chart.Bars, Style: e.Style},
		// They may span many decades, so they stretch the axes only if nothing is resolved.
		longBars: chart.Series{Shape: chart.Bars, Style: e.Style, Clipped: e.has(isResolved)},
		line:     chart.Series{Label: label, Shape: chart.Line, Style: e.Style},
	}
	dots := chart.Series{Shape: chart.Dots, Style: e.Style}
	rings := chart.Series{Shape: chart.Rings, Style: e.Style}
	deepDots, deepRings := dots, rings
	deepDots.Diamonds, deepRings.Diamonds = true, true

	for _, l := range e.Levels {
		point := chart.Point{X: l.X, Y: l.P, Lo: l.Lo, Hi: l.Hi}
		switch {
		case l.Resolved && l.Deep:
			deepDots.Points = append(deepDots.Points, point)
		case l.Resolved:
			dots.Points = append(dots.Points, point)
		case l.Deep:
			deepRings.Points = append(deepRings.Points, point)
		default:
			rings.Points = append(rings.Points, point)
		}
		switch {
		case !l.Resolved:
			s.band.Points = append(s.band.Points, chart.Point{X: math.NaN()}) // a gap
			if l.P > 0 && HasInterval(l.Level) {
				s.longBars.Points = append(s.longBars.Points, point)
			}
			continue
		case l.Deep || e.Apart:
			s.bars.Points = append(s.bars.Points, point)
		case l.P > 0:
			s.band.Points = append(s.band.Points, point)
		}
		s.line.Points = append(s.line.Points, point)
	}
	if len(dots.Points) == 1 && !e.Apart { // its band has no width
		s.bars.Points = append(s.bars.Points, dots.Points...)
	}

	// The first kind of mark that there is stands for the list in the legend.
	s.marks = []chart.Series{dots, deepDots, rings, deepRings}
	visible := func(p chart.Point) bool { return p.X > 0 && p.Y > 0 }
	first := slices.IndexFunc(s.marks, func(m chart.Series) bool { return slices.ContainsFunc(m.Points, visible) })
	s.marks[max(first, 0)].Label = label
	return s
}

// keys returns the legend's entries for the kinds of mark.
func (f Figure) keys() []chart.Series {
	style := chart.Neutral
	if len(f.Estimates) == 1 {
		style = f.Estimates[0].Style
	}
	some := func(test func(result.Joined) bool) bool {
		return slices.ContainsFunc(f.Estimates, func(e Estimates) bool { return e.has(test) })
	}
	var keys []chart.Series
	if some(isDeep) && some(isPlain) {
		keys = append(keys, chart.Series{Key: true, Label: DeepLabel, Shape: chart.Dots, Style: style, Diamonds: true})
	}
	if some(isUnresolved) {
		keys = append(keys, chart.Series{Key: true, Label: UnresolvedLabel, Shape: chart.Rings, Style: style})
	}
	return keys
}

// Log10At returns the decimal logarithm of a curve's value.
func (c Curve) Log10At(x float64) float64 {
	if c.Log10 != nil {
		return c.Log10(x)
	}
	return math.Log10(c.At(x))
}

func (c Curve) valueAt(x float64) float64 {
	if c.At != nil {
		return c.At(x)
	}
	return math.Pow(10, c.Log10(x))
}

// placesOr returns where the curve is drawn, given the places of its figure.
func (c Curve) placesOr(places []float64) []float64 {
	if c.X != nil {
		return c.X
	}
	return places
}

func (c Curve) series(places []float64, exponents bool) chart.Series {
	at := c.At
	if exponents {
		at = c.Log10At
	}
	line := chart.Series{Label: c.Label, Shape: chart.Line, Style: c.Style, Dashes: c.Dashes}
	for _, x := range c.placesOr(places) {
		if y := at(x); !math.IsNaN(y) {
			line.Points = append(line.Points, chart.Point{X: x, Y: y})
		}
	}
	if len(line.Points) == 1 {
		line.Shape = chart.Rings
	}
	return line
}

// A wide gap between levels is filled, so that a curve is not drawn as a chord. Some
// formulas are costly, so the places are few.
const (
	placesPerDecade = 3
	mostPlacesInGap = 12
)

// places returns the levels of all estimates, with more in their wide gaps.
func (f Figure) places() []float64 {
	var levels []float64
	for _, e := range f.Estimates {
		for _, l := range e.Levels {
			levels = append(levels, l.X)
		}
	}
	slices.Sort(levels)
	levels = slices.Compact(levels)
	if len(levels) == 1 {
		x := levels[0]
		return []float64{x / 4, x / 2, x, 2 * x, 4 * x}
	}
	var places []float64
	for i, x := range levels {
		if i > 0 && levels[i-1] > 0 {
			from := levels[i-1]
			steps := min(math.Floor(placesPerDecade*math.Log10(x/from)), mostPlacesInGap)
			for step := 1.0; step < steps; step++ {
				places = append(places, from*math.Pow(x/from, step/steps))
			}
		}
		places = append(places, x)
	}
	return places
}

// Between returns the figure for x from least to most alone. The axes fit what is left.
func (f Figure) Between(least, most float64) Figure {
	outside := func(x float64) bool { return x < least || x > most }
	f.Estimates, f.Curves = slices.Clone(f.Estimates), slices.Clone(f.Curves)
	for i, e := range f.Estimates {
		levelOutside := func(l result.Joined) bool { return outside(l.X) }
		f.Estimates[i].Levels = slices.DeleteFunc(slices.Clone(e.Levels), levelOutside)
	}
	for i, c := range f.Curves {
		f.Curves[i].X = slices.DeleteFunc(slices.Clone(c.X), outside)
	}
	return f
}

// InUnitsOf returns the figure with every x divided by a unit. Its curves must have their own X.
func (f Figure) InUnitsOf(unit float64) Figure {
	f.Estimates, f.Curves = slices.Clone(f.Estimates), slices.Clone(f.Curves)
	for i, e := range f.Estimates {
		f.Estimates[i].Levels = slices.Clone(e.Levels)
		for j, l := range e.Levels {
			f.Estimates[i].Levels[j].X = l.X / unit
		}
	}
	for i, c := range f.Curves {
		xs, log10s := make([]float64, len(c.X)), make([]float64, len(c.X))
		for j, x := range c.X {
			xs[j], log10s[j] = x/unit, c.Log10At(x)
		}
		f.Curves[i] = FromLog10(c.Label, xs, log10s)
		f.Curves[i].Style = c.Style
	}
	return f
}
