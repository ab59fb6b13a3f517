package theory

import (
	"cmp"
	"math"
	"sync"

	"mgsim/internal/analysis/facts"
	"mgsim/internal/base/input"
	"mgsim/internal/base/numeric"
	"mgsim/internal/run/result"
	"mgsim/model"
)

// largeBuffer is (30) and (31) of Addie, Neame and Zukerman:
//
//	P(Q > x) ≈ (exp(1)·β/η₁)^η₁,   β = λ·K·(x/u)^(1−α)/(α − 1),
//
// where η₁ long bursts overload the queue by u, and β is the mean number of bursts that
// outlast the time x/u. It is Chernoff's bound on the Poisson probability of η₁ of them.
func largeBuffer(m model.Model) ([]Formula, string) {
	heavy, alpha, why := heaviest(m)
	if why := cmp.Or(plainPoisson(m), why, oneRate(m), unlimited(m), fewClasses(m)); why != "" {
		return nil, why
	}
	rate := heavy[0].Rate
	needed := facts.BurstsNeeded(m, rate)
	drift := needed*rate - facts.Slack(m)
	logLong := logSumOver(heavy, func(s model.Source) float64 { // ln β at x = 1
		return math.Log(s.ArrivalRate) + logPowerExcess(s.Length, 1/drift)
	})
	logWeight := needed * (1 + logLong - math.Log(needed))
	slope := input.Tidy(needed * (1 - alpha))
	f := curve(Approximation, result.Tail, "Addie, Neame and Zukerman, (30) and (31)", slope,
		powerLaw(logWeight, slope))

	q := sync.OnceValue(func() burstSplit { return newBurstSplit(m) })
	onset := sync.OnceValue(func() float64 { return q().onset() })
	slopeOnset := sync.OnceValue(func() float64 { return q().slopeOnset(slope) })
	estimate := sync.OnceValue(func() float64 { return q().onsetEstimate(alpha) })
	f.costly = map[string]func() float64{"onset": onset, "onset_slope": slopeOnset, "onset_estimate": estimate}
	f.Details = func() []Detail {
		return []Detail{
			{Key: "log10_weight", Value: logWeight / math.Ln10, Label: "log10 of the weight in (31)"},
			{Key: "onset", Value: onset(),
				Label: "onset: the level from which the likeliest number of long bursts is the least that overloads"},
			{Key: "onset_slope", Value: slopeOnset(),
				Label: "the level from which the quasi-stationary slope is within 10% of this one"},
			{Key: "onset_estimate", Value: estimate(),
				Label: "the paper's low estimate of the onset, (24) = (26)"},
		}
	}
	f.outside = func(x float64) string {
		logMean := logLong + (1-alpha)*math.Log(x)
		if logMean > math.Log(small) {
			return "bursts that last until this level is reached are not rare"
		}
		return unless(q().likeliest(x).logP-logPoisson(needed, logMean) <= math.Ln2,
			"the power law has not set in: overflow with help from short bursts is likelier")
	}
	f.Notes = []string{"the slope is the claim; the weight is rough"}
	if facts.CheapestOverload(m).Critical {
		f.Notes = append(f.Notes, "one burst fewer fills the capacity exactly, which makes the true tail heavier")
	}
	return []Formula{f}, ""
}

// highestOnset is where the search for an onset begins, in units of a typical burst's work.
const highestOnset = 1e30

// onset returns x_h of section 5.2, by the quasi-stationary approximation.
func (q burstSplit) onset() float64 {
	return q.lastLevel(highestOnset, 10, func(x float64) bool { return q.likeliest(x).bursts != q.needed })
}

// slopeOnset returns the level from which a log-log plot shows the final slope.
func (q burstSplit) slopeOnset(final float64) float64 {
	return q.lastLevel(highestOnset, 10, func(x float64) bool {
		slope := (q.likeliest(2*x).logP - q.likeliest(x/2).logP) / math.Log(4)
		settled := math.Abs(slope/final-1) < small
		return !settled
	})
}

// onsetEstimate returns the last level at which η₁ − 1 or η₁ − 2 long bursts with help
// from the short ones, (24), are as likely as η₁ alone, (26). These are cheap, so the
// search goes higher and in finer steps.
func (q burstSplit) onsetEstimate(alpha float64) float64 {
	if alpha >= 2 {
		return math.NaN()
	}
	return q.lastLevel(highestOnset*highestOnset, 2, func(x float64) bool {
		alone := q.withBursts(q.needed, x)
		return q.withBursts(q.needed-1, x) > alone || q.needed >= 2 && q.withBursts(q.needed-2, x) > alone
	})
}

// lastLevel returns the highest level that passes a test, to 3 digits. It scans down by a
// factor, from top times the work of a typical burst to a hundredth of that work. It is
// NaN if no level passes, or the top one does.
func (q burstSplit) lastLevel(top, factor float64, test func(x float64) bool) float64 {
	unit := typicalWork(q.Model)
	if test(top * unit) {
		return math.NaN()
	}
	for x := top * unit / factor; x > unit/100; x /= factor {
		if test(x) {
			last, _ := numeric.BisectLog(x, factor*x, 1e-3, test)
			return input.Significant(last, 3)
		}
	}
	return math.NaN()
}
