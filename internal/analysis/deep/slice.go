package deep

import (
	"math"
	"slices"
)

// slice is a stretch (begin, end] of the past, with a law of the bursts under which W is likely to
// pass the barrier there.
type slice struct {
	*window
	*proposal
	begin      float64
	stopsRatio bool // the likelihood ratio counts up to the passage only

	// If there are crowds, their mean rate at time 0 and its changes.
	firstRate float64
	meanRates []event
}

const (
	latticeSteps = 256  // up to the distance of the barrier, at least
	stepsATrain  = 64   // for a train that covers the window, if that is finer
	mostSteps    = 2048 // up to the distance of the barrier
	smallBins    = 56   // a quarter of an octave each, below smallSteps
)

// newSlice builds the law for passages from the time earliest up to end. Span is either earliest,
// which makes score/span a bound on the mean rate up to the passage, or end, which makes the score
// a bound on the work. The slice's bound need not be tight below enough.
func (q queue) newSlice(zones []zone, earliest, span, end, enough float64) *slice {
	w := q.newWindow(zones, span, end)
	if q.outOfReach(earliest, end) {
		return &slice{window: w, proposal: &proposal{}}
	}
	level := min(q.barrier, q.barrier*span/end)
	reach := q.reach(level, span)
	for _, c := range q.classes {
		w.gains = append(w.gains, c.gain(min(reach/latticeSteps*smallSteps/c.rate, span)*end/span))
	}
	step := w.latticeStep(reach)
	smaller, large := w.split(w.bins(w.edges(step, 2*reach)), step)
	rest := w.newSmall(smaller, large)

	largeWork := 0.0
	for _, b := range large {
		largeWork += b.work
	}
	smallRate := min(rest.work/end, max(q.meanRate-largeWork/end, 0))
	threshold := level + (q.capacity-smallRate)*min(span, earliest)
	if smallRate > q.capacity { // possible with a finite buffer: W gains the most by the end
		threshold = level + (q.capacity-smallRate)*span
	}
	goal := goal{threshold: threshold, step: step, enough: enough, tagged: q.of == OfLoss}
	return &slice{window: w, proposal: newProposal(rest, large, goal)}
}

// cost returns about the work of a sample, in bursts.
func (s *slice) cost() float64 {
	const binsABurst = 4 // so many bins are passed over in the time that a burst takes
	return float64(len(s.zones)+len(s.meanRates)/2+smallBins/binsABurst) + s.proposal.cost()
}

// reach returns about what the large bursts must score.
func (q queue) reach(level, span float64) float64 {
	reach := level + q.drift(span)
	if q.slots {
		least := math.Inf(1)
		for _, c := range q.classes {
			least = min(least, c.rate)
		}
		reach = max(reach, least)
	}
	return reach
}

// latticeStep divides the score of the commonest covering train, so that rounding up does not make
// k − 1 such trains look like enough.
func (w *window) latticeStep(reach float64) float64 {
	covering, most := 0.0, 0.0
	for _, c := range w.classes {
		if number := c.starts * c.length.at(w.whole(w.span)).excess; !c.batch && number > most {
			covering, most = w.gains[c.index]*w.span, number
		}
	}
	if covering < reach/mostSteps {
		return reach / latticeSteps
	}
	step := max(min(reach/latticeSteps, covering/stepsATrain), reach/mostSteps)
	return covering / math.Ceil(covering/step)
}

// edges returns the upper edges of the bins. The last bin holds every score above top, and counts as
// enough by itself.
func (w *window) edges(step, top float64) []float64 {
	const finestShare = 32 // large bins are a step wide, or one part in so many of their score
	edges := make([]float64, smallBins)
	for i, edge := smallBins-1, smallSteps*step; i >= 0; i, edge = i-1, edge/quarterOctave {
		edges[i] = edge
	}
	for n := smallSteps + 1; float64(n)*step < top; n += 1 + n/finestShare {
		edges = append(edges, float64(n)*step)
	}
	for _, c := range w.classes {
		if covering := w.gains[c.index] * w.span; !c.batch && covering < top {
			edges = append(edges, covering)
		}
	}
	slices.Sort(edges)
	return append(edges, math.Inf(1))
}
