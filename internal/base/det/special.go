package det

import "math"

const (
	halfLn2Pi = 0.91893853320467274178
	// stirlingFrom is the x from which five terms of Stirling's series give 16 digits.
	stirlingFrom = 15
)

// stirlingError returns ln Γ(x+1) − (x + ½) ln x + x − ½ ln 2π, for x ≥ stirlingFrom.
func stirlingError(x float64) float64 {
	return horner(1/(x*x), []float64{1.0 / 1188, -1.0 / 1680, 1.0 / 1260, -1.0 / 360, 1.0 / 12}) / x
}

// Lgamma returns ln Γ(x) for x > 0.
func Lgamma(x float64) float64 {
	product := 1.0
	for ; x < stirlingFrom; x++ {
		product *= x
	}
	return float64((x-0.5)*Log(x)) - x + halfLn2Pi + stirlingError(x) - Log(product)
}

// LogPoisson returns ln P(N = k) for a Poisson N with the given mean. For large
// k it uses the saddle-point form (Loader 2000), whose terms stay small.
func LogPoisson(k, mean float64) float64 {
	if k < stirlingFrom {
		return float64(k*Log(mean)) - mean - Lgamma(k+1)
	}
	d := k - mean
	return d - float64(k*Log1p(d/mean)) - float64(0.5*Log(k)) - halfLn2Pi - stirlingError(k)
}

// GammaTail returns the regularised upper incomplete gamma function Γ(a, x)/Γ(a)
// (Abramowitz and Stegun 6.5.29 and 6.5.31).
func GammaTail(a, x float64) float64 {
	switch {
	case x <= 0:
		return 1
	case x > 1e300:
		return 0
	}
	front := Exp(float64(a*Log(x)) - x - Lgamma(a))
	if x < a+1 { // the series of the lower function
		term, sum := 1/a, 1/a
		for n := a + 1; term > sum*0x1p-54; n++ {
			term = float64(term * (x / n))
			sum += term
		}
		return 1 - float64(front*sum)
	}
	const depth = 150.0 // of the continued fraction, which converges slowest at x = a + 1
	fraction := 0.0
	for n := depth; n > 0; n-- {
		fraction = n * (a - n) / (x + n + n + 1 - a + fraction)
	}
	return front / (x + 1 - a + fraction)
}

// NormalTail returns P(Z > z) for a standard normal Z.
func NormalTail(z float64) float64 {
	half := float64(GammaTail(0.5, float64(z*z/2)) / 2)
	if z < 0 {
		return 1 - half
	}
	return half
}

// NormalQuantile returns the z with P(Z > z) = exp(−e), by the rational
// approximations of Wichura (1988), algorithm AS 241.
func NormalQuantile(e float64) float64 {
	d := 0.5 - Exp(-e)
	switch {
	case d > 0.425:
		return farQuantile(e)
	case d < -0.425:
		return -farQuantile(-Log(-Expm1(-e)))
	}
	return float64(d * normalCentre.at(0.180625-float64(d*d)))
}

// farQuantile is NormalQuantile for a probability exp(−e) below 0.075. The limits and
// shifts are those of AS 241.
func farQuantile(e float64) float64 {
	r := math.Sqrt(e)
	switch {
	case r <= 5:
		return normalMiddle.at(r - 1.6)
	case r <= 30:
		return normalFar.at(r - 5)
	case r > 1e150:
		return r
	}
	return math.Sqrt(e + e - Log(4*math.Pi*e)) // beyond the range of float64 probabilities
}

type rational struct{ above, below []float64 }

func (r rational) at(x float64) float64 { return horner(x, r.above) / horner(x, r.below) }

// horner evaluates a polynomial whose coefficients start at the highest power.
func horner(x float64, coefficients []float64) float64 {
	sum := 0.0
	for _, c := range coefficients {
		sum = float64(sum*x) + c
	}
	return sum
}

var (
	normalCentre = rational{
		[]float64{
			2509.0809287301226727, 33430.575583588128105, 67265.770927008700853, 45921.953931549871457,
			13731.693765509461125, 1971.5909503065514427, 133.14166789178437745, 3.387132872796366608,
		},
		[]float64{
			5226.495278852854561, 28729.085735721942674, 39307.89580009271061, 21213.794301586595867,
			5394.1960214247511077, 687.1870074920579083, 42.313330701600911252, 1,
		},
	}
	normalMiddle = rational{
		[]float64{
			7.7454501427834140764e-4, 0.0227238449892691845833, 0.24178072517745061177, 1.27045825245236838258,
			3.64784832476320460504, 5.7694972214606914055, 4.6303378461565452959, 1.42343711074968357734,
		},
		[]float64{
			1.05075007164441684324e-9, 5.475938084995344946e-4, 0.0151986665636164571966, 0.14810397642748007459,
			0.68976733498510000455, 1.6763848301838038494, 2.05319162663775882187, 1,
		},
	}
	normalFar = rational{
		[]float64{
			2.01033439929228813265e-7, 2.71155556874348757815e-5, 0.0012426609473880784386, 0.026532189526576123093,
			0.29656057182850489123, 1.7848265399172913358, 5.4637849111641143699, 6.6579046435011037772,
		},
		[]float64{
			2.04426310338993978564e-15, 1.4215117583164458887e-7, 1.8463183175100546818e-5, 7.868691311456132591e-4,
			0.0148753612908506148525, 0.13692988092273580531, 0.59983220655588793769, 1,
		},
	}
)
