package sizing

import (
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"mgsim/internal/base/input"
	"mgsim/model"
)

// peakRate returns the most work that can arrive in a slot or time unit, or +Inf.
func peakRate(m model.Model) float64 {
	peak := 0.0
	for _, s := range m.Sources {
		switch {
		case s.Kind == model.OnOff:
			peak += float64(s.Count) * s.Rate
		case s.Starts == nil:
			return math.Inf(1)
		case s.Packets == nil:
			peak += model.Largest(s.Starts) * model.Largest(s.Length) * s.Rate
		default:
			peak += model.Largest(s.Starts) * model.Largest(s.Length) * s.Rate * model.Largest(s.Packets)
		}
	}
	return input.Tidy(peak)
}

// includesSlot reports whether Q includes the work of the current slot.
func (q Question) includesSlot() bool {
	m := q.Scenario.Model
	return !m.Continuous && !m.AfterService && q.Measure != Delay
}

// ampleCapacity returns a capacity at which Q never exceeds the given buffer, or +Inf.
// No formula speaks of such a queue, and no run can tell it from one that seldom does.
func (q Question) ampleCapacity() float64 {
	peak := peakRate(q.Scenario.Model)
	switch {
	case !q.includesSlot():
		return peak
	case q.GivenAsTime: // the buffer must hold a slot's work
		return peak / min(q.Given, 1)
	case q.Given < peak:
		return math.Inf(1)
	}
	return peak
}

// bufferAbovePeak returns the least buffer if the given capacity covers the peak rate.
// Then Q is 0, or the work of the current slot.
func (q Question) bufferAbovePeak() (buffer float64, ok bool) {
	m := q.Scenario.Model
	if q.Seek != Buffer || !(q.Given >= peakRate(m)) {
		return 0, false
	}
	if !q.includesSlot() {
		return 0, true
	}
	if q.Measure == Loss {
		return 0, false // a buffer below a slot's work may lose little enough, which the search finds
	}
	// Go down from the most work of a slot, while the probability above it meets the target.
	law, above := slotWork(m), 0.0
	for _, work := range slices.Backward(slices.Sorted(maps.Keys(law))) {
		if input.Tidy(above) > q.Target {
			break
		}
		buffer, above = work, above+law[work]
	}
	return buffer, law != nil
}

const (
	// mostSlotTerms bounds the work of slotWork to about a second.
	mostSlotTerms = 2e6
	// negligible is a probability of which all those terms together stay far below any target.
	negligible = smallestTarget * 1e-20
)

// slotWork returns the law of the work that On-Off sources bring in a slot, whatever
// their periods. It is nil for other sources, and where it has too many values.
func slotWork(m model.Model) map[float64]float64 {
	law, terms := map[float64]float64{0: 1}, 0
	for _, s := range m.Sources {
		if s.Kind != model.OnOff {
			return nil
		}
		active := distuv.Binomial{N: float64(s.Count), P: s.MeanActive() / float64(s.Count)}
		sum, before := map[float64]float64{}, slices.Sorted(maps.Keys(law))
		for k := 0.0; k <= active.N; k++ {
			p := active.Prob(k)
			if p < negligible {
				continue
			}
			terms += len(before)
			if terms > mostSlotTerms {
				return nil
			}
			for _, work := range before {
				sum[input.Tidy(work+k*s.Rate)] += p * law[work]
			}
		}
		law = sum
	}
	return law
}
