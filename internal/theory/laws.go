package theory

import (
	"math"

	"mgsim/internal/model"
)

// tailIndex is Law.TailIndex for a law that may be absent.
func tailIndex(l model.Law) float64 {
	if l == nil {
		return math.Inf(1)
	}
	return l.TailIndex()
}

// variance returns that of a law, or 0 if it is absent.
func variance(l model.Law) float64 {
	if l == nil || model.Largest(l) == l.Quantile(1e-300) {
		return 0
	}
	mean := model.Mean(l)
	return max(l.Moment(2, 0)-mean*mean, 0)
}

// logTailWeight returns ln K for a law with P(L > t) ~ K·t^−α.
func logTailWeight(l model.Law) float64 {
	switch l := model.Unrounded(l).(type) {
	case model.Pareto:
		return l.Alpha * math.Log(l.Scale)
	case model.Lomax:
		return l.Alpha * math.Log(l.Scale)
	}
	return math.NaN()
}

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
