package model

import (
	"math"

	"mgsim/rng"
)

// Law is the distribution of a random number L ≥ 0: a length, an Off period or a
// count. To make one of your own, see [Define], which derives all these methods
// from the survival function.
//
// The methods must be safe for concurrent use. They decide sample paths, and those
// of the built-in laws give the same bits on every CPU. A law from another package
// is taken to be continuous, and is rounded up where whole numbers are needed.
//
// Formulas that need to know more of the tail apply to laws with these methods:
//
//	TailScale() float64    // the s with P(L > t) ~ (t/s)^−α, or 0 if there is none
//	Subexponential() bool  // for a tail lighter than every power
type Law interface {
	// Survival returns P(L > t).
	Survival(t float64) float64
	// InverseHazard returns the least t with P(L > t) ≤ exp(−e). An exponential e
	// gives a draw of L, and adding −ln P(L > t) to it a draw given L > t.
	InverseHazard(e float64) float64
	// Moment returns E[L^n; L > t] for n = 1 or 2, or +Inf if that diverges.
	Moment(n int, t float64) float64
	// Residual draws what remains of a duration that is in progress at a random
	// moment. Its density is P(L > t)/E[L].
	Residual(s *rng.Stream) float64
	// TailIndex returns α if P(L > t) ~ t^−α, and +Inf for every lighter tail.
	TailIndex() float64
	// String describes the law in words.
	String() string
}

// Mean returns E[L].
func Mean(l Law) float64 { return l.Moment(1, 0) }

// Excess returns E[max(L − t, 0)], the integral of P(L > u) from t up.
func Excess(l Law, t float64) float64 {
	if math.IsInf(t, 1) {
		return 0
	}
	return max(l.Moment(1, t)-float64(t*l.Survival(t)), 0)
}

// Draw returns one value of the law.
func Draw(l Law, s *rng.Stream) float64 { return l.InverseHazard(s.Exponential()) }

// Median returns the least t with P(L > t) ≤ ½.
func Median(l Law) float64 { return l.InverseHazard(math.Ln2) }

// Largest returns the upper end of the law's range, which may be +Inf.
func Largest(l Law) float64 { return l.InverseHazard(math.Inf(1)) }

// shiftedMoment returns E[L^n; L > t] from the first two moments of L − t given L > t.
func shiftedMoment(l Law, n int, t, first, second float64) float64 {
	if n == 1 {
		return float64(l.Survival(t) * (t + first))
	}
	return float64(l.Survival(t) * (float64(t*(t+first+first)) + second))
}

// lightTail is embedded by the laws that have all their moments.
type lightTail struct{}

// TailIndex returns +Inf, since the law has all its moments.
func (lightTail) TailIndex() float64 { return math.Inf(1) }
