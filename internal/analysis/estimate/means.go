package estimate

import (
	"math"
	"slices"

	"mgsim/internal/base/input"
	"mgsim/internal/run/result"
)

// trustedIndex is the least index at which a mean or a loss is resolved. Below it
// most of the value may lie in bursts that a run of this length does not see.
const trustedIndex = 1.1

// mean estimates the mean content, given the tail at every level.
func (r *run) mean(tail []result.Level) *result.Estimate {
	value, b := ratio(len(r.tallies), func(i int) (part, whole float64) { return r.tallies[i].Area, r.tallies[i].Time })
	// The mean is the integral of the tail. Its excursions are those that reach
	// the level below which half of that integral lies.
	var sum, bias, most float64
	for i, l := range tail[:len(tail)-1] {
		step := min(tail[i+1].X, r.Model.Buffer) - l.X
		if step <= 0 {
			break
		}
		if i == 0 || sum < value/2 && l.P > 0 {
			b.Excursions = l.Excursions
		}
		sum += float64(l.P * step)
		bias += float64(l.Bias * step)
		if i == 0 || tail[i-1].P > 0 {
			most += float64(l.Hi * step)
		}
	}
	b.Bias = input.Significant(bias, 3)
	b.Index, b.IndexBelow = r.meanIndex(), r.indexBelow()
	// The mean is in doubt if a level that makes it up is.
	return complete(value, r.Model.Buffer, b, most, slices.ContainsFunc(tail, hiddenLevel))
}

// meanIndex returns the stable index of errors in the mean content. A burst that
// overloads the queue alone leaves an area that grows like the square of its
// length, which halves the index. In general excursions higher than x come at a
// rate x^−(decay+1), each with an area of order x².
func (r *run) meanIndex() float64 {
	m, slack := r.Model, r.slack
	index := leastOf(r.raising, func(d drawn) float64 {
		switch {
		case d.sudden && float64(d.gain*d.largest()) > m.Buffer:
			return 2
		case d.sudden:
			return areaIndex(d.law, d.count, m.Buffer/d.gain)
		case slack > 0 && d.gain > slack:
			return areaIndex(d.law, d.count, m.Buffer/(d.gain-slack))
		}
		return sumIndex(d.law, d.count, d.count)
	})
	if r.decay > 0 && !m.Finite() {
		index = min(index, max(input.Significant((r.decay+1)/2, 4), leastIndex))
	}
	return index
}

// loss estimates the share of the offered work that is lost.
func (r *run) loss(tail []result.Level) *result.Estimate {
	value, b := ratio(len(r.tallies), func(i int) (part, whole float64) { return r.tallies[i].Lost, r.tallies[i].Offered })
	m := r.Model
	top := tail[0]
	for _, l := range tail {
		if l.X < m.Buffer {
			top = l
		}
	}
	// Excursions that pass the last level need not fill the buffer, so they may
	// overstate the separate losses. The relative error e tells of those too: K
	// equal losses give e = 1/√K, and unequal ones more. The cap of 4/e² allows for
	// sizes that vary by 1.7 times their mean, and errs towards unresolved beyond that.
	if value > 0 {
		b.Excursions = max(top.Excursions, 1)
		if m.Buffer == 0 {
			b.Excursions = math.Inf(1)
		}
		b.Excursions = math.Ceil(min(b.Excursions, r.starts, 4*value*value/(b.Error*b.Error)))
	}
	b.Index = leastOf(r.raising, func(d drawn) float64 { return sumIndex(d.law, d.count, b.Excursions) })
	b.IndexBelow = r.indexBelow()
	if top.P > 0 {
		b.Bias = input.Significant(value*min(top.Bias/top.P, 1), 3)
	}
	// An overflow that the run missed may lose as much as the buffer holds.
	work := max(m.Buffer, m.Capacity*r.meanLength)
	for _, d := range r.raising {
		work = max(work, d.gain*d.law.InverseHazard(1))
	}
	missed := (poissonMost(b.Excursions) - b.Excursions) * work / (m.MeanRate() * r.time)
	unseen := r.unseenRate(math.Inf(1)) / m.MeanRate() // all of which may be lost
	return complete(value, 1, b, value+missed+unseen, unseen > value/10)
}

// complete gives an estimate its interval within [0, ceiling]. Unless the estimate
// is resolved, the interval reaches at least up to rough. It is not if hidden,
// that is if bursts too rare for the run may move it.
func complete(value, ceiling float64, b result.Basis, rough float64, hidden bool) *result.Estimate {
	e := &result.Estimate{Value: min(input.Significant(value, digits), ceiling), Basis: b}
	if value > 0 && b.Groups >= leastReplicas {
		e.Error = max(e.Error, input.Significant(min(value, ceiling-value)/max(b.Excursions, 1)/10, 4))
		e.Lo, e.Hi = Interval(e.Value, ceiling, e.Basis, Miss)
		e.Resolved = b.Excursions >= LeastExcursions && b.Bias < value && b.Index >= trustedIndex && !hidden
	}
	if b.Groups < leastReplicas && !math.IsInf(ceiling, 1) {
		rough = ceiling
	}
	if !e.Resolved {
		_, hi := outward(e.Value, 0, rough-e.Value, ceiling)
		e.Hi = max(e.Hi, hi)
	}
	return e
}
