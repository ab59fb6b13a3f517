package theory

import (
	"math"
	"slices"
	"sync"

	"mgsim/model"
)

// knownMoments is a rounded law that keeps its moments, each of which is a long sum.
type knownMoments struct {
	model.Rounded
	moments *[2]func() float64
}

// Moment implements model.Law.
func (l knownMoments) Moment(n int, t float64) float64 {
	if t == 0 {
		return l.moments[n-1]()
	}
	return l.Rounded.Moment(n, t)
}

// withKnownMoments returns a copy of a model in which rates and loads are cheap.
func withKnownMoments(m model.Model) model.Model {
	m.Sources = slices.Clone(m.Sources)
	for i := range m.Sources {
		s := &m.Sources[i]
		for _, l := range []*model.Law{&s.Length, &s.Off, &s.Starts, &s.Packets} {
			if r, ok := (*l).(model.Rounded); ok {
				*l = knownMoments{r, &[2]func() float64{
					sync.OnceValue(func() float64 { return r.Moment(1, 0) }),
					sync.OnceValue(func() float64 { return r.Moment(2, 0) }),
				}}
			}
		}
	}
	return m
}

func unrounded(l model.Law) model.Law {
	if known, ok := l.(knownMoments); ok {
		return known.Base
	}
	return model.Unrounded(l)
}

// logTailWeight returns ln K for a law with P(L > t) ~ K·t^−α, and else NaN.
func logTailWeight(l model.Law) float64 {
	if math.IsInf(l.TailIndex(), 1) {
		return math.NaN()
	}
	switch l := unrounded(l).(type) {
	case model.Pareto:
		return l.Alpha * math.Log(l.Scale)
	case model.Lomax:
		return l.Alpha * math.Log(l.Scale)
	}
	return math.NaN()
}

// logPowerExcess returns the logarithm of K·t^(1−α)/(α − 1), the integral of the
// law's limiting power from t up.
func logPowerExcess(l model.Law, t float64) float64 {
	alpha := l.TailIndex()
	return logTailWeight(l) + (1-alpha)*math.Log(t) - math.Log(alpha-1)
}

// logSurvival returns ln P(L > t), which for a power law does not underflow.
func logSurvival(l model.Law, t float64) float64 {
	if p := l.Survival(t); p > underflow || t >= model.Largest(l) {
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

const underflow = 1e-290

func isExponential(l model.Law) bool {
	_, ok := l.(model.Exponential)
	return ok
}

// isGeometric counts the constant 1 as the geometric law of mean 1.
func isGeometric(l model.Law) bool {
	_, ok := l.(model.Geometric)
	return ok || model.Largest(l) == 1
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
