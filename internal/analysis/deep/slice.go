package deep

import (
	"math"
	"slices"
)

// slice is a stretch (begin, end] of the past, with a law of the bursts under which
// W is likely to pass the barrier there.
type slice struct {
	window
	*proposal
	begin float64

	// If there are crowds, their mean rate at time 0 and its changes.
	crowded   bool
	firstRate float64
	meanRates []event
}

const (
	latticeSteps = 256  // up to the distance of the barrier, at least
	stepsATrain  = 64   // for a train that covers the window, if that is finer
	mostSteps    = 2048 // up to the distance of the barrier
	smallBins    = 56
)

// newSlice builds the law for passages from the time earliest up to end. Span is
// either earliest, which makes score/span a bound on the mean rate up to the
// passage, or end, which makes the score a bound on the work.
func (q queue) newSlice(zones []zone, earliest, span, end float64) *slice {
	s := &slice{window: q.window(zones, span, end)}
	level := min(q.barrier, q.barrier*span/end)
	step := q.latticeStep(level, span)
	bins := s.sortBursts(step, 2*q.reach(level, span))

	small, large := splitBins(bins, step)
	smallWork, variance := s.motion()
	largeWork := 0.0
	for _, b := range small {
		smallWork += b.work
	}
	for _, b := range large {
		largeWork += b.work
	}
	smallRate := min(smallWork/end, max(q.meanRate-largeWork/end, 0))
	s.proposal = newProposal(small, large, variance, level+(q.capacity-smallRate)*min(span, earliest), step)
	return s
}

// cost returns about the number of bursts and zones in a sample.
func (s *slice) cost() float64 {
	cost := float64(len(s.zones)+len(s.meanRates)/2+smallBins/4) + s.growth()
	for _, b := range s.small {
		for _, p := range b.pieces {
			if !p.covers() {
				cost += p.mass / max(p.standsFor, 1)
			}
		}
	}
	return cost
}

// reach returns about what the large bursts must score.
func (q queue) reach(level, span float64) float64 {
	reach := level + (q.capacity-q.meanRate)*span
	if q.slots {
		least := math.Inf(1)
		for _, c := range q.classes {
			least = min(least, c.rate)
		}
		reach = max(reach, least)
	}
	return reach
}

// latticeStep divides the score of the commonest covering train, so that rounding
// up does not make k − 1 such trains look like enough.
func (q queue) latticeStep(level, span float64) float64 {
	reach, covering, most := q.reach(level, span), 0.0, 0.0
	for _, c := range q.classes {
		if number := c.starts * c.excess(q.whole(span)); !c.batch && number > most {
			covering, most = c.rate*span, number
		}
	}
	if covering < reach/mostSteps {
		return reach / latticeSteps
	}
	step := max(min(reach/latticeSteps, covering/stepsATrain), reach/mostSteps)
	return covering / math.Ceil(covering/step)
}

// sortBursts returns the bins that are not empty. The last one holds every score
// above top, and counts as enough by itself.
func (s *slice) sortBursts(step, top float64) []bin {
	edges := make([]float64, smallBins)
	for i, edge := smallBins-1, smallSteps*step; i >= 0; i, edge = i-1, edge/quarterOctave {
		edges[i] = edge
	}
	for n := smallSteps + 1; float64(n)*step < top; n += 1 + n/32 {
		edges = append(edges, float64(n)*step)
	}
	for _, c := range s.classes {
		if covering := c.rate * s.span; !c.batch && covering < top {
			edges = append(edges, covering)
		}
	}
	slices.Sort(edges)
	return s.bins(append(edges, math.Inf(1)))
}
