package sizing

import (
	"math"

	"mgsim/internal/analysis/deep"
	"mgsim/internal/analysis/estimate"
	"mgsim/internal/run/result"
	"mgsim/model"
)

// probe says how the measure follows from estimates of one queue, whoever makes them.
type probe struct {
	model  model.Model
	of     deep.Quantity // the tail at the levels, or the loss with the one level as the buffer
	levels []float64     // rising
	aim    float64       // the mean of the estimates at which the measure equals the target
	// measure joins the estimates at the levels.
	measure func([]result.Level) result.Level
}

// probeAt returns the probe for a value of the quantity sought.
func (q Question) probeAt(value float64) probe {
	capacity, buffer := q.link(value)
	p := probe{model: q.Scenario.Model, of: deep.OfTail, levels: []float64{buffer}, aim: q.Target}
	p.model.Capacity, p.model.Buffer = capacity, math.Inf(1)
	p.measure = func(estimates []result.Level) result.Level { return estimates[0] }
	switch q.Measure {
	case Loss:
		p.of, p.model.Buffer = deep.OfLoss, buffer
	case Delay: // the share of work that waits longer than t is about P(Q > c·t)/load
		p.model.AfterService = !p.model.Continuous
		p.levels, p.aim = spread(estimate.WaitingLevels(p.model, q.Given)), q.Target*p.model.Load()
		p.measure = func(estimates []result.Level) result.Level {
			return estimate.NewWaiting(p.model, estimates, nil).Share(q.Given)
		}
	}
	return p
}

// spread returns levels from one to another: about 2% apart, or nine if that is fewer.
func spread(from, to float64) []float64 {
	const spacing, mostSteps = 0.02, 8
	if to <= from {
		return []float64{from}
	}
	steps := min(math.Ceil((to-from)/(spacing*from)), mostSteps)
	var levels []float64
	for i := range int(steps) {
		levels = append(levels, from+(to-from)*float64(i)/steps)
	}
	return append(levels, to)
}
