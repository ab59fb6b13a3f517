package theory

import (
	"cmp"
	"math"
	"slices"

	"mgsim/internal/analysis/facts"
	"mgsim/internal/base/input"
	"mgsim/internal/run/result"
	"mgsim/internal/traits"
	"mgsim/model"
)

// Boxma looks at a fluid queue once in each activity period, a time in which some
// source is active. C is its length, W the content as it begins, and B the content
// gained over it. If silences are exponential and no source is slower than the
// capacity, W is the waiting time of an M/G/1 queue with the service times B.

// activity describes the alternation of exponential silences and activity periods.
type activity struct {
	wake       float64 // the rate at which a silence ends
	logSilence float64 // ln P(no source is active)
}

func activityOf(m model.Model) activity {
	var a activity
	for _, s := range m.Sources {
		if traits.Alternating(s) { // each is silent with the probability E Off/(E On + E Off)
			off := model.Mean(s.Off)
			a.wake += float64(s.Count) / off
			a.logSilence -= float64(s.Count) * math.Log1p(model.Mean(s.Length)/off)
		} else { // the number of active trains is Poisson
			a.wake += s.ArrivalRate
			a.logSilence -= s.MeanActive()
		}
	}
	return a
}

// logPeriodRate returns the logarithm of the number of activity periods per time unit.
func (a activity) logPeriodRate() float64 { return math.Log(a.wake) + a.logSilence }

// meanPeriod returns E[C] = (1/P(silence) − 1)/wake, which is (3.3).
func (a activity) meanPeriod() float64 { return math.Expm1(-a.logSilence) / a.wake }

// startLoad returns P(W > 0) = wake·E[B]/c = 1 − (1 − ρ/c)/P(silence), which is (3.4).
func (a activity) startLoad(m model.Model) float64 {
	return -math.Expm1(math.Log1p(-m.Load()) - a.logSilence)
}

// drift returns u = e − d, the mean growth of the content during one long burst.
func drift(m model.Model, s model.Source) float64 { return facts.Gain(s) - facts.Slack(m) }

// boxmaOne is Theorem 5.1, for one On-Off source with any law of the Off periods.
// See boxmaStart.
func boxmaOne(m model.Model) ([]Formula, string) {
	heavy, _, why := heaviest(m)
	if why := cmp.Or(inFluid(m), oneOnOffSource(m), eachExceedsCapacity(m), unlimited(m), why); why != "" {
		return nil, why
	}
	return []Formula{boxmaStart(m, heavy[0], "Boxma, Theorem 5.1")}, ""
}

// boxmaTwo is Theorem 6.1, for one heavy source among lighter ones, which count by
// their mean alone. See boxmaStart.
func boxmaTwo(m model.Model) ([]Formula, string) {
	heavy, _, why := heaviest(m)
	alone := len(m.Sources) > 1 && len(heavy) == 1 && heavy[0].Count == 1
	why = cmp.Or(exponentialSilence(m), unlimited(m), why,
		unless(alone, "needs one power-law source among lighter ones"))
	if why != "" {
		return nil, why
	}
	if why := oneOverloads(m, heavy); why != "" {
		return nil, why + " (Remark 6.2)"
	}
	f := boxmaStart(m, heavy[0], "Boxma, Theorem 6.1 and Remark 6.3")
	if eachExceedsCapacity(m) != "" {
		f.Notes = append(f.Notes, "for a rate not above the capacity this is the conjecture of Remark 6.2")
	}
	general := slices.DeleteFunc(slices.Clone(m.Sources), func(s model.Source) bool {
		return traits.Exponential(s.Length)
	})
	if len(general) > 1 {
		f.Notes = append(f.Notes, "the paper has exponential On periods for the lighter sources")
	}
	return []Formula{f}, ""
}

// boxmaStart is (5.1) and (6.1), which by (3.4) both read
//
//	P(W > x) ~ Λ·K·u^α·x^(1−α)/((α − 1)·d),
//
// for the heavy source's rate Λ of On periods and its drift u.
func boxmaStart(m model.Model, heavy model.Source, source string) Formula {
	u := drift(m, heavy)
	logWeight := math.Log(heavy.StartRate()*u/facts.Slack(m)) + logPowerExcess(heavy.Length, 1/u)
	return powerAsymptote(result.ActivityStart, source, logWeight, input.Tidy(1-heavy.Length.TailIndex()))
}

// boxmaActivity is (7.6). A long activity period is one long burst, so
//
//	P(C > x) ~ (bursts per activity period)·K·x^−α,
//
// where the first factor is exp(λ·E L) for Poisson trains.
func boxmaActivity(m model.Model) ([]Formula, string) {
	heavy, alpha, why := heaviest(m)
	if why := cmp.Or(exponentialSilence(m), why); why != "" {
		return nil, why
	}
	a := activityOf(m)
	logWeight := logSumOver(heavy, func(s model.Source) float64 {
		return math.Log(s.StartRate()) + logTailWeight(s.Length)
	}) - a.logPeriodRate()
	means := []Detail{{Key: "mean_activity_period", Label: "mean activity period, (3.3)", Value: a.meanPeriod()}}
	if cmp.Or(eachFillsCapacity(m), unlimited(m)) == "" {
		means = append(means, Detail{
			Key: "mean_activity_increment", Label: "mean increment over it, (3.4)",
			Value: a.startLoad(m) * m.Capacity / a.wake,
		})
	}
	f := powerAsymptote(result.ActivityPeriod, "Boxma, (7.6)", logWeight, -alpha, means...)
	if only(m, trains) != "" {
		f.Notes = []string{
			"the paper has Poisson bursts; for On-Off sources the product in (3.3) takes the place of its exponential",
		}
	}
	return []Formula{f}, ""
}

// boxmaMaximum is (6.15) applied to the asymptote of W. The largest content of a busy
// period has
//
//	P(Vmax > x) ~ Λ·K·(x/u)^−α/(wake·(1 − ρ/c)),
//
// the rate of bursts that reach x over the rate of busy periods.
func boxmaMaximum(m model.Model) ([]Formula, string) {
	heavy, alpha, why := heaviest(m)
	if why := cmp.Or(exponentialSilence(m), why, eachExceedsCapacity(m), unlimited(m)); why != "" {
		return nil, why
	}
	logWeight := logSumOver(heavy, func(s model.Source) float64 {
		return math.Log(s.StartRate()) + logTailWeight(s.Length) + alpha*math.Log(drift(m, s))
	}) - math.Log(activityOf(m).wake*(1-m.Load()))
	return []Formula{powerAsymptote(result.BusyMax, "Boxma, (6.15)", logWeight, -alpha)}, ""
}
