package verdicts

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"mgsim/internal/analysis/theory"
	"mgsim/internal/analysis/verdict"
	"mgsim/internal/base/input"
	"mgsim/internal/present/chart"
	"mgsim/internal/present/figure"
	"mgsim/internal/run/result"
	"mgsim/internal/run/scenario"
)

// What a figure may show.
const (
	showEstimates = "estimates" // and the formulas, against the level
	showRatio     = "ratio"     // of simulation to formula, against the level
	showLimit     = "limit"     // of that ratio, against a swept key
	showOnset     = "onset"     // against a swept key
)

// Views lists what a figure may show.
var Views = []string{showEstimates, showRatio, showLimit, showOnset}

// Drawing describes a figure of the verdicts on a study.
type Drawing struct {
	Study   *scenario.Study
	Show    string // one of Views; "" for the estimates of one scenario, and the ratios of a sweep
	Title   string // "" for one that names the formula
	Formula string // the user's, as typed; "" for the built-in ones
}

// Check refuses, before the sampling, a figure that cannot be drawn.
func (d Drawing) Check() error {
	switch {
	case d.Show != "" && !slices.Contains(Views, d.Show):
		return input.Errorf("--show: unknown figure %q%s", d.Show, input.Hint(d.Show, Views))
	case (d.Show == showLimit || d.Show == showOnset) && d.numericAxis() == nil:
		return input.Errorf("--show %s draws against a swept number; "+
			"sweep one, as in --set 'sweep.queue.capacity=[2, 3, 4]'", d.Show)
	}
	return nil
}

// Plot draws the reports, one for each point. Of one scenario it draws the formulas of the first
// quantity. Of a sweep it draws one formula: the first asymptote of that quantity, or else the first.
func (d Drawing) Plot(reports []verdict.Report) (chart.Plot, error) {
	first := slices.IndexFunc(reports, func(r verdict.Report) bool { return len(r.Verdicts) > 0 })
	if first < 0 {
		return chart.Plot{}, input.Errorf("--plot: no formula applies, so there is nothing to draw; give one with --formula")
	}
	all, tolerance := reports[first].Verdicts, reports[first].Tolerance
	ofFirst := slices.DeleteFunc(slices.Clone(all), func(v verdict.Verdict) bool { return v.Of != all[0].Of })
	isAsymptote := func(v verdict.Verdict) bool { return v.Formula.Kind == theory.Asymptote }
	lead := ofFirst[max(slices.IndexFunc(ofFirst, isAsymptote), 0)]
	isSweep := len(d.Study.Keys) > 0

	var plot chart.Plot
	switch {
	case lead.IsNumber() && (d.numericAxis() == nil || d.Show != "" && d.Show != showLimit):
		return plot, input.Errorf("--plot: %s is one number here, so only its ratio can be drawn, "+
			"against a swept number (--show limit)", lead.Of)
	case d.Show == showOnset:
		plot = d.againstKey(reports, lead, onsetBar).Plot()
		plot.Y = chart.Axis{Label: fmt.Sprintf("onset: level from which it holds within %.4g%%", 100*tolerance), Log: true}
	case d.Show == showLimit || lead.IsNumber():
		plot = overOne(d.againstKey(reports, lead, limitBar)).Ratio(tolerance)
		if !lead.IsNumber() {
			plot.Y.Label = "limit of " + plot.Y.Label
		}
	case !isSweep && d.Show == showRatio:
		plot = d.single(ofFirst).Ratio(tolerance)
	case !isSweep:
		plot = d.single(ofFirst).Plot()
	case d.Show == showEstimates:
		plot = d.allPoints(reports, lead).Plot()
	default:
		plot = d.allPoints(reports, lead).Ratio(tolerance)
	}
	plot.Title = cmp.Or(d.Title, d.title(lead))
	return plot, nil
}

func (d Drawing) title(lead verdict.Verdict) string {
	switch {
	case len(d.Study.Keys) > 0:
		return d.Study.Name + ": " + d.label(lead)
	case lead.IsUsers():
		return fmt.Sprintf("%s: the %s %s", d.Study.Name, kindWords(lead), asVerb(lead.Verdict))
	}
	return d.Study.Name
}

func asVerb(outcome verdict.Outcome) string {
	if outcome == verdict.Inconclusive {
		return "is " + string(outcome)
	}
	return string(outcome)
}

func (d Drawing) label(v verdict.Verdict) string {
	if v.IsUsers() {
		return figure.Expression(d.Formula)
	}
	return figure.FormulaLabel(v.Formula)
}

// emptyFigure returns the axes of a verdict's curve.
func (d Drawing) emptyFigure(v verdict.Verdict) figure.Figure {
	q, _ := result.QuantityOf(v.Of)
	unit := d.Study.Points[0].Units.Work
	if q.Unit == result.Time {
		unit = d.Study.Points[0].Units.Time
	}
	return figure.Of(q, unit)
}

// estimatesOf returns the levels that a verdict compares.
func estimatesOf(v verdict.Verdict) []result.Joined {
	var levels []result.Joined
	for _, p := range v.Points {
		levels = append(levels, result.Joined{Level: p.Level, Deep: p.Deep})
	}
	return levels
}

// single draws formulas of one quantity beside its estimates.
func (d Drawing) single(verdicts []verdict.Verdict) figure.Figure {
	f := d.emptyFigure(verdicts[0])
	longest := slices.MaxFunc(verdicts, func(a, b verdict.Verdict) int { return cmp.Compare(len(a.Points), len(b.Points)) })
	f.Estimates = []figure.Estimates{{Style: figure.SimulationStyle, Levels: estimatesOf(longest)}}
	var formulas []theory.Formula
	for _, v := range verdicts {
		formulas = append(formulas, v.Formula)
	}
	f.Curves = figure.FormulaCurves(formulas)
	if verdicts[0].IsUsers() {
		f.Curves[0].Label = d.label(verdicts[0])
	}
	return f
}

// sameFormula returns a report's verdict on the formula of another verdict, if it has one.
func sameFormula(r verdict.Report, lead verdict.Verdict) (verdict.Verdict, bool) {
	at := slices.IndexFunc(r.Verdicts, func(v verdict.Verdict) bool {
		return v.Name == lead.Name && v.Of == lead.Of && (v.IsUsers() || v.Claim == lead.Claim)
	})
	if at < 0 {
		return verdict.Verdict{}, false
	}
	return r.Verdicts[at], true
}

// allPoints draws one formula and its estimates at each point of a sweep. It leaves out the levels
// that are less precise than the tolerance, which would crowd it.
func (d Drawing) allPoints(reports []verdict.Report, lead verdict.Verdict) figure.Figure {
	f := d.emptyFigure(lead)
	for i, r := range reports {
		v, found := sameFormula(r, lead)
		if !found {
			continue
		}
		label, style := d.legend(i, v.Verdict)
		levels := slices.DeleteFunc(estimatesOf(v), func(l result.Joined) bool {
			return !l.Resolved || l.Hi-l.Lo > 2*r.Tolerance*l.P
		})
		curve := figure.FormulaCurve(v.Formula, style)
		curve.Label = label
		f.Estimates = append(f.Estimates, figure.Estimates{Label: label, Style: style, Levels: levels})
		f.Curves = append(f.Curves, curve)
	}
	return f
}

// outcomeStyles are those of package chart that are green, red and blue.
var outcomeStyles = map[verdict.Outcome]int{verdict.Agrees: 3, verdict.Differs: 2, verdict.Inconclusive: 0}

// legend returns the label and the style of a point of a sweep. Grey is one more style, which makes
// room for 3 × 3 points. Those of a larger sweep are told apart by their outcome alone.
func (d Drawing) legend(point int, outcome verdict.Outcome) (label string, style int) {
	if len(d.Study.Points) > chart.Styles+1 {
		// Each needs a number of its own to be paired with its curve, and the looks repeat.
		return string(outcome), outcomeStyles[outcome] + point*chart.Styles
	}
	label, style = settings(d.Study, point, d.Study.Keys, figure.KeySymbol), point
	if outcome != verdict.Agrees {
		label += ": " + string(outcome)
	}
	if point == chart.Styles {
		style = chart.Neutral
	}
	return label, style
}

// numericAxis returns the keys of the last axis of the sweep whose first key takes numbers, or nil.
func (d Drawing) numericAxis() []string {
	for _, axis := range slices.Backward(d.Study.Axes) {
		_, isNumber := d.Study.Number(d.Study.Points[0], slices.Index(d.Study.Keys, axis[0]))
		if isNumber {
			return axis
		}
	}
	return nil
}

func limitBar(v verdict.Verdict) *verdict.Interval { return v.Limit }

// onsetBar returns the onset's interval. Without a level that is outside it has no lower end to draw.
func onsetBar(v verdict.Verdict) *verdict.Interval {
	if v.OnsetInterval == nil {
		return nil
	}
	bar := *v.OnsetInterval
	bar.Lo = cmp.Or(bar.Lo, bar.Value)
	return &bar
}

// againstKey draws a measure of one formula against a swept key, with a line for each value of the
// other keys. Points that lack the measure are left out.
func (d Drawing) againstKey(
	reports []verdict.Report, lead verdict.Verdict, measure func(verdict.Verdict) *verdict.Interval,
) figure.Figure {
	axis := d.numericAxis()
	others := slices.DeleteFunc(slices.Clone(d.Study.Keys), func(key string) bool { return slices.Contains(axis, key) })
	var f figure.Figure
	var xs []float64
	for i, r := range reports {
		x, isNumber := d.Study.Number(d.Study.Points[i], slices.Index(d.Study.Keys, axis[0]))
		v, found := sameFormula(r, lead)
		if !found || !isNumber || math.IsInf(x, 0) || measure(v) == nil {
			continue
		}
		label := cmp.Or(settings(d.Study, i, others, figure.KeySymbol), figure.SimulationLabel)
		line := slices.IndexFunc(f.Estimates, func(e figure.Estimates) bool { return e.Label == label })
		if line < 0 {
			line = len(f.Estimates)
			f.Estimates = append(f.Estimates, figure.Estimates{Label: label, Style: line, Apart: true})
		}
		bar := measure(v)
		level := result.Level{X: x, P: bar.Value, Lo: bar.Lo, Hi: bar.Hi, Resolved: true}
		f.Estimates[line].Levels = append(f.Estimates[line].Levels, result.Joined{Level: level})
		xs = append(xs, x)
	}
	for _, line := range f.Estimates {
		slices.SortFunc(line.Levels, func(a, b result.Joined) int { return cmp.Compare(a.X, b.X) })
	}
	f.X = figure.KeyAxis(axis[0], xs)
	return f
}

// overOne gives each list of a figure the curve 1, so that Figure.Ratio draws its values, which
// are ratios already, over the band of the tolerance.
func overOne(f figure.Figure) figure.Figure {
	for _, e := range f.Estimates {
		f.Curves = append(f.Curves, figure.Curve{Label: e.Label, Style: e.Style, At: func(float64) float64 { return 1 }})
	}
	return f
}
