// Package traits answers what formulas, estimators and generators ask about a law
// or a source, so that none of them tests for a type or a kind.
//
// A law declares what decides whether a formula applies, its power tail and
// whether it is subexponential, by the optional methods listed at [model.Law]. The
// rest of this package knows closed forms of the built-in laws. A law without a
// closed form is served through the methods of model.Law alone.
package traits

import (
	"math"

	"mgsim/model"
)

// Power is the survival function ((t + Shift)/Scale)^−Alpha, for t below Max.
type Power struct {
	Alpha, Scale float64
	Shift        float64
	Max          float64 // where the law is cut, or +Inf
}

// LogConstant returns ln K, where the power is about K·t^−Alpha for large t.
func (p Power) LogConstant() float64 { return p.Alpha * math.Log(p.Scale) }

// PowerTail returns the power that P(L > t) approaches, if there is one. Rounding
// does not change it. A law may have a finite tail index and yet no such power.
func PowerTail(l model.Law) (Power, bool) {
	declared, ok := Unrounded(l).(interface{ TailScale() float64 })
	if !ok || math.IsInf(l.TailIndex(), 1) || !(declared.TailScale() > 0) {
		return Power{}, false
	}
	return Power{Alpha: l.TailIndex(), Scale: declared.TailScale(), Max: math.Inf(1)}, true
}

// ExactPower returns the power that P(L > t) equals, before any rounding, wherever
// it is between 0 and 1. That holds for Pareto laws, cut or not, and Lomax laws.
func ExactPower(l model.Law) (Power, bool) {
	switch l := Unrounded(l).(type) {
	case model.Pareto:
		return Power{Alpha: l.Alpha, Scale: l.Scale, Max: model.Largest(l)}, true
	case model.Lomax:
		return Power{Alpha: l.Alpha, Scale: l.Scale, Shift: l.Scale, Max: math.Inf(1)}, true
	}
	return Power{}, false
}

// Subexponential reports whether a large sum of draws is most likely due to one of
// them: P(L₁ + L₂ > t) ~ 2·P(L > t), and the same for the law's residual.
func Subexponential(l model.Law) bool {
	if !math.IsInf(l.TailIndex(), 1) {
		return true
	}
	declared, ok := Unrounded(l).(interface{ Subexponential() bool })
	return ok && declared.Subexponential()
}

// Memory describes a law without memory: P(L > t) = exp(−Decay·t), for every t or,
// if Whole, for whole t.
type Memory struct {
	Mean, Decay float64
	Whole       bool // geometric on 1, 2, …; otherwise exponential
}

// Memoryless recognises exponential and geometric laws. The constant 1 is the
// geometric law of mean 1, whose Decay is +Inf.
func Memoryless(l model.Law) (Memory, bool) {
	switch l := l.(type) {
	case model.Exponential:
		return Memory{Mean: l.Mean, Decay: 1 / l.Mean}, true
	case model.Geometric:
		return Memory{Mean: l.Mean, Decay: l.Decay(), Whole: true}, true
	}
	if model.Largest(l) == 1 && l.Survival(math.Nextafter(1, 0)) == 1 {
		return Memory{Mean: 1, Decay: math.Inf(1), Whole: true}, true
	}
	return Memory{}, false
}

// Exponential reports whether a law is without memory in continuous time.
func Exponential(l model.Law) bool {
	memory, ok := Memoryless(l)
	return ok && !memory.Whole
}

// Geometric reports whether a law is without memory in slots.
func Geometric(l model.Law) bool {
	memory, ok := Memoryless(l)
	return ok && memory.Whole
}

// Atoms lists values that a law takes with positive probability. The slices belong
// to the law and must not be changed.
type Atoms struct {
	Values  []float64 // rising
	Weights []float64 // P(L = Values[i])
	All     bool      // the law takes no other value
}

// AtomsOf returns the atoms of a table, and the one at the cut of a power. It does
// not list those of a geometric or rounded law, which are the whole numbers.
func AtomsOf(l model.Law) Atoms {
	if table, ok := l.(*model.Table); ok {
		return Atoms{Values: table.Values, Weights: table.Weights, All: true}
	}
	power, ok := ExactPower(l)
	if !ok || math.IsInf(power.Max, 1) || RoundingOf(l) != NotRounded {
		return Atoms{}
	}
	return Atoms{Values: []float64{power.Max}, Weights: []float64{math.Pow(power.Max/power.Scale, -power.Alpha)}}
}

// QuickSurvival returns l.Survival, or a faster function whose last bits may depend
// on the CPU. It must not decide a sample path or enter result.json.
func QuickSurvival(l model.Law) func(t float64) float64 {
	if l, ok := l.(model.Lognormal); ok {
		return func(t float64) float64 { return math.Erfc(math.Log(t/l.Scale)/l.Sigma/math.Sqrt2) / 2 }
	}
	return l.Survival
}
