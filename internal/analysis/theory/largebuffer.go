package theory

import (
	"cmp"
	"math"
	"sync"

	"mgsim/internal/analysis/facts"
	"mgsim/internal/base/input"
	"mgsim/model"
)

// largeBuffer is (e·β/η₁)^η₁, where β is the mean number of bursts that outlast
// the time in which η₁ of them fill the buffer.
func largeBuffer(m model.Model) ([]Formula, string) {
	heavy, alpha, why := heaviest(m)
	if why := cmp.Or(poissonTrains(m), why, oneRate(m), unlimited(m), fewClasses(m)); why != "" {
		return nil, why
	}
	rate := heavy[0].Rate
	needed := facts.BurstsNeeded(m, rate)
	drift := needed*rate - facts.Slack(m)
	logLong := logSumOver(heavy, func(s model.Source) float64 {
		return math.Log(s.ArrivalRate) + logPowerExcess(s.Length, 1/drift)
	})
	logWeight, slope := needed*(1+logLong-math.Log(needed)), input.Tidy(needed*(1-alpha))
	f := curve(Approximation, Tail, "Addie, Neame and Zukerman, (30) and (31)", slope, powerLaw(logWeight, slope))
	f.Details = sync.OnceValue(func() []Detail {
		q := newBurstSplit(m)
		return []Detail{
			{"log10_weight", "log10 of the weight in (31)", logWeight / math.Ln10},
			{"onset", "onset: the level from which the likeliest number of long bursts is the least that overloads", q.onset()},
			{"onset_slope", "the level from which the quasi-stationary slope is within 10% of this one", q.slopeOnset(slope)},
			{"onset_estimate", "the paper's low estimate of the onset, (24) = (26)", q.onsetEstimate(alpha)},
		}
	})
	f.Notes = []string{"the slope is the claim; the weight is rough"}
	if facts.CheapestOverload(m).Critical {
		f.Notes = append(f.Notes, "one burst fewer fills the capacity exactly, which makes the true tail heavier")
	}
	return []Formula{f}, ""
}

// onset returns x_h of section 5.2, by the quasi-stationary approximation.
func (q burstSplit) onset() float64 {
	return q.lastLevel(1e30, 10, func(x float64) bool { return q.likeliest(x).bursts != q.needed })
}

// slopeOnset returns the level from which a log-log plot shows the final slope.
func (q burstSplit) slopeOnset(slope float64) float64 {
	return q.lastLevel(1e30, 10, func(x float64) bool {
		return !(math.Abs((q.likeliest(2*x).logP-q.likeliest(x/2).logP)/math.Log(4)/slope-1) < 0.1)
	})
}

// onsetEstimate returns the last level at which η₁ − 1 or η₁ − 2 long bursts
// with help from the short ones, (24), are as likely as η₁ alone, (26).
func (q burstSplit) onsetEstimate(alpha float64) float64 {
	if alpha >= 2 {
		return math.NaN()
	}
	hurst := (3 - alpha) / 2
	window := func(t float64) float64 {
		if q.Continuous {
			return min(t, longestWindow)
		}
		return min(math.Ceil(t), longestWindow)
	}
	return q.lastLevel(1e60, 2, func(x float64) bool {
		alone := logPoisson(q.needed, q.at(window(x/(q.needed*q.rate-q.slack))).logLong)
		for k := q.needed - 1; k >= max(q.needed-2, 0); k-- {
			if net := q.slack - k*q.rate; net > facts.RateNoise(q.Model) {
				t := window(hurst * x / ((1 - hurst) * net))
				if logPoisson(k, q.at(t).logLong)+logNormalTail((x+net*t)/math.Sqrt(q.variance(t))) > alone {
					return true
				}
			}
		}
		return false
	})
}

// lastLevel returns the highest level that passes a test, scanning down by a factor
// from top times the work of a typical burst. It is NaN if none does, or the top.
func (q burstSplit) lastLevel(top, factor float64, test func(x float64) bool) float64 {
	unit := q.rate * model.Median(q.Sources[0].Length)
	if test(top * unit) {
		return math.NaN()
	}
	for lo := top * unit / factor; lo > unit/100; lo /= factor {
		if !test(lo) {
			continue
		}
		for hi := factor * lo; hi > lo*1.001; {
			if mid := math.Sqrt(lo * hi); test(mid) {
				lo = mid
			} else {
				hi = mid
			}
		}
		return input.Significant(lo, 3)
	}
	return math.NaN()
}
