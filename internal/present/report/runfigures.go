package report

import (
	"math"
	"slices"
	"strings"

	"mgsim/internal/analysis/theory"
	"mgsim/internal/analysis/verdict"
	"mgsim/internal/present/chart"
	"mgsim/internal/present/figure"
	"mgsim/internal/run/result"
	"mgsim/model"
)

// emptyFigure returns the axes for curves of a quantity, with x in the run's units.
func (r *run) emptyFigure(q result.Quantity, curves ...[]result.Joined) figure.Figure {
	f := figure.Of(q, r.levelUnit(q))
	f.Title = r.name
	f.X.Log = slices.ContainsFunc(curves, suitsLogAxis)
	exceedsSomething := func(l result.Joined) bool { return l.X > 0 && l.P > 0 }
	if !slices.ContainsFunc(slices.Concat(curves...), exceedsSomething) {
		f.X.Min, f.X.Max = -0.05, 1 // level 0 alone would get negative levels beside it
	}
	return f
}

// suitsLogAxis reports whether a log axis of x, which lacks level 0, has enough to show.
func suitsLogAxis(levels []result.Joined) bool {
	exceeded := only(levels, func(l result.Joined) bool { return l.P > 0 })
	return len(exceeded) > 2 || len(exceeded) > 0 && exceeded[0].X > 0
}

// figure returns the curve of a quantity beside some formulas.
func (r *run) figure(q result.Quantity, formulas []formula) figure.Figure {
	levels := r.curve(q)
	f := r.emptyFigure(q, levels)
	f.Estimates = []figure.Estimates{{Style: figure.SimulationStyle, Levels: levels}}
	if f.Plot().Empty() {
		return f // the formulas would be drawn over a range that means nothing
	}
	catalogue := make([]theory.Formula, len(formulas))
	for i, given := range formulas {
		catalogue[i] = given.Formula
	}
	f.Curves = figure.FormulaCurves(catalogue)
	return f
}

// hasWholeContent reports whether Q takes whole values only, so that P(Q = x) means something.
func hasWholeContent(m model.Model) bool {
	isFraction := func(x float64) bool { return x != math.Floor(x) }
	hasFractionalRate := func(s model.Source) bool { return isFraction(s.Rate) }
	return !m.Continuous && !isFraction(m.Capacity) && !isFraction(m.Buffer) &&
		!slices.ContainsFunc(m.Sources, hasFractionalRate)
}

// mostCurves is the number of formulas that one figure shows clearly.
const mostCurves = 3

// splitFormulas returns the formulas for the main figure of a quantity, and those that get
// a figure of their own: approximations outside their regime, or all approximations and bounds
// if there are too many curves. An asymptote that repeats an earlier one is in neither.
func (r *run) splitFormulas(q result.Quantity) (main, apart []formula) {
	var formulas []formula
	for _, f := range r.curveFormulas(q) {
		if !slices.ContainsFunc(formulas, func(g formula) bool { return figure.SameLimit(f.Formula, g.Formula) }) {
			formulas = append(formulas, f)
		}
	}
	isSharp := func(f formula) bool { return f.Kind == theory.Exact || f.Kind == theory.Asymptote }
	belongs := func(f formula) bool { return r.outsideRegime(f) == "" }
	if len(only(formulas, belongs)) > mostCurves && slices.ContainsFunc(formulas, isSharp) {
		belongs = isSharp
	}
	return only(formulas, belongs), only(formulas, func(f formula) bool { return !belongs(f) })
}

// pictures returns the figures of a quantity that have something to show.
func (r *run) pictures(q result.Quantity) []picture {
	var pictures []picture
	add := func(name, caption string, plot chart.Plot, curves []figure.Curve) {
		var unseen []string
		for _, c := range curves {
			if !plot.Shows(c.Label) {
				unseen = append(unseen, chart.Unmarked(c.Label))
			}
		}
		if len(unseen) > 0 {
			caption += " Outside the plot: " + strings.Join(unseen, "; ") + "."
		}
		if !plot.Empty() {
			pictures = append(pictures, picture{Name: name, Caption: caption, Plot: plot})
		}
	}
	const ratioCaption = "The simulation divided by each formula, with its 95% interval."
	ratioName := strings.TrimPrefix(q.Key+"-ratio", result.Tail+"-")
	levels := r.curve(q)
	formulas, apart := r.splitFormulas(q)

	main := r.figure(q, formulas)
	add(q.Key, curveCaption(q, levels, main.X.Log), main.Plot(), main.Curves)
	add(ratioName, ratioCaption, main.Ratio(verdict.DefaultTolerance), main.Curves)
	if len(apart) > 0 {
		rough := r.figure(q, apart)
		add(q.Key+"-approximations", "The same beside the other formulas, which claim less.",
			rough.Plot(), rough.Curves)
		add(ratioName+"-approximations", ratioCaption, rough.Ratio(verdict.DefaultTolerance), rough.Curves)
	}
	if q.Key != result.Tail || !main.X.Log {
		return pictures
	}
	if hasWholeContent(r.Model) {
		mass := main.Mass(q.Symbol, true)
		add("mass", "P(Q = x), from the differences between neighbouring levels. It has no intervals.",
			mass.Plot(), mass.Curves)
	}
	if !slices.ContainsFunc(levels, isDeep) && math.IsInf(r.Model.TailIndex(), 1) {
		main.X.Log = false
		add("tail-linear", "The tail against a linear axis, on which an exponential tail is a straight line.",
			main.Plot(), main.Curves)
	}
	return pictures
}

func curveCaption(q result.Quantity, levels []result.Joined, logX bool) string {
	if q.IsNumber() {
		return q.Title + " with a buffer of size x."
	}
	caption := q.Label() + " is " + q.Meaning + "."
	if logX && levels[0].X == 0 {
		caption += " Level 0 lies off the logarithmic axis; there it is " + number(levels[0].P, 4) + "."
	}
	return caption
}
