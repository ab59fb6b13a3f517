package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"

	"mgsim/internal/analysis/theory"
	"mgsim/internal/analysis/verdict"
	"mgsim/internal/base/memo"
	"mgsim/internal/base/parallel"
	"mgsim/internal/present/figure"
	"mgsim/internal/run/folder"
	"mgsim/internal/run/result"
)

// run is the result of one scenario, compared with theory. Its Result is nil if it has
// only deep estimates, and a point of a sweep may have neither.
type run struct {
	*folder.Run
	name string

	// formulas returns those that apply, in the order of their quantities. They may be
	// costly, so they are not made until they are needed.
	formulas func() []formula
	// alongBuffer likewise returns those of the loss, as functions of the buffer. They hold
	// whatever the scenario's own buffer is, and have no verdict.
	alongBuffer func() []formula
}

// formula is a formula of the catalogue, applied to a run.
type formula struct {
	theory.Formula
	label   string // its name, made unique among those of its quantity
	verdict func() verdict.Verdict
}

// tail is the quantity that every report leads with.
var tail, _ = result.QuantityOf(result.Tail)

func newRun(stored *folder.Run) *run {
	r := &run{Run: stored, name: stored.Name}
	if stored.Dir != "" {
		r.name = nameOf(stored.Dir)
	}
	r.formulas = sync.OnceValue(r.applyFormulas)
	r.alongBuffer = sync.OnceValue(func() []formula {
		catalogue := theory.AlongBuffer(r.Model)
		for i, f := range catalogue {
			catalogue[i].Log10P = memo.Of(f.Log10P) // for the tables and several figures
		}
		return labelled(catalogue)
	})
	return r
}

func (r *run) started() bool { return r.Result != nil || r.Deep != nil }

func (r *run) applyFormulas() []formula {
	catalogue := verdict.Formulas(r.Model)
	keys := result.Keys()
	slices.SortStableFunc(catalogue, func(a, b theory.Formula) int {
		return cmp.Compare(slices.Index(keys, a.Of), slices.Index(keys, b.Of))
	})
	formulas := labelled(catalogue)
	for i, f := range catalogue {
		formulas[i].verdict = sync.OnceValue(func() verdict.Verdict {
			return verdict.JudgeFormula(f, r.Result, r.Deep, verdict.Options{Model: &r.Model}, catalogue...)
		})
	}
	return formulas
}

// labelled tells apart the formulas of one quantity that share a name: the two sides of a
// bound as NAME-upper and NAME-lower, and any others by a number.
func labelled(catalogue []theory.Formula) []formula {
	var formulas []formula
	for _, f := range catalogue {
		label := f.Name
		isOtherSide := func(g theory.Formula) bool { return g.Name == f.Name && g.Of == f.Of && g.Upper != f.Upper }
		if f.Kind == theory.Bound && slices.ContainsFunc(catalogue, isOtherSide) {
			label += "-" + strings.TrimSuffix(figure.Claim(f), " bound")
		}
		hasLabel := func(g formula) bool { return g.Of == f.Of && g.label == label }
		for n := 2; slices.ContainsFunc(formulas, hasLabel); n++ {
			label = fmt.Sprint(f.Name, "-", n)
		}
		formulas = append(formulas, formula{Formula: f, label: label})
	}
	return formulas
}

// formulasOf returns the formulas of a quantity, exact ones first.
func (r *run) formulasOf(q result.Quantity) []formula {
	return only(r.formulas(), func(f formula) bool { return f.Of == q.Key })
}

// curveFormulas returns the formulas that can be drawn beside a quantity's curve.
func (r *run) curveFormulas(q result.Quantity) []formula {
	if q.IsNumber() {
		return only(r.alongBuffer(), func(f formula) bool { return f.Of == q.Key })
	}
	return r.formulasOf(q)
}

func (f formula) at(x float64) float64 { return figure.At(f.Formula, x) }

// atEach is at for rising levels, on all cores. It begins with the highest, which cost most.
func (f formula) atEach(levels []float64) []float64 {
	values := make([]float64, len(levels))
	_ = parallel.Each(len(levels), 0, func(i int) error { // none fails
		i = len(levels) - 1 - i
		values[i] = f.at(levels[i])
		return nil
	})
	return values
}

// title is the name by which commands know the formula, with its kind.
func (f formula) title() string { return f.label + " (" + figure.Claim(f.Formula) + ")" }

// outsideRegime says why an approximation is not meant for the deepest level that the run
// resolves, or returns "" if it is.
func (r *run) outsideRegime(f formula) string {
	q, _ := result.QuantityOf(f.Of)
	deepest, _ := deepestResolved(r.curve(q))
	return f.Outside(deepest.X)
}

// curve returns the one curve of a quantity: each level from the plain run or from the
// deep estimator, whichever is more precise. A single number has a curve only if it has deep
// estimates, which run along the buffer.
func (r *run) curve(q result.Quantity) []result.Joined {
	deep := r.Deep.List(q.Key)
	if q.IsNumber() && len(deep) == 0 {
		return nil
	}
	plain := r.plainLevels(q)
	if q.IsNumber() {
		return result.Join(plain, deep, r.Model.Buffer)
	}
	return result.Join(plain, deep, r.Levels...)
}

// plainLevels returns the plain run's estimates of a quantity. A single number is one level,
// whose X is the buffer if the number needs one, and else NaN.
func (r *run) plainLevels(q result.Quantity) []result.Level {
	levels := q.Levels(r.Result)
	if q.IsNumber() && len(levels) > 0 {
		levels[0].X = math.NaN()
		if q.OnlyFinite {
			levels[0].X = r.Model.Buffer
		}
	}
	return levels
}

// number returns the best estimate of a single number for the scenario as it is.
func (r *run) number(q result.Quantity) (estimate result.Joined, found bool) {
	if !q.IsNumber() {
		return estimate, false
	}
	for _, l := range r.curve(q) {
		if l.X == r.Model.Buffer {
			return l, true
		}
	}
	if levels := r.plainLevels(q); len(levels) > 0 {
		return result.Joined{Level: levels[0]}, true
	}
	return estimate, false
}

// deepMethod names the deep estimator, beside the methods of result.json.
const deepMethod = "deep"

// methodOf names the estimator behind a level. A result that names none has counted.
func methodOf(l result.Joined) string {
	if l.Deep {
		return deepMethod
	}
	return string(cmp.Or(l.Method, result.Counting))
}

func isDeep(l result.Joined) bool { return l.Deep }

// deepestResolved returns the highest resolved level that was exceeded.
func deepestResolved(levels []result.Joined) (result.Joined, bool) {
	for _, l := range slices.Backward(levels) {
		if l.Resolved && l.P > 0 {
			return l, true
		}
	}
	return result.Joined{}, false
}

// only returns a new list of the items that pass a test.
func only[T any](items []T, passes func(T) bool) []T {
	return slices.DeleteFunc(slices.Clone(items), func(item T) bool { return !passes(item) })
}

// spread returns at most n of the items, evenly from the first to the last.
func spread[T any](items []T, n int) []T {
	if len(items) <= n {
		return items
	}
	chosen := make([]T, n)
	for i := range chosen {
		chosen[i] = items[i*(len(items)-1)/max(n-1, 1)]
	}
	return chosen
}
