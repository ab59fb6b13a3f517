package theory

import (
	"math"
	"math/cmplx"
	"sort"

	"gonum.org/v1/gonum/integrate/quad"

	"mgsim/model"
)

// gaussRule holds Gauss–Legendre nodes and weights on [0, 1].
type gaussRule struct{ x, w []float64 }

var fineRule, coarseRule = newGaussRule(12), newGaussRule(6)

func newGaussRule(n int) gaussRule {
	r := gaussRule{make([]float64, n), make([]float64, n)}
	quad.Legendre{}.FixedLocations(r.x, r.w, 0, 1)
	return r
}

func (r gaussRule) each(from, to float64, visit func(u, weight float64)) {
	for i, x := range r.x {
		visit(from+(to-from)*x, (to-from)*r.w[i])
	}
}

// flatUntil returns the length below which P(L > u) is 1 to 8 digits.
func flatUntil(l model.Law) float64 { return max(l.InverseHazard(1e-8), 1e-9*model.Median(l)) }

// panelEnd returns the end of a stretch from u > 0 on which P(L > u) is smooth and
// changes little. The law is continuous or a table.
func panelEnd(l model.Law, u float64) float64 {
	end := 2 * u
	if table, ok := l.(*model.Table); ok {
		if i := sort.Search(len(table.Values), func(i int) bool { return table.Values[i] > u }); i < len(table.Values) {
			end = min(end, table.Values[i])
		}
		return end
	}
	hazard := -math.Log(l.Survival(u))
	if next := l.InverseHazard(min(hazard+4, max(16*hazard, 1e-8), max(hazard+2, 2*hazard))); next > u {
		end = min(end, next)
	}
	return end
}

// excessTransform returns the Laplace transform of E[max(L − u, 0)] for Re s > −transformEdge.
// It is (E e^(−sL) − 1 + s·E L)/s², without the cancellation.
func excessTransform(l model.Law, s complex128) complex128 {
	constant := func(v float64) complex128 { return complex(v*v, 0) * exprel2(-s*complex(v, 0)) }
	switch l := l.(type) {
	case model.Exponential:
		return complex(l.Mean*l.Mean, 0) / (1 + s*complex(l.Mean, 0))
	case model.Geometric:
		return (exprel2(-s) + complex(l.Mean-1, 0)*exprel(-s)) * complex(l.Mean, 0) / (1 + complex(l.Mean-1, 0)*s*exprel(-s))
	case *model.Table:
		var sum complex128
		for i, v := range l.Values {
			sum += complex(l.Weights[i], 0) * constant(v)
		}
		return sum
	}
	// What remains is the integral of P(L > u)·(1 − e^(−su))/s.
	u, size := flatUntil(l), cmplx.Abs(s)
	sum := constant(u)
	rest, end := oscillation(l, s), min(l.InverseHazard(200), 36/real(s))
	if rest != nil {
		end = min(end, 4/size)
	}
	for u < end {
		next := min(panelEnd(l, u), u+8/size, end)
		fineRule.each(u, next, func(v, weight float64) {
			sum += complex(weight*v*quickSurvival(l, v), 0) * exprel(-s*complex(v, 0))
		})
		u = next
	}
	if l.Survival(u) < 1e-86 { // the quantile was the end
		return sum
	}
	sum += complex(model.Excess(l, u), 0) / s
	if rest != nil && real(s)*u < 36 {
		sum -= rest(u) / s
	}
	return sum
}

// quickSurvival is Law.Survival without the cost of equal bits on every CPU, where that cost is high.
func quickSurvival(l model.Law, t float64) float64 {
	if l, ok := l.(model.Lognormal); ok {
		return math.Erfc(math.Log(t/l.Scale)/l.Sigma/math.Sqrt2) / 2
	}
	return l.Survival(t)
}

// geometricTransform returns the Laplace transform of P(L > u).
func geometricTransform(l model.Geometric, s complex128) complex128 {
	return complex(l.Mean, 0) * exprel(-s) / (1 + complex(l.Mean-1, 0)*s*exprel(-s))
}

// transformEdge returns how far to the left of 0 excessTransform holds.
func transformEdge(l model.Law) float64 {
	switch l := l.(type) {
	case model.Exponential:
		return 1 / l.Mean
	case model.Geometric:
		return min(l.Decay(), 100)
	case *model.Table:
		return 100 / model.Largest(l) // well short of overflow
	}
	return 0
}

// oscillation returns, for a Pareto or Lomax law, the integral of P(L > v)·e^(−sv)
// from u up, for |s|·u ≥ 4. For other laws it returns nil.
func oscillation(l model.Law, s complex128) func(u float64) complex128 {
	from := func(uncut model.Law, u, shift float64) complex128 {
		return complex(uncut.Survival(u)*(u+shift), 0) * cmplx.Exp(-s*complex(u, 0)) *
			scaledExpint(uncut.TailIndex(), s*complex(u+shift, 0))
	}
	switch l := l.(type) {
	case model.Lomax:
		return func(u float64) complex128 { return from(l, u, l.Scale) }
	case model.Pareto:
		uncut := model.Pareto{Alpha: l.Alpha, Scale: l.Scale, Max: math.Inf(1)}
		return func(u float64) complex128 {
			if real(s)*l.Max > 700 {
				return from(uncut, u, 0)
			}
			return from(uncut, u, 0) - from(uncut, l.Max, 0)
		}
	}
	return nil
}

// scaledExpint returns e^z·E_α(z) for Re z > 0 and |z| ≥ 4, by its continued fraction.
func scaledExpint(alpha float64, z complex128) complex128 {
	var tail complex128
	for k := math.Ceil(8 + 400/cmplx.Abs(z)); k >= 1; k-- {
		tail = complex(k*(alpha+k-1), 0) / (z + complex(alpha+2*k, 0) - tail)
	}
	return 1 / (z + complex(alpha, 0) - tail)
}

// transformTerms returns how many points an inversion may spend on these laws.
// Tables and geometric laws are cheap to transform, and leave kinks that need many.
func transformTerms(laws ...model.Law) int {
	values := 0
	for _, l := range laws {
		if table, ok := l.(*model.Table); ok {
			values += len(table.Values)
		} else if _, ok := l.(model.Geometric); ok {
			values++
		} else if !isExponential(l) {
			return 256
		}
	}
	return max(256, 16384/max(values, 1))
}
