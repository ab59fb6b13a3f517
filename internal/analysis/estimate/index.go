package estimate

import (
	"math"

	"mgsim/internal/base/det"
	"mgsim/internal/base/input"
	"mgsim/internal/run/result"
	"mgsim/model"
)

// A sum of n heavy-tailed terms L is usually too low, because its mean counts terms
// larger than any that came. Let t be the size that one term exceeds on average:
// n·P(L > t) = 1. The usual shortfall, in units of the spread that the run shows, is
//
//	s = n·E[(L − t)⁺] / √(n·E[min(L, t)²]).
//
// For Pareto terms of index α < 2 it tends to √(1 − α/2)/(α − 1). Solving that for α
// gives a stable index to any law and any n: cut Pareto, lognormal, or α near 2.

const (
	normalIndex = 2     // of the normal law
	leastIndex  = 1.001 // at 1 the shortfall is infinite
	// nearlyNormal is the index from which the multiplier is Student's to within 1%.
	nearlyNormal = 1.99
)

// shortfall returns s for Pareto terms of an index.
func shortfall(index float64) float64 { return math.Sqrt((2-index)/2) / (index - 1) }

// indexOf is the inverse of shortfall.
func indexOf(s float64) float64 {
	if math.IsNaN(s) { // no term differs from the others
		return normalIndex
	}
	return max(1+2/(1+math.Sqrt(1+float64(8*s*s))), leastIndex)
}

// sumIndex returns the index of a sum with one term for each of the top largest
// draws. A term is what the draw has beyond the least of them.
func (d draws) sumIndex(top float64) float64 {
	count, top := max(d.count, 2), max(top, 2)
	leastHazard, least := 0.0, 0.0
	if top < count {
		leastHazard = det.Log(count / top)
		least = d.law.InverseHazard(leastHazard)
	}
	unseen := count * model.Excess(d.law, d.largest())
	seen := d.rootOfSquares(leastHazard, func(length float64) float64 { return length - least })
	return indexOf(unseen / seen)
}

// areaIndex returns the index of the sum of L·min(L, full)^k over the draws: the
// areas under Q^k, in a queue that a burst of length full fills.
func (d draws) areaIndex(k int, full float64) float64 {
	area := func(length float64) float64 { return length * power(min(length, full), k) }
	seen := d.rootOfSquares(0, area)
	if k > 1 {
		return indexOf(d.sumBeyondLargest(area) / seen)
	}
	t := d.largest()
	beyond := max(d.law.Moment(2, t)-float64(t*t*d.law.Survival(t)), 0) // E[(L² − t²)⁺]
	if !math.IsInf(full, 1) {
		// Past t the area grows at the slope full, or at most full + t on the way there.
		slope := full + max(min(t, full-t), 0)
		beyond = min(beyond, slope*model.Excess(d.law, t))
	}
	return indexOf(max(d.count, 2) * beyond / seen)
}

// sumBeyondLargest returns n·E[(term(L) − term(t))⁺], by the midpoint rule in the hazard.
func (d draws) sumBeyondLargest(term func(length float64) float64) float64 {
	const step, steps = 0.5, 80 // out to draws that one run in e^40 meets
	from := det.Log(max(d.count, 2))
	atLargest, sum := term(d.largest()), 0.0
	for i := range steps {
		further := float64((float64(i) + 0.5) * step)
		sum += float64((term(d.law.InverseHazard(from+further)) - atLargest) * det.Exp(-further) * step)
	}
	return sum
}

// rootOfSquares returns √(n·E[term(min(L, t))²]), without the draws whose hazard
// −ln P(L > ·) is below leastHazard. It integrates over the hazard by the midpoint rule.
func (d draws) rootOfSquares(leastHazard float64, term func(length float64) float64) float64 {
	const steps = 24 // about one for each factor e in the number of draws
	mostHazard := det.Log(max(d.count, 2))
	step := (mostHazard - leastHazard) / steps
	cut := term(d.largest()) // the one draw beyond t
	sum := float64(cut * cut)
	for i := range steps {
		hazard := leastHazard + float64((float64(i)+0.5)*step)
		size := term(d.law.InverseHazard(hazard))
		sum += float64(size * size * det.Exp(mostHazard-hazard) * step)
	}
	return math.Sqrt(sum)
}

// leastOf returns the least index among the laws.
func leastOf(laws []draws, index func(draws) float64) float64 {
	least := float64(normalIndex)
	for _, d := range laws {
		least = min(least, index(d))
	}
	return input.Significant(least, errorDigits)
}

// cutByBuffer reports whether the run meets draws that fill the buffer at once,
// so that larger ones can add nothing to the content.
func (r *run) cutByBuffer(d draws) bool {
	return d.atOnce && float64(d.gain*d.largest()) > r.Model.Buffer
}

// curveIndices returns the stable indices of upward and downward errors in the
// share of values above a level that so many excursions reach.
func (r *run) curveIndices(q result.Quantity, excursions float64) (above, below float64) {
	below = r.indexBelow()
	if q.Correlated {
		above = leastOf(r.raising, func(d draws) float64 {
			if r.cutByBuffer(d) {
				return normalIndex
			}
			return d.sumIndex(excursions)
		})
		return above, below
	}
	// Only a source that stays off, while others go on, ties one period to the next.
	loneSource := len(r.Model.Sources) == 1 && r.Model.Sources[0].Count == 1
	if below == 0 || loneSource {
		return normalIndex, 0
	}
	return below, below
}

// indexBelow returns the index of the errors that long Off periods cause, or 0
// if those are as good as normal.
func (r *run) indexBelow() float64 {
	index := leastOf(r.lowering, func(d draws) float64 { return d.sumIndex(d.count) })
	if index >= nearlyNormal {
		return 0
	}
	return index
}
