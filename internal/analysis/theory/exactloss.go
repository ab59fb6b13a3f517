package theory

import (
	"cmp"
	"math"

	"mgsim/internal/analysis/facts"
	"mgsim/internal/base/input"
	"mgsim/internal/run/result"
	"mgsim/model"
)

// Where the content falls only between independent gains, its laws with a finite and
// with an infinite buffer are proportional below B (Zwart, Adv. Appl. Prob. 32, 2000), and
//
//	loss = (c − ρ)/ρ · G/(1 − G).
//
// G is a tail probability of the queue with an infinite buffer, which each formula names.

const proportionality = "Zwart (2000)"

// proportionalLoss returns the loss for a given G.
func proportionalLoss(m model.Model, g float64) float64 {
	return min(facts.Slack(m)/m.MeanRate()*g/(1-g), 1)
}

// lossSlope returns the log-log slope of the loss against the buffer, or 0.
func lossSlope(m model.Model) float64 { return tailSlope(withoutLimit(m)) }

// batchLoss has G = P(Q > B) for Poisson batches, with Q read before service in slots.
func batchLoss(m model.Model) ([]Formula, string) {
	if why := cmp.Or(limited(m), fewClasses(m)); why != "" {
		return nil, why
	}
	if m.Continuous {
		return fluidLoss(m, batchWork(m)), ""
	}
	if why := latticeConditions(m); why != "" {
		return nil, why
	}
	q := newLatticeQueue(m)
	return latticeLoss(m, q, q.tail), ""
}

// onOffLoss has G = P(W > B) for one fluid source with exponential Off periods, where
// W is the content as an On period begins.
func onOffLoss(m model.Model) ([]Formula, string) {
	if why := cmp.Or(limited(m), exponentialSilence(m), oneOnOffSource(m), eachExceedsCapacity(m)); why != "" {
		return nil, why
	}
	return fluidLoss(m, contentAtOnPeriods(m)), ""
}

// trainLoss has G = P(V > B − 1) for slotted Poisson trains with r = c = 1, where V is
// the content in the slots with no active train.
func trainLoss(m model.Model) ([]Formula, string) {
	if why := cmp.Or(limited(m), inSlots(m), latticeConditions(m)); why != "" {
		return nil, why
	}
	q := newLatticeQueue(m)
	return latticeLoss(m, q, func(buffer float64) float64 { return q.silentTail(buffer - 1) }), ""
}

// fluidLoss takes the law whose tail at B is G.
func fluidLoss(m model.Model, w waiting) []Formula {
	f := curve(Exact, result.Loss, proportionality, lossSlope(m), func(buffer float64) float64 {
		return math.Log(proportionalLoss(m, w.tail(buffer/m.Capacity)))
	})
	f.Notes = []string{inversionNote}
	return []Formula{f}
}

// latticeLoss takes G as a function of a whole buffer from 1 up, in units of the
// capacity, that bounds the content before service.
//
// A buffer B after service is a buffer B + c before it. Between whole buffers the loss
// is linear: work comes in whole units, so of the unit that straddles B, one part sees
// the next smaller whole buffer and the other part the next larger one.
func latticeLoss(m model.Model, q latticeQueue, g func(buffer float64) float64) []Formula {
	wholeLoss := func(buffer float64) float64 {
		if buffer == 0 {
			return 1
		}
		return proportionalLoss(m, g(buffer))
	}
	f := curve(Exact, result.Loss, proportionality, lossSlope(m), func(x float64) float64 {
		buffer, fraction := math.Modf(input.Tidy(x/m.Capacity) + serviceShift(m))
		loss := wholeLoss(buffer)
		if fraction > 0 {
			loss += fraction * (wholeLoss(buffer+1) - loss)
		}
		return math.Log(loss)
	})
	q.limit(&f, m)
	return []Formula{f}
}
