package theory

import (
	"math"
	"math/cmplx"
)

// Numerical inversion after Abate and Whitt: the trapezoidal rule on a contour
// gives an alternating series, which Euler's method sums from its first terms.
const (
	damping     = 16.0 // aliasing adds e^−damping times the value at thrice the argument
	firstTerms  = 32
	eulerOrder  = 11
	inversionOK = 2e-6 // relative change at which a sum has settled
)

// roundingNoise is the error of a sum, relative to its largest term.
const roundingNoise = 1e-14

// eulerSum returns the binomial average of the last partial sums of the terms.
func eulerSum(terms []float64) float64 {
	sum, weight, binomial := 0.0, 1.0, math.Ldexp(1, -eulerOrder)
	for k, term := range terms {
		if j := k - (len(terms) - eulerOrder); j >= 0 {
			weight -= binomial
			binomial *= float64(eulerOrder-j) / float64(j+1)
		}
		sum += weight * term
	}
	return sum
}

// alternate returns f(0)/2 − f(1) + f(2) − …, where more(from, to) gives f on a
// range. It doubles the number of terms from first until the sum settles. The
// series ends with half of f(last), and at most limit terms are taken. The result
// is NaN if it does not have 4 digits.
func alternate(first, last, limit int, more func(from, to int) []float64) float64 {
	var terms []float64
	largest, sum, change := 0.0, math.NaN(), math.NaN()
	for size := first; min(size, last+1) <= limit; size *= 2 {
		for _, f := range more(len(terms), min(size, last+1)) {
			k := len(terms)
			if k == 0 || k == last {
				f /= 2
			}
			largest = max(largest, math.Abs(f))
			terms = append(terms, f*float64(1-k%2*2))
		}
		if len(terms) > last {
			sum, change = 0, 0
			for _, term := range terms {
				sum += term
			}
			break
		}
		sum, change = eulerSum(terms), 0
		for _, eighths := range []int{6, 7} {
			change = max(change, math.Abs(sum-eulerSum(terms[:size*eighths/8])))
		}
		if change <= max(inversionOK*math.Abs(sum), roundingNoise*largest) {
			break
		}
	}
	if !(max(change, roundingNoise*largest) <= 5e-5*math.Abs(sum)) {
		return math.NaN()
	}
	return sum
}

// invertLattice returns the coefficient of z^n, n ≥ 1, in a generating function,
// which is given the logarithms of several points at once. Euler's method needs
// coefficients that vary smoothly with n.
func invertLattice(n float64, smooth bool, limit int, f func(logZ []complex128) []complex128) float64 {
	first := firstTerms
	if !smooth {
		first = int(n) + 1
	}
	return math.Exp(damping/2) / n * alternate(first, int(n), limit, func(from, to int) []float64 {
		points := make([]complex128, to-from)
		for k := range points {
			points[k] = complex(-damping/2/n, math.Pi*float64(from+k)/n)
		}
		parts := make([]float64, len(points))
		for k, v := range f(points) {
			parts[k] = real(v)
		}
		return parts
	})
}

// invertLaplace returns the value at x > 0 of the function with the transform f.
func invertLaplace(x float64, first, limit int, f func(s complex128) complex128) float64 {
	return math.Exp(damping/2) / x * alternate(first, limit+1, limit, func(from, to int) []float64 {
		parts := make([]float64, to-from)
		for k := range parts {
			parts[k] = real(f(complex(damping/2/x, math.Pi*float64(from+k)/x)))
		}
		return parts
	})
}

// exprel returns (e^w − 1)/w.
func exprel(w complex128) complex128 {
	if math.Abs(real(w))+math.Abs(imag(w)) < 1e-5 {
		return 1 + w*(0.5+w*(1.0/6))
	}
	return 1 + w*exprel2(w)
}

// exprel2 returns (e^w − 1 − w)/w².
func exprel2(w complex128) complex128 {
	if math.Abs(real(w))+math.Abs(imag(w)) > 0.25 {
		return (cmplx.Exp(w) - 1 - w) / (w * w)
	}
	sum, term := complex(0.5, 0), complex(0.5, 0)
	for k := 3.0; math.Abs(real(term))+math.Abs(imag(term)) > 1e-17; k++ {
		term *= complex(real(w)/k, imag(w)/k)
		sum += term
	}
	return sum
}
