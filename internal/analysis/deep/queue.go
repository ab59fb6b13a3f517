package deep

import (
	"fmt"
	"math"
	"slices"

	"mgsim/internal/base/input"
	"mgsim/internal/traits"
	"mgsim/model"
)

const (
	// MaxLevel is the highest level. It leaves room to look back far beyond the level.
	MaxLevel = 1e60
	// farthest is the oldest time that is looked at. Its square must be a float64.
	farthest = 1e140

	// tieBreak raises the capacity by a hair, so that W = x does not count as W > x when rounding
	// errs upward.
	tieBreak = 1 + 1e-12
	// MaxSlotCapacity limits the capacity in slots, in units of a source's rate, so that the hair
	// stays far below one slot's work.
	MaxSlotCapacity = 1e10
)

// Refusal returns why the quantity cannot be estimated for the model, or nil if it can.
func Refusal(m model.Model, of Quantity) error {
	for i, s := range m.Sources {
		if err := refuseSource(m, s, fmt.Sprint("source.", i)); err != nil {
			return err
		}
	}
	switch of {
	case OfTail, "":
		return m.CheckStable()
	case OfLoss:
		return nil // each level is a finite buffer, so any load will do
	case OfActivityStart:
		if !m.Continuous {
			return input.Errorf("activity_start is defined in continuous time only; set queue.time, or ask for the tail")
		}
		turnsOn := func(s model.Source) bool { return traits.Sustained(s) && s.StartRate() > 0 }
		if !slices.ContainsFunc(m.Sources, turnsOn) {
			return input.Errorf("activity_start needs trains or On-Off sources, since batches begin no activity period")
		}
		return m.CheckStable()
	}
	return input.Errorf("the deep estimator covers %s, %s and %s, and not %q", OfTail, OfLoss, OfActivityStart, of)
}

func refuseSource(m model.Model, s model.Source, key string) error {
	const cure = "use `mgsim run`, or `mgsim theory` for the formulas that apply"
	drawable := traits.Overlapping(s) || traits.Alternating(s) || traits.Open(s) && traits.Instant(s)
	if !drawable {
		return input.Errorf("%s.kind: the deep estimator cannot draw the past of %s; %s", key, s.Kind, cure)
	}
	if !m.Continuous && m.Capacity > MaxSlotCapacity*s.Rate {
		return input.Errorf("queue.capacity is over %g times %s.rate, so a slot's work is lost in rounding; "+
			"use continuous time, or shorter slots", MaxSlotCapacity, key)
	}
	for i, law := range []model.Law{s.Starts, s.Packets} {
		if law != nil && tabulateCounts(law) == nil {
			return input.Errorf("%s.%s: the deep estimator tilts this law exponentially, which needs a light tail "+
				"and at most %d values; give it a max or a table, or %s",
				key, []string{"starts", "packets"}[i], mostCounts, cure)
		}
	}
	return nil
}

// traffic is a model's sources, seen backwards in time. All levels share it.
type traffic struct {
	classes  []*class
	slots    bool
	batches  bool // some class brings batches
	meanRate float64
	peakRate float64 // +Inf unless all sources are On-Off
}

func newTraffic(m model.Model) *traffic {
	t := &traffic{slots: !m.Continuous, meanRate: m.MeanRate()}
	for _, s := range m.Sources {
		if s.StartRate() == 0 || s.ActiveRate() == 0 {
			continue
		}
		c := newClass(s, len(t.classes), t.slots)
		t.classes = append(t.classes, c)
		t.batches = t.batches || c.batch
		if c.onOff != nil {
			t.peakRate += c.onOff.count * c.rate
		} else {
			t.peakRate = math.Inf(1)
		}
	}
	return t
}

// whole rounds a time or a length down if time is in slots.
func (t *traffic) whole(time float64) float64 {
	if t.slots {
		return math.Floor(time * tieBreak)
	}
	return time
}

// halfSlot is what the mean of the times in (a, b] exceeds (a + b)/2 by.
func (t *traffic) halfSlot() float64 {
	if t.slots {
		return 0.5
	}
	return 0
}

// spread returns about the standard deviation of the work of a time, leaving out what bursts
// bring after it.
func (t *traffic) spread(time float64) float64 {
	variance := 0.0
	for _, c := range t.classes {
		variance += c.starts * c.rate * c.rate * c.length.squareUpTo(time) * time
	}
	return math.Sqrt(variance)
}

// queue is the traffic with the two barriers of one level: W must rise above barrier before it
// falls to floor.
//
//	           barrier                              floor
//	tail       x, or x − c if read before service   x − B
//	loss       B, or B − c if read before service   0, and W starts at a random unit of the latest work
type queue struct {
	*traffic
	of             Quantity
	capacity       float64
	barrier, floor float64
	// rarity is about −ln of the answer. Numbers of starts that are far rarer are left out.
	rarity float64
}

func newQueue(m model.Model, t *traffic, of Quantity, x float64) queue {
	q := queue{traffic: t, of: of, capacity: m.Capacity * tieBreak, barrier: x, floor: x - m.Buffer, rarity: deepestHazard}
	if of == OfLoss {
		q.floor = 0
	}
	if q.slots && !m.AfterService {
		q.barrier -= m.Capacity
	}
	return q
}

// finite reports whether the buffer has a limit.
func (q queue) finite() bool { return !math.IsInf(q.floor, -1) }

// impossible reports whether the answer is exactly 0: the level is beyond the buffer, or the
// sources at their peak cannot reach it.
func (q queue) impossible() bool {
	beyondBuffer := q.of != OfLoss && q.floor >= 0
	return beyondBuffer || len(q.classes) == 0 || q.outOfReach(2*q.halfSlot(), farthest)
}

// outOfReach reports whether W stays within the barrier from one time to another, even if all
// sources are on.
func (q queue) outOfReach(from, to float64) bool {
	climb := q.peakRate - q.capacity
	return climb*from <= q.barrier && climb*to <= q.barrier
}

// distance returns the scale of W at time t: about how far the barrier is from its mean.
func (q queue) distance(t float64) float64 { return max(q.barrier, 0) + q.drift(t) }

// drift returns how far the mean of W moves in a time t. A finite buffer allows a load of 1, and
// then the spread takes its place.
func (q queue) drift(t float64) float64 {
	drift := math.Abs(q.capacity-q.meanRate) * t
	if q.finite() {
		return max(drift, min(q.spread(t), q.barrier-q.floor+q.capacity*t/leastSlackShare))
	}
	return drift
}

// leastSlackShare keeps the scale of W positive at a load of 1 with no buffer: it is at least
// that of a slack of one part in so many of the capacity.
const leastSlackShare = 1000

// firstTime returns a time before which little can happen: either hardly a burst starts or ends,
// or trains cannot move W by the given amount of work.
func (q queue) firstTime(work float64) float64 {
	const (
		eventShare = 1.0 / 16 // of the time to the next start or end
		workShare  = 1.0 / 64 // of the time that one train or the capacity needs for the work
	)
	starts, fastest, shortest := 0.0, 0.0, math.Inf(1)
	for _, c := range q.classes {
		starts += c.starts
		fastest = max(fastest, c.rate)
		shortest = min(shortest, c.length.median)
	}
	t := min(1/starts, shortest) * eventShare
	if q.slots {
		t = 1
	}
	return q.whole(max(t, work/(q.capacity+fastest)*workShare))
}
