package estimate

import (
	"slices"

	"mgsim/engine"
	"mgsim/internal/base/input"
	"mgsim/internal/run/result"
)

// moment estimates E[Q^k], given the tail at every level. The engine sums Q exactly;
// higher powers come from the histogram, so that they cost the kernels nothing.
func (r *run) moment(k int, tail []result.Level) *result.Estimate {
	areas, margin := r.each(func(t *engine.Tally) float64 { return t.Area }), 0.0
	if k > 1 {
		areas, margin = r.binnedAreas(k)
	}
	value, basis := r.perTime(areas)
	basis.Method, basis.Counted = result.Counting, result.CountedAs(input.Significant(value, valueDigits))
	basis.Margin = margin
	basis.Index, basis.IndexBelow = r.momentIndex(k), r.indexBelow()
	value, basis = r.improveMoment(k, areas, value, basis)

	// E[Q^k] is the integral of the tail over x^k, and so are its bias and its rough upper end.
	// Its excursions are those that reach the level below which half of the integral lies.
	var integral, bias, roughHi float64
	content, _ := result.QuantityOf(result.Tail)
	biases := r.startBias(content, tail)
	for i, l := range tail[:len(tail)-1] {
		step := float64(power(min(tail[i+1].X, r.Model.Buffer), k)) - float64(power(l.X, k))
		if step <= 0 {
			break
		}
		if i == 0 || integral < value/2 && l.P > 0 {
			basis.Excursions = l.Excursions
		}
		integral += float64(l.P * step)
		bias += float64(biases[i] * step)
		if i == 0 || tail[i-1].P > 0 {
			roughHi += float64(l.Hi * step)
		}
	}
	if !seesLongBursts(basis.Method) {
		basis.Bias = input.Significant(bias, biasDigits)
	}
	return number{
		value: value, ceiling: power(r.Model.Buffer, k), basis: basis, roughHi: roughHi,
		hidden: !seesLongBursts(basis.Method) && slices.ContainsFunc(tail, r.movedByUnseen),
	}.withInterval()
}

// power returns x^k.
func power(x float64, k int) float64 {
	product := 1.0
	for range k {
		product = float64(product * x)
	}
	return product
}

// momentIndex returns the stable index of errors in E[Q^k]. A burst that overloads
// the queue alone leaves an area that grows like its length to the power k + 1,
// which divides the index by that. In general excursions higher than x come at a
// rate x^−(κ+1), each with an area of order x^(k+1).
func (r *run) momentIndex(k int) float64 {
	buffer := r.Model.Buffer
	index := leastOf(r.raising, func(d draws) float64 {
		switch {
		case r.cutByBuffer(d):
			return normalIndex
		case d.atOnce:
			return d.areaIndex(k, buffer/d.gain)
		case r.slack > 0 && d.gain > r.slack:
			return d.areaIndex(k, buffer/(d.gain-r.slack))
		}
		return d.sumIndex(d.count)
	})
	if r.tailIndex > 0 && !r.Model.Finite() {
		ofExcursions := input.Significant((r.tailIndex+1)/float64(k+1), errorDigits)
		index = min(index, max(ofExcursions, leastIndex))
	}
	return index
}
