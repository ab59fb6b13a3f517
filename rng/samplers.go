package rng

import (
	"math"

	"mgsim/internal/base/det"
)

// Unit maps 64 random bits to the midpoint of one of 2^52 equal cells of (0, 1).
func Unit(bits uint64) float64 {
	return math.Float64frombits(bits>>12|1023<<52) - (1 - 0x1p-53)
}

// Uniform returns a uniform number strictly between 0 and 1.
func (s *Stream) Uniform() float64 { return Unit(s.Uint64()) }

// DeepTail is the value beyond which −ln U is replaced by DeepTail plus a fresh
// exponential draw. The law is memoryless, so this is exact; it keeps 32 bits of
// resolution at any depth, where a single uniform would end the tail at 36.7.
const DeepTail = 20 * math.Ln2

// Exponential returns an exponential number with mean 1 and no upper limit.
func (s *Stream) Exponential() float64 {
	return s.Deepen(-det.LogBounded(s.Uniform()))
}

// Deepen turns e = −ln U into an exponential number with no upper limit.
func (s *Stream) Deepen(e float64) float64 {
	if e > DeepTail {
		return DeepTail + s.Exponential()
	}
	return e
}

// Normal returns a standard normal number.
func (s *Stream) Normal() float64 { return det.NormalQuantile(s.Exponential()) }

// Gamma returns a gamma number with the given shape ≥ 1 and scale 1
// (Marsaglia and Tsang 2000).
func (s *Stream) Gamma(shape float64) float64 {
	d := shape - 1.0/3
	c := 1 / math.Sqrt(9*d)
	for {
		z := s.Normal()
		w := float64(c * z)
		if w <= -1 {
			continue
		}
		excess := float64(w * (3 + float64(w*(3+w)))) // (1 + w)³ − 1
		if -s.Exponential() < float64(z*z/2)+float64(d*(float64(3*det.Log1p(w))-excess)) {
			return d + float64(d*excess)
		}
	}
}

// Poisson returns a Poisson number with the given mean: by multiplying uniforms
// below 10, and by transformed rejection (Hörmann 1993, PTRS) from there.
func (s *Stream) Poisson(mean float64) int64 {
	if mean < 10 {
		n := int64(0)
		for product, none := s.Uniform(), det.ExpBounded(-mean); product > none; product *= s.Uniform() {
			n++
		}
		return n
	}
	b := 0.931 + float64(2.53*math.Sqrt(mean))
	a := float64(0.02483*b) - 0.059
	for {
		u, v := s.Uniform()-0.5, s.Uniform()
		edge := 0.5 - math.Abs(u)
		k := math.Floor(float64(((a+a)/edge+b)*u) + mean + 0.43)
		if edge >= 0.07 && v <= 0.9277-3.6224/(b-2) {
			return int64(k)
		}
		if k < 0 || edge < 0.013 && v > edge {
			continue
		}
		if det.Log(v*(1.1239+1.1328/(b-3.4))/(a/(edge*edge)+b)) <= det.LogPoisson(k, mean) {
			return int64(k)
		}
	}
}

// Binomial returns the number of successes in n trials with probability p. It
// halves n by drawing the median of n uniforms (Devroye 1986, section X.4).
func (s *Stream) Binomial(n int64, p float64) int64 {
	successes := int64(0)
	for n > 32 && p > 0 && p < 1 {
		i := (n + 1) / 2
		below := s.Gamma(float64(i))
		median := below / (below + s.Gamma(float64(n+1-i)))
		if median < p {
			successes, n, p = successes+i, n-i, (p-median)/(1-median)
		} else {
			n, p = i-1, p/median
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
