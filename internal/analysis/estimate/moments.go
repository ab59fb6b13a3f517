package estimate

import (
	"slices"

	"mgsim/internal/base/input"
	"mgsim/internal/run/result"
)

// mean estimates the mean content, given the tail at every level.
func (r *run) mean(tail []result.Level) *result.Estimate {
	value, basis := ratio(len(r.tallies), func(i int) (part, whole float64) {
		return r.tallies[i].Area, r.tallies[i].Time
	})
	// The mean is the integral of the tail, and so are its bias and its rough upper end.
	// Its excursions are those that reach the level below which half of the integral lies.
	var integral, bias, roughHi float64
	for i, l := range tail[:len(tail)-1] {
		step := min(tail[i+1].X, r.Model.Buffer) - l.X
		if step <= 0 {
			break
		}
		if i == 0 || integral < value/2 && l.P > 0 {
			basis.Excursions = l.Excursions
		}
		integral += float64(l.P * step)
		bias += float64(l.Bias * step)
		if i == 0 || tail[i-1].P > 0 {
			roughHi += float64(l.Hi * step)
		}
	}
	basis.Bias = input.Significant(bias, biasDigits)
	basis.Index, basis.IndexBelow = r.meanIndex(), r.indexBelow()
	return number{
		value: value, ceiling: r.Model.Buffer, basis: basis, roughHi: roughHi,
		hidden: slices.ContainsFunc(tail, hiddenLevel),
	}.withInterval()
}

// meanIndex returns the stable index of errors in the mean content. A burst that
// overloads the queue alone leaves an area that grows like the square of its
// length, which halves the index. In general excursions higher than x come at a
// rate x^−(κ+1), each with an area of order x².
func (r *run) meanIndex() float64 {
	buffer := r.Model.Buffer
	index := leastOf(r.raising, func(d draws) float64 {
		switch {
		case r.cutByBuffer(d):
			return normalIndex
		case d.atOnce:
			return d.areaIndex(buffer / d.gain)
		case r.slack > 0 && d.gain > r.slack:
			return d.areaIndex(buffer / (d.gain - r.slack))
		}
		return d.sumIndex(d.count)
	})
	if r.tailIndex > 0 && !r.Model.Finite() {
		index = min(index, max(input.Significant((r.tailIndex+1)/2, errorDigits), leastIndex))
	}
	return index
}
