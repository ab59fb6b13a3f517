package theory

import (
	"cmp"
	"math"

	"mgsim/internal/analysis/facts"
	"mgsim/internal/base/input"
	"mgsim/model"
)

func subexponential(l model.Law) bool {
	switch l := unrounded(l).(type) {
	case model.Lognormal:
		return true
	case model.Weibull:
		return l.Shape < 1
	}
	return !math.IsInf(l.TailIndex(), 1)
}

func subexponentialOn(m model.Model) string {
	return every(m, "subexponential On periods (pareto without max, lomax, lognormal, or weibull with shape below 1)",
		func(s model.Source) bool { return subexponential(s.Length) })
}

// longBurstTail returns the sum over the sources of
// ν·share/(c − ρ)·∫ P(L > u) du from x/d up, for bursts at rate ν with drift d.
// A share of d counts the time in which the content drains after a long burst,
// and a share of d + c − ρ counts the time in which it builds up as well.
func longBurstTail(m model.Model, sources []model.Source, of, source string, drift func(model.Source) float64) Formula {
	net, slope := facts.Slack(m), 0.0
	if alpha := sources[0].Length.TailIndex(); !math.IsInf(alpha, 1) {
		slope = input.Tidy(1 - alpha)
	}
	return curve(Asymptote, of, source, slope, func(x float64) float64 {
		return logSumOver(sources, func(s model.Source) float64 {
			d := drift(s)
			share := d
			if of == Tail {
				share += net
			}
			return math.Log(s.StartRate()*share/net) + logExcess(s.Length, x/d)
		})
	})
}

// jelenkovicLazarOne is (13) and (11).
func jelenkovicLazarOne(m model.Model) ([]Formula, string) {
	if why := cmp.Or(oneSource(m), subexponentialOn(m), fast(m, true), unlimited(m)); why != "" {
		return nil, why
	}
	rise := func(s model.Source) float64 { return s.Rate - m.Capacity }
	formulas := []Formula{longBurstTail(m, m.Sources, Tail, "Jelenković and Lazar, Theorem 5", rise)}
	if m.Continuous {
		formulas = append(formulas, longBurstTail(m, m.Sources, ActivityStart, "Jelenković and Lazar, Theorem 4", rise))
	}
	return formulas, ""
}

// jelenkovicLazar holds the results for Poisson bursts. Lighter sources count by
// their mean, as in the paper's introduction.
func jelenkovicLazar(m model.Model) ([]Formula, string) {
	heavy, alpha, why := heaviest(m)
	if why := cmp.Or(why, unless(poissonTrains(model.Model{Sources: heavy}) == "",
		"needs Poisson trains of constant rate as the heaviest sources"), unlimited(m)); why != "" {
		return nil, why
	}
	if why := oneOverloads(m, heavy); why != "" {
		return nil, why
	}
	net := facts.Slack(m)
	rise := func(s model.Source) float64 { return s.Rate - net }
	tail := longBurstTail(m, heavy, Tail, "Jelenković and Lazar, Theorem 8", rise)
	tail.Notes = []string{"rests on the paper's Conjecture 1"}
	if fast(model.Model{Capacity: m.Capacity, Sources: heavy}, false) != "" {
		tail.Kind, tail.Eventual, tail.Source = Bound, true, "Jelenković and Lazar, Theorem 6"
		tail.Notes = []string{"for a rate below the capacity the paper proves only a lower bound, as x grows"}
	}
	formulas := []Formula{tail}
	if cmp.Or(fluidBursts(m), fast(m, false)) != "" {
		return formulas, ""
	}
	periods := activityOf(m).logPeriodRate()
	return append(formulas,
		longBurstTail(m, heavy, ActivityStart, "Jelenković and Lazar, Theorem 7", rise),
		curve(Asymptote, ActivityIncrement, "Jelenković and Lazar, Theorem 2", -alpha, func(x float64) float64 {
			return logSumOver(heavy, func(s model.Source) float64 {
				return math.Log(s.ArrivalRate) + logSurvival(s.Length, x/rise(s))
			}) - periods
		})), ""
}

// jelenkovicLazarN is (15), which treats N sources as Poisson bursts.
func jelenkovicLazarN(m model.Model) ([]Formula, string) {
	if why := cmp.Or(only(m, model.OnOff), oneClass(m), subexponentialOn(m),
		unless(m.Sources[0].Count > 1, "needs a count above 1"), unlimited(m), oneOverloads(m, m.Sources)); why != "" {
		return nil, why
	}
	s, net := m.Sources[0], facts.Slack(m)
	f := longBurstTail(m, m.Sources, Tail, "Jelenković and Lazar, (15)", func(model.Source) float64 { return s.Rate - net })
	f.Kind = Approximation
	if alpha := s.Length.TailIndex(); !math.IsInf(alpha, 1) {
		logWeight := math.Log(s.StartRate()*s.Rate/net) + logTailWeight(s.Length) + (alpha-1)*math.Log(s.Rate-net)
		f.Details = constantDetails(Detail{"density_weight", "constant b of (16), P(Q = x) ≈ b x^-alpha", math.Exp(logWeight)})
	}
	return []Formula{f}, ""
}
