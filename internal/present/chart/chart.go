// Package chart draws a small description of a plot as text for a terminal, or as
// SVG, PDF or PNG.
//
// Labels may hold anything, and stay text in every form. In a figure, x^{-0.8} and
// V_{max} are set as a power and an index, and a lone symbol such as x or α in italics.
// The letters are drawn as outlines, so a figure looks the same whatever fonts its
// reader has.
package chart

import (
	"slices"
)

// Plot is a figure. Its legend lies below the axes, where it hides no data.
type Plot struct {
	Title  string
	X, Y   Axis
	Series []Series // later ones lie on top
	Notes  []Note

	// Below holds further panels, which share the title, the x axis and the legend of this
	// one. Text leaves them out, and the notes too.
	Below []Plot
	// Height is that of the axes as a share of the usual; 0 stands for 1.
	Height float64
}

// Note is a label inside the axes, to one side of a point.
type Note struct {
	Text string
	At   Point
	Side Side
}

// Side is where a note stands.
type Side int

// The sides.
const (
	Above Side = iota
	Left
	Right
)

// Axis is one direction of a plot. If Min equals Max, it fits the series.
type Axis struct {
	Label    string
	Log      bool
	Min, Max float64

	// Exponents says, of a Log axis, that Min, Max and the series give decimal logarithms.
	// It can then show values beyond the range of float64.
	Exponents bool
	// LogLog, with Exponents, places a probability P at −log(−log P).
	LogLog bool
	// AtMostOne keeps an axis that fits the series from following them above 1.
	AtMostOne bool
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
// A mark that would overprint the one before it is left out.
type Series struct {
	// Label names it in the legend, unless it is "". Series with the same label
	// share an entry.
	Label string
	Shape Shape
	// Style chooses colour, dashes and mark together, so that styles differ in
	// print too. It is Neutral, or counts from 0; the first Styles are distinct.
	Style int
	// Dashes, unless 0, is the style whose dashes a line has in place of its own.
	Dashes int
	// Diamonds replaces the style's mark by a diamond, which no style has.
	Diamonds bool
	// Clipped keeps it from stretching the axes.
	Clipped bool
	// Key puts it in the legend although it has no points: it explains other series.
	Key    bool
	Points []Point
}

// Point is a value Y at X. Lo and Hi are read by Band and Bars only, which ignore Y.
type Point struct{ X, Y, Lo, Hi float64 }

// Styles is the number of distinct styles.
const Styles = 8

// Neutral is the grey style of a reference line or area.
const Neutral = -1

// isInterval reports whether the series is drawn from Lo to Hi, and not at Y.
func (s Series) isInterval() bool { return s.Shape == Band || s.Shape == Bars }

// Empty reports whether the plot has nothing to show but neutral series.
func (p Plot) Empty() bool { return !p.shows(func(s Series) bool { return s.Style != Neutral }) }

// Shows reports whether some of a series with this label lies inside the axes.
func (p Plot) Shows(label string) bool {
	return p.shows(func(s Series) bool { return s.Label == label })
}

func (p Plot) shows(wanted func(Series) bool) bool {
	f := p.frame()
	return slices.ContainsFunc(p.Series, func(s Series) bool { return wanted(s) && len(f.pieces(s)) > 0 })
}

// entry is an item of the legend.
type entry struct {
	label  string
	series []Series
}

// legend returns an entry for each label that has something to show, in the order in
// which the labels first occur.
func (p Plot) legend(f frame) []entry { return withLabels(p.addEntries(nil, f)) }

func withLabels(entries []entry) []entry {
	return slices.DeleteFunc(entries, func(e entry) bool { return e.series == nil })
}

// addEntries adds the plot's series to a legend. An entry has no series until one of its label shows.
func (p Plot) addEntries(entries []entry, f frame) []entry {
	for _, s := range p.Series {
		i := slices.IndexFunc(entries, func(e entry) bool { return e.label == s.Label })
		if i < 0 {
			i = len(entries)
			entries = append(entries, entry{label: s.Label})
		}
		if s.Label != "" && (s.Key || len(f.pieces(s)) > 0) {
			entries[i].series = append(entries[i].series, s)
		}
	}
	return entries
}
