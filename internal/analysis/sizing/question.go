package sizing

import (
	"math"

	"mgsim/internal/analysis/deep"
	"mgsim/internal/base/input"
	"mgsim/internal/run/result"
	"mgsim/internal/run/scenario"
	"mgsim/model"
)

// Quantity is what is sought.
type Quantity string

// The quantities that can be sought.
const (
	Capacity Quantity = "capacity"
	Buffer   Quantity = "buffer"
)

// Measure is the probability that must not exceed the target.
type Measure string

// The measures.
const (
	Overflow Measure = "tail"  // P(Q > buffer), where nothing limits Q
	Loss     Measure = "loss"  // the share of work that the buffer loses
	Delay    Measure = "delay" // the share of work that waits longer than a given time
)

// flag returns the flag that sets the measure's target, for messages.
func (m Measure) flag() string {
	switch m {
	case Loss:
		return "--loss"
	case Delay:
		return "--percentile"
	}
	return "--target"
}

// ShareBeyond returns the share that lies beyond a percentile: 0.001 for 99.9.
func ShareBeyond(percentile float64) float64 {
	const digits = 10 // the subtraction leaves noise in the last few of the 16
	return input.Significant(1-percentile/100, digits)
}

// smallestTarget leaves room below it for the trials that overshoot.
const smallestTarget = 1e-100

// Question asks for the least capacity or buffer at which a measure meets a target. The
// traffic is the scenario's; its capacity and buffer are not used.
type Question struct {
	Scenario *scenario.Scenario
	Measure  Measure // "" is Overflow
	Target   float64
	Seek     Quantity

	// Given is the capacity if the buffer is sought, and else the buffer. With GivenAsTime it
	// is the time in which the capacity that is being tried empties the buffer. The limit on a
	// Delay is always given so.
	Given       float64
	GivenAsTime bool

	Effort
}

func (q Question) check() error {
	if !(q.Target >= smallestTarget && q.Target < 1) {
		return input.Errorf("%s: a probability of %v is out of range; use one from %g to below 1, such as 1e-9",
			q.Measure.flag(), q.Target, smallestTarget)
	}
	if q.Scenario.Model.MeanRate() == 0 {
		return input.Errorf("the sources offer no work, so there is nothing to size; raise their arrival_rate or load")
	}
	switch {
	case q.Measure != Overflow && q.Measure != Loss && q.Measure != Delay:
		return input.Errorf("a link cannot be sized by %q; use the tail, the loss or the delay", q.Measure)
	case q.Measure == Delay && q.Seek != Capacity:
		return input.Errorf("a larger buffer never shortens the delay, so --delay can only find a capacity")
	case q.Measure == Delay:
		return deep.CheckLevels("--delay", []float64{q.Given})
	case q.Seek == Capacity:
		return deep.CheckLevels("--buffer", []float64{q.Given})
	case !(q.Given > 0) || input.Tidy(q.leastCapacity()/q.Given) >= 1:
		return input.Errorf("--capacity = %v is not above the mean rate of the sources, %.6g, so no buffer is enough; "+
			"raise it", q.Given, q.Scenario.Model.MeanRate())
	}
	return input.Within("--capacity", q.Given, input.Tiny, input.Huge)
}

// leastCapacity returns the capacity at which no buffer meets the target: the mean rate ρ,
// less the work that may be lost.
func (q Question) leastCapacity() float64 {
	if q.Measure == Loss {
		return q.Scenario.Model.MeanRate() * (1 - q.Target)
	}
	return q.Scenario.Model.MeanRate()
}

// link returns the capacity and the buffer at a value of the quantity sought.
func (q Question) link(value float64) (capacity, buffer float64) {
	switch {
	case q.Seek == Buffer:
		return q.Given, value
	case q.GivenAsTime:
		return value, input.Tidy(q.Given * value)
	}
	return value, q.Given
}

// probe says how the measure follows from estimates of one queue, whoever makes them.
type probe struct {
	model  model.Model
	of     deep.Quantity // the tail at the levels, or the loss with the one level as the buffer
	levels []float64
	// factor turns the mean of the estimates at the levels into the measure.
	factor float64
}

// probeAt returns the probe for a value of the quantity sought.
func (q Question) probeAt(value float64) probe {
	capacity, buffer := q.link(value)
	p := probe{model: q.Scenario.Model, of: deep.OfTail, levels: []float64{buffer}, factor: 1}
	p.model.Capacity, p.model.Buffer = capacity, math.Inf(1)
	switch q.Measure {
	case Loss:
		p.of, p.model.Buffer = deep.OfLoss, buffer
	case Delay:
		// By level crossing, the share of work that waits longer than t is P(Q > c·t)/load.
		p.factor = 1 / p.model.Load()
		if !p.model.Continuous {
			p.model.AfterService = true
			p.levels = levelsOfSlot(math.Floor(q.Given), capacity)
		}
	}
	return p
}

// levelsOfSlot returns levels from k·c to (k+1)·c. The share of work that waits more than k
// whole slots is E[min(c, (Q − k·c)⁺)]/ρ, with Q read after service. That is the mean of
// P(Q > x) over this range, divided by the load.
func levelsOfSlot(k, c float64) []float64 {
	// The levels lie about 2% apart, or eight to the slot if that is coarser.
	const spacing, mostSteps = 0.02, 8
	steps := min(math.Ceil(1/(spacing*k)), mostSteps)
	var levels []float64
	for i := 0.0; i <= steps; i++ {
		levels = append(levels, input.Tidy(c*(k+i/steps)))
	}
	return levels
}

// measure joins the estimates at the probe's levels. Between two levels the tail may fall
// anywhere, so each end of the interval takes the level that is worse for it.
func (p probe) measure(estimates []result.Level) result.Level {
	mean := estimates[0]
	if steps := float64(len(estimates) - 1); steps > 0 {
		mean = result.Level{Resolved: true}
		for i, right := range estimates[1:] {
			left := estimates[i]
			mean.P += (left.P + right.P) / 2 / steps
			mean.Lo += right.Lo / steps
			mean.Hi += left.Hi / steps
		}
		mean.Resolved = estimates[0].Resolved // the later levels add less, and their upper ends hold
	}
	return result.Level{P: p.factor * mean.P, Lo: p.factor * mean.Lo, Hi: p.factor * mean.Hi, Resolved: mean.Resolved}
}
