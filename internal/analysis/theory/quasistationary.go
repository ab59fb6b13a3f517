package theory

import (
	"cmp"
	"math"
	"sync"

	"mgsim/internal/analysis/facts"
	"mgsim/internal/base/det"
	"mgsim/model"
)

func oneRate(m model.Model) string {
	return every(m, "one rate for all bursts", func(s model.Source) bool { return s.Rate == m.Sources[0].Rate })
}

// quasiStationary is the likeliest way for η bursts that outlast a window τ, and
// normal traffic from the others, to exceed the level.
func quasiStationary(m model.Model) ([]Formula, string) {
	if why := cmp.Or(poissonTrains(m), oneRate(m), unlimited(m), fewClasses(m)); why != "" {
		return nil, why
	}
	q := sync.OnceValue(func() burstSplit { return newBurstSplit(m) })
	f := curve(Approximation, Tail, "Addie, Neame and Zukerman, (9) and (14)", tailSlope(m), func(x float64) float64 {
		return q().likeliest(x).logP
	})
	f.DetailsAt = func(x float64) []Detail {
		way := q().likeliest(x)
		return []Detail{
			{"long_bursts", "long bursts", way.bursts},
			{"burst_length", "their length", way.window},
		}
	}
	f.Notes = []string{"the likeliest way to overflow, by number and length of long bursts; it is one of many, so it can be several times too low"}
	return []Formula{f}, ""
}

// burstSplit divides Poisson bursts of one rate into long and short ones.
type burstSplit struct {
	model.Model
	classes     []*overlaps
	rate, slack float64
	needed      float64 // η₁, the long bursts that overload the queue
}

func newBurstSplit(m model.Model) burstSplit {
	rate := m.Sources[0].Rate
	return burstSplit{m, allOverlaps(m), rate, facts.Slack(m), facts.BurstsNeeded(m, rate)}
}

// split holds, for a window, ln β and the variance of the short bursts' work.
type split struct{ logLong, shortVariance float64 }

func (q burstSplit) at(t float64) split {
	s := split{logLong: math.Inf(-1)}
	for _, o := range q.classes {
		s.logLong = logSum(s.logLong, o.logLong(t))
		s.shortVariance += o.shortVariance(t)
	}
	return s
}

// variance returns σ_t² of (14).
func (q burstSplit) variance(t float64) float64 {
	s := q.at(t)
	return s.shortVariance + math.Exp(s.logLong+2*math.Log(q.rate*t))
}

// overflow is one way to exceed a level.
type overflow struct{ bursts, window, logP float64 }

func (q burstSplit) likeliest(x float64) overflow {
	w, ok := windowsFor(q.Model, x, min(q.slack, q.needed*q.rate-q.slack))
	if !ok {
		return overflow{math.NaN(), math.NaN(), math.NaN()}
	}
	splits := map[float64]split{}
	// score returns the logarithm in (9), and the η at which the short bursts need only their mean.
	score := func(bursts, t float64) (logP, enough float64) {
		s, known := splits[t]
		if !known {
			s = q.at(t)
			splits[t] = s
		}
		enough = (w.level/t+q.slack)/q.rate + math.Exp(s.logLong)
		return logPoissonTail(bursts, s.logLong) + logNormalTail((enough-bursts)*q.rate*t/math.Sqrt(s.shortVariance)), enough
	}
	ways := map[float64]overflow{}
	with := func(bursts float64) float64 {
		way, known := ways[bursts]
		if !known {
			way.bursts = bursts
			way.window, way.logP = w.best(func(t float64) float64 {
				logP, _ := score(bursts, t)
				return logP
			})
			ways[bursts] = way
		}
		return way.logP
	}
	var best overflow
	best.window, best.logP = gaussianOverflow(w, q.slack, q.variance)
	// The maximum over η has a peak at η₁, and may have another where the short
	// bursts help. That one lies near the window that suits normal traffic.
	_, enough := score(1, best.window)
	helped := climb(math.Ceil(enough), func(bursts float64) float64 {
		logP, _ := score(bursts, best.window)
		return logP
	})
	for _, start := range []float64{q.needed, helped} {
		if way := ways[climb(start, with)]; way.logP > best.logP {
			best = way
		}
	}
	return best
}

// climb returns a whole number from 1 up at which f has a local maximum.
func climb(at float64, f func(float64) float64) float64 {
	height := f(at)
	for step, tries := 1.0, 0; step >= 1 && tries < 200; tries++ {
		moved := false
		for _, next := range []float64{max(at-step, 1), at + step} {
			if h := f(next); h > height {
				at, height, moved = next, h, true
				break
			}
		}
		if step /= 2; moved {
			step *= 4
		}
	}
	return at
}

// logPoissonTail returns ln P(N ≥ k) for a Poisson N with the mean exp(logMean), and k ≥ 1.
func logPoissonTail(k, logMean float64) float64 {
	mean := math.Exp(logMean)
	if k <= mean {
		return math.Log1p(-det.GammaTail(k, mean))
	}
	sum := 1.0
	for j, term := k+1, 1.0; term > 1e-12*sum; j++ {
		term *= mean / j
		sum += term
	}
	return logPoisson(k, logMean) + math.Log(sum)
}

// logPoisson returns ln P(N = k), also for a mean that underflows.
func logPoisson(k, logMean float64) float64 { return k*logMean - math.Exp(logMean) - det.Lgamma(k+1) }
