package estimate

import (
	"math"

	"mgsim/engine"
	"mgsim/internal/base/input"
	"mgsim/model"
)

// lattice is the amount of work of which the content is always a whole multiple,
// or 0 if there is none.
type lattice float64

// latticeOf returns the greatest common divisor of a slotted model's capacity, rates and buffer.
func latticeOf(m model.Model) lattice {
	if m.Continuous {
		return 0
	}
	// As shares of the capacity: a finer lattice is as good as none, and a smaller rest is rounding.
	const finest, rounding = 1e-6, 1e-9
	amounts := []float64{}
	for _, s := range m.Sources {
		amounts = append(amounts, s.Rate)
	}
	if m.Finite() {
		amounts = append(amounts, m.Buffer)
	}
	divisor := m.Capacity
	for _, rest := range amounts {
		for rest > m.Capacity*rounding { // Euclid's algorithm
			divisor, rest = rest, math.Abs(math.Remainder(divisor, rest))
		}
	}
	if divisor < m.Capacity*finest {
		return 0
	}
	return lattice(m.Capacity / math.Round(m.Capacity/divisor))
}

// floor returns the largest content that is not above x.
func (g lattice) floor(x float64) float64 {
	if g == 0 {
		return x
	}
	const lift = 1 + 1e-14 // so that rounding cannot put a whole multiple just below itself
	return float64(math.Floor(x/float64(g)*lift) * float64(g))
}

// binRange returns the least and the largest content that a bin can hold.
func (r *run) binRange(bin int, g lattice) (least, most float64) {
	if bin == 0 {
		return 0, 0
	}
	most = g.floor(min(r.levels[min(bin, len(r.levels)-1)], r.Model.Buffer))
	return min(g.floor(r.levels[bin-1])+float64(g), most), most
}

// binnedAreas returns each replica's integral of Q^k over time, from its histogram.
// E[Q^k] is within the margin of what they give, wherever the contents lie within their bins.
func (r *run) binnedAreas(k int) (areas []float64, margin float64) {
	g := latticeOf(r.Model)
	// areasAt returns the integrals as if each content lay the given share of the way through its bin.
	areasAt := func(k int, share float64) []float64 {
		return r.each(func(t *engine.Tally) float64 {
			area := 0.0
			for bin, time := range t.Content {
				least, most := r.binRange(bin, g)
				area += float64(time * power(least+float64(share*(most-least)), k))
			}
			return area
		})
	}
	// The share that gives the exact integral of Q is the best guess for Q^k too.
	exact := sum(r.each(func(t *engine.Tally) float64 { return t.Area }))
	low, high := sum(areasAt(1, 0)), sum(areasAt(1, 1))
	share := 0.0
	if high > low {
		share = min(max((exact-low)/(high-low), 0), 1)
	}
	areas = areasAt(k, share)
	margin = max(sum(areas)-sum(areasAt(k, 0)), sum(areasAt(k, 1))-sum(areas)) / r.time
	return areas, input.Significant(margin, errorDigits)
}
