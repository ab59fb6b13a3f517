package figure

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strings"

	"mgsim/internal/analysis/facts"
	"mgsim/internal/analysis/theory"
	"mgsim/internal/base/input"
	"mgsim/internal/present/chart"
	"mgsim/internal/run/result"
	"mgsim/internal/run/scenario"
	"mgsim/model"
)

// Choice says how to draw a study: a single scenario against the level, or a sweep against a swept
// key. It stands for the flags that go with --plot in `mgsim theory` and `mgsim tail`.
type Choice struct {
	Of      string   // the key of a quantity; "" for the tail
	Y       string   // one of Measures; "" for Value
	Curves  []string // names of formulas or of their parts, or NoCurves; nil for the usual ones
	Parts   bool     // the usual ones are a formula that has parts, and those
	Against string   // a swept key; see Along
	LogLog  bool     // draw log(−log P), in which a Weibull tail is a straight line
	Title   *string  // nil for the study's name
}

// NoCurves leaves out all built-in formulas, if it is the only name of a curve.
const NoCurves = "none"

// Subject is what a Choice draws.
type Subject struct {
	Study *scenario.Study
	// Levels has equally many for each point. For the loss they are buffers. A sweep without
	// any shows a single number, or a measure that has no level.
	Levels [][]float64
	// Patient has the formulas evaluated at Levels however long that takes.
	Patient bool
	// Simulated says that there are Estimates, or will be. They are a rising list for each point.
	Simulated bool
	Estimates [][]result.Joined
	Workers   int // 0 for all CPUs
}

// With returns the subject with the deep estimator's answers for each point.
func (s Subject) With(deep [][]result.Level) Subject {
	s.Simulated, s.Estimates = true, nil
	for _, levels := range deep {
		s.Estimates = append(s.Estimates, result.Join(nil, levels))
	}
	return s
}

// drawing is a Choice and a Subject that suit each other.
type drawing struct {
	Choice
	Subject
	quantity result.Quantity
	measure  measure
	sweep    *Sweep // nil for a single scenario
}

// Check refuses what Draw would refuse, but for a figure that turns out empty. It needs no Estimates.
func (c Choice) Check(s Subject) error {
	_, err := c.prepare(s)
	return err
}

// Draw evaluates the formulas and returns the figure. If ctx ends first, it returns the cause.
func (c Choice) Draw(ctx context.Context, s Subject) (Figure, error) {
	d, err := c.prepare(s)
	if err != nil {
		return Figure{}, err
	}
	draw := d.againstLevel
	if d.sweep != nil {
		draw = d.againstKey
	}
	f, err := draw(ctx)
	if err != nil {
		return Figure{}, err
	}
	f.Title = s.Study.Name
	if c.Title != nil {
		f.Title = *c.Title
	}
	if f.Plot().Empty() {
		return Figure{}, input.Errorf("--plot: nothing gives %s here, so there is no figure; "+
			"try other levels, or another --of, --y or --curves", chart.Unmarked(f.Y.Label))
	}
	return f, nil
}

func (c Choice) prepare(s Subject) (drawing, error) {
	d := drawing{Choice: c, Subject: s}
	var known bool
	d.quantity, known = result.QuantityOf(cmp.Or(c.Of, result.Tail))
	if !known {
		return d, input.Errorf("--of: unknown quantity %q%s", c.Of, input.Hint(c.Of, result.Keys()))
	}
	i := slices.Index(Measures(), cmp.Or(c.Y, Value))
	if i < 0 {
		return d, input.Errorf("--y: %q cannot be drawn%s", c.Y, input.Hint(c.Y, Measures()))
	}
	d.measure = measures[i]
	if len(s.Study.Keys) > 0 || c.Against != "" {
		sweep, err := Along(s.Study, c.Against)
		if err != nil {
			return d, err
		}
		d.sweep = &sweep
	}
	return d, cmp.Or(d.checkAxes(), d.checkCurves())
}

func (d drawing) checkAxes() error {
	isMoment := d.quantity.Moment > 0
	switch {
	case d.sweep == nil && (isMoment || !d.measure.atLevel):
		return input.Errorf("--plot: %s is one number, so it can be drawn only against a swept key; "+
			"sweep one, as in --set 'sweep.source.0.arrival_rate=[0.1, 0.2, 0.3]'", chart.Unmarked(d.yAxis().Label))
	case isMoment && d.measure.key != Value:
		return input.Errorf("--y %s: %s has none", d.measure.key, d.quantity.Words)
	case d.LogLog && (isMoment || d.measure.key != Value):
		return input.Errorf("--log-log is for a probability or the loss")
	case d.Simulated && d.measure.key != Value && d.measure.key != Weight:
		return input.Errorf("--y %s is not estimated; `mgsim theory --plot` draws it", d.measure.key)
	case d.Simulated && d.measure.key == Weight && slices.ContainsFunc(d.Study.Points, d.lacksPowerLaw):
		return input.Errorf("--y weight needs a power law far out, and some point has none")
	case d.sweep == nil:
		return nil
	case d.measure.atLevel && !d.quantity.IsNumber() && len(d.Levels[0]) == 0:
		return input.Errorf("--plot draws a sweep's value at some levels against the swept key; give them with --at")
	}
	if lines := len(d.sweep.Families) * len(d.sweptLevels(0)); lines > chart.Styles {
		return input.Errorf("--plot: one figure tells %d lines apart, and the levels and the other swept keys make %d; "+
			"give fewer levels, or fix a key with --set", chart.Styles, lines)
	}
	return nil
}

func (d drawing) lacksPowerLaw(p scenario.Point) bool {
	return facts.CheapestOverload(p.Model).TailIndex == 0 || p.Model.Finite() && d.quantity.Key != result.Loss
}

// checkCurves refuses the name of a curve that no point has.
func (d drawing) checkCurves() error {
	known := []string{NoCurves}
	isUnknown := func(name string) bool { return !slices.Contains(known, name) }
	for _, point := range d.Study.Points {
		if !slices.ContainsFunc(d.Curves, isUnknown) {
			break
		}
		for _, f := range withParts(d.applying(point.Model)) {
			if isUnknown(f.Name) {
				known = append(known, f.Name)
			}
		}
	}
	if i := slices.IndexFunc(d.Curves, isUnknown); i >= 0 {
		return input.Errorf("--curves: no formula %q applies here; choose from %s", d.Curves[i], strings.Join(known, ", "))
	}
	return nil
}

// applying returns a model's formulas for the quantity, exact ones first.
func (d drawing) applying(m model.Model) []theory.Formula {
	if d.quantity.Key == result.Loss && (d.sweep == nil || len(d.Levels[0]) > 0 || !d.measure.atLevel) {
		return theory.AlongBuffer(m)
	}
	formulas, _ := theory.For(m)
	return slices.DeleteFunc(formulas, func(f theory.Formula) bool { return f.Of != d.quantity.Key })
}

func withParts(formulas []theory.Formula) []theory.Formula {
	all := slices.Clone(formulas)
	for _, f := range formulas {
		all = append(all, f.Parts...)
	}
	return all
}

// formulasOf returns the formulas to draw for a model: those that were named, in that order, or else the
// usual ones. These leave out an exact formula or an asymptote that repeats an earlier one.
func (d drawing) formulasOf(m model.Model) []theory.Formula {
	applying := d.applying(m)
	var formulas []theory.Formula
	for i, name := range d.Curves {
		for _, f := range withParts(applying) {
			if f.Name == name && !slices.Contains(d.Curves[:i], name) {
				formulas = append(formulas, f)
			}
		}
	}
	if d.Curves != nil {
		return formulas
	}
	for _, f := range applying {
		if d.Parts && len(f.Parts) > 0 {
			family := withParts([]theory.Formula{f})
			return family[:min(len(family), chart.Styles)]
		}
		repeats := func(g theory.Formula) bool { return f.Kind == theory.Exact || SameLimit(f, g) }
		if !slices.ContainsFunc(formulas, repeats) && (!d.Simulated || claimsTheValue(f)) {
			formulas = append(formulas, f)
		}
	}
	return formulas
}

func claimsTheValue(f theory.Formula) bool {
	return f.Kind == theory.Exact || f.Kind == theory.Asymptote
}

// valueAt returns the measure of a formula, or NaN. Only at one of Levels, which is asked for, may that take long.
func (d drawing) valueAt(f theory.Formula, x float64, asked bool) float64 {
	if d.measure.atLevel && x > f.Reach && (!asked || !d.Patient) {
		return math.NaN()
	}
	return d.measure.of(f, x)
}

func (d drawing) yAxis() chart.Axis {
	system := d.Study.Points[0].Units
	axis := chart.Axis{Log: !d.measure.linear, Exponents: !d.measure.linear, LogLog: d.LogLog}
	switch {
	case d.measure.label != "":
		axis.Label = WithUnit(d.measure.label, Unit(system, d.measure.unit))
	case d.quantity.IsNumber():
		axis.Label = ValueLabel(d.quantity, Unit(system, d.quantity.Unit))
	default:
		axis.Label = Of(d.quantity, "").Y.Label
	}
	return axis
}

// tabulate returns the curve through some values of the measure.
func (d drawing) tabulate(label string, xs, values []float64) Curve {
	if d.measure.linear {
		return Curve{Label: label, X: xs, At: lookUp(xs, values)}
	}
	return FromLog10(label, xs, values)
}

// FromLog10 returns a curve that has a value at each of xs alone, from the decimal logarithms of those values.
func FromLog10(label string, xs, log10s []float64) Curve {
	log10 := lookUp(xs, log10s)
	return Curve{Label: label, X: xs, Log10: log10, At: func(x float64) float64 { return math.Pow(10, log10(x)) }}
}

func lookUp(xs, values []float64) func(float64) float64 {
	return func(x float64) float64 {
		if i, found := slices.BinarySearch(xs, x); found {
			return values[i]
		}
		return math.NaN()
	}
}
