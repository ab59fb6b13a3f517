package estimate

import (
	"math"

	"mgsim/engine"
	"mgsim/internal/analysis/facts"
	"mgsim/internal/base/det"
	"mgsim/internal/base/input"
	"mgsim/internal/run/result"
	"mgsim/internal/traits"
	"mgsim/model"
)

// A replica starts with an empty queue, even if its sources are stationary. It
// lacks a content y until y has had time to build up, which takes about as long as
// y takes to drain. This file works out what that may cost an estimate.

// roughExcursions is the number from which a level is known to about a third.
const roughExcursions = LeastExcursions / 5

// mostLacking keeps the bias finite. It is above ½, from where on a level is not resolved.
const mostLacking = 0.75

// drainTime returns y/|d|, the time that the mean drift takes to move the content
// by y. In a finite buffer at a load near 1, diffusion gets there first, in y²/σ².
func (r *run) drainTime(y float64) float64 {
	if y == 0 {
		return 0
	}
	time := y / math.Abs(r.slack)
	if r.Model.Finite() {
		time = min(time, y*y/r.workVariance)
	}
	return time
}

// shareLacking returns the share of the horizon in which a quantity cannot yet have a value.
func (r *run) shareLacking(q result.Quantity, value float64) float64 {
	buildUp := value
	if q.Unit == result.Work {
		buildUp = r.drainTime(value)
	}
	return min(max(buildUp-r.Warmup, 0)/r.horizon(), 1)
}

// startBias returns E[shareLacking(value); value > x] for each level x.
// Under a power law most of that comes from values that no replica saw, so the
// curve is continued.
func (r *run) startBias(q result.Quantity, levels []result.Level) []float64 {
	biases := make([]float64, len(levels))
	anchor, backlog, excess := 0, 0.0, 0.0
	if q.Correlated {
		anchor, backlog, excess = r.powerLawAnchor(levels), r.backlogTime(), r.diffusionScale()
	}
	bias := 0.0
	pBeyond := 0.0 // P(value > the next level)
	for i := len(levels) - 1; i >= 0; i-- {
		l := levels[i]
		p := l.P
		if anchor > 0 && i > anchor && l.X < r.ceiling(q) {
			p = max(p, levels[anchor].P*det.Pow(l.X/levels[anchor].X, -r.tailIndex))
		}
		if p > pBeyond {
			topOfBin := min(r.levels[min(i+1, len(levels)-1)], r.ceiling(q))
			bias += float64((p - pBeyond) * r.shareLacking(q, topOfBin))
			pBeyond = p
		}
		least := 0.0
		if l.P > 0 {
			least = backlog
		}
		if q.Correlated && l.Method == result.Counting {
			// What is lacking is a share of the true value, and not of the count.
			lacking := min(r.shareLacking(q, min(l.X+excess, r.ceiling(q))), mostLacking)
			least = max(least, l.P*lacking/(1-lacking))
		}
		biases[i] = input.Significant(max(bias, least), biasDigits)
	}
	return biases
}

// powerLawAnchor returns the place of the level from which a power law is continued:
// of those that are roughly known, the one with the largest P·x^κ. It is 0 if there is none.
func (r *run) powerLawAnchor(levels []result.Level) int {
	if r.tailIndex == 0 {
		return 0
	}
	anchor, largest := 0, 0.0
	for i, l := range levels {
		if l.Excursions < roughExcursions {
			continue
		}
		logWeight := det.Log(l.P) + float64(r.tailIndex*det.Log(l.X))
		if anchor == 0 || logWeight > largest {
			anchor, largest = i, logWeight
		}
	}
	return anchor
}

// diffusionScale returns σ²/2d, the mean by which a diffusion that is above a level exceeds
// it. Near a load of 1 the run's own curve cannot tell how far the content would go: the runs
// that are furthest too low also think their bias the smallest.
func (r *run) diffusionScale() float64 {
	// Where the queue is no diffusion that scale may be far too large, so it is held to a
	// multiple of the counted mean. A run that is further off than that is not resolved anyway.
	const mostMeans = 4
	scale := mostMeans * r.countedMean()
	variance := 0.0
	for _, s := range r.Model.Sources {
		variance += facts.AsymptoticVariance(s)
	}
	if r.slack > 0 {
		scale = min(scale, variance/(2*r.slack))
	}
	return scale
}

func (r *run) countedMean() float64 {
	return sum(r.each(func(t *engine.Tally) float64 { return t.Area })) / r.time
}

// backlogTime returns the share of the time that the queue would spend, halfway
// through a replica, on batches from before its start. It stands in for the
// continued power law where the tail has none.
func (r *run) backlogTime() float64 {
	if r.tailIndex > 0 || r.slack <= 0 || r.mostlyUnseen() {
		return 0
	}
	drained := r.slack * (r.Warmup + float64(r.horizon()/2))
	rate := 0.0
	for _, d := range r.raising {
		if d.atOnce && drained < r.Model.Buffer {
			left := model.Excess(d.law, drained/d.gain) - model.Excess(d.law, r.Model.Buffer/d.gain)
			rate += float64(max(left, 0) / model.Mean(d.law) * d.sourceRate)
		}
	}
	return r.timeSpentOn(rate)
}

// missingLoad returns the share of the load that sources lack, halfway through a
// replica, for having started idle: that of the bursts older than the run.
func (r *run) missingLoad() float64 {
	if !r.Empty {
		return 0
	}
	age := r.Warmup + float64(r.horizon()/2)
	missing := 0.0
	for _, s := range r.Model.Sources {
		if traits.Sustained(s) {
			missing += float64(s.StartRate() * s.ActiveRate() * model.Excess(s.Length, age))
		}
	}
	return missing / r.Model.MeanRate()
}
