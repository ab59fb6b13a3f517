package theory

import (
	"math"
	"math/cmplx"
	"slices"
	"sync"

	"mgsim/internal/traits"
	"mgsim/model"
)

// transform is the Laplace transform of a law, in the form that the M/G/1 queue needs.
type transform struct {
	// excess returns the transform of E[max(L − u, 0)], for Re s > −edge. It is
	// (E e^(−sL) − 1 + s·E L)/s², without the cancellation.
	excess func(s complex128) complex128
	edge   float64
	// terms is how many points an inversion may spend. Atoms leave kinks that need
	// many, and a few atoms are cheap to transform.
	terms int
}

const (
	usualTerms = 256
	cheapTerms = 16384 // for a closed form; n atoms get 1/n of them
	// largestExponent bounds −Re s·L to the left of 0, well short of overflow.
	largestExponent = 100
	// fadedExponent is the Re s·L from which e^(−sL) is below the last digit of 1.
	fadedExponent = 36
)

func newTransform(l model.Law) transform {
	if table := traits.AtomsOf(l); table.All {
		tree := sync.OnceValue(func() *atomTree { return newAtomTree(table.Values, table.Weights) })
		return transform{
			excess: func(s complex128) complex128 { return tree().excess(s) },
			edge:   largestExponent / model.Largest(l),
			terms:  max(usualTerms, cheapTerms/len(table.Values)),
		}
	}
	memory, memoryless := traits.Memoryless(l)
	mean := complex(memory.Mean, 0)
	switch {
	case memoryless && memory.Whole:
		excess := func(s complex128) complex128 {
			return (exprel2(-s) + (mean-1)*exprel(-s)) * mean / (1 + (mean-1)*s*exprel(-s))
		}
		return transform{excess: excess, edge: min(memory.Decay, largestExponent), terms: cheapTerms}
	case memoryless:
		excess := func(s complex128) complex128 { return mean * mean / (1 + s*mean) }
		return transform{excess: excess, edge: memory.Decay, terms: cheapTerms}
	}
	return transform{excess: func(s complex128) complex128 { return integrateExcess(l, s) }, terms: usualTerms}
}

// constantExcess is transform.excess for the constant length v.
func constantExcess(v float64, s complex128) complex128 {
	return complex(v*v, 0) * exprel2(-s*complex(v, 0))
}

// integrateExcess is transform.excess for any continuous law, and Re s > 0. It is the
// integral of P(L > u)·(1 − e^(−su))/s. The panels end where e^(−su) has faded, or where
// a closed form takes over.
func integrateExcess(l model.Law, s complex128) complex128 {
	const (
		lastHazard   = 200 // nothing lies beyond its inverse
		panelRadians = 8   // of e^(−su), which the fine rule follows to 10 digits
	)
	size, last := cmplx.Abs(s), l.InverseHazard(lastHazard)
	end := min(last, fadedExponent/real(s))
	power, isPower := traits.ExactPower(l)
	if isPower {
		end = min(end, leastExpintArgument/size)
	}
	u, survival := flatUntil(l), quickSurvival(l)
	sum := constantExcess(u, s)
	for u < end {
		next := min(panelEnd(l, u), u+panelRadians/size, end)
		fineRule.each(u, next, func(v, weight float64) {
			sum += complex(weight*v*survival(v), 0) * exprel(-s*complex(v, 0))
		})
		u = next
	}
	if u >= last {
		return sum
	}
	sum += complex(model.Excess(l, u), 0) / s
	if isPower && real(s)*u < fadedExponent {
		sum -= powerOscillation(power, s, u) / s
	}
	return sum
}

// powerOscillation returns the integral of P(L > v)·e^(−sv) from u up, for a law whose
// survival function is a power, and |s|·u ≥ leastExpintArgument.
func powerOscillation(p traits.Power, s complex128, u float64) complex128 {
	uncutFrom := func(u float64) complex128 {
		v := u + p.Shift
		survival := math.Pow(v/p.Scale, -p.Alpha)
		return complex(survival*v, 0) * cmplx.Exp(-s*complex(u, 0)) * scaledExpint(p.Alpha, s*complex(v, 0))
	}
	const vanishes = 700 // e^−700 is near the end of float64
	if real(s)*p.Max > vanishes {
		return uncutFrom(u)
	}
	return uncutFrom(u) - uncutFrom(p.Max)
}

// leastExpintArgument is the |z| from which the continued fraction of scaledExpint is short.
const leastExpintArgument = 4

// scaledExpint returns e^z·E_α(z), the generalised exponential integral, for Re z > 0.
// The continued fraction is deep enough for all digits.
func scaledExpint(alpha float64, z complex128) complex128 {
	var tail complex128
	for k := math.Ceil(8 + 400/cmplx.Abs(z)); k >= 1; k-- {
		tail = complex(k*(alpha+k-1), 0) / (z + complex(alpha+2*k, 0) - tail)
	}
	return 1 / (z + complex(alpha, 0) - tail)
}

// exprel returns (e^w − 1)/w.
func exprel(w complex128) complex128 {
	const fourTerms = 3e-4 // below this |w| the fifth term is beyond the last digit
	if math.Abs(real(w))+math.Abs(imag(w)) < fourTerms {
		return 1 + w*(0.5+w*complex(1.0/6+real(w)*(1.0/24), imag(w)*(1.0/24)))
	}
	return 1 + w*exprel2(w)
}

// exprel2Series holds 1/(k + 2)!, as far as |w| = 1 needs.
var exprel2Series = func() (series [18]float64) {
	factorial := 1.0
	for k := range series {
		factorial *= float64(k + 2)
		series[k] = 1 / factorial
	}
	return series
}()

// exprel2 returns (e^w − 1 − w)/w².
func exprel2(w complex128) complex128 {
	size, terms := math.Abs(real(w))+math.Abs(imag(w)), len(exprel2Series)
	switch { // so many terms of the series give all digits
	case size > 1: // and here the difference does not cancel
		return (cmplx.Exp(w) - 1 - w) / (w * w)
	case size < 0.01:
		terms = 7
	case size < 0.1:
		terms = 10
	}
	var sum complex128
	for _, coefficient := range slices.Backward(exprel2Series[:terms]) {
		sum = sum*w + complex(coefficient, 0)
	}
	return sum
}
