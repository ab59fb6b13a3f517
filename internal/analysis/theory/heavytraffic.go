package theory

import (
	"cmp"
	"fmt"
	"math"
	"math/cmplx"

	"mgsim/internal/analysis/facts"
	"mgsim/internal/base/input"
	"mgsim/internal/run/result"
	"mgsim/model"
)

const heavyTrafficSource = "Fiems and De Turck, section VI"

// heavyTraffic is the limit of the content as the load tends to 1.
func heavyTraffic(m model.Model) ([]Formula, string) {
	if why := cmp.Or(unlimited(m), canQueue(m)); why != "" {
		return nil, why
	}
	limit := stableLimit
	if m.TailIndex() > 2 {
		limit = brownianLimit
	}
	f, why := limit(m)
	if why != "" {
		return nil, why
	}
	f.Notes = []string{"meant for a load near 1"}
	return []Formula{f}, ""
}

// nearFullLoad asks that 1 − load is small.
func nearFullLoad(m model.Model) string {
	return unless(input.Tidy(1-m.Load()) <= small,
		fmt.Sprintf("it needs a load near 1, and the load is %.3g", m.Load()))
}

// brownianLimit is Kingman's P(Q > x) ≈ exp(−2·d·x/v), for work of the asymptotic variance v.
func brownianLimit(m model.Model) (Formula, string) {
	variance := asymptoticVariance(m)
	if variance == 0 {
		return Formula{}, "needs random traffic"
	}
	decay := 2 * facts.Slack(m) / variance
	f := curve(Approximation, result.Tail, heavyTrafficSource, 0, func(x float64) float64 { return -decay * x })
	f.outside = func(x float64) string { // the exponent is off by a share of the order 1 − load
		return cmp.Or(nearFullLoad(m), unless(decay*x*(1-m.Load()) <= 1, "the level is beyond the bulk of the content"))
	}
	return f, ""
}

// stableLimit holds for 1 < α < 2. The work less its mean tends to a stable process with the
// Laplace exponent κ·s^α, where κ = Γ(2 − α)·Λ·K·e^α/(α − 1), and then
//
//	P(Q > x) ≈ E_(α−1)(−d·x^(α−1)/κ),
//
// with the Mittag-Leffler function E.
func stableLimit(m model.Model) (Formula, string) {
	heavy, alpha, why := heaviest(m)
	lighterOff := every(m, "Off periods with a lighter tail than the lengths", func(s model.Source) bool {
		return facts.TailIndexOf(s.Off) > alpha
	})
	why = cmp.Or(why, unless(alpha < 2, "needs finite variance, or lengths with a tail index below 2"),
		lighterOff, oneOverloads(m, heavy))
	if why != "" {
		return Formula{}, why
	}
	index := input.Tidy(alpha - 1)
	logKappa := math.Log(math.Gamma(1-index)) + logSumOver(heavy, func(s model.Source) float64 {
		gain := facts.Gain(s)
		return math.Log(s.StartRate()*gain) + logPowerExcess(s.Length, 1/gain)
	})
	logArgument := powerLaw(math.Log(facts.Slack(m))-logKappa, index)
	f := curve(Approximation, result.Tail, heavyTrafficSource, -index, func(x float64) float64 {
		return logMittagLeffler(index, logArgument(x))
	})
	f.outside = func(float64) string { return nearFullLoad(m) }
	return f, ""
}

// logMittagLeffler returns ln E_a(−y) for 0 < a < 1, from ln y. As a function of t,
// E_a(−y·t^a) has the Laplace transform 1/(s + y·s^(1−a)).
func logMittagLeffler(a, logY float64) float64 {
	const asymptotic = 30 // from this ln y on, 1/(y·Γ(1 − a)) has 13 digits
	if logY > asymptotic {
		return -logY - math.Log(math.Gamma(1-a))
	}
	y := complex(math.Exp(logY), 0)
	value := invertLaplace(1, firstTerms, usualTerms, func(s complex128) complex128 {
		return 1 / (s + y*cmplx.Pow(s, complex(1-a, 0)))
	})
	return min(math.Log(value), 0)
}
