package estimate

import (
	"math"

	"mgsim/engine"
	"mgsim/internal/base/det"
	"mgsim/internal/base/input"
	"mgsim/internal/run/result"
)

// clearOfZero is the number of standard errors by which an estimate that is a difference must
// exceed 0. Closer than that its noise may outweigh it, and the count is kept.
const clearOfZero = 2

// improveTail replaces the counted shares of the tail by better estimates, where the model
// has one: by a clock from level 0 up as far as it suits, and by adjusting the load beyond.
func (r *run) improveTail(levels []result.Level, byReplica []weights) {
	c, byClock := r.contentClock()
	before := 1.0  // the estimate at the level before
	cutMean := 0.0 // E[min(Q, x)], the integral of the tail up to x
	for i := range levels {
		l := &levels[i]
		if l.P == 0 {
			break
		}
		if i > 0 {
			cutMean += float64(before * (l.X - levels[i-1].X))
		}
		above := make([]float64, len(byReplica))
		for replica, w := range byReplica {
			above[replica] = w.above(i)
		}
		if byClock {
			byClock = r.suits(c, l.X) && r.clockLevel(l, c, above, cutMean)
		}
		if !byClock && r.adjustsLoad() {
			r.adjustLevel(l, above)
		}
		l.P = min(l.P, before) // where the method changes, the curve might rise
		before = l.P
	}
}

// clockLevel estimates P(Q > x) as 1 − B/T′, with B the time with Q ≤ x and T′ the clock's
// time. It reports false, and changes nothing, if the result cannot be told from 0.
func (r *run) clockLevel(l *result.Level, c clock, above []float64, cutMean float64) bool {
	below, b := ratio(len(above), func(i int) (part, whole float64) {
		return max(r.tallies[i].Time-above[i], 0), c.times[i]
	})
	p := 1 - below
	if p <= clearOfZero*b.Error {
		return false
	}
	l.P, l.Method, l.Error, l.Groups = roundShare(p), c.method, b.Error, b.Groups
	r.setIndices(&l.Basis, c, l.X)
	if r.Model.Finite() {
		cutMean = r.countedMean() // the clock does not skip the time in which the buffer drains
	}
	l.Margin = input.Significant(below*r.crossingTime(c, cutMean)/r.horizon(), biasDigits)
	return true
}

// crossingTime returns the longest that the content takes to rise or to fall by y.
//
// An excursion past a level adds to B on its way up and on its way down. A replica may
// begin with a rise that the stationary queue has behind it, and end before a fall.
func (r *run) crossingTime(c clock, y float64) float64 {
	time := r.drainTime(y)
	for _, d := range r.raising {
		if c.skips(d) && !d.atOnce {
			time = max(time, y/(d.gain-r.slack))
		}
	}
	return time
}

// adjustsLoad reports whether counts are rescaled to the model's load. Not so if the
// run's own load may be far from it for a reason that does not act like a change of load.
func (r *run) adjustsLoad() bool {
	return r.unused != nil && r.unseenRate == 0 && r.indexBelow() == 0
}

// ownSlack returns v = U/(d·T), the slack that the run had over the model's.
func (r *run) ownSlack() float64 { return sum(r.unused) / (r.slack * r.time) }

// scaleExponent returns γ, for which −ln P(Q > x) varies about as d^γ. It is 1 for a
// diffusion, and 2H = 3 − α where the queue is driven by many overlapping long bursts.
func (r *run) scaleExponent() float64 { return 3 - r.gentleIndex }

// markAdjusted completes the basis of an adjusted estimate. The adjustment may take
// out more than a long burst put in, so its rare errors may go either way.
func (r *run) markAdjusted(b *result.Basis) {
	b.Method = result.LoadAdjusted
	if r.gentleIndex < nearlyNormal {
		b.IndexBelow = r.gentleIndex
	}
}

// adjustedError returns the standard error of a function of an amount per unit of time
// and of v, from its derivatives in the two.
func (r *run) adjustedError(amounts []float64, byAmount, bySlack float64) float64 {
	linear := make([]float64, len(amounts))
	for i := range linear {
		linear[i] = float64(byAmount*amounts[i]) + float64(bySlack*r.unused[i]/r.slack)
	}
	_, b := r.perTime(linear)
	return b.Error
}

// adjustLevel turns the counted share P into P^(1/v).
//
// The scale of the content varies about as 1/d, and so −ln P as d. As v tends to 1
// whether that is so or not, it decides only how much of the error is removed.
func (r *run) adjustLevel(l *result.Level, above []float64) {
	v, logP := r.ownSlack(), det.Log(l.P)
	s := det.Pow(v, -r.scaleExponent())
	p := det.Exp(logP * s)
	if p == 0 {
		return
	}
	l.Error = r.adjustedError(above, p*s/l.P, -r.scaleExponent()*p*logP*s/v)
	r.markAdjusted(&l.Basis)
	if l.IndexBelow > 0 {
		// A long burst moves v far, so the curvature of the rule may matter more than the error that is left.
		tangent := l.P * (1 - float64(r.scaleExponent()*logP*(v-1)))
		l.Margin = input.Significant(math.Abs(p-float64(tangent)), biasDigits)
	}
	l.P = roundShare(p)
}

// improveMoment returns a better estimate of E[Q^k] than the counted one, if the model has one.
func (r *run) improveMoment(k int, areas []float64, counted float64, b result.Basis) (float64, result.Basis) {
	switch {
	case counted == 0:
		return counted, b
	case r.Model.Finite():
		return r.clockMoment(k, areas, counted, b)
	case !r.adjustsLoad():
		return counted, b
	}
	// What waits scales as 1/d. The arrivals of the slot, if Q is read with them, do not.
	exponent := float64(k) * r.scaleExponent()
	if !r.Model.Continuous && !r.Model.AfterService {
		arrivals := sum(r.each(func(t *engine.Tally) float64 { return t.Offered }))
		exponent *= max(1-arrivals/sum(r.each(func(t *engine.Tally) float64 { return t.Area })), 0)
	}
	v := r.ownSlack()
	scale := det.Pow(v, exponent)
	r.markAdjusted(&b)
	b.Error = r.adjustedError(areas, scale, exponent*counted*scale/v)
	b.Margin = input.Significant(b.Margin*scale, errorDigits)
	return float64(counted * scale), b
}

// clockMoment estimates E[Q^k] in a finite buffer from the room B^k − Q^k, which a long burst leaves at 0.
func (r *run) clockMoment(k int, areas []float64, counted float64, b result.Basis) (float64, result.Basis) {
	c, ok := r.contentClock()
	if !ok || k > 1 {
		return counted, b
	}
	full := power(r.Model.Buffer, k)
	room, spread := ratio(len(areas), func(i int) (part, whole float64) {
		return float64(full*r.tallies[i].Time) - areas[i], c.times[i]
	})
	if full-room <= clearOfZero*spread.Error {
		return counted, b
	}
	b.Method, b.Error, b.Groups = c.method, spread.Error, spread.Groups
	r.setIndices(&b, c, r.Model.Buffer)
	b.Margin = input.Significant(room*r.crossingTime(c, full-room)/r.horizon(), biasDigits)
	return full - room, b
}

// improveLoss returns a better estimate of the loss than the counted one, if the model has one.
func (r *run) improveLoss(counted float64, b result.Basis) (float64, result.Basis) {
	// If none of the work was lost, or all of it, the run's own load has no bearing on the share.
	if r.sizes == nil || counted == 0 || counted >= 1 {
		return counted, b
	}
	m := r.Model
	gain := r.leadingGain(m.Buffer, func(draws) bool { return true })
	if gain == 0 || !r.suits(r.offeredClock(gain), m.Buffer) {
		// At a load above 1 most of any extra work is lost, whichever burst brings it.
		if r.slack >= 0 {
			return counted, b
		}
		gain = math.Inf(1)
	}
	c := r.offeredClock(gain)
	lostRate, spread := r.lostRate(c, gain)
	if lostRate <= clearOfZero*spread.Error || sum(c.times) <= 0 {
		return counted, b
	}
	b.Method, b.Groups = c.method, spread.Groups
	b.Error = input.Significant(spread.Error/m.MeanRate(), errorDigits)
	r.setIndices(&b, c, m.Buffer)
	return lostRate / m.MeanRate(), b
}

// lostRate estimates the work lost in unit time from what a long burst does not change.
func (r *run) lostRate(c clock, gain float64) (float64, result.Basis) {
	if c.method == result.FlowBalance {
		served, b := r.perTime(r.each(func(t *engine.Tally) float64 {
			if r.Warmup > 0 {
				return t.Offered - t.Lost // the contents at the two ends cancel on average
			}
			return t.Offered - t.Lost - t.Left
		}))
		return r.Model.MeanRate() - served, b
	}
	// A long burst loses work at the rate u = e − d, so it adds nothing to u·T − lost.
	u := gain - r.slack
	spared, b := ratio(len(c.times), func(i int) (part, whole float64) {
		return float64(u*r.tallies[i].Time) - r.tallies[i].Lost, c.times[i]
	})
	return u - spared, b
}
