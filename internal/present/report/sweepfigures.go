package report

import (
	"cmp"
	"fmt"

	"mgsim/internal/analysis/theory"
	"mgsim/internal/present/chart"
	"mgsim/internal/present/figure"
	"mgsim/internal/run/result"
)

// compare returns the curves of several runs in one figure, each in a style of its own.
func compare(q result.Quantity, runs []*run, labels []string) figure.Figure {
	var curves [][]result.Joined
	var estimates []figure.Estimates
	for i, r := range runs {
		curves = append(curves, r.curve(q))
		estimates = append(estimates, figure.Estimates{Label: labels[i], Style: i, Levels: curves[i]})
	}
	f := runs[0].emptyFigure(q, curves...)
	f.Estimates = estimates
	return f
}

// asymptote returns the first asymptote of a quantity, or nothing.
func (r *run) asymptote(q result.Quantity) []formula {
	asymptotes := only(r.curveFormulas(q), func(f formula) bool { return f.Kind == theory.Asymptote })
	return asymptotes[:min(len(asymptotes), 1)]
}

// curveBeside returns a formula's curve in the style of some estimates, over their levels,
// and in their entry of the legend.
func curveBeside(e figure.Estimates, f theory.Formula) figure.Curve {
	c := figure.FormulaCurve(f, e.Style)
	c.Label, c.MassLabel, c.X = e.Label, e.Label, []float64{}
	for _, l := range e.Levels {
		c.X = append(c.X, l.X)
	}
	return c
}

func (s *sweep) labels(points []*run, keys []string) []string {
	labels := make([]string, len(points))
	for i, p := range points {
		labels[i] = figure.Settings(s.Study, p.Point, keys)
	}
	return labels
}

// tailPictures returns one figure if it can hold all curves, or else one a family, and the
// number of curves that they show.
func (s *sweep) tailPictures() (pictures []picture, shown int) {
	varying, fixed := s.Study.Keys, []string(nil)
	if len(s.started()) > chart.Styles {
		varying, fixed = s.mainAxis()
	}
	for i, family := range spread(s.families(fixed), mostTailFigures) {
		points := spread(family, chart.Styles)
		f := compare(tail, points, s.labels(points, varying))
		f.Title = cmp.Or(figure.Settings(s.Study, points[0].Point, fixed), s.name)
		if f.Plot().Empty() {
			continue
		}
		for j, p := range points {
			for _, asymptote := range p.asymptote(tail) {
				f.Curves = append(f.Curves, curveBeside(f.Estimates[j], asymptote.Formula))
			}
		}
		drawn := picture{Name: tail.Key, Caption: "Bands and bars are 95% intervals.", Plot: f.Plot()}
		if len(f.Curves) > 0 {
			drawn.Caption += " Lines are asymptotes."
		}
		if i > 0 {
			drawn.Name += fmt.Sprint("-", i+1)
		}
		pictures = append(pictures, drawn)
		shown += len(points)
	}
	return pictures, shown
}

// numberPictures draws each single number against the swept key.
func (s *sweep) numberPictures() []picture {
	var pictures []picture
	for _, q := range only(result.Quantities, result.Quantity.IsNumber) {
		f, thinned := s.againstKey(func(p *run) (result.Joined, bool) { return p.number(q) })
		f.Y.Label = figure.ValueLabel(q, s.points[0].unit(q.Unit))
		drawn := picture{Name: q.Key, Caption: q.Title + " with its 95% interval.", Plot: f.Plot()}
		if thinned {
			drawn.Caption += " It shows an even sample of the points."
		}
		if !drawn.Plot.Empty() {
			pictures = append(pictures, drawn)
		}
	}
	return pictures
}

// againstKey draws an estimate of each point against a swept key, with a line for each family.
// It is empty unless the estimates are at two different numbers of that key.
func (s *sweep) againstKey(estimateOf func(*run) (result.Joined, bool)) (f figure.Figure, thinned bool) {
	along, err := figure.Along(s.Study, "")
	if err != nil { // no key takes numbers
		return figure.Figure{}, false
	}
	values := map[float64]bool{}
	for _, family := range along.Families {
		line := figure.Estimates{Label: family.Label, Apart: true}
		for i, point := range family.Points {
			if !s.points[point].started() {
				continue
			}
			if estimate, found := estimateOf(s.points[point]); found {
				estimate.X, values[family.X[i]] = family.X[i], true
				line.Levels = append(line.Levels, estimate)
			}
		}
		if len(line.Levels) > 0 {
			thinned = thinned || len(line.Levels) > mostMarks
			line.Levels = spread(line.Levels, mostMarks)
			f.Estimates = append(f.Estimates, line)
		}
	}
	if len(values) < 2 {
		return figure.Figure{}, false
	}
	thinned = thinned || len(f.Estimates) > chart.Styles
	f.Estimates = spread(f.Estimates, chart.Styles)
	for style := range f.Estimates {
		f.Estimates[style].Style = style
	}
	f.Title, f.X, f.Y.Log = s.name, along.Axis, true
	return f, thinned
}
