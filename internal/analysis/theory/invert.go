package theory

import "math"

// Numerical inversion after Abate and Whitt: the trapezoidal rule on a contour
// gives an alternating series, which Euler's method sums from its first terms.
const (
	damping    = 16.0 // aliasing adds e^−damping times the value at thrice the argument
	firstTerms = 32
	// firstLatticeTerms is the least at which a smooth power law settles. Each costs a long series.
	firstLatticeTerms = 24
	eulerOrder        = 11 // the partial sums that are averaged, less one

	settled       = 2e-6  // the relative change at which a sum needs no more terms
	fourDigits    = 5e-5  // the largest relative error of an exact formula
	roundingNoise = 1e-14 // the error of a sum, relative to its largest term
)

// invertLaplace returns the value at x > 0 of the function with the transform f. It
// takes from first to limit terms, and is NaN if they do not give 4 digits.
func invertLaplace(x float64, first, limit int, f func(s complex128) complex128) float64 {
	parts := func(from, to int) []float64 {
		parts := make([]float64, to-from)
		for k := range parts {
			parts[k] = real(f(complex(damping/2/x, math.Pi*float64(from+k)/x)))
		}
		return parts
	}
	return math.Exp(damping/2) / x * alternate(first, limit+1, limit, parts)
}

// invertLattice returns the coefficient of z^n, n ≥ 1, in a generating function,
// which is given the logarithms of several points at once. Euler's method needs
// coefficients that vary smoothly with n; otherwise all n + 1 terms are taken.
func invertLattice(n float64, smooth bool, limit int, f func(logZ []complex128) []complex128) float64 {
	first := firstLatticeTerms
	if !smooth {
		first = int(n) + 1
	}
	parts := func(from, to int) []float64 {
		logZ := make([]complex128, to-from)
		for k := range logZ {
			logZ[k] = complex(-damping/2/n, math.Pi*float64(from+k)/n)
		}
		parts := make([]float64, len(logZ))
		for k, v := range f(logZ) {
			parts[k] = real(v)
		}
		return parts
	}
	return math.Exp(damping/2) / n * alternate(first, int(n), limit, parts)
}

// alternate returns f(0)/2 − f(1) + f(2) − …, where more(from, to) gives f on a
// range. It doubles the number of terms from first until the sum settles. The
// series ends with half of f(last), and at most limit terms are taken. The result
// is NaN if it does not have 4 digits.
func alternate(first, last, limit int, more func(from, to int) []float64) float64 {
	var terms []float64
	largest, sum, change := 0.0, math.NaN(), math.NaN()
	for size := first; min(size, last+1) <= limit; size *= 2 {
		for _, term := range more(len(terms), min(size, last+1)) {
			k := len(terms)
			if k == 0 || k == last {
				term /= 2
			}
			if k%2 == 1 {
				term = -term
			}
			largest = max(largest, math.Abs(term))
			terms = append(terms, term)
		}
		if len(terms) > last { // the series is complete
			sum, change = 0, 0
			for _, term := range terms {
				sum += term
			}
			break
		}
		// The error is judged by what the last quarter and the last eighth of the terms changed.
		sum = eulerSum(terms)
		change = max(math.Abs(sum-eulerSum(terms[:size*3/4])), math.Abs(sum-eulerSum(terms[:size*7/8])))
		if change <= max(settled*math.Abs(sum), roundingNoise*largest) {
			break
		}
	}
	if max(change, roundingNoise*largest) <= fourDigits*math.Abs(sum) {
		return sum
	}
	return math.NaN()
}

// eulerSum returns the binomial average of the last partial sums of the terms.
func eulerSum(terms []float64) float64 {
	sum := 0.0
	weight := 1.0                          // of the partial sums that include this term
	binomial := math.Ldexp(1, -eulerOrder) // the weight of the next partial sum
	for k, term := range terms {
		if j := k - (len(terms) - eulerOrder); j >= 0 {
			weight -= binomial
			binomial *= float64(eulerOrder-j) / float64(j+1)
		}
		sum += weight * term
	}
	return sum
}
