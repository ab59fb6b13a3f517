package theory

import (
	"cmp"
	"fmt"
	"math"

	"mgsim/internal/analysis/facts"
	"mgsim/internal/base/input"
	"mgsim/internal/run/result"
	"mgsim/internal/traits"
	"mgsim/model"
)

func subexponentialOn(m model.Model) string {
	const needs = "subexponential On periods, " +
		"such as pareto without max, lomax, lognormal, or weibull with shape below 1"
	return every(m, needs, func(s model.Source) bool { return traits.Subexponential(s.Length) })
}

// oneBurstTail returns the sum over the sources of
//
//	(Λ·u/d) ∫ P(L > t) dt from x/u up
//
// for the content W as an activity period begins, where one long burst raises the content
// at the rate u. That counts the time in which the content drains after such a burst. For
// P(Q > x) the factor is Λ(u + d)/d, which counts the time in which it builds up as well.
func oneBurstTail(m model.Model, sources []model.Source, of, source string, rise func(model.Source) float64) Formula {
	slack, slope := facts.Slack(m), 0.0
	if alpha := sources[0].Length.TailIndex(); finite(alpha) {
		slope = input.Tidy(1 - alpha)
	}
	return curve(Asymptote, of, source, slope, func(x float64) float64 {
		return logSumOver(sources, func(s model.Source) float64 {
			u := rise(s)
			share := u
			if of == result.Tail {
				share += slack
			}
			return math.Log(s.StartRate()*share/slack) + logExcess(s.Length, x/u)
		})
	})
}

// jelenkovicLazarOne is (13) and (11): oneBurstTail for one On-Off source, with u = r − c.
func jelenkovicLazarOne(m model.Model) ([]Formula, string) {
	if why := cmp.Or(oneOnOffSource(m), subexponentialOn(m), eachExceedsCapacity(m), unlimited(m)); why != "" {
		return nil, why
	}
	rise := func(s model.Source) float64 { return s.Rate - m.Capacity }
	formulas := []Formula{oneBurstTail(m, m.Sources, result.Tail, "Jelenković and Lazar, Theorem 5", rise)}
	if m.Continuous {
		start := oneBurstTail(m, m.Sources, result.ActivityStart, "Jelenković and Lazar, Theorem 4", rise)
		formulas = append(formulas, start)
	}
	return formulas, ""
}

// jelenkovicLazar is oneBurstTail for Poisson trains, with u = r + ρ − c, and for the
// content gained over an activity period
//
//	P(B > x) ~ exp(λ·E L)·P(L > x/u).
//
// Lighter sources count by their mean, as in the paper's introduction.
func jelenkovicLazar(m model.Model) ([]Formula, string) {
	heavy, alpha, why := heaviest(m)
	heavyOnly := model.Model{Capacity: m.Capacity, Sources: heavy}
	poissonTrains := cmp.Or(only(heavyOnly, trains), plainPoisson(heavyOnly)) == ""
	why = cmp.Or(why, unless(poissonTrains, "needs Poisson trains of constant rate as the heaviest sources"),
		unlimited(m), oneOverloads(m, heavy))
	if why != "" {
		return nil, why
	}
	slack := facts.Slack(m)
	rise := func(s model.Source) float64 { return s.Rate - slack }
	tail := oneBurstTail(m, heavy, result.Tail, "Jelenković and Lazar, Theorem 8", rise)
	tail.Notes = []string{"rests on the paper's Conjecture 1"}
	if eachFillsCapacity(heavyOnly) != "" {
		tail.Kind, tail.Eventual, tail.Source = Bound, true, "Jelenković and Lazar, Theorem 6"
		tail.Notes = []string{"for a rate below the capacity the paper proves only a lower bound, as x grows"}
	}
	if cmp.Or(only(m, sustainedBursts), exponentialSilence(m), eachFillsCapacity(m)) != "" {
		return []Formula{tail}, ""
	}
	start := oneBurstTail(m, heavy, result.ActivityStart, "Jelenković and Lazar, Theorem 7", rise)
	logPeriodRate := activityOf(m).logPeriodRate()
	logIncrement := func(x float64) float64 {
		return logSumOver(heavy, func(s model.Source) float64 {
			return math.Log(s.ArrivalRate) + logSurvival(s.Length, x/rise(s))
		}) - logPeriodRate
	}
	increment := curve(Asymptote, result.ActivityIncrement, "Jelenković and Lazar, Theorem 2", -alpha, logIncrement)
	return []Formula{tail, start, increment}, ""
}

// jelenkovicLazarN is (15), which treats N On-Off sources as Poisson trains with the same
// rate Λ of starts:
//
//	P(Q > x) ≈ (Λ·r/d) ∫ P(L > t) dt from x/(r − d) up.
//
// Its slope is (16), P(Q = x) ≈ b·x^−α. The true asymptote has e in the place of r.
func jelenkovicLazarN(m model.Model) ([]Formula, string) {
	s := m.Sources[0]
	why := cmp.Or(oneClass(m), subexponentialOn(m), unless(s.Count > 1, "needs a count above 1"),
		unlimited(m), oneOverloads(m, m.Sources))
	if why != "" {
		return nil, why
	}
	slack := facts.Slack(m)
	rise := s.Rate - slack
	f := oneBurstTail(m, m.Sources, result.Tail, "Jelenković and Lazar, (15)", func(model.Source) float64 {
		return rise
	})
	f.Kind = Approximation
	if alpha := s.Length.TailIndex(); finite(alpha) && knownWeight(s.Length) == "" {
		logWeight := math.Log(s.StartRate()*s.Rate/slack) + logTailWeight(s.Length) + (alpha-1)*math.Log(rise)
		f.Details = constantDetails(Detail{
			Key: "density_weight", Label: "constant b of (16), P(Q = x) ≈ b x^-alpha", Value: math.Exp(logWeight),
		})
		if !m.Continuous && whole(s.Rate) && whole(m.Capacity) { // so that Q is a whole number
			f.Log10Mass = toLog10(powerLaw(logWeight, -alpha))
		}
	}
	f.outside = func(x float64) string {
		return cmp.Or(
			unless(s.Count >= many, fmt.Sprintf("it needs many sources, and there are %d", s.Count)),
			unless(x/rise >= many*model.Mean(s.Length), "On periods of ordinary length reach this level"))
	}
	return []Formula{f}, ""
}
