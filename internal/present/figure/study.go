package figure

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strconv"

	"mgsim/internal/analysis/theory"
	"mgsim/internal/base/input"
	"mgsim/internal/base/parallel"
	"mgsim/internal/run/result"
)

// againstLevel draws a single scenario, from the least of its levels to the highest.
func (d drawing) againstLevel(ctx context.Context) (Figure, error) {
	point := d.Study.Points[0]
	f := Of(d.quantity, LevelUnit(point.Units, d.quantity))
	f.Y = d.yAxis()
	f.X.Log = !suitsLinearAxis(d.Levels[0])
	places := d.places(f.X.Log)
	if d.Simulated {
		f.Estimates = []Estimates{{Style: SimulationStyle, Levels: d.Estimates[0]}}
	}

	formulas := d.formulasOf(point.Model)
	values := make([]float64, len(formulas)*len(places))
	err := parallel.Each(len(values), d.Workers, func(i int) error {
		x := places[i%len(places)]
		values[i] = d.valueAt(formulas[i/len(places)], x, slices.Contains(d.Levels[0], x))
		return context.Cause(ctx)
	})
	if err != nil {
		return Figure{}, err
	}
	var drawn []theory.Formula
	for i, own := range slices.Collect(slices.Chunk(values, max(len(places), 1))) {
		if slices.ContainsFunc(own, isFinite) {
			drawn = append(drawn, formulas[i])
			f.Curves = append(f.Curves, d.tabulate("", places, own))
		}
	}
	for i, named := range FormulaCurves(drawn) {
		c := &f.Curves[i]
		c.Label, c.MassLabel, c.Style = named.Label, named.MassLabel, ExactStyle+i
		c.Clipped = d.clips(drawn[i], drawn[0])
		if log10Mass := drawn[i].Log10Mass; log10Mass != nil {
			mass := theory.Formula{Log10P: log10Mass, Reach: drawn[i].Reach}
			c.Mass = func(x float64) float64 { return At(mass, x) }
		}
	}
	if d.measure.key == Value && !d.quantity.IsNumber() {
		f.Y.AtMostOne = true // which an asymptote may exceed by far
	}
	return f, nil
}

// clips reports whether a formula is kept from stretching the axes, given the first that is drawn.
// An approximation far outside its regime would flatten the other curves.
func (d drawing) clips(f, first theory.Formula) bool {
	return d.Curves == nil && f.Kind == theory.Approximation && first.Kind != theory.Approximation
}

func isFinite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

// suitsLinearAxis reports whether some levels begin at 0 and span few decades, as those of a light tail do.
func suitsLinearAxis(levels []float64) bool {
	const widestSpan = 300
	isFar := func(x float64) bool { return x > 0 && x*widestSpan < slices.Max(levels) }
	return slices.Contains(levels, 0) && !slices.ContainsFunc(levels, isFar)
}

// places returns where a single scenario's curves are evaluated: at its levels and those of its
// estimates, and evenly along the axis between them.
func (d drawing) places(log bool) []float64 {
	const (
		steps          = 100
		fewWholeLevels = 3
		aroundOne      = 4 // a single level is shown with this factor to each side
	)
	places := slices.Clone(d.Levels[0])
	if d.Simulated {
		for _, l := range d.Estimates[0] {
			places = append(places, l.X)
		}
	}
	places = slices.DeleteFunc(places, func(x float64) bool { return log && x == 0 })
	if len(places) == 0 {
		return nil
	}
	from, to := slices.Min(places), slices.Max(places)
	if from == to {
		from, to = from/aroundOne, to*aroundOne
	}
	for step := range steps + 1 {
		share := float64(step) / steps
		x := from + share*(to-from)
		if log {
			x = math.Pow(from, 1-share) * math.Pow(to, share)
		}
		// In slots the tail is mostly flat between whole levels, and the curve would be a staircase.
		if !d.Study.Points[0].Model.Continuous && (x > 1 || !log && to > fewWholeLevels) {
			x = math.Round(x)
		}
		places = append(places, min(max(input.Significant(x, 4), from), to))
	}
	slices.Sort(places)
	return slices.Compact(places)
}

// sweptLevels returns the levels at which a point of a sweep is drawn.
func (d drawing) sweptLevels(point int) []float64 {
	if len(d.Levels[point]) == 0 || d.quantity.Moment > 0 || !d.measure.atLevel && !d.Simulated {
		return []float64{noLevel}
	}
	return d.Levels[point]
}

// evaluated is what a formula gives for one point of a sweep.
type evaluated struct {
	theory.Formula
	label  string    // by which it is matched with those of the other points
	values []float64 // one for each level
}

func labelled(label string) func(evaluated) bool {
	return func(e evaluated) bool { return e.label == label }
}

// evaluate leaves out the formulas that have no value.
func (d drawing) evaluate(point int) []evaluated {
	var all []evaluated
	for _, f := range d.formulasOf(d.Study.Points[point].Model) {
		e := evaluated{Formula: f, label: FormulaLabel(f)}
		if slices.ContainsFunc(all, labelled(e.label)) {
			e.label += " (" + f.Name + ")"
		}
		for _, x := range d.sweptLevels(point) {
			e.values = append(e.values, d.valueAt(f, x, true))
		}
		if slices.ContainsFunc(e.values, isFinite) {
			all = append(all, e)
		}
	}
	return all
}

// againstKey draws a sweep. It has a group of lines for each family and level. If there are several
// groups, each has a colour, and each formula its dashes.
func (d drawing) againstKey(ctx context.Context) (Figure, error) {
	points := make([][]evaluated, len(d.Study.Points))
	err := parallel.Each(len(points), d.Workers, func(i int) error {
		points[i] = d.evaluate(i)
		return context.Cause(ctx)
	})
	if err != nil {
		return Figure{}, err
	}
	var formulas []evaluated
	for _, e := range slices.Concat(points...) {
		if !slices.ContainsFunc(formulas, labelled(e.label)) {
			formulas = append(formulas, e)
		}
	}
	levels := len(d.sweptLevels(0))
	alone := len(d.sweep.Families)*levels == 1
	if !alone && d.Curves == nil {
		formulas = formulas[:min(len(formulas), 1)]
	}

	f := Figure{X: d.sweep.Axis, Y: d.yAxis()}
	if levels == 1 {
		f.Y.Label = joinWords(f.Y.Label, d.levelWords(0))
	}
	for i, family := range d.sweep.Families {
		for level := range levels {
			group, style := family.Label, i*levels+level
			if levels > 1 {
				group = joinWords(group, d.levelWords(level))
			}
			if d.Simulated {
				f.Estimates = append(f.Estimates, Estimates{
					Label: group, Style: style, Levels: d.estimatesAlong(family, level), Apart: true, Loose: len(formulas) > 0,
				})
			}
			for j, e := range formulas {
				c := d.tabulate(joinWords(group, e.label), family.X, valuesAlong(family, points, e.label, level))
				c.Style, c.Clipped = ExactStyle+j, d.clips(e.Formula, formulas[0].Formula)
				if !alone {
					c.Style, c.Dashes = style, ExactStyle+j
				}
				f.Curves = append(f.Curves, c)
			}
		}
	}
	return f, nil
}

func valuesAlong(family Family, points [][]evaluated, label string, level int) []float64 {
	values := make([]float64, len(family.Points))
	for i, point := range family.Points {
		values[i] = math.NaN()
		if own := slices.IndexFunc(points[point], labelled(label)); own >= 0 {
			values[i] = points[point][own].values[level]
		}
	}
	return values
}

// estimatesAlong returns the estimates of a family at one of the levels, with the swept key as their X.
func (d drawing) estimatesAlong(family Family, level int) []result.Joined {
	var along []result.Joined
	for i, point := range family.Points {
		for _, l := range d.Estimates[point] {
			if l.X != d.Levels[point][level] {
				continue
			}
			if d.measure.key == Weight {
				l.Level = asWeight(l.Level, d.Study.Points[point].Model)
			}
			l.X = family.X[i]
			along = append(along, l)
		}
	}
	return along
}

// levelWords names one of a sweep's levels, as "x = 100". A level that was given as a time differs
// from point to point, and is named as that time.
func (d drawing) levelWords(level int) string {
	first, x := d.Study.Points[0], d.sweptLevels(0)[level]
	if math.IsNaN(x) {
		return ""
	}
	name := "x = "
	if d.quantity.Key == result.Loss {
		name = "buffer "
	}
	switch {
	case slices.ContainsFunc(d.Levels, func(own []float64) bool { return own[level] != x }):
		return name + first.Units.FormatTime(x/first.Model.Capacity)
	case first.Units.Work != "" && d.quantity.Unit != result.Time:
		return name + first.Units.FormatWork(x)
	}
	const plainBelow = 1e5
	if x >= 1 && x < plainBelow {
		return name + strconv.FormatFloat(x, 'g', 6, 64)
	}
	return name + Number(x)
}

// joinWords puts a comma between two parts of a label, of which either may be "".
func joinWords(a, b string) string {
	if a == "" || b == "" {
		return cmp.Or(a, b)
	}
	return a + ", " + b
}
