package estimate

import (
	"math"

	"mgsim/internal/base/input"
	"mgsim/internal/run/result"
)

// loss estimates the share of the offered work that is lost, given the tail at every level.
func (r *run) loss(tail []result.Level) *result.Estimate {
	m := r.Model
	value, basis := ratio(len(r.tallies), func(i int) (part, whole float64) {
		return r.tallies[i].Lost, r.tallies[i].Offered
	})
	top := tail[0] // the last level below the buffer
	for _, l := range tail {
		if l.X < m.Buffer {
			top = l
		}
	}
	if value > 0 {
		basis.Excursions = r.overflows(top, value, basis.Error)
	}
	basis.Index = leastOf(r.raising, func(d draws) float64 { return d.sumIndex(basis.Excursions) })
	basis.IndexBelow = r.indexBelow()
	basis.Method, basis.Counted = result.Counting, result.CountedAs(roundShare(value))
	value, basis = r.improveLoss(value, basis)
	if basis.Method != result.Counting {
		basis.Excursions = r.overflows(top, value, basis.Error)
	}

	// A replica loses nothing until a full buffer has had time to build up.
	content, _ := result.QuantityOf(result.Tail)
	start := input.Significant(value*r.shareLacking(content, m.Buffer), biasDigits)
	if basis.Method == result.Counting {
		basis.Bias = start
	} else {
		basis.Margin = start
	}
	missed := missedExcursions(basis.Excursions) * r.overflowSize() / (m.MeanRate() * r.time)
	unseen := r.unseenWork(math.Inf(1)) / m.MeanRate() // all of which may be lost
	return number{
		value: value, ceiling: 1, basis: basis, roughHi: value + missed + unseen,
		hidden: basis.Method == result.Counting && unseen > value/unseenMargin,
	}.withInterval()
}

// overflows returns the effective number of separate overflows behind a loss. It is no count,
// so those of two shards need not add up to that of their merge.
//
// Excursions that pass the top level need not fill the buffer, so they may overstate
// it. The relative error e tells of it too: K equal overflows give e = 1/√K, and unequal
// ones more. The cap of 4/e² allows for sizes that vary by √3 times their mean, and
// errs towards unresolved beyond that.
func (r *run) overflows(top result.Level, loss, standardError float64) float64 {
	most := min(r.bursts, 4*loss*loss/(standardError*standardError))
	if r.Model.Buffer > 0 { // else there are no excursions, and any burst may overflow
		most = min(most, max(top.Excursions, 1))
	}
	return math.Ceil(most)
}

// overflowSize returns the work that an overflow may lose if the run missed it: as
// much as the buffer holds, or as a typical burst brings.
func (r *run) overflowSize() float64 {
	work := max(r.Model.Buffer, r.Model.Capacity*r.meanLength)
	for _, d := range r.raising {
		work = max(work, d.gain*d.law.InverseHazard(1))
	}
	return work
}
