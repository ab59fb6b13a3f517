package theory

import (
	"math"

	"gonum.org/v1/gonum/integrate/quad"

	"mgsim/internal/traits"
	"mgsim/model"
)

// An integral over a law of lengths is a sum over panels, on each of which P(L > u) is
// smooth and changes little, so that a Gauss rule of a few nodes suffices.

// gaussRule holds Gauss–Legendre nodes and weights on [0, 1].
type gaussRule struct{ nodes, weights []float64 }

// The fine rule serves the exact formulas, and the coarse one the approximations.
var fineRule, coarseRule = newGaussRule(12), newGaussRule(6)

func newGaussRule(n int) gaussRule {
	r := gaussRule{nodes: make([]float64, n), weights: make([]float64, n)}
	quad.Legendre{}.FixedLocations(r.nodes, r.weights, 0, 1)
	return r
}

// each visits the nodes of one panel.
func (r gaussRule) each(from, to float64, visit func(u, weight float64)) {
	for i, node := range r.nodes {
		visit(from+(to-from)*node, (to-from)*r.weights[i])
	}
}

// flatHazard is the hazard −ln P(L > u) below which P(L > u) counts as 1.
const flatHazard = 1e-8

// flatUntil returns the length at which the first panel begins.
func flatUntil(l model.Law) float64 {
	const shortest = 1e-9 // of the median; a shorter stretch adds nothing to an integral
	return max(l.InverseHazard(flatHazard), shortest*model.Median(l))
}

// panelEnd returns the end of the panel that begins at u > 0. Over it u at most doubles.
// The hazard grows by a factor of at most 16 while it is small, then by at most 2, and
// from 2 on by at most as much as it is, up to 4.
func panelEnd(l model.Law, u float64) float64 {
	hazard := -math.Log(l.Survival(u))
	growth := min(max(hazard, 2), 4)
	next := l.InverseHazard(min(hazard+growth, max(16*hazard, flatHazard)))
	if next > u {
		return min(next, 2*u)
	}
	return 2 * u
}

// quickSurvival returns P(L > t) for the nodes of an integral, without the cost of the same
// last bits on every CPU.
func quickSurvival(l model.Law) func(t float64) float64 {
	p, isPower := traits.ExactPower(l)
	if !isPower || p.Shift != 0 || traits.RoundingOf(l) != traits.NotRounded {
		return traits.QuickSurvival(l)
	}
	return func(t float64) float64 {
		if t >= p.Max {
			return 0
		}
		return math.Exp(-p.Alpha * math.Log(max(t/p.Scale, 1)))
	}
}
