package sizing

import (
	"math"

	"mgsim/internal/analysis/deep"
	"mgsim/internal/base/input"
	"mgsim/internal/run/scenario"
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

	fittedSources int // how many of the first sources stand for a trace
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
	case q.Measure == Delay && q.Given > 0 && q.wholeDelay() == 0:
		return input.Errorf("--delay: a wait counts whole slots, and %s is less than %s; "+
			"use shorter slots, as by fitting with a --bin of a fifth of the delay, or give --delay 0 to ask for "+
			"service in the slot of arrival", q.formatTime(q.Given), q.formatTime(1))
	case q.Measure == Delay:
		return deep.CheckLevels("--delay", []float64{q.Given})
	case q.Seek == Capacity:
		return deep.CheckLevels("--buffer", []float64{q.Given})
	case !(q.Given > 0) || input.Tidy(q.leastCapacity()/q.Given) >= 1:
		return input.Errorf("--capacity = %s is not above the mean rate of the sources, %s, so no buffer is enough; "+
			"raise it", q.formatAs(Capacity, q.Given), q.formatAs(Capacity, q.Scenario.Model.MeanRate()))
	}
	return input.Within("--capacity", q.Given, input.Tiny, input.Huge)
}

// wholeDelay returns the limit on the wait as the model sees it: in slots, rounded down.
func (q Question) wholeDelay() float64 {
	if q.Scenario.Model.Continuous {
		return q.Given
	}
	return math.Floor(q.Given)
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
