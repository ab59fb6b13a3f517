package theory

import (
	"math"
	"slices"
	"sync"

	"mgsim/internal/base/input"
	"mgsim/model"
)

// nearZero is a level that differs from 0 at no scale of a model, and below which
// the squares in the transforms would overflow.
const nearZero = 1e-80

const inversionNote = "numerical inversion: no value where rounding or a kink leaves fewer than 4 digits"

// service is a Poisson stream of service times factor·L.
type service struct {
	law          model.Law
	rate, factor float64
}

// waiting is the law of a waiting time, in units of the capacity.
type waiting struct {
	positive  float64                       // P(W > 0)
	transform func(w complex128) complex128 // of P(W > x)
	terms     int
	floor     float64        // smaller values are lost to cancellation in the transform
	services  []service      // whose atoms leave kinks in the tail
	decay     func() float64 // a θ with P(W > x) ≤ e^(−θx), left of which the transform ends; may be nil
}

// pollaczek returns the waiting time of an M/G/1 queue.
func pollaczek(services ...service) waiting {
	load, edge := 0.0, math.Inf(1)
	var laws []model.Law
	for _, s := range services {
		load += s.rate * s.factor * model.Mean(s.law)
		edge = min(edge, transformEdge(s.law)/s.factor)
		laws = append(laws, s.law)
	}
	excess := func(w complex128) (sum complex128) {
		for _, s := range services {
			sum += complex(s.rate*s.factor*s.factor, 0) * excessTransform(s.law, w*complex(s.factor, 0))
		}
		return sum
	}
	w := waiting{positive: load, terms: transformTerms(laws...), services: services, transform: func(w complex128) complex128 {
		e := excess(w)
		return e / (complex(1-load, 0) + w*e)
	}}
	if edge > 0 {
		w.decay = sync.OnceValue(func() float64 { // the transform's pole, by bisection
			lo, hi := 0.0, edge
			for range 100 {
				if mid := (lo + hi) / 2; mid < hi && mid*real(excess(complex(-mid, 0))) < 1-load {
					lo = mid
				} else {
					hi = mid
				}
			}
			return lo
		})
	}
	return w
}

// finestRipple is the most terms that a ripple gets. The height of one falls like
// the square of their number, and is below 4 digits from here.
const finestRipple = 8192

// rippleTerms returns how many terms an inversion at x must take to see the ripple that
// evenly spaced atoms leave, if that may be higher than least. It comes from sums of a
// few atoms that end near x.
func (w waiting) rippleTerms(x, least float64) float64 {
	terms := 0.0
	for _, s := range w.services {
		t := x / s.factor
		spacing, mass := atomSpacing(s.law, t), 0.0
		if !(6*t/spacing <= finestRipple) || !finite(spacing) {
			continue
		}
		for k := 1.0; k <= 3; k++ {
			mass += math.Pow(s.law.Survival(t/k-spacing), k)
		}
		if s.rate*s.factor*spacing*mass/8 > least {
			terms = max(terms, 6*t/spacing)
		}
	}
	return terms
}

// invert returns the value at x of a continuous function with the kinks of the tail.
// The terms may settle on a smoothed curve, long before those that carry a ripple.
// Size turns the value into one that compares with a probability.
func (w waiting) invert(x float64, size func(value float64) float64, f func(s complex128) complex128) float64 {
	value := invertLaplace(x, firstTerms, w.terms, f)
	if ripple := int(w.rippleTerms(x, 1e-5*size(value))); ripple > firstTerms && !math.IsNaN(value) {
		return invertLaplace(x, ripple, max(w.terms, ripple), f)
	}
	return value
}

func (w waiting) tail(x float64) float64 {
	if x < nearZero {
		return w.positive
	}
	if p := w.invert(x, math.Abs, w.transform); p >= w.floor {
		return min(p, w.positive)
	}
	if w.decay == nil || w.decay()*x > 600 {
		return math.NaN()
	}
	// e^(θx)·P(W > x) is not lost to rounding. It is at most 1, which bounds the aliasing.
	theta := w.decay()
	untilt := func(value float64) float64 { return value * math.Exp(-theta*x) }
	tilted := w.invert(x, untilt, func(s complex128) complex128 { return w.transform(s - complex(theta, 0)) })
	if tilted*5e-5 < math.Exp(-damping) {
		return math.NaN()
	}
	return untilt(tilted)
}

// maximumTail returns W′(x)/(Λ·W(x)), where W is the distribution function and W′
// its derivative from the right. W′ jumps where a burst that stays alone has an atom,
// and an inversion would give the middle of a jump, so those steps are taken out first.
func (w waiting) maximumTail(x, wake float64) float64 {
	if x < nearZero {
		return 1
	}
	s := w.services[0]
	weight := (1 - w.positive) * s.rate
	above, transform := atomTail(s.law, max(wake-s.rate, 0))
	steps := weight * above(input.Tidy(x/s.factor))
	size := func(rest float64) float64 { return (steps + rest) / wake }
	// The transform lacks a constant, which changes the function at 0 alone.
	density := steps + w.invert(x, size, func(z complex128) complex128 {
		return -z*w.transform(z) - complex(weight*s.factor, 0)*transform(z*complex(s.factor, 0))
	})
	if density*x < w.floor {
		return math.NaN()
	}
	return min(density/wake/(1-w.tail(x)), 1)
}

// atomTail returns the sum of P(L = v)·e^(−discount·v) over the atoms v > t of a
// law, as a function of t, and its Laplace transform.
func atomTail(l model.Law, discount float64) (above func(t float64) float64, transform func(s complex128) complex128) {
	var values, weights []float64
	switch l := l.(type) {
	case model.Geometric: // the discount leaves a multiple of another geometric law
		kept := math.Exp(-discount)
		law := model.Geometric{Mean: max(1/(kept/l.Mean-math.Expm1(-discount)), 1)}
		mass := kept * law.Mean / l.Mean
		return func(t float64) float64 { return mass * law.Survival(t) },
			func(s complex128) complex128 { return complex(mass, 0) * geometricTransform(law, s) }
	case *model.Table:
		values, weights = l.Values, slices.Clone(l.Weights)
	case model.Pareto:
		if finite(l.Max) {
			values, weights = []float64{l.Max}, []float64{math.Pow(l.Max/l.Scale, -l.Alpha)}
		}
	}
	for i, v := range values {
		weights[i] *= math.Exp(-discount * v)
	}
	above = func(t float64) (sum float64) {
		for i, v := range values {
			if input.Tidy(v) > t {
				sum += weights[i]
			}
		}
		return sum
	}
	return above, func(s complex128) (sum complex128) {
		for i, v := range values {
			sum += complex(weights[i]*v, 0) * exprel(-s*complex(v, 0))
		}
		return sum
	}
}

// atomSpacing returns the distance between a law's atoms near t, or +Inf if it has at most one.
func atomSpacing(l model.Law, t float64) float64 {
	switch l := l.(type) {
	case model.Geometric:
		return 1
	case *model.Table:
		if i, _ := slices.BinarySearch(l.Values, t); len(l.Values) > 1 {
			i = min(max(i, 1), len(l.Values)-1)
			return l.Values[i] - l.Values[i-1]
		}
	}
	return math.Inf(1)
}
