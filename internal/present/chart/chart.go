// Package chart draws a small description of a plot as text for a terminal, or as
// SVG, PDF or PNG. Labels may hold anything: they stay text in every form.
package chart

import (
	"math"
	"slices"

	"mgsim/internal/base/terminal"
)

// Plot is a figure. Its legend lies below the axes, where it hides no data.
type Plot struct {
	Title  string
	X, Y   Axis
	Series []Series // later ones lie on top
}

// Axis is one direction of a plot. If Min equals Max, it fits the series.
type Axis struct {
	Label    string
	Log      bool
	Min, Max float64
}

// Shape is the way in which a series is drawn.
type Shape int

// The shapes. Text leaves out bands and bars.
const (
	Line  Shape = iota // joins the points
	Dots               // a filled mark at each point
	Rings              // a hollow mark at each point
	Band               // the area from Lo to Hi
	Bars               // a stroke from Lo to Hi at each point
)

// Series is a list of points, in rising X. A point that an axis cannot show (NaN,
// or 0 on a log axis) leaves a gap, but a Lo or Hi of that kind reaches the edge.
type Series struct {
	// Label names it in the legend, unless it is "". Series with the same label
	// share an entry.
	Label string
	Shape Shape
	// Style chooses colour, dashes and mark together, so that styles differ in
	// print too. It is Neutral, or counts from 0; the first Styles are distinct.
	Style int
	// Clipped keeps it from stretching the axes.
	Clipped bool
	Points  []Point
}

// Point is a value Y at X. Lo and Hi are read by Band and Bars only, which ignore Y.
type Point struct{ X, Y, Lo, Hi float64 }

// Styles is the number of distinct styles.
const Styles = 8

// Neutral is the grey style of a reference line or area.
const Neutral = -1

// Plain is terminal.Plain.
func Plain(text string) string { return terminal.Plain(text) }

// Shorten is terminal.Shorten.
func Shorten(text string, width int) string { return terminal.Shorten(text, width) }

// entry is a row of the legend.
type entry struct {
	label  string
	series []Series
}

// spot is a point as shares of the two axes: the plot is the unit square.
type spot struct{ x, y, lo, hi float64 }

func (s Series) spans() bool { return s.Shape == Band || s.Shape == Bars }

// frame is a plot with its axes settled.
type frame struct{ x, y scale }

func (p Plot) frame() frame {
	var xs, ys []float64
	for _, s := range p.Series {
		if s.Clipped {
			continue
		}
		for _, point := range s.Points {
			values := []float64{point.Y}
			if s.spans() {
				values = []float64{point.Lo, point.Hi}
			}
			for _, y := range values {
				if x, y := p.X.place(point.X), p.Y.place(y); finite(x) && finite(y) {
					xs, ys = append(xs, x), append(ys, y)
				}
			}
		}
	}
	return frame{p.X.fit(xs), p.Y.fit(ys)}
}

// runs returns the stretches of a series between its gaps.
func (f frame) runs(s Series) [][]spot {
	var runs [][]spot
	gap := true
	for _, p := range s.Points {
		at := spot{f.x.share(p.X), f.y.share(p.Y), max(f.y.share(p.Lo), 0), min(f.y.share(p.Hi), 1)}
		shown := finite(at.y)
		if s.spans() {
			shown = !math.IsNaN(at.lo) && !math.IsNaN(at.hi)
			at.lo, at.hi = min(at.lo, 1), max(at.hi, 0)
		}
		if !shown || !finite(at.x) {
			gap = true
			continue
		}
		if gap {
			runs, gap = append(runs, nil), false
		}
		runs[len(runs)-1] = append(runs[len(runs)-1], at)
	}
	return runs
}

// pieces returns what lies inside the plot of a series, as stretches of points.
func (f frame) pieces(s Series) [][]spot {
	var pieces [][]spot
	for _, run := range f.runs(s) {
		if s.Shape == Line {
			pieces = append(pieces, clip(run)...)
			continue
		}
		var piece []spot
		visible := false
		for _, at := range run {
			if s.Shape == Band {
				at.x = min(max(at.x, 0), 1)
			}
			if inside(at.x) && (s.spans() || inside(at.y)) {
				piece, visible = append(piece, at), visible || !s.spans() || at.lo < at.hi
			}
		}
		if visible {
			pieces = append(pieces, piece)
		}
	}
	return pieces
}

// clip cuts a line to the unit square, by the method of Liang and Barsky.
func clip(line []spot) [][]spot {
	var pieces [][]spot
	joined := false
	for i := 1; i < len(line); i++ {
		a, b := line[i-1], line[i]
		from, to := 0.0, 1.0
		for _, side := range [][2]float64{{a.x, b.x - a.x}, {a.y, b.y - a.y}} {
			if start, step := side[0], side[1]; step != 0 {
				from, to = max(from, min(-start/step, (1-start)/step)), min(to, max(-start/step, (1-start)/step))
			} else if !inside(start) {
				to = -1
			}
		}
		along := func(t float64) spot { return spot{x: a.x + t*(b.x-a.x), y: a.y + t*(b.y-a.y)} }
		if from < to {
			if !joined {
				pieces = append(pieces, []spot{along(from)})
			}
			pieces[len(pieces)-1] = append(pieces[len(pieces)-1], along(to))
		}
		joined = from < to && to == 1
	}
	return pieces
}

// legend returns the entries of the series that pass and can be seen.
func (p Plot) legend(f frame, pass func(Series) bool) []entry {
	var entries []entry
	place := map[string]int{}
	for _, s := range p.Series {
		if s.Label == "" || !pass(s) || len(f.pieces(s)) == 0 {
			continue
		}
		i, ok := place[s.Label]
		if !ok {
			i, place[s.Label] = len(entries), len(entries)
			entries = append(entries, entry{label: Plain(s.Label)})
		}
		entries[i].series = append(entries[i].series, s)
	}
	return entries
}

// Empty reports whether the plot has nothing to show but neutral series.
func (p Plot) Empty() bool { return !p.shows(func(s Series) bool { return s.Style != Neutral }) }

// Shows reports whether some of a series with this label lies inside the axes.
func (p Plot) Shows(label string) bool {
	return p.shows(func(s Series) bool { return s.Label == label })
}

func (p Plot) shows(pass func(Series) bool) bool {
	f := p.frame()
	return slices.ContainsFunc(p.Series, func(s Series) bool { return pass(s) && len(f.pieces(s)) > 0 })
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

func inside(share float64) bool { return share >= -1e-9 && share <= 1+1e-9 }
