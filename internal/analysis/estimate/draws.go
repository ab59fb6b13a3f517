package estimate

import (
	"mgsim/internal/base/det"
	"mgsim/internal/traits"
	"mgsim/model"
)

// draws describes the values that a run takes from one law of its model.
type draws struct {
	law   model.Law
	count float64 // expected, over all replicas
	// gain is the work that one unit of a large value adds to the mean offered.
	gain float64
	// atOnce says that this work comes in one instant, and not over the value's length.
	atOnce bool
	// fills says that the queue cannot fall while a burst of this law lasts.
	fills      bool
	sourceRate float64 // the mean rate of the law's source
}

// largest returns the value that one of the draws exceeds on average.
func (d draws) largest() float64 { return largestOf(d.law, d.count) }

// largestOf returns the t with count·P(L > t) = 1. Fewer than two draws count as two.
func largestOf(l model.Law, count float64) float64 { return l.InverseHazard(det.Log(max(count, 2))) }

// drawsOf lists the laws whose large values raise the content, and those whose
// large values lower it, for a run of the given total time.
func drawsOf(m model.Model, time float64) (raising, lowering []draws) {
	for _, s := range m.Sources {
		bursts, gain := s.StartRate()*time, s.ActiveRate()
		if traits.Alternating(s) {
			meanOfOne := s.MeanRate() / float64(s.Count)
			gain -= meanOfOne
			lowering = append(lowering, draws{law: s.Off, count: bursts, gain: -meanOfOne})
		}
		raising = append(raising, draws{
			law: s.Length, count: bursts, gain: gain, atOnce: traits.Instant(s), sourceRate: s.MeanRate(),
			fills: traits.Sustained(s) && s.Packets == nil && s.Rate >= m.Capacity,
		})
		if s.Starts != nil { // drawn anew in each slot that does not repeat the one before
			raising = append(raising, draws{
				law: s.Starts, count: time * (1 - s.Repeat), gain: gain * model.Mean(s.Length),
				atOnce: true, sourceRate: s.MeanRate(),
			})
		}
		if s.Packets != nil { // drawn for each active train in each slot
			raising = append(raising, draws{
				law: s.Packets, count: s.MeanActive() * time, gain: s.Rate, atOnce: true, sourceRate: s.MeanRate(),
			})
		}
	}
	return raising, lowering
}
