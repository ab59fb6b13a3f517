// Package deep estimates P(Q > x) at levels that no plain run reaches.
//
// Looking back from a random moment, Q is the largest value of W(t), the work
// that arrived in the last t time units less what could be served in them. The
// bursts of the past form a Poisson process, so W can be drawn afresh for each
// sample. P(Q > x) is the sum over slices of the past of the probability that W
// first passes x in that slice. A sample picks a slice, draws the bursts up to its
// end from a law under which that is likely, and is weighed by the exact
// likelihood ratio. The law is computed from the model's own laws: no formula for
// the tail of Q enters. docs/deep-tails.md describes the method.
package deep

import (
	"math"

	"mgsim/internal/base/input"
	"mgsim/model"
)

// MaxLevel is the highest level. It leaves room to look back far beyond the level
// before farthest, whose square must be a float64.
const (
	MaxLevel = 1e60
	farthest = 1e140
)

// tieBreak raises the capacity by a hair, so that W = x does not count as W > x
// when rounding errs upward.
const tieBreak = 1 + 1e-12

// MaxSlotCapacity limits the capacity in slots, in units of a source's rate, so that
// the hair stays far below one slot's work.
const MaxSlotCapacity = 1e10

// checkModel refuses a model that the estimator does not cover.
func checkModel(m model.Model) error {
	const cure = "use `mgsim run`, or `mgsim theory` for the formulas that apply"
	if m.Finite() {
		return input.Errorf("queue.buffer: the deep-tail estimator needs an infinite buffer; remove the key " +
			"(the tail of the infinite buffer is an upper bound), or use `mgsim run` for the loss")
	}
	for i, s := range m.Sources {
		key := ""
		switch {
		case s.Kind == model.OnOff:
			return input.Errorf("source.%d.kind: the deep-tail estimator needs bursts that start independently of each other, "+
				"and an On-Off source cannot start one while it is on; describe many such sources as trains, or %s", i, cure)
		case !m.Continuous && m.Capacity > MaxSlotCapacity*s.Rate:
			return input.Errorf("queue.capacity is over %g times source.%d.rate, so a slot's work is lost in rounding; "+
				"use continuous time, or shorter slots", MaxSlotCapacity, i)
		case s.Repeat > 0:
			key = "repeat"
		case s.Starts != nil:
			key = "starts"
		case s.Packets != nil:
			key = "packets"
		default:
			continue
		}
		return input.Errorf("source.%d.%s: the deep-tail estimator needs Poisson starts and a steady rate in each burst; "+
			"remove the key, or %s", i, key, cure)
	}
	return m.CheckStable()
}

// queue is a model, seen backwards in time, with the level that W must pass.
type queue struct {
	classes  []*class
	slots    bool
	capacity float64
	meanRate float64
	// barrier is the level less, in slots observed before service, the service
	// that the latest slot has not had. It may be negative.
	barrier float64
}

func newQueue(m model.Model, x float64) queue {
	q := queue{slots: !m.Continuous, capacity: m.Capacity * tieBreak, meanRate: m.MeanRate(), barrier: x}
	if q.slots && !m.AfterService {
		q.barrier -= m.Capacity
	}
	for _, s := range m.Sources {
		if s.ArrivalRate > 0 {
			q.classes = append(q.classes, newClass(s, q.slots))
		}
	}
	return q
}

// distance returns how far below the barrier the mean of W lies at time t.
func (q queue) distance(t float64) float64 {
	return max(q.barrier, 0) + (q.capacity-q.meanRate)*t
}

// whole rounds a time or a length down if time is in slots.
func (q queue) whole(t float64) float64 {
	if q.slots {
		return math.Floor(t * tieBreak)
	}
	return t
}

// halfSlot is what the mean of the times in (a, b] exceeds (a + b)/2 by.
func (q queue) halfSlot() float64 {
	if q.slots {
		return 0.5
	}
	return 0
}

// firstTime returns a time before which little can happen: either hardly a burst
// starts or ends, or the barrier is far out of the reach of trains.
func (q queue) firstTime() float64 {
	starts, fastest, shortest := 0.0, 0.0, math.Inf(1)
	for _, c := range q.classes {
		starts, fastest, shortest = starts+c.starts, max(fastest, c.rate), min(shortest, c.median)
	}
	t := min(1/starts, shortest) / 16
	if q.slots {
		t = 1
	}
	return q.whole(max(t, q.barrier/(q.capacity+fastest)/64))
}
