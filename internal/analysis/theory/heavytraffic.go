package theory

import (
	"cmp"
	"math"
	"math/cmplx"

	"mgsim/internal/analysis/facts"
	"mgsim/internal/base/input"
	"mgsim/model"
)

// heavyTraffic is the limit of the content as the load tends to 1: exponential
// if the work has finite variance, and Mittag-Leffler for Pareto lengths.
func heavyTraffic(m model.Model) ([]Formula, string) {
	if why := cmp.Or(unlimited(m), canQueue(m)); why != "" {
		return nil, why
	}
	const source = "Fiems and De Turck, section VI"
	notes := []string{"meant for a load near 1"}
	if m.TailIndex() > 2 {
		spread := 0.0
		for _, s := range m.Sources {
			spread += facts.AsymptoticVariance(s)
		}
		if spread == 0 {
			return nil, "needs random traffic"
		}
		decay := 2 * facts.Slack(m) / spread
		f := curve(Approximation, Tail, source, 0, func(x float64) float64 { return -decay * x })
		f.Notes = notes
		return []Formula{f}, ""
	}
	heavy, alpha, why := heaviest(m)
	if why := cmp.Or(why, unless(alpha < 2, "needs finite variance, or lengths with a tail index below 2"),
		every(m, "Off periods with a lighter tail than the lengths", func(s model.Source) bool { return facts.TailIndexOf(s.Off) > alpha }),
		oneOverloads(m, heavy)); why != "" {
		return nil, why
	}
	// The work less its mean tends to a stable process with the Laplace exponent κ·s^α.
	index := input.Tidy(alpha - 1)
	logKappa := math.Log(math.Gamma(1-index)) + logSumOver(heavy, func(s model.Source) float64 {
		return math.Log(s.StartRate()*facts.Gain(s)) + logPowerExcess(s.Length, 1/facts.Gain(s))
	})
	logArgument := powerLaw(math.Log(facts.Slack(m))-logKappa, index)
	f := curve(Approximation, Tail, source, -index, func(x float64) float64 { return logMittagLeffler(index, logArgument(x)) })
	f.Notes = notes
	return []Formula{f}, ""
}

// logMittagLeffler returns ln E_a(−y) for 0 < a < 1, from ln y.
func logMittagLeffler(a, logY float64) float64 {
	if logY > 30 {
		return -logY - math.Log(math.Gamma(1-a))
	}
	y := complex(math.Exp(logY), 0)
	return min(math.Log(invertLaplace(1, firstTerms, 256, func(s complex128) complex128 {
		return 1 / (s + y*cmplx.Pow(s, complex(1-a, 0)))
	})), 0)
}
