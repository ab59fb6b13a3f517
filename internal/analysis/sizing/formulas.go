package sizing

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"mgsim/internal/analysis/deep"
	"mgsim/internal/analysis/theory"
	"mgsim/internal/run/result"
)

// formulaTolerance is finer than the 4 digits that exact formulas promise.
const formulaTolerance = 1e-5

// noFormula says why a search by formula could not go on.
type noFormula string

func (why noFormula) Error() string { return string(why) }

func isExact(f theory.Formula) bool { return f.Kind == theory.Exact }

// patience is how far beyond its cheap levels an exact formula is still used.
const patience = 20

// formulas returns those that speak of the probe's quantity, as functions of the level or the
// buffer, and why the others do not apply.
func (p probe) formulas() ([]theory.Formula, []theory.Skip) {
	if p.of == deep.OfLoss {
		return theory.AlongBuffer(p.model), nil
	}
	formulas, skipped := theory.For(p.model)
	return slices.DeleteFunc(formulas, func(f theory.Formula) bool { return f.Of != result.Tail }), skipped
}

// isExactBy reports whether an exact formula gives the measure exactly, and soon enough. A mean
// over several levels is not exact.
func (p probe) isExactBy(f theory.Formula) bool {
	return len(p.levels) == 1 && p.levels[0] <= patience*f.Reach
}

// evaluate returns the measure by one formula, or NaN if that has no value here.
func (p probe) evaluate(f theory.Formula) float64 {
	var values []result.Level
	for _, x := range p.levels {
		value := math.Pow(10, f.Log10P(x))
		if math.IsNaN(value) && x == 0 && !isExact(f) {
			value = 1 // a power law has no value at 0
		}
		if math.IsNaN(value) {
			return value
		}
		values = append(values, result.Level{X: x, P: value, Lo: value, Hi: value})
	}
	return p.measure(values).P
}

// exactReach returns the most that a search by exact formula should try.
func (q Question) exactReach() float64 {
	if q.Seek == Capacity {
		return deep.MaxLevel
	}
	formulas, _ := q.probeAt(0).formulas()
	reach := 0.0
	for _, f := range formulas {
		if isExact(f) {
			reach = max(reach, math.Floor(patience*f.Reach))
		}
	}
	return min(reach, deep.MaxLevel)
}

// formulaTrials tries values with the first wanted formula that has a value there.
type formulaTrials struct {
	Question
	wanted func(theory.Formula) bool
	name   string // of the formula that was last used

	// The formulas at the present capacity. They keep their tables from one buffer to the next.
	capacity float64
	formulas []theory.Formula
	skipped  []theory.Skip
}

func (t *formulaTrials) try(value float64) (trial, error) {
	p := t.probeAt(value)
	if p.model.Capacity != t.capacity {
		t.capacity = p.model.Capacity
		t.formulas, t.skipped = p.formulas()
	}
	why := "none applies"
	if i := slices.IndexFunc(t.skipped, func(s theory.Skip) bool { return s.Name == t.name }); i >= 0 {
		why = t.skipped[i].Why
	}
	// Formulas lose their value, and in continuous time cease to apply, where the queue is all
	// but empty. The search has then gone too far, and steps back.
	overshot := p.model.Continuous && t.Seek == Capacity && t.name != ""
	for _, f := range t.formulas {
		if !t.wanted(f) || isExact(f) && !p.isExactBy(f) {
			continue
		}
		probability := p.evaluate(f)
		if math.IsNaN(probability) {
			why, overshot = fmt.Sprintf("no value for a buffer of %s", t.formatAs(Buffer, p.levels[0])), true
			continue
		}
		t.name = f.Name
		if probability <= t.Target {
			return trial{value: value, p: probability, verdict: meets}, nil
		}
		return trial{value: value, p: min(probability, 1), verdict: misses}, nil
	}
	err := noFormula(fmt.Sprintf("%s (at a capacity of %s)", why, t.formatAs(Capacity, p.model.Capacity)))
	if overshot {
		return trial{value: value, verdict: meets, blind: err}, nil
	}
	return trial{}, err
}

// findByFormula is find with the wanted formulas. It returns the name of the one that it used.
// The upper end of its search is never blind.
func (q Question) findByFormula(ctx context.Context, wanted func(theory.Formula) bool, most float64) (*search, string, error) {
	trials := &formulaTrials{Question: q, wanted: wanted}
	s, err := q.find(func(value float64) (trial, error) {
		if err := context.Cause(ctx); err != nil {
			return trial{}, err
		}
		return trials.try(value)
	}, formulaTolerance, most)
	if s.hi.blind != nil {
		err, s.hi = cmp.Or(err, s.hi.blind), trial{value: math.Inf(1)}
	}
	return s, trials.name, err
}
