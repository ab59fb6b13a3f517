package theory

import (
	"math"

	"mgsim/internal/base/det"
	"mgsim/internal/traits"
	"mgsim/model"
)

// Probabilities go down to 10^−1000 and beyond, so the formulas work with their logarithms.

// underflow is a probability that float64 still holds with all its digits.
const underflow = 1e-290

// logSum returns ln(e^a + e^b).
func logSum(a, b float64) float64 {
	if a < b {
		a, b = b, a
	}
	if math.IsInf(b, -1) || math.IsInf(a, 1) {
		return a
	}
	return a + math.Log1p(math.Exp(b-a))
}

// logSumOver returns the logarithm of the sum of exp(term) over the sources.
func logSumOver(sources []model.Source, term func(s model.Source) float64) float64 {
	sum := math.Inf(-1)
	for _, s := range sources {
		sum = logSum(sum, term(s))
	}
	return sum
}

// logTailWeight returns ln K for a law with P(L > t) ~ K·t^−α, and else NaN.
func logTailWeight(l model.Law) float64 {
	power, ok := traits.PowerTail(l)
	if !ok {
		return math.NaN()
	}
	return power.LogConstant()
}

// logSurvival returns ln P(L > t), which for a power law does not underflow.
func logSurvival(l model.Law, t float64) float64 {
	p := l.Survival(t)
	if p > underflow || t >= model.Largest(l) {
		return math.Log(p)
	}
	return logTailWeight(l) - l.TailIndex()*math.Log(t)
}

// logExcess returns the logarithm of the integral of P(L > u) from t up.
func logExcess(l model.Law, t float64) float64 {
	if l.Survival(t) > underflow || t >= model.Largest(l) {
		return math.Log(model.Excess(l, t))
	}
	return logPowerExcess(l, t)
}

// logPowerExcess returns the logarithm of K·t^(1−α)/(α − 1), the integral of the
// law's limiting power from t up.
func logPowerExcess(l model.Law, t float64) float64 {
	alpha := l.TailIndex()
	return logTailWeight(l) + (1-alpha)*math.Log(t) - math.Log(alpha-1)
}

// logNormalTail returns ln P(Z > z) for a standard normal Z.
func logNormalTail(z float64) float64 {
	const nearUnderflow = 30 // erfc ends at 38; from here two terms of Mills' ratio have 5 digits
	if z < nearUnderflow {
		return math.Log(math.Erfc(z/math.Sqrt2) / 2)
	}
	return -z*z/2 - math.Log(z) - math.Log(2*math.Pi)/2 + math.Log1p(-1/(z*z))
}

// logPoisson returns ln P(N = k) for a Poisson N with the mean exp(logMean).
func logPoisson(k, logMean float64) float64 { return k*logMean - math.Exp(logMean) - det.Lgamma(k+1) }

// logPoissonTail returns ln P(N ≥ k) for the same N, and k ≥ 1.
func logPoissonTail(k, logMean float64) float64 {
	mean := math.Exp(logMean)
	if k <= mean {
		return math.Log1p(-det.GammaTail(k, mean))
	}
	const lastDigit = 1e-12
	sum := 1.0 // of P(N = j)/P(N = k)
	for j, term := k+1, 1.0; term > lastDigit*sum; j++ {
		term *= mean / j
		sum += term
	}
	return logPoisson(k, logMean) + math.Log(sum)
}
