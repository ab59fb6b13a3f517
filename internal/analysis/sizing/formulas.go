package sizing

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"mgsim/internal/analysis/deep"
	"mgsim/internal/analysis/theory"
)

// formulaTolerance is finer than the 4 digits that exact formulas promise.
const formulaTolerance = 1e-5

// noFormula says why a search by formula could not go on.
type noFormula string

func (why noFormula) Error() string { return string(why) }

func isExact(f theory.Formula) bool { return f.Kind == theory.Exact }

// patience is how far beyond its cheap levels an exact formula is still used.
const patience = 20

// exactReach returns the most that a search by exact formula should try.
func (q Question) exactReach() float64 {
	if q.Seek == Capacity {
		return deep.MaxLevel
	}
	m, _ := q.at(0)
	formulas, _ := theory.For(m)
	reach := 0.0
	for _, f := range formulas {
		if f.Of == theory.Tail && isExact(f) {
			reach = max(reach, math.Floor(patience*f.Reach))
		}
	}
	return min(reach, deep.MaxLevel)
}

// byFormula tries values with the first wanted formula for the tail, and keeps its name.
func (q Question) byFormula(ctx context.Context, wanted func(theory.Formula) bool, name *string) func(float64) (trial, error) {
	var formulas []theory.Formula
	var skipped []theory.Skip
	return func(value float64) (trial, error) {
		if err := context.Cause(ctx); err != nil {
			return trial{}, err
		}
		m, x := q.at(value)
		if formulas == nil || q.Seek == Capacity {
			formulas, skipped = theory.For(m)
		}
		// Formulas lose their value, and in continuous time cease to apply, where the queue is all but empty.
		why, overshot := "none applies", m.Continuous && q.Seek == Capacity && *name != ""
		if i := slices.IndexFunc(skipped, func(s theory.Skip) bool { return s.Name == *name }); i >= 0 {
			why = skipped[i].Why
		}
		for _, f := range formulas {
			if f.Of != theory.Tail || !wanted(f) || isExact(f) && x > patience*f.Reach {
				continue
			}
			p := math.Pow(10, f.Log10P(x))
			if math.IsNaN(p) && value == 0 && !isExact(f) {
				p = 1 // a power law has no value at 0
			}
			if math.IsNaN(p) {
				why, overshot = fmt.Sprintf("no value for a buffer of %.6g", x), true
				continue
			}
			if *name = f.Name; p <= q.Target {
				return trial{value: value, p: p, verdict: meets}, nil
			}
			return trial{value: value, p: min(p, 1), verdict: misses}, nil
		}
		err := noFormula(fmt.Sprintf("%s (at a capacity of %.6g)", why, m.Capacity))
		if overshot {
			return trial{value: value, verdict: meets, blind: err}, nil
		}
		return trial{}, err
	}
}

// findByFormula is find with the trials of byFormula. Its upper end is never blind.
func (q Question) findByFormula(ctx context.Context, wanted func(theory.Formula) bool, name *string, most float64) (*search, error) {
	s, err := q.find(q.byFormula(ctx, wanted, name), formulaTolerance, most)
	if s.hi.blind != nil {
		err, s.hi = cmp.Or(err, s.hi.blind), trial{value: math.Inf(1)}
	}
	return s, err
}

// Advice is the value at which a formula that is not exact meets the target.
type Advice struct {
	Name  string   `json:"name"`
	Value *float64 `json:"value"`         // nil if the formula gives none
	Why   string   `json:"why,omitempty"` // it gives none
}

// grace is how long advice may still take once the search's time is up.
const grace = 3 * time.Second

// withGrace returns a context that ends that much later than the given one.
func withGrace(ctx context.Context) (context.Context, func()) {
	later, cancel := context.WithCancelCause(context.WithoutCancel(ctx))
	stop := context.AfterFunc(ctx, func() { time.AfterFunc(grace, func() { cancel(context.Cause(ctx)) }) })
	return later, func() { stop(); cancel(nil) }
}

// advise asks the asymptote and the quasi-stationary approximation. Where no proven
// asymptote holds at every value tried, an approximate power law stands in.
func (q Question) advise(ctx context.Context) []Advice {
	ctx, release := withGrace(ctx)
	defer release()
	ask := func(name string, wanted func(theory.Formula) bool) Advice {
		found := name
		s, err := q.findByFormula(ctx, wanted, &found, deep.MaxLevel)
		if err != nil {
			return Advice{Name: name, Why: err.Error()}
		}
		return Advice{Name: found, Value: &s.hi.value}
	}
	named := func(name string) Advice { return ask(name, func(f theory.Formula) bool { return f.Name == name }) }
	asymptote := ask("asymptote", func(f theory.Formula) bool { return f.Kind == theory.Asymptote })
	for _, name := range []string{"large-buffer", "jelenkovic-lazar-n"} {
		if asymptote.Value != nil {
			break
		}
		if other := named(name); other.Value != nil {
			asymptote = other
		}
	}
	return []Advice{asymptote, named("quasi-stationary")}
}
