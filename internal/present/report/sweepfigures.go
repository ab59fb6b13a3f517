package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"mgsim/internal/analysis/theory"
	"mgsim/internal/present/chart"
	"mgsim/internal/run/result"
)

// curves draws the tails of at most chart.Styles points, named by the given keys.
func (s *sweep) curves(points []point, keys []int) chart.Plot {
	plot := chart.Plot{Title: s.name, X: chart.Axis{Label: "level x"}, Y: chart.Axis{Label: tails[0].probability(), Log: true}}
	for style, p := range points {
		levels := (&run{result: p.result}).levels(theory.Tail)
		plot.X.Log = plot.X.Log || logarithmic(levels)
		label := s.settings(p, keys)
		n := names{resolved: label}
		if _, ok := deepestResolved(p.result.Tail); !ok {
			n.unresolved = label
		}
		series := estimateSeries(levels, n, style, style, one)
		plot.Series = append(plot.Series, slices.DeleteFunc(series, func(s chart.Series) bool { return s.Shape == chart.Bars })...)
	}
	return plot
}

// asymptotes returns a line for each point whose tail has an asymptote.
func (s *sweep) asymptotes(points []point, keys []int) []chart.Series {
	var lines []chart.Series
	for style, p := range points {
		formulas, _ := theory.For(p.Model)
		i := slices.IndexFunc(formulas, func(f theory.Formula) bool { return f.Of == theory.Tail && f.Kind == theory.Asymptote })
		if i < 0 {
			continue
		}
		line := chart.Series{Label: s.settings(p, keys), Style: style, Clipped: true}
		for _, l := range p.result.Tail {
			line.Points = append(line.Points, chart.Point{X: l.X, Y: formula{Formula: formulas[i]}.at(l.X)})
		}
		lines = append(lines, line)
	}
	return lines
}

// tailFigures returns one figure if it can hold all curves, or else one a family.
func (s *sweep) tailFigures() (figures []figure, shown int) {
	key, groups, keys := s.mainKey(), [][]point{s.started()}, s.allKeys()
	if len(groups[0]) > chart.Styles {
		groups, keys = spread(s.families(key), mostFigures), []int{key}
	}
	for i, group := range groups {
		points := spread(group, chart.Styles)
		f := figure{theory.Tail, "Bands are 95% intervals, and hollow marks are unresolved.", s.curves(points, keys)}
		if f.Plot.Empty() {
			continue
		}
		if lines := s.asymptotes(points, keys); len(lines) > 0 {
			f.Plot.Series, f.Caption = append(f.Plot.Series, lines...), f.Caption+" Lines are asymptotes."
		}
		if len(keys) < len(s.study.Keys) {
			f.Plot.Title = s.settings(points[0], s.keysBut(key))
		}
		if i > 0 {
			f.Name += fmt.Sprint("-", i+1)
		}
		figures, shown = append(figures, f), shown+len(points)
	}
	return figures, shown
}

// averageFigure draws the mean or the loss against the main key, if its values are numbers.
func (s *sweep) averageFigure(q quantity) figure {
	key := s.mainKey()
	f := figure{q.key, q.heading + " with its 95% interval. Hollow marks are unresolved.",
		chart.Plot{Title: s.name, X: chart.Axis{Label: s.study.Keys[key]}, Y: chart.Axis{Label: strings.ToLower(q.heading), Log: true}}}
	families := s.families(key)
	least, most, thinned := math.Inf(1), math.Inf(-1), len(families) > chart.Styles
	for style, family := range spread(families, chart.Styles) {
		var levels []level
		thinned = thinned || len(family) > mostMarks
		for _, p := range spread(family, mostMarks) {
			x, err := strconv.ParseFloat(p.Values[key], 64)
			if e := average(p.result, q.key); err == nil && e != nil && !math.IsInf(x, 0) {
				// Like deep levels, these lie far apart and want bars.
				levels = append(levels, level{result.Level{X: x, P: e.Value, Lo: e.Lo, Hi: e.Hi, Resolved: e.Resolved}, true})
				least, most = min(least, x), max(most, x)
			}
		}
		slices.SortFunc(levels, func(a, b level) int { return cmp.Compare(a.X, b.X) })
		label := s.settings(family[0], s.keysBut(key))
		line := chart.Series{Label: label, Style: style}
		for _, l := range levels {
			line.Points = append(line.Points, chart.Point{X: l.X, Y: l.P})
		}
		f.Plot.Series = append(f.Plot.Series, line)
		f.Plot.Series = append(f.Plot.Series, estimateSeries(levels, names{deep: label, deepUnresolved: label}, style, style, one)...)
	}
	if f.Plot.X.Log = least > 0 && most >= 30*least; least >= most {
		f.Plot.Series = nil
	}
	if thinned {
		f.Caption += " It shows an even sample of the points."
	}
	return f
}
