package theory

import (
	"cmp"
	"math"
	"slices"

	"mgsim/internal/analysis/facts"
	"mgsim/internal/base/input"
	"mgsim/model"
)

// activity describes the alternation of silence and activity, for fluidBursts.
type activity struct {
	wake       float64 // Λ, the rate at which silence ends
	logSilence float64 // ln P(no source is active)
}

func activityOf(m model.Model) activity {
	var a activity
	for _, s := range m.Sources {
		if s.Kind == model.OnOff {
			off := model.Mean(s.Off)
			a.wake += float64(s.Count) / off
			a.logSilence -= float64(s.Count) * math.Log1p(model.Mean(s.Length)/off)
		} else {
			a.wake += s.ArrivalRate
			a.logSilence -= s.MeanActive()
		}
	}
	return a
}

// logPeriodRate returns the logarithm of the number of activity periods per time unit.
func (a activity) logPeriodRate() float64 { return math.Log(a.wake) + a.logSilence }

// startLoad returns Λ·E[B]/c of (3.4), which is P(W > 0).
func (a activity) startLoad(m model.Model) float64 {
	return -math.Expm1(math.Log1p(-m.Load()) - a.logSilence)
}

// drift returns the mean growth of the content during one long burst of a source.
func drift(m model.Model, s model.Source) float64 { return facts.Gain(s) - facts.Slack(m) }

// boxmaOne is Theorem 5.1, which allows any law of the Off periods.
func boxmaOne(m model.Model) ([]Formula, string) {
	if why := cmp.Or(inFluid(m), oneSource(m), fast(m, true), unlimited(m)); why != "" {
		return nil, why
	}
	return boxmaStart(m, "Boxma, Theorem 5.1")
}

// boxmaTwo is Theorem 6.1: one heavy source among lighter ones.
func boxmaTwo(m model.Model) ([]Formula, string) {
	heavy, _, why := heaviest(m)
	if why := cmp.Or(only(m, model.OnOff), fluidBursts(m), unlimited(m), why,
		unless(len(m.Sources) > 1 && len(heavy) == 1 && heavy[0].Count == 1, "needs one power-law source among lighter ones")); why != "" {
		return nil, why
	}
	if why := oneOverloads(m, heavy); why != "" {
		return nil, why + " (Remark 6.2)"
	}
	formulas, why := boxmaStart(m, "Boxma, Theorem 6.1 and Remark 6.3")
	others := slices.DeleteFunc(slices.Clone(m.Sources), func(s model.Source) bool { return isExponential(s.Length) })
	if fast(m, true) != "" {
		formulas[0].Notes = append(formulas[0].Notes, "for a rate not above the capacity this is the conjecture of Remark 6.2")
	}
	if len(others) > 1 {
		formulas[0].Notes = append(formulas[0].Notes, "the paper has exponential On periods for the lighter sources")
	}
	return formulas, why
}

// boxmaStart is (5.1) and (6.1), which by (3.4) both read
// P(W > x) ~ ν·d^α·K·x^(1−α)/((α − 1)(c − ρ)) for the heavy source's rate ν of
// On periods, its drift d, and P(On > t) ~ K·t^−α.
func boxmaStart(m model.Model, source string) ([]Formula, string) {
	heavy, alpha, why := heaviest(m)
	if why != "" {
		return nil, why
	}
	s, slope := heavy[0], input.Tidy(1-alpha)
	d := drift(m, s)
	logWeight := math.Log(s.StartRate()*d/facts.Slack(m)) + logPowerExcess(s.Length, 1/d)
	f := curve(Asymptote, ActivityStart, source, slope, powerLaw(logWeight, slope))
	f.Details = constantDetails(weightDetail(logWeight))
	return []Formula{f}, ""
}

func weightDetail(logWeight float64) Detail {
	return Detail{"weight", "weight w of the power law w x^slope", math.Exp(logWeight)}
}

// boxmaActivity is (7.6): a long activity period is one long burst, so its tail
// is that of a burst times the bursts per period, e^(Λα) for Poisson ones.
func boxmaActivity(m model.Model) ([]Formula, string) {
	heavy, alpha, why := heaviest(m)
	if why := cmp.Or(fluidBursts(m), why); why != "" {
		return nil, why
	}
	a := activityOf(m)
	logWeight := logSumOver(heavy, func(s model.Source) float64 {
		return math.Log(s.StartRate()) + logTailWeight(s.Length)
	}) - a.logPeriodRate()
	f := curve(Asymptote, ActivityPeriod, "Boxma, (7.6)", -alpha, powerLaw(logWeight, -alpha))
	details := []Detail{weightDetail(logWeight),
		{"mean_activity_period", "mean activity period, (3.3)", math.Expm1(-a.logSilence) / a.wake}}
	if cmp.Or(fast(m, false), unlimited(m)) == "" {
		details = append(details,
			Detail{"mean_activity_increment", "mean increment over it, (3.4)", a.startLoad(m) * m.Capacity / a.wake})
	}
	f.Details = constantDetails(details...)
	if only(m, model.Trains) != "" {
		f.Notes = []string{"the paper has Poisson bursts; for On-Off sources the product in (3.3) takes the place of its exponential"}
	}
	return []Formula{f}, ""
}

// boxmaMaximum is (6.15) applied to the asymptote of W.
func boxmaMaximum(m model.Model) ([]Formula, string) {
	heavy, alpha, why := heaviest(m)
	if why := cmp.Or(fluidBursts(m), why, fast(m, true), unlimited(m)); why != "" {
		return nil, why
	}
	logWeight := logSumOver(heavy, func(s model.Source) float64 {
		return math.Log(s.StartRate()) + logTailWeight(s.Length) + alpha*math.Log(drift(m, s))
	}) - math.Log(activityOf(m).wake*(1-m.Load()))
	f := curve(Asymptote, BusyMax, "Boxma, (6.15)", -alpha, powerLaw(logWeight, -alpha))
	f.Details = constantDetails(weightDetail(logWeight))
	return []Formula{f}, ""
}
