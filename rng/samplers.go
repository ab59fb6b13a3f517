package rng

import (
	"fmt"
	"math"

	"mgsim/internal/base/det"
)

// The samplers write float64(x*y) + z, which forbids a fused multiply-add, and use package det
// in the place of math.Log and math.Exp. Either would change the last bit on some CPUs.

// Uniform returns a uniform number strictly between 0 and 1: the midpoint of one of 2^52
// equal cells.
func (s *Stream) Uniform() float64 {
	const exponentOfOne = 1023 << 52
	oneToTwo := math.Float64frombits(s.Uint64()>>12 | exponentOfOne)
	return oneToTwo - (1 - 0x1p-53)
}

// deepTail is the value beyond which −ln U is replaced by deepTail plus a fresh
// exponential draw. The law is memoryless, so this is exact; it keeps 32 bits of
// resolution at any depth, where a single uniform would end the tail at 36.7.
const deepTail = 20 * math.Ln2

// Exponential returns an exponential number E with mean 1 and no upper limit. It is the way to
// draw from a heavy tail without cutting it off: exp(E/α) is Pareto with index α.
func (s *Stream) Exponential() float64 {
	e := -det.LogBounded(s.Uniform())
	if e <= deepTail {
		return e
	}
	if *s == (Stream{}) { // which would come here without end
		panic(errZero)
	}
	return deepTail + s.Exponential()
}

// Normal returns a normal number with mean 0 and variance 1.
func (s *Stream) Normal() float64 { return det.NormalQuantile(s.Exponential()) }

// Gamma returns a gamma number with the given shape and scale 1, by the method of Marsaglia and
// Tsang (2000). It panics unless the shape is positive and finite.
func (s *Stream) Gamma(shape float64) float64 {
	if !(shape > 0 && shape <= math.MaxFloat64) {
		panic(fmt.Sprintf("rng: the shape of a gamma law must be positive and finite, not %g", shape))
	}
	if shape < 1 { // G(a) = G(a + 1)·U^(1/a)
		return s.Gamma(shape+1) * det.Exp(-s.Exponential()/shape)
	}
	// Propose d·v with v = (1 + c·z)³, and accept if ln U < z²/2 + d·(ln v − (v − 1)).
	d := shape - 1.0/3
	c := 1 / math.Sqrt(9*d)
	for {
		z := s.Normal()
		w := float64(c * z)
		if w <= -1 {
			continue
		}
		vLessOne := float64(w * (3 + float64(w*(3+w))))
		logV := float64(3 * det.Log1p(w))
		if -s.Exponential() < float64(z*z/2)+float64(d*(logV-vLessOne)) {
			return d + float64(d*vLessOne)
		}
	}
}

// Poisson returns a Poisson number with the given mean. A mean below 0, as rounding may leave,
// gives 0. It panics if the mean is NaN or above 2^62, where the number might not fit.
func (s *Stream) Poisson(mean float64) int64 {
	if !(mean <= 1<<62) {
		panic(fmt.Sprintf("rng: the mean of a Poisson law must be at most 2^62, not %g", mean))
	}
	const leastForRejection = 10 // Hörmann's constants hold from this mean up
	if mean >= leastForRejection {
		return s.poissonByRejection(mean)
	}
	// Count the uniforms whose product stays above e^−mean.
	n, none := int64(0), det.ExpBounded(-mean)
	for product := s.Uniform(); product > none; product *= s.Uniform() {
		n++
	}
	return n
}

// poissonByRejection is algorithm PTRS of Hörmann (1993), with its symbols and constants.
func (s *Stream) poissonByRejection(mean float64) int64 {
	b := 0.931 + float64(2.53*math.Sqrt(mean))
	a := float64(0.02483*b) - 0.059
	for {
		u, v := s.Uniform()-0.5, s.Uniform()
		us := 0.5 - math.Abs(u)
		k := math.Floor(float64(((a+a)/us+b)*u) + mean + 0.43)
		if us >= 0.07 && v <= 0.9277-3.6224/(b-2) { // the squeeze
			return int64(k)
		}
		if k < 0 || us < 0.013 && v > us {
			continue
		}
		if det.Log(v*(1.1239+1.1328/(b-3.4))/(a/(us*us)+b)) <= det.LogPoisson(k, mean) {
			return int64(k)
		}
	}
}

// Binomial returns the number of successes in n trials with probability p, in time of the order
// of log n. A p below 0 or above 1, as rounding may leave, counts as 0 or 1. It panics if n is
// negative or p is NaN.
func (s *Stream) Binomial(n int64, p float64) int64 {
	if n < 0 || math.IsNaN(p) {
		panic(fmt.Sprintf("rng: a binomial law needs n ≥ 0 and a number p, not %d and %g", n, p))
	}
	// A trial succeeds if its uniform is below p. Draw the median of the n uniforms, which is
	// beta, and go on with the half that p lies in (Devroye 1986, section X.4).
	const fewTrials = 32 // cost about as much as the two gamma numbers of one halving
	successes := int64(0)
	for n > fewTrials && p > 0 && p < 1 {
		rank := (n + 1) / 2
		below := s.Gamma(float64(rank))
		median := below / (below + s.Gamma(float64(n+1-rank)))
		if median < p {
			successes += rank
			n, p = n-rank, (p-median)/(1-median)
		} else {
			n, p = rank-1, p/median
		}
	}
	if p >= 1 {
		return successes + n
	}
	for ; n > 0 && p > 0; n-- {
		if s.Uniform() < p {
			successes++
		}
	}
	return successes
}
