package estimate

import (
	"math"

	"mgsim/internal/base/input"
	"mgsim/internal/run/result"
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
	return float64(math.Floor(input.Tidy(x/float64(g))) * float64(g))
}

// binRange returns the least and the largest content that a bin can hold.
func (r *run) binRange(bin int, g lattice) (least, most float64) {
	if bin == 0 {
		return 0, 0
	}
	most = g.floor(min(r.levels[min(bin, len(r.levels)-1)], r.Model.Buffer))
	return min(g.floor(r.levels[bin-1])+float64(g), most), most
}

// binnedMoment estimates E[Q^k] from the histogram of the content, given the mean.
// Its Margin holds wherever the contents lie within their bins.
func (r *run) binnedMoment(k int, mean float64) (float64, result.Basis) {
	g := latticeOf(r.Model)
	// sum returns E[Q^k] as if each content lay the given share of the way through its bin.
	sum := func(k int, share float64) (float64, result.Basis) {
		return ratio(len(r.tallies), func(i int) (part, whole float64) {
			for bin, time := range r.tallies[i].Content {
				least, most := r.binRange(bin, g)
				part += float64(time * power(least+float64(share*(most-least)), k))
			}
			return part, r.tallies[i].Time
		})
	}
	// The share that gives the right mean is the best guess for the higher moment too.
	lowMean, _ := sum(1, 0)
	highMean, _ := sum(1, 1)
	share := 0.0
	if highMean > lowMean {
		share = min(max((mean-lowMean)/(highMean-lowMean), 0), 1)
	}
	value, basis := sum(k, share)
	low, _ := sum(k, 0)
	high, _ := sum(k, 1)
	basis.Margin = input.Significant(max(value-low, high-value), errorDigits)
	return value, basis
}
