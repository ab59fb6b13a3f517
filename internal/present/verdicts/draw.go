package verdicts

import (
	"cmp"
	"fmt"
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
	Name    string // of the scenario or the folder
	Show    string // one of Views; "" for the estimates of one scenario, and the ratios of a sweep or a near miss
	Title   string // "" for one that names the formula
	Formula string // the user's, as typed; "" for the built-in ones
}

// Check refuses, before the sampling, a figure that cannot be drawn.
func (d Drawing) Check() error {
	switch {
	case d.Show != "" && !slices.Contains(Views, d.Show):
		return input.Errorf("--show: unknown figure %q%s", d.Show, input.Hint(d.Show, Views))
	case d.Show == showLimit || d.Show == showOnset:
		_, err := figure.Along(d.Study, "")
		return err
	}
	return nil
}

// Plot draws the reports, one for each point. Of one scenario it draws the formulas of the first
// quantity. Of a sweep it draws one formula: the first asymptote of that quantity, or else the first.
func (d Drawing) Plot(reports []verdict.Report) (chart.Plot, error) {
	first := slices.IndexFunc(reports, func(r verdict.Report) bool { return len(r.Verdicts) > 0 })
	if first < 0 {
		return chart.Plot{}, input.Errorf("--plot: no formula applies; give one with --formula")
	}
	all, tolerance := reports[first].Verdicts, reports[first].Tolerance
	ofFirst := slices.DeleteFunc(slices.Clone(all), func(v verdict.Verdict) bool { return v.Of != all[0].Of })
	isAsymptote := func(v verdict.Verdict) bool { return v.Formula.Kind == theory.Asymptote }
	lead := ofFirst[max(slices.IndexFunc(ofFirst, isAsymptote), 0)]
	isSweep := len(d.Study.Keys) > 0

	var plot chart.Plot
	var err error
	switch {
	case lead.IsNumber() && d.Show != "" && d.Show != showLimit:
		err = input.Errorf("--show %s: %s is one number here, so only its ratio can be drawn (--show limit)",
			d.Show, lead.Of)
	case d.Show == showOnset:
		plot, err = d.onsets(reports, lead)
	case d.Show == showLimit || lead.IsNumber():
		plot, err = d.limits(reports, lead)
	case !isSweep && (d.Show == showRatio || d.Show == "" && isNearMiss(lead)):
		plot = d.single(ofFirst).Ratio(tolerance)
	case !isSweep:
		plot = d.single(ofFirst).Plot()
	case d.Show == showEstimates:
		plot = d.allPoints(reports, lead).Plot()
		plot.Series = append(plot.Series,
			chart.Series{Key: true, Label: "simulation", Shape: chart.Dots, Style: chart.Neutral},
			chart.Series{Key: true, Label: "formula " + d.label(lead), Shape: chart.Line, Style: chart.Neutral})
	default:
		plot = d.allPoints(reports, lead).Ratio(tolerance)
	}
	plot.Title = cmp.Or(d.Title, d.title(lead))
	return plot, err
}

// isNearMiss reports whether the user's formula differs by so little that, on axes of many decades,
// the estimates would seem to lie on it.
func isNearMiss(v verdict.Verdict) bool {
	const visible = 10 // the factor that a figure of the ratio has room for
	isFar := func(p verdict.Point) bool { return p.Judged && (p.Ratio > visible || p.Ratio < 1.0/visible) }
	return v.IsUsers() && v.Verdict == verdict.Differs && !slices.ContainsFunc(v.Points, isFar)
}

func (d Drawing) title(lead verdict.Verdict) string {
	switch {
	case len(d.Study.Keys) > 0:
		return d.Name + ": " + d.label(lead)
	case lead.IsUsers():
		return fmt.Sprintf("%s: the %s %s", d.Name, kindWords(lead), asVerb(lead.Verdict))
	}
	return d.Name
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
	return figure.Of(q, figure.LevelUnit(d.Study.Points[0].Units, q))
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
	byPoints := func(a, b verdict.Verdict) int { return cmp.Compare(len(a.Points), len(b.Points)) }
	longest := slices.MaxFunc(verdicts, byPoints)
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
	label, style = figure.Settings(d.Study, d.Study.Points[point], d.Study.Keys), point
	if outcome != verdict.Agrees {
		label += ": " + string(outcome)
	}
	if point == chart.Styles {
		style = chart.Neutral
	}
	return label, style
}

// onsets draws a formula's onset against a swept key.
func (d Drawing) onsets(reports []verdict.Report, lead verdict.Verdict) (chart.Plot, error) {
	f, err := d.againstKey(reports, lead, func(v verdict.Verdict) *verdict.Interval {
		if v.OnsetInterval == nil {
			return nil
		}
		bar := *v.OnsetInterval
		bar.Lo = cmp.Or(bar.Lo, bar.Value) // without a level that is outside there is no lower end to draw
		return &bar
	})
	label := fmt.Sprintf("onset: level from which it holds within %.4g%%", 100*reports[0].Tolerance)
	f.Y = chart.Axis{Label: label, Log: true}
	return f.Plot(), err
}

// limits draws the limit of a formula's ratio against a swept key, over the band of the tolerance.
func (d Drawing) limits(reports []verdict.Report, lead verdict.Verdict) (chart.Plot, error) {
	f, err := d.againstKey(reports, lead, func(v verdict.Verdict) *verdict.Interval { return v.Limit })
	// The values are ratios already, so each list is divided by 1.
	one := func(float64) float64 { return 1 }
	for _, e := range f.Estimates {
		f.Curves = append(f.Curves, figure.Curve{Label: e.Label, Style: e.Style, At: one})
	}
	plot := f.Ratio(reports[0].Tolerance)
	const margin = 1.1 // between the data and the frame, which Ratio would keep within a factor of 10
	for _, e := range f.Estimates {
		for _, l := range e.Levels {
			plot.Y.Min, plot.Y.Max = min(plot.Y.Min, l.P/margin), max(plot.Y.Max, l.P*margin)
		}
	}
	if !lead.IsNumber() {
		plot.Y.Label = "limit of " + plot.Y.Label
	}
	return plot, err
}

// againstKey lays out a measure of one formula against a swept key, with a line for each value of the
// other keys. Points that lack the measure are left out.
func (d Drawing) againstKey(
	reports []verdict.Report, lead verdict.Verdict, measure func(verdict.Verdict) *verdict.Interval,
) (figure.Figure, error) {
	sweep, err := figure.Along(d.Study, "")
	f := figure.Figure{X: sweep.Axis}
	for style, family := range sweep.Families {
		line := figure.Estimates{Label: cmp.Or(family.Label, figure.SimulationLabel), Style: style, Apart: true}
		for i, point := range family.Points {
			v, found := sameFormula(reports[point], lead)
			bar := measure(v)
			if found && bar != nil {
				level := result.Level{X: family.X[i], P: bar.Value, Lo: bar.Lo, Hi: bar.Hi, Resolved: true}
				line.Levels = append(line.Levels, result.Joined{Level: level})
			}
		}
		f.Estimates = append(f.Estimates, line)
	}
	return f, err
}
