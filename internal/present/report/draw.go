package report

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"mgsim/internal/analysis/theory"
	"mgsim/internal/analysis/verdict"
	"mgsim/internal/base/input"
	"mgsim/internal/present/chart"
	"mgsim/internal/present/figure"
	"mgsim/internal/run/folder"
	"mgsim/internal/run/result"
)

// Drawing is a figure to the user's own design. Its fields are the flags of `mgsim report`,
// and its zero value is the main figure of a page.
type Drawing struct {
	Of       string   // the key of a quantity; "" for the tail
	Title    *string  // nil for the folder's name, or no title if there are several
	Labels   []string // in the legend, one for each run; nil for their names
	Curves   []string // names of built-in formulas, or figure.NoCurves; nil for the usual ones
	Formulas []string // the user's own, as for `mgsim validate`

	Mass  bool // P(Q = x), and not the tail. The user's formulas are then of that
	Ratio bool // the simulation divided by each curve

	From, To *float64 // the range of x; nil for no limit
	At       *float64 // for a sweep: draw the tail at this level against the swept key
}

// Draw returns one figure of the runs in some folders. A sweep gives all its points.
func Draw(dirs []string, d Drawing) (chart.Plot, error) {
	q, known := result.QuantityOf(cmp.Or(d.Of, result.Tail))
	if !known {
		return chart.Plot{}, input.Errorf("--of: unknown quantity %q%s", d.Of, input.Hint(d.Of, result.Keys()))
	}
	var folders []*folder.Contents
	for _, dir := range dirs {
		contents, err := folder.OpenResults(dir)
		if err != nil {
			return chart.Plot{}, err
		}
		folders = append(folders, contents)
	}

	draw := d.curves
	if len(folders) == 1 && folders[0].IsSweep() && (d.At != nil || q.IsNumber()) {
		draw = d.againstKey
	}
	f, err := draw(q, folders)
	if err != nil {
		return chart.Plot{}, err
	}
	if d.From != nil {
		f = f.Between(*d.From, math.Inf(1))
	}
	if d.To != nil {
		f = f.Between(0, *d.To)
	}
	if d.Title != nil {
		f.Title = *d.Title
	}
	if !slices.ContainsFunc(f.Estimates, func(e figure.Estimates) bool { return len(e.Levels) > 0 }) {
		return chart.Plot{}, input.Errorf("no estimate lies in the range of --from and --to")
	}
	if !d.Ratio {
		return f.Plot(), nil
	}
	if len(f.Curves) == 0 {
		return chart.Plot{}, input.Errorf("--ratio: there is no formula to divide by; give --curves or --formula")
	}
	return f.Ratio(verdict.DefaultTolerance), nil
}

// runsOf returns the runs of some folders that have estimates, and a name for each.
func runsOf(folders []*folder.Contents) (runs []*run, names []string) {
	for _, contents := range folders {
		if !contents.IsSweep() {
			r := newRun(contents.Runs[0])
			runs, names = append(runs, r), append(names, r.name)
			continue
		}
		s := newSweep(contents)
		for _, p := range s.started() {
			name := figure.Settings(s.Study, p.Point, s.Study.Keys)
			if len(folders) > 1 {
				name = s.name + ", " + name
			}
			runs, names = append(runs, p), append(names, name)
		}
	}
	// Runs with one name would share an entry of the legend.
	if len(slices.Compact(slices.Sorted(slices.Values(names)))) < len(names) {
		for i, r := range runs {
			names[i] = r.Dir
		}
	}
	return runs, names
}

// curves draws a quantity against x.
func (d Drawing) curves(q result.Quantity, folders []*folder.Contents) (f figure.Figure, err error) {
	runs, labels := runsOf(folders)
	if err := d.checkCurves(q, runs); err != nil {
		return f, err
	}
	switch {
	case d.Labels != nil:
		labels = d.Labels
	case len(runs) == 1:
		labels = []string{""}
	}
	f = compare(q, runs, labels)
	f.Title = ""
	if len(folders) == 1 {
		f.Title = nameOf(folders[0].Dir)
	}

	for i, r := range runs {
		formulas, err := d.formulasFor(q, r, len(runs) == 1)
		if err != nil {
			return f, err
		}
		curves := figure.FormulaCurves(formulas)
		for j, formula := range formulas {
			if len(runs) > 1 {
				curves[j] = curveBeside(f.Estimates[i], formula)
			}
			if own := j - (len(formulas) - len(d.Formulas)); own >= 0 {
				curves[j].Mass = curves[j].At
				if len(runs) == 1 {
					curves[j].Label = figure.Expression(d.Formulas[own])
					curves[j].MassLabel = curves[j].Label
				}
			}
		}
		if len(runs) > 1 && len(curves) > 1 {
			return f, input.Errorf("with several runs each has one line, in its own colour, and %s would have %d; "+
				"give one name in --curves, or one --formula", labels[i], len(curves))
		}
		f.Curves = append(f.Curves, curves...)
	}
	if d.Mass {
		whole := !slices.ContainsFunc(runs, func(r *run) bool { return !hasWholeContent(r.Model) })
		f = f.Mass(q.Symbol, whole)
	}
	return f, nil
}

// checkCurves refuses what cannot be drawn against x.
func (d Drawing) checkCurves(q result.Quantity, runs []*run) error {
	switch {
	case d.At != nil:
		return input.Errorf("--at draws a level against a swept key, so it needs the folder of one sweep")
	case d.Mass && q.IsNumber():
		return input.Errorf("--mass: %s has no levels", q.Words)
	case len(runs) == 0:
		return input.Errorf("no point has a result yet")
	case len(runs) > chart.Styles:
		return input.Errorf("one figure tells %d runs apart, and these are %d; name the folders of some points, "+
			"or draw one level against the swept key with --at", chart.Styles, len(runs))
	case d.Labels != nil && len(d.Labels) != len(runs):
		return input.Errorf("--label: got %s for %s; give one for each, in order",
			counted(len(d.Labels), "label"), counted(len(runs), "run"))
	}
	known := []string{figure.NoCurves}
	for _, r := range runs {
		if len(r.curve(q)) == 0 {
			return input.Errorf("--of %s: %s has no curve of %s", q.Key, r.Dir, q.Words)
		}
		if r.levelUnit(q) != runs[0].levelUnit(q) {
			return input.Errorf("%s and %s have different units, so they cannot share an axis", runs[0].Dir, r.Dir)
		}
		for _, f := range r.curveFormulas(q) {
			known = append(known, f.label, f.Name)
		}
	}
	slices.Sort(known)
	known = slices.Compact(known)
	for _, name := range d.Curves {
		if !slices.Contains(known, name) {
			return input.Errorf("--curves: no formula %q applies here; choose from %s", name, strings.Join(known, ", "))
		}
	}
	return nil
}

// formulasFor returns the built-in formulas to draw for a run, and then the user's.
func (d Drawing) formulasFor(q result.Quantity, r *run, alone bool) ([]theory.Formula, error) {
	var builtIn []formula
	switch {
	case d.Curves != nil:
		builtIn = only(r.curveFormulas(q), func(f formula) bool {
			return slices.Contains(d.Curves, f.label) || slices.Contains(d.Curves, f.Name)
		})
	case alone:
		builtIn, _ = r.splitFormulas(q)
	case len(d.Formulas) == 0:
		builtIn = r.asymptote(q)
	}
	var formulas []theory.Formula
	for _, f := range builtIn {
		formulas = append(formulas, f.Formula)
	}
	for _, text := range d.Formulas {
		// As for the tail, so that x is allowed: along the loss it is the buffer.
		f, err := verdict.UserFormula(r.Model, text, result.Tail)
		if err != nil {
			return nil, err
		}
		formulas = append(formulas, f)
	}
	return formulas, nil
}

// againstKey draws a single number of a sweep, or its tail at one level, against the swept key.
func (d Drawing) againstKey(q result.Quantity, folders []*folder.Contents) (figure.Figure, error) {
	s := newSweep(folders[0])
	switch {
	case d.Mass || d.Ratio || d.Labels != nil || d.Curves != nil || d.Formulas != nil:
		return figure.Figure{}, input.Errorf("a figure against the swept key takes only --of, --at, --title, --from " +
			"and --to; `mgsim validate --plot` draws a formula over a sweep")
	case d.At != nil && q.IsNumber():
		return figure.Figure{}, input.Errorf("--at: %s has no levels; leave the flag out", q.Words)
	}
	estimateOf := func(p *run) (result.Joined, bool) { return p.number(q) }
	label := figure.ValueLabel(q, s.points[0].unit(q.Unit))
	if d.At != nil {
		estimateOf = func(p *run) (result.Joined, bool) { return p.estimateAt(q, *d.At) }
		label = strings.Replace(figure.Of(q, "").Y.Label, "> x", "> "+chart.Power(exactly(*d.At)), 1)
	}
	f, _ := s.againstKey(estimateOf)
	f.Y.Label = label
	if len(f.Estimates) == 0 {
		return f, input.Errorf("%s has no estimates of %s at two numeric values of a swept key; "+
			"the columns quantity and x of its %s list what it has", s.Dir, chart.Unmarked(label), folder.EstimatesFile)
	}
	return f, nil
}

// estimateAt returns the better estimate at a level, even one that gave way in the run's curve.
func (r *run) estimateAt(q result.Quantity, x float64) (result.Joined, bool) {
	for _, l := range result.Join(r.plainLevels(q), r.Deep.List(q.Key), x) {
		if l.X == x {
			return l, true
		}
	}
	return result.Joined{}, false
}
