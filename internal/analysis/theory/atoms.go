package theory

import (
	"math"
	"math/cmplx"
	"slices"
	"sort"

	"mgsim/internal/base/input"
	"mgsim/internal/traits"
	"mgsim/model"
)

// atomTree transforms a table in a time that does not grow with its size. A table may
// have 10^5 values and more, and an inversion needs hundreds of points for each level.
//
// Each node stands for a run of neighbouring values. If e^(−sv) changes little over the
// run, its Taylor series needs only the run's moments; and if it has faded there, nothing is
// left of it. Otherwise the node's children take over. The series is about the least value,
// since most of the weight may lie there, and a series about the middle would then cancel.
//
// Where e^(−sv) changes much from one value to the next, no series helps. But over evenly
// spaced values the sum is then a polynomial, which needs no exponential for each.
type atomTree struct {
	values, weights []float64 // values are rising
	least, width    float64
	moments         [taylorTerms]float64 // Σ weight·((value − least)/width)^j/j!
	step            float64              // between evenly spaced values, else 0
	children        []*atomTree          // none in a leaf
}

const (
	taylorReach = 2  // the largest |s|·width at which the series is used
	taylorTerms = 24 // 2^24/24! is beyond the last digit
	leafValues  = 4  // so many cost about as much as one series
	treeFanOut  = 4

	polynomialValues = 256  // the most in one polynomial, so that faded ones are still skipped
	polynomialPhase  = 0.05 // the |s|·step from which it is cheaper than the series
)

func newAtomTree(values, weights []float64) *atomTree {
	n := len(values)
	t := &atomTree{values: values, weights: weights}
	if n <= leafValues {
		return t
	}
	t.least, t.width = values[0], values[n-1]-values[0]
	t.step = t.width / float64(n-1)
	for i, v := range values {
		const rounding = 1e-15
		if math.Abs(t.least+float64(i)*t.step-v) > rounding*v {
			t.step = 0
		}
		term, offset := weights[i], (v-t.least)/t.width
		for j := range t.moments {
			t.moments[j] += term
			term *= offset
		}
	}
	factorial := 1.0
	for j := range t.moments {
		t.moments[j] /= factorial
		factorial *= float64(j + 1)
	}
	for child := range treeFanOut {
		from, to := n*child/treeFanOut, n*(child+1)/treeFanOut
		t.children = append(t.children, newAtomTree(values[from:to], weights[from:to]))
	}
	return t
}

// excess returns transform.excess: the weighted sum of f(v) = (e^(−sv) − 1 + sv)/s².
func (t *atomTree) excess(s complex128) complex128 {
	var sum complex128
	t.cover(s, func(node *atomTree) { sum += node.ownExcess(s) })
	return sum
}

// cover visits nodes that together hold every value once, and that need no children at s.
func (t *atomTree) cover(s complex128, visit func(node *atomTree)) {
	if t.children == nil || t.faded(s) || t.polynomial(s) || squaredAbs(s)*t.width*t.width <= taylorReach*taylorReach {
		visit(t)
		return
	}
	for _, child := range t.children {
		child.cover(s, visit)
	}
}

func (t *atomTree) faded(s complex128) bool { return real(s)*t.least > fadedExponent }

// polynomial reports whether to sum the node by Horner's rule. The terms of f(v) must not cancel.
func (t *atomTree) polynomial(s complex128) bool {
	return len(t.values) <= polynomialValues && squaredAbs(s)*t.step*t.step > polynomialPhase*polynomialPhase &&
		squaredAbs(s)*t.least*t.least > 1
}

func squaredAbs(s complex128) float64 { return real(s)*real(s) + imag(s)*imag(s) }

func (t *atomTree) ownExcess(s complex128) complex128 {
	if t.children == nil {
		var sum complex128
		for i, v := range t.values {
			sum += complex(t.weights[i], 0) * constantExcess(v, s)
		}
		return sum
	}
	least, width := complex(t.least, 0), complex(t.width, 0)
	mass, offset := complex(t.moments[0], 0), complex(t.moments[1], 0)*width
	linear := (mass*least + offset - mass/s) / s // the part of f without the exponential
	if t.faded(s) {
		return linear
	}
	if t.polynomial(s) {
		var sum complex128
		ratio := cmplx.Exp(-s * complex(t.step, 0))
		for i := len(t.weights) - 1; i >= 0; i-- {
			sum = sum*ratio + complex(t.weights[i], 0)
		}
		return linear + sum*cmplx.Exp(-s*least)/(s*s)
	}
	// f′(v) = (1 − e^(−sv))/s, and each further derivative is −s times e^(−sv) or the one before.
	var series complex128
	for _, m := range slices.Backward(t.moments[2:]) {
		series = complex(m, 0) - series*s*width
	}
	value := constantExcess(t.least, s)
	slope := least - s*value
	return mass*value + offset*slope + cmplx.Exp(-s*least)*width*width*series
}

// discountedAtoms describes the measure P(L = v)·e^(−discount·v) on the atoms v of a law.
type discountedAtoms struct {
	above     func(t float64) float64       // its mass beyond t
	transform func(s complex128) complex128 // the Laplace transform of above
}

func newDiscountedAtoms(l model.Law, discount float64) discountedAtoms {
	if traits.Geometric(l) { // the discount leaves a multiple of another geometric law
		kept, end := math.Exp(-discount), 1/model.Mean(l)
		law := model.Geometric{Mean: max(1/(kept*end-math.Expm1(-discount)), 1)}
		mass, mean := kept*law.Mean*end, complex(law.Mean, 0)
		return discountedAtoms{
			above: func(t float64) float64 { return mass * law.Survival(t) },
			transform: func(s complex128) complex128 {
				return complex(mass, 0) * mean * exprel(-s) / (1 + (mean-1)*s*exprel(-s))
			},
		}
	}
	atoms := traits.AtomsOf(l)
	values, weights := atoms.Values, slices.Clone(atoms.Weights)
	beyond, mean := make([]float64, len(values)+1), 0.0
	for i, v := range slices.Backward(values) {
		weights[i] *= math.Exp(-discount * v)
		beyond[i] = beyond[i+1] + weights[i]
		mean += weights[i] * v
	}
	tree := newAtomTree(values, weights)
	return discountedAtoms{
		above: func(t float64) float64 {
			return beyond[sort.Search(len(values), func(i int) bool { return input.Tidy(values[i]) > t })]
		},
		transform: func(s complex128) complex128 { return complex(mean, 0) - s*tree.excess(s) },
	}
}

// atomSpacing returns the distance between a law's atoms near t, or +Inf if it has at most one.
func atomSpacing(l model.Law, t float64) float64 {
	if traits.Geometric(l) && model.Mean(l) > 1 {
		return 1
	}
	values := traits.AtomsOf(l).Values
	if len(values) < 2 {
		return math.Inf(1)
	}
	i, _ := slices.BinarySearch(values, t)
	i = min(max(i, 1), len(values)-1)
	return values[i] - values[i-1]
}
