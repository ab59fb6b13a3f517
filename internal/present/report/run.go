package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"mgsim/internal/analysis/theory"
	"mgsim/internal/analysis/verdict"
	"mgsim/internal/present/chart"
	"mgsim/internal/run/campaign"
	"mgsim/internal/run/result"
	"mgsim/internal/run/scenario"
)

// run is the result of one scenario, compared with theory.
type run struct {
	name     string
	scenario *scenario.Scenario
	result   *result.Result // nil if there are only deep levels
	deep     []result.Level
	plan     campaign.Plan
	formulas []formula
}

// formula is a formula with its verdict.
type formula struct {
	theory.Formula
	verdict verdict.Verdict
	label   string // its name, made unique among those of its quantity
}

// Styles of the estimates. Formulas take the others first.
const (
	plainStyle = 0
	exactStyle = 1
	deepStyle  = chart.Styles - 1
)

func newRun(name string, s *scenario.Scenario, r *result.Result, deep []result.Level) *run {
	formulas := verdict.Formulas(s.Model)
	out := &run{name: name, scenario: s, result: r, deep: deep}
	slices.SortStableFunc(formulas, func(a, b theory.Formula) int {
		return slices.Index(verdict.Quantities, a.Of) - slices.Index(verdict.Quantities, b.Of)
	})
	for _, given := range formulas {
		f := formula{Formula: given, label: given.Name}
		f.verdict = verdict.JudgeFormula(f.Formula, r, &result.Deep{Tail: deep}, verdict.Options{}, formulas...)
		if slices.ContainsFunc(formulas, func(g theory.Formula) bool { return g.Name == f.Name && g.Of == f.Of && g.Upper != f.Upper }) &&
			f.Kind == theory.Bound {
			f.label += "-" + strings.TrimSuffix(f.claim(), " bound")
		}
		for n := 2; slices.ContainsFunc(out.formulasOf(f.Of), func(g formula) bool { return g.label == f.label }); n++ {
			f.label = fmt.Sprint(f.Name, "-", n)
		}
		out.formulas = append(out.formulas, f)
	}
	return out
}

// styleOf returns the style of the i-th formula in a figure. Exact formulas come
// first, and the first of them is the solid black line.
func styleOf(formulas []formula, i int) int {
	if formulas[0].Kind == theory.Exact {
		return exactStyle + i
	}
	return exactStyle + 1 + i
}

func (r *run) formulasOf(key string) []formula {
	return slices.DeleteFunc(slices.Clone(r.formulas), func(f formula) bool { return f.Of != key })
}

// claim says in a word or two what a formula is.
func (f formula) claim() string {
	switch {
	case f.Kind != theory.Bound:
		return string(f.Kind)
	case f.Upper:
		return "upper bound"
	}
	return "lower bound"
}

func (f formula) title() string { return f.label + " (" + f.claim() + ")" }

// at returns the formula's value at a level, or NaN if it has none or would take long.
func (f formula) at(x float64) float64 {
	if x <= f.Reach {
		if p := math.Pow(10, f.Log10P(x)); !math.IsInf(p, 1) {
			return p
		}
	}
	return math.NaN()
}

// level is an estimate from the plain run or from `mgsim tail`.
type level struct {
	result.Level
	deep bool
}

// bounded reports whether the interval says anything.
func bounded(l result.Level) bool { return l.Lo > 0 || l.Hi < 1 }

// levels returns all estimates of a quantity, rising.
func (r *run) levels(key string) []level {
	var levels []level
	if r.result != nil {
		for _, l := range r.result.Levels(key) {
			levels = append(levels, level{l, false})
		}
	}
	if key == theory.Tail {
		for _, l := range r.deep {
			levels = append(levels, level{l, true})
		}
	}
	slices.SortStableFunc(levels, func(a, b level) int { return cmp.Compare(a.X, b.X) })
	return levels
}

// quantity is something that a run estimates.
type quantity struct {
	key     string // in result.json
	heading string
	symbol  string // of the variable whose tail it is
	meaning string
}

var tails = []quantity{
	{theory.Tail, "Tail of the queue", "Q", "the share of time in which the queue holds more than x"},
	{theory.ActivityStart, "Content when an activity period begins", "W",
		"the share of activity periods that begin with more than x in the queue; one begins when a source turns on while none is on"},
	{theory.ActivityPeriod, "Length of an activity period", "C", "the share of activity periods that last longer than x"},
	{theory.ActivityIncrement, "Content gained over an activity period", "B",
		"the share of activity periods over which the content grows by more than x"},
	{theory.BusyMax, "Largest content in a busy period", "Vmax", "the share of busy periods in which the content exceeds x"},
}

func (q quantity) probability() string { return "P(" + q.symbol + " > x)" }

var averages = []quantity{
	{key: theory.Mean, heading: "Mean content"},
	{key: theory.Loss, heading: "Share of work lost"},
}

// average returns the mean or the loss of a result, or nil.
func average(r *result.Result, key string) *result.Estimate {
	switch {
	case r == nil:
		return nil
	case key == theory.Mean:
		return r.Mean
	}
	return r.Loss
}

// nameOf returns a short name for the quantity with a key.
func nameOf(key string) string {
	if i := slices.IndexFunc(tails, func(q quantity) bool { return q.key == key }); i >= 0 {
		return tails[i].probability()
	}
	return key
}

// deepestResolved returns the highest resolved level that was exceeded.
func deepestResolved(levels []result.Level) (result.Level, bool) {
	for _, l := range slices.Backward(levels) {
		if l.Resolved && l.P > 0 {
			return l, true
		}
	}
	return result.Level{}, false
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
