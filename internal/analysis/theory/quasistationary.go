package theory

import (
	"cmp"
	"fmt"
	"math"
	"sync"

	"mgsim/internal/analysis/facts"
	"mgsim/internal/base/memo"
	"mgsim/internal/run/result"
	"mgsim/model"
)

// quasiStationary is (9) of Addie, Neame and Zukerman. The level is exceeded if η bursts
// outlast a window τ, and the work S of the short ones does the rest, so
//
//	P(Q > x) ≥ max over η ≥ 0 and τ of P(η or more long bursts)·P(S > x + (c − ηr)·τ).
//
// For η = 0, S is all the work. The number of long bursts is Poisson, with the mean
// β = λ ∫ P(L > t) dt from τ up, and S is taken as normal, with the variance (14).
//
// Where a window holds few bursts the normal law is too generous, and the result would be
// no bound. Two guards keep it one: see logShortTail, and the level in likeliest.
func quasiStationary(m model.Model) ([]Formula, string) {
	if why := cmp.Or(plainPoisson(m), oneRate(m), unlimited(m), fewClasses(m)); why != "" {
		return nil, why
	}
	q := sync.OnceValue(func() burstSplit { return newBurstSplit(m) })
	likeliest := memo.Of(func(x float64) overflow { return q().likeliest(x) })
	f := curve(Bound, result.Tail, "Addie, Neame and Zukerman, (9) and (14)", tailSlope(m), func(x float64) float64 {
		return likeliest(x).logP
	})
	f.DetailsAt = func(x float64) []Detail {
		way := likeliest(x)
		return []Detail{
			{Key: "long_bursts", Label: "long bursts", Value: way.bursts},
			{Key: "burst_length", Label: "their length", Value: way.window},
		}
	}
	f.Notes = []string{
		"the likeliest way to overflow, by number and length of long bursts; " +
			"it is one of many, so it can be several times too low",
		"the work of the short bursts is taken as normal, as in the paper, so the bound is not strict",
	}
	f.Parts = burstCurves(m, q)
	return []Formula{f}, ""
}

// shownCurves is how many curves with fewer than η₁ long bursts are offered. The paper's
// figure 4 goes down to η₁ − 8.
const shownCurves = 8

// burstCurves returns the curves of the paper's figure 4, one for each number of long bursts.
func burstCurves(m model.Model, q func() burstSplit) []Formula {
	_, alpha, why := heaviest(m)
	if why != "" || alpha >= 2 {
		return nil
	}
	var curves []Formula
	needed := facts.BurstsNeeded(m, m.Sources[0].Rate)
	for fewer := range int(min(shownCurves, needed)) + 1 {
		k, equation := needed-float64(fewer), "(24)"
		if fewer == 0 {
			equation = "(26)"
		}
		f := curve(Approximation, result.Tail, "Addie, Neame and Zukerman, "+equation, 0, func(x float64) float64 {
			return q().withBursts(k, x)
		})
		f.Name, f.Title = fmt.Sprintf("%.0f-long-bursts", k), fmt.Sprintf("k = %.0f", k)
		curves = append(curves, f)
	}
	return curves
}

// burstSplit divides Poisson bursts of one rate into long and short ones.
type burstSplit struct {
	model.Model
	classes          []*overlapVariance
	rate, slack      float64 // r and d
	starts, meanRate float64 // λ and ρ
	needed           float64 // η₁, the long bursts that overload the queue
}

func newBurstSplit(m model.Model) burstSplit {
	rate := m.Sources[0].Rate
	q := burstSplit{
		Model: m, rate: rate, slack: facts.Slack(m), starts: m.StartRate(), meanRate: m.MeanRate(),
		needed: facts.BurstsNeeded(m, rate),
	}
	for _, s := range m.Sources {
		q.classes = append(q.classes, newOverlapVariance(s, !m.Continuous))
	}
	return q
}

// drift returns u = η₁·r − d.
func (q burstSplit) drift() float64 { return q.needed*q.rate - q.slack }

// split describes the bursts of one window.
type split struct {
	logLong       float64 // ln β
	short         float64 // the mean number of short bursts that overlap the window
	shortVariance float64 // of their work
}

func (q burstSplit) at(t float64) split {
	s := split{logLong: math.Inf(-1)}
	for _, class := range q.classes {
		s.logLong = logSum(s.logLong, class.logLong(t))
		s.shortVariance += class.short(t)
	}
	s.short = max(q.starts*t+q.meanRate/q.rate-math.Exp(s.logLong), 0)
	return s
}

// logShortTail returns ln P(S > work) for the work S of the short bursts in a window t. It is
// the normal tail, but at most the probability that there is any short burst.
func (q burstSplit) logShortTail(s split, t, work float64) float64 {
	mean := (q.meanRate - math.Exp(s.logLong)*q.rate) * t
	logP := logNormalTail((work - mean) / math.Sqrt(s.shortVariance))
	if work < 0 {
		return logP
	}
	return min(logP, math.Log(-math.Expm1(-s.short)))
}

// variance returns σ_t² of (14).
func (q burstSplit) variance(t float64) float64 {
	s := q.at(t)
	return s.shortVariance + math.Exp(s.logLong+2*math.Log(q.rate*t))
}

// withBursts returns the logarithm of the probability of exceeding x with exactly k long
// bursts, in the simpler model of section 5.2. η₁ of them need no help, and the time x/u:
// that is (26). Fewer need normal traffic with the variance of all the bursts, over the
// window (22) that suits fractional Brownian motion: that is (24).
func (q burstSplit) withBursts(k, x float64) float64 {
	window := func(t float64) float64 {
		if !q.Continuous {
			t = max(math.Ceil(t), 1)
		}
		return min(t, longestWindow)
	}
	if k == q.needed {
		return logPoisson(k, q.at(window(x/q.drift())).logLong)
	}
	drain := q.slack - k*q.rate
	if drain <= facts.RateNoise(q.Model) {
		return math.NaN() // k bursts fill the capacity exactly, and (22) has no value
	}
	hurst := facts.Hurst(q.Model)
	t := window(hurst * x / ((1 - hurst) * drain))
	return logPoisson(k, q.at(t).logLong) + logNormalTail((x+drain*t)/math.Sqrt(q.variance(t)))
}

// overflow is one way to exceed a level: η long bursts in a window τ.
type overflow struct{ bursts, window, logP float64 }

// likeliest returns the maximum in (9).
func (q burstSplit) likeliest(x float64) overflow {
	w, ok := windowsFor(q.Model, x, min(q.slack, q.drift()))
	if !ok {
		return overflow{bursts: math.NaN(), window: math.NaN(), logP: math.NaN()}
	}
	if w.slots {
		w.level += q.rate // work comes in multiples of r, so to exceed the level may take that much more
	}
	at := remember(q.at)
	logP := func(bursts, t float64) float64 {
		s := at(t)
		return logPoissonTail(bursts, s.logLong) + q.logShortTail(s, t, w.level+(q.Capacity-bursts*q.rate)*t)
	}
	with := remember(func(bursts float64) overflow {
		window, best := w.best(sharpPeak, func(t float64) float64 { return logP(bursts, t) })
		return overflow{bursts: bursts, window: window, logP: best}
	})

	var best overflow // without long bursts
	best.window, best.logP = gaussianOverflow(w, q.slack, q.variance)
	// The maximum over η has a peak at η₁, and may have another where the short
	// bursts help. That one lies near the window that suits normal traffic.
	// With enough long bursts in that window, the short ones need only their mean.
	enough := (w.level/best.window+q.slack)/q.rate + math.Exp(at(best.window).logLong)
	helped := climb(math.Ceil(enough), farClimb, func(bursts float64) float64 { return logP(bursts, best.window) })
	height := func(bursts float64) float64 { return with(bursts).logP }
	for _, peak := range []float64{climb(q.needed, nearClimb, height), climb(helped, farClimb, height)} {
		if way := with(peak); way.logP > best.logP {
			best = way
		}
	}
	return best
}

// remember is memo.Of for one goroutine, where a lock would cost more than f.
func remember[V any](f func(float64) V) func(float64) V {
	known := map[float64]V{}
	return func(x float64) V {
		value, ok := known[x]
		if !ok {
			value = f(x)
			known[x] = value
		}
		return value
	}
}

// The tries of a climb.
const (
	nearClimb = 4   // for a peak at the start or beside it; a longer climb is on its way to the other peak
	farClimb  = 200 // enough to go up to 2^53 and settle there
)

// climb returns a whole number from 1 up at which f has a local maximum. Its step
// doubles after a move, and halves otherwise.
func climb(at float64, mostTries int, f func(float64) float64) float64 {
	height := f(at)
	for step, tries := 1.0, 0; step >= 1 && tries < mostTries; tries++ {
		factor := 0.5
		for _, next := range []float64{max(at-step, 1), at + step} {
			if h := f(next); h > height {
				at, height, factor = next, h, 2
				break
			}
		}
		step *= factor
	}
	return at
}
