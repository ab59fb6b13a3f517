package theory

import (
	"math"
	"sync"

	"mgsim/internal/base/input"
	"mgsim/internal/base/numeric"
	"mgsim/model"
)

// nearZero is a level that differs from 0 at no scale of a model, and below which
// the squares in the transforms would overflow.
const nearZero = 1e-80

const inversionNote = "numerical inversion: no value where rounding or a kink leaves fewer than 4 digits"

// service is a Poisson stream, of the given rate, of service times factor·L.
type service struct {
	law          model.Law
	rate, factor float64
}

// waiting is the law of a waiting time W, known by its Laplace transform.
type waiting struct {
	positive  float64                       // P(W > 0)
	transform func(s complex128) complex128 // of P(W > x)
	terms     int                           // that an inversion may spend
	floor     float64                       // smaller values are lost to cancellation in the transform
	services  []service                     // whose atoms leave kinks in the tail
	// decay returns a θ with P(W > x) ≤ e^(−θx), left of which the transform ends. It may be nil.
	decay func() float64
}

// pollaczek returns the waiting time of an M/G/1 queue with the load σ. By Pollaczek and
// Khinchine, P(W > x) has the transform
//
//	E(s)/(1 − σ + s·E(s)),  where E is that of λ·E[max(service − x, 0)].
func pollaczek(services ...service) waiting {
	w := waiting{services: services}
	transforms, edge, cost := make([]transform, len(services)), math.Inf(1), 0.0
	for i, s := range services {
		transforms[i] = newTransform(s.law)
		w.positive += s.rate * s.factor * model.Mean(s.law)
		edge = min(edge, transforms[i].edge/s.factor)
		cost += 1 / float64(transforms[i].terms)
	}
	w.terms = max(usualTerms, int(math.Round(1/cost)))
	excess := func(z complex128) (sum complex128) {
		for i, s := range services {
			sum += complex(s.rate*s.factor*s.factor, 0) * transforms[i].excess(z*complex(s.factor, 0))
		}
		return sum
	}
	idle := 1 - w.positive
	w.transform = func(s complex128) complex128 {
		e := excess(s)
		return e / (complex(idle, 0) + s*e)
	}
	if edge > 0 {
		w.decay = sync.OnceValue(func() float64 { // the transform's pole
			theta, _ := numeric.BisectLog(0, edge, 0, func(theta float64) bool {
				return theta*real(excess(complex(-theta, 0))) < idle
			})
			return theta
		})
	}
	return w
}

// tail returns P(W > x), or NaN.
func (w waiting) tail(x float64) float64 {
	if x < nearZero {
		return w.positive
	}
	if p := w.invert(x, math.Abs, w.transform); p >= w.floor {
		return min(p, w.positive)
	}
	const deepest = 600 // e^−600 is near the end of float64
	if w.decay == nil || w.decay()*x > deepest {
		return math.NaN()
	}
	// e^(θx)·P(W > x) is not lost to rounding. It is at most 1, which bounds the aliasing.
	theta := w.decay()
	untilt := func(value float64) float64 { return value * math.Exp(-theta*x) }
	tilted := w.invert(x, untilt, func(s complex128) complex128 { return w.transform(s - complex(theta, 0)) })
	if tilted*fourDigits < math.Exp(-damping) {
		return math.NaN()
	}
	return untilt(tilted)
}

// maximumTail returns the function W′(x)/(wake·W(x)), where W is the distribution function
// and W′ its derivative from the right. W′ jumps where a burst that stays alone has an atom,
// and an inversion would give the middle of a jump, so those steps are taken out first.
func (w waiting) maximumTail(wake float64) func(x float64) float64 {
	s := w.services[0]
	weight := (1 - w.positive) * s.rate
	alone := sync.OnceValue(func() discountedAtoms { return newDiscountedAtoms(s.law, max(wake-s.rate, 0)) })
	return func(x float64) float64 {
		if x < nearZero {
			return 1
		}
		steps := weight * alone().above(input.Tidy(x/s.factor))
		size := func(rest float64) float64 { return (steps + rest) / wake }
		// The transform lacks a constant, which changes the function at 0 alone.
		density := steps + w.invert(x, size, func(z complex128) complex128 {
			return -z*w.transform(z) - complex(weight*s.factor, 0)*alone().transform(z*complex(s.factor, 0))
		})
		if density*x < w.floor {
			return math.NaN()
		}
		return min(density/wake/(1-w.tail(x)), 1)
	}
}

// invert returns the value at x of a continuous function with the kinks of the tail.
// The terms may settle on a smoothed curve, long before those that carry a ripple.
// Size turns the value into one that compares with a probability.
func (w waiting) invert(x float64, size func(value float64) float64, f func(s complex128) complex128) float64 {
	const visible = fourDigits / 5 // a margin, as the height of a ripple is only estimated
	value := invertLaplace(x, firstTerms, w.terms, f)
	ripple := int(w.rippleTerms(x, visible*size(value)))
	if ripple > firstTerms && !math.IsNaN(value) {
		return invertLaplace(x, ripple, max(w.terms, ripple), f)
	}
	return value
}

const (
	// termsPerAtom below x make an inversion see the first three harmonics of a ripple.
	termsPerAtom = 6
	// finestRipple is the most terms that a ripple gets. The height of one falls like
	// the square of their number, and is below 4 digits from here.
	finestRipple = 8192
)

// rippleTerms returns how many terms an inversion at x must take to see the ripple that
// evenly spaced atoms leave, if that may be higher than least. It comes from sums of up to
// three atoms that end near x. Each bends the tail by the rate of such sums, and a chord
// over one spacing misses a parabola by an eighth of that.
func (w waiting) rippleTerms(x, least float64) float64 {
	terms := 0.0
	for _, s := range w.services {
		t := x / s.factor
		spacing := atomSpacing(s.law, t)
		needed := termsPerAtom * t / spacing
		if !finite(spacing) || !(needed <= finestRipple) {
			continue
		}
		mass := s.law.Survival(t-spacing) - s.law.Survival(t+spacing)
		for k := 2.0; k <= 3; k++ {
			mass += math.Pow(s.law.Survival(t/k-spacing), k)
		}
		if s.rate*s.factor*spacing*mass/8 > least {
			terms = max(terms, needed)
		}
	}
	return terms
}
