package verdict

import (
	"cmp"
	"math"
	"slices"

	"mgsim/internal/analysis/theory"
	"mgsim/internal/base/input"
	"mgsim/internal/run/result"
	"mgsim/model"
)

// userName is the name of a user's formula.
const userName = "user"

// What a formula may claim.
const (
	asymptoteKind     = string(theory.Asymptote)
	exactKind         = string(theory.Exact)
	approximationKind = string(theory.Approximation)
	upperKind         = "upper"
	lowerKind         = "lower"
)

// Kinds lists what a formula may claim.
var Kinds = []string{asymptoteKind, exactKind, approximationKind, upperKind, lowerKind}

// kindOf returns the one of Kinds that a formula claims.
func kindOf(f theory.Formula) string {
	switch {
	case f.Kind != theory.Bound:
		return string(f.Kind)
	case f.Upper:
		return upperKind
	}
	return lowerKind
}

// Claim is what is to be judged: a user's formula, or else the built-in ones.
type Claim struct {
	Text *string                 // an expression; see docs/validate.md
	Func func(x float64) float64 // the same as a Go function
	Kind string                  // one of Kinds. Of the built-in formulas it keeps those of that kind
	Of   string                  // a quantity's key. "" is the tail, or all for the built-in formulas
}

func (c Claim) isUsers() bool { return c.Text != nil || c.Func != nil }

// userFormula is a user's formula for one model.
type userFormula struct {
	theory.Formula
	at        func(x float64) float64 // NaN where it has no value
	variables map[string]float64      // the names that it uses
}

// UserFormula returns a formula that the user wrote for a quantity of a model, to be drawn.
func UserFormula(m model.Model, text, of string) (theory.Formula, error) {
	f, err := Claim{Text: &text, Of: of}.formulaFor(m, nil)
	f.Kind = userName
	return f.Formula, err
}

// formulaFor binds a user's formula to a model. It is to hold from the given level, which may be nil.
func (c Claim) formulaFor(m model.Model, from *float64) (userFormula, error) {
	of := cmp.Or(c.Of, result.Tail)
	f := userFormula{Formula: theory.Formula{Name: userName, Of: of, Reach: math.Inf(1)}, at: c.Func}
	isCurve := !result.IsNumber(of) || of == result.Loss
	if c.Text != nil {
		e, err := compile(*c.Text, m, of)
		if err != nil {
			return f, err
		}
		f.at, f.variables = e.at, e.used
		// A loss formula without x is a number for the scenario's own buffer, unless more is asked.
		asksMore := e.usesBuffer && (c.Kind != "" || from != nil)
		if of == result.Loss && !e.usesX && !asksMore && m.Finite() {
			isCurve = false
		}
		if e.usesBuffer && !isCurve {
			f.variables["buffer"] = m.Buffer
		}
	}

	kind := c.Kind
	switch {
	case kind == asymptoteKind && !isCurve:
		return f, input.Errorf("--kind asymptote: this formula is one number, with no x; use --kind approximation")
	case kind != "":
	case !isCurve, from != nil, m.Finite() && of != result.Loss:
		kind = approximationKind
	default:
		kind = asymptoteKind
	}
	f.Kind = theory.Kind(kind)
	if kind == upperKind || kind == lowerKind {
		f.Kind, f.Upper = theory.Bound, kind == upperKind
	}

	if of == result.Loss && m.Finite() {
		f.Value = f.at(m.Buffer)
	} else if !isCurve {
		f.Value = f.at(0)
	}
	if isCurve {
		at := f.at
		f.Log10P = func(x float64) float64 { return math.Log10(at(x)) }
		f.Reach = soundUpTo(at)
	}
	return f, nil
}

// soundUpTo returns the power of ten beyond which floating point spoils a formula, or +Inf.
// Γ(x + a)/Γ(x) overflows at x = 172, and (x + 1)^a − x^a has no digits left at 10^16. Neither
// says anything against the formula.
func soundUpTo(at func(float64) float64) float64 {
	const (
		firstDecade, lastDecade = 2, 60
		smoothFrom              = 1e8    // below it a formula may have steps, as floor(x) has
		tiny                    = 1e-100 // from here a formula may well underflow within a decade
		step                    = 1.0001 // between the three levels that measure its bend
		mostBend                = 1e-3   // far above a smooth formula's, and far below any tolerance
	)
	for decade := firstDecade; decade <= lastDecade; decade++ {
		before, x := math.Pow10(decade-1), math.Pow10(decade)
		if value := at(before); !(value > tiny) || math.IsInf(value, 1) {
			continue
		}
		value := at(x)
		rise, nextRise := math.Log(value/at(x/step)), math.Log(at(x*step)/value)
		// A formula that has lost its digits jumps about, or sticks at one value.
		sticks := rise == 0 && nextRise == 0 && value != at(before)
		isRough := x >= smoothFrom && (sticks || !(math.Abs(nextRise-rise) < mostBend))
		if math.IsNaN(value) || math.IsInf(value, 1) || isRough {
			return before
		}
	}
	return math.Inf(1)
}

// isBadAt reports whether the formula is negative, infinite or no number. At x = 0 a power law may be infinite.
func (f userFormula) isBadAt(x float64) bool {
	value := f.at(x)
	return !(value >= 0) || math.IsInf(value, 1) && x > 0
}

// checkSomewhere refuses, before any sampling, a formula that has a proper value nowhere.
func (f userFormula) checkSomewhere(from *float64) error {
	if f.Log10P == nil {
		if !(f.Value >= 0) || math.IsInf(f.Value, 1) {
			return badValue(f.Value, nil, f.variables)
		}
		return nil
	}
	probes := []float64{1, 1e3, 1e6, practicalLevel}
	if from != nil && *from > 0 {
		probes = append(probes, *from)
	}
	if slices.ContainsFunc(probes, func(x float64) bool { return !f.isBadAt(x) }) {
		return nil
	}
	return badValue(f.at(probes[0]), &probes[0], f.variables)
}

// checkAt refuses a formula that lacks a proper value at a resolved level where it claims to hold.
func (f userFormula) checkAt(levels []result.Joined, from *float64) error {
	levels = slices.DeleteFunc(levels, func(l result.Joined) bool { return !isResolved(l.Level) || l.X > f.Reach })
	if f.Log10P == nil || len(levels) == 0 {
		return nil
	}
	start := 0.0
	switch {
	case from != nil:
		start = *from
	case f.Kind == theory.Asymptote || f.Kind == theory.Approximation:
		start = levels[len(levels)-1].X / leastSpan
	}
	for _, l := range levels {
		if l.X >= start && f.isBadAt(l.X) {
			return badValue(f.at(l.X), &l.X, f.variables)
		}
	}
	return nil
}

// badValue is the error for a formula's value at the level x, which is nil for a single number.
func badValue(value float64, x *float64, variables map[string]float64) error {
	const demand = "and it must be a finite number that is not negative; check its signs and brackets"
	values := ""
	if len(variables) > 0 {
		values = " (with " + ListValues(variables) + ")"
	}
	if x == nil {
		return input.Errorf("--formula gives %.4g%s, %s", value, values, demand)
	}
	return input.Errorf("--formula gives %.4g at x = %g%s, %s, or judge it from a higher level with --from",
		value, *x, values, demand)
}
