package theory

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"mgsim/internal/base/input"
	"mgsim/internal/base/memo"
	"mgsim/internal/run/result"
	"mgsim/internal/traits"
	"mgsim/model"
)

// trainExact is Theorem III.1 of Daniëls and Blondia: the slotted queue with Poisson
// trains whose rate is the capacity. Poisson batches may join them. See
// latticeQueue.tailTransform for the generating function.
func trainExact(m model.Model) ([]Formula, string) {
	hasTrains := slices.ContainsFunc(m.Sources, traits.Overlapping)
	if why := cmp.Or(inSlots(m), unless(hasTrains, "needs trains"), unlimited(m)); why != "" {
		return nil, why
	}
	return latticeTail(m, "Daniëls and Blondia, Theorem III.1")
}

// latticeConditions asks that work comes in whole units of the capacity.
func latticeConditions(m model.Model) string {
	return cmp.Or(plainPoisson(m), trainsAtCapacity(m), wholeRates(m))
}

// serviceShift returns what to add to a level, in units of the capacity, to get the
// level before service.
func serviceShift(m model.Model) float64 {
	if m.AfterService {
		return 1
	}
	return 0
}

// latticeTail returns P(Q > x) and P(Q = x) of a latticeQueue.
func latticeTail(m model.Model, source string) ([]Formula, string) {
	if why := latticeConditions(m); why != "" {
		return nil, why
	}
	q := newLatticeQueue(m)
	f := curve(Exact, result.Tail, source, tailSlope(m), func(x float64) float64 {
		return math.Log(q.tail(math.Floor(input.Tidy(x/m.Capacity)) + serviceShift(m)))
	})
	f.Log10Mass = toLog10(func(x float64) float64 {
		switch {
		case !whole(x / m.Capacity):
			return math.Inf(-1)
		case x == 0:
			return math.Log1p(-q.tail(serviceShift(m)))
		}
		return math.Log(q.mass(input.Tidy(x/m.Capacity) + serviceShift(m)))
	})
	q.limit(&f, m)
	return []Formula{f}, ""
}

// The work of an inversion is the terms of its series times the points of its contour.
const (
	cheapWork = 1.5e6 // some milliseconds
	mostWork  = 2e9   // some seconds
	// Setting up a point costs as much as so many terms, and evaluating the law of a
	// class at one term as much as so many points.
	termsPerPoint  = 50
	pointsPerClass = 8
	mostPoints     = 1 << 20
	highestLevel   = 1e15 // whole numbers are exact up to here
)

// latticeQueue serves one unit a slot, and is fed by Poisson trains of rate 1 and
// Poisson batches of whole sizes. Its content Q is read before service.
type latticeQueue struct {
	classes []latticeClass
	load    float64
	longest float64 // beyond this, the work of a start is too rare to matter
	smooth  bool    // the tail has no period

	keptChunk func(index int) *chunk // newChunk, remembered
}

type latticeClass struct {
	model.Source
	units  float64 // of work per unit of length
	trains bool    // or else batches
}

func newLatticeQueue(m model.Model) latticeQueue {
	const negligibleHazard = 90 // a probability of 10^−39
	q := latticeQueue{load: m.Load(), smooth: true}
	for _, s := range m.Sources {
		units := math.Round(s.Rate / m.Capacity)
		q.classes = append(q.classes, latticeClass{Source: s, units: units, trains: traits.Overlapping(s)})
		q.longest = max(q.longest, units*s.Length.InverseHazard(negligibleHazard))
		q.smooth = q.smooth && units == 1
	}
	q.keptChunk = memo.Of(q.newChunk)
	return q
}

// limit tells a formula how far the inversion goes.
func (q latticeQueue) limit(f *Formula, m model.Model) {
	f.Reach = max(q.lastLevel(cheapWork)-serviceShift(m), 0) * m.Capacity
	f.Notes = []string{fmt.Sprintf(
		"numerical inversion: no value beyond x = %.2g, or where rounding leaves fewer than 4 digits",
		q.lastLevel(mostWork)*m.Capacity)}
}

// longer returns λ·P(work > k), summed over all classes and over the trains alone.
func (q latticeQueue) longer(k float64) (all, trains float64) {
	for _, c := range q.classes {
		rate := c.ArrivalRate * c.Length.Survival(math.Floor(k/c.units))
		all += rate
		if c.trains {
			trains += rate
		}
	}
	return all, trains
}

func (q latticeQueue) hasTrains() bool {
	_, trains := q.longer(0)
	return trains > 0
}

// excess returns λ·E[max(work − k, 0)], summed over all classes.
func (q latticeQueue) excess(k float64) float64 {
	sum := 0.0
	for _, c := range q.classes {
		sum += c.ArrivalRate * c.units * model.Excess(c.Length, k/c.units)
	}
	return sum
}

// terms returns where the series for level n may be cut. On its contour |z|^k falls by
// the factor e in every 2n/damping terms, and must die out. For trains so must G^k,
// which falls more slowly by the load of the trains that are shorter than that.
func (q latticeQueue) terms(n float64) float64 {
	folding := math.Ceil(2 * n / damping)
	terms := foldings * folding
	if q.hasTrains() {
		terms /= max(q.load-q.excess(folding), underflow)
	}
	return math.Ceil(min(terms, q.longest)) + 1
}

// affordablePoints returns how many points of the contour for level n a given work buys.
func (q latticeQueue) affordablePoints(n, work float64) float64 {
	return work/(q.terms(n)+termsPerPoint) - pointsPerClass*float64(len(q.classes))
}

// lastLevel returns about the highest level that can be had for the given work.
func (q latticeQueue) lastLevel(work float64) float64 {
	const step = 1.25
	level := 0.0
	for n := 1.0; n <= highestLevel; n = math.Ceil(n * step) {
		points := n + 1
		if q.smooth {
			points = min(points, firstLatticeTerms)
		}
		if points > q.affordablePoints(n, work) {
			break
		}
		level = n
	}
	return level
}

// tail returns P(Q > n).
func (q latticeQueue) tail(n float64) float64 {
	if n == 0 {
		return q.load
	}
	return q.coefficient(n, q.tailTransform)
}

// mass returns P(Q = n) for n ≥ 1. The difference of two tails would lose digits.
func (q latticeQueue) mass(n float64) float64 {
	return q.coefficient(n, func(points []contourPoint, terms int) []complex128 {
		values := q.tailTransform(points, terms)
		for i, p := range points {
			values[i] *= -p.gap
		}
		return values
	})
}

// silentTail returns P(V > n), where V is the content in the slots with no active train.
func (q latticeQueue) silentTail(n float64) float64 {
	if n == 0 { // an empty slot has no active train, so P(V = 0) = (1 − ρ)/e^−ρ
		return -math.Expm1(math.Log1p(-q.load) + q.load)
	}
	return q.coefficient(n, q.silentTailTransform)
}

// coefficient returns that of z^n, n ≥ 1, in a generating function, or NaN.
func (q latticeQueue) coefficient(n float64, transform func(points []contourPoint, terms int) []complex128) float64 {
	if n > highestLevel {
		return math.NaN()
	}
	limit := min(q.affordablePoints(n, mostWork), mostPoints)
	if q.smooth { // only kinks in the tail call for more points; they get a multiple of the usual work
		limit = min(limit, max(q.affordablePoints(n, 10*cheapWork), 16*firstLatticeTerms))
	}
	return invertLattice(n, q.smooth, int(limit), func(logZ []complex128) []complex128 {
		terms := int(q.terms(n))
		return transform(q.contour(logZ, terms), terms)
	})
}
