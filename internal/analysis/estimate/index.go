package estimate

import (
	"math"

	"mgsim/internal/base/det"
	"mgsim/internal/base/input"
	"mgsim/model"
)

// A sum of many heavy-tailed terms is usually too low, because its mean counts
// terms larger than any that came. Let t be the size that one term exceeds on
// average. The unseen share is the mean of all that lies beyond t, over the root
// of the summed squares of the terms cut at t. For Pareto terms of index α < 2
// it tends to √(1 − α/2)/(α − 1). Read backwards, that gives an index to any
// law and any number of terms: cut Pareto, lognormal, or α near 2.

const leastIndex = 1.001

func unseenShare(index float64) float64 { return math.Sqrt((2-index)/2) / (index - 1) }

func indexOf(share float64) float64 {
	if math.IsNaN(share) { // no term differs from the others
		return 2
	}
	return max(1+2/(1+math.Sqrt(1+float64(8*share*share))), leastIndex)
}

// sumIndex returns the index of a sum with one term for each of the top largest
// among count draws of a law. A term is what the draw has beyond the least of them.
func sumIndex(l model.Law, count, top float64) float64 {
	count = max(count, 2)
	from, least := 0.0, 0.0
	if top = max(top, 2); top < count {
		from = det.Log(count / top)
		least = l.InverseHazard(from)
	}
	unseen := count * model.Excess(l, l.InverseHazard(det.Log(count)))
	return indexOf(unseen / rootOfSquares(l, count, from, func(t float64) float64 { return t - least }))
}

// areaIndex returns the index of a sum of L·min(L, full) over count draws: the
// areas under the content of a queue that a burst of length full fills.
func areaIndex(l model.Law, count, full float64) float64 {
	count = max(count, 2)
	t := l.InverseHazard(det.Log(count))
	beyond := max(l.Moment(2, t)-float64(t*t*l.Survival(t)), 0)
	if !math.IsInf(full, 1) {
		beyond = min(beyond, (full+max(min(t, full-t), 0))*model.Excess(l, t))
	}
	return indexOf(count * beyond / rootOfSquares(l, count, 0, func(t float64) float64 { return t * min(t, full) }))
}

// rootOfSquares returns the root of the expected sum of term(L)² over count
// draws, each cut at the size that one of them exceeds on average. It leaves out
// draws below l.InverseHazard(from).
func rootOfSquares(l model.Law, count, from float64, term func(float64) float64) float64 {
	const steps = 24
	to := det.Log(count)
	step, last := (to-from)/steps, term(l.InverseHazard(to))
	sum := float64(last * last)
	for i := range steps {
		e := from + float64((float64(i)+0.5)*step)
		size := term(l.InverseHazard(e))
		sum += float64(size * size * det.Exp(to-e) * step)
	}
	return math.Sqrt(sum)
}

// drawn is a law of a model and the number of draws that a run takes from it.
type drawn struct {
	law   model.Law
	count float64
	// gain is the work that one unit of a large draw adds to the mean offered.
	gain float64
	// sudden says that this work comes all at once.
	sudden bool
	rate   float64 // the mean rate of the source
}

// largest returns the value that one of the draws exceeds on average.
func (d drawn) largest() float64 { return d.law.InverseHazard(det.Log(max(d.count, 2))) }

// draws lists the laws whose large values raise the content, and those whose
// large values lower it, for a run of the given total time.
func draws(m model.Model, time float64) (raising, lowering []drawn) {
	for _, s := range m.Sources {
		bursts, gain := s.StartRate()*time, s.ActiveRate()
		if s.Kind == model.OnOff {
			gain -= s.MeanRate() / float64(s.Count)
			lowering = append(lowering, drawn{law: s.Off, count: bursts})
		}
		raising = append(raising, drawn{s.Length, bursts, gain, s.Kind == model.Batches, s.MeanRate()})
		if s.Starts != nil {
			raising = append(raising, drawn{s.Starts, time * (1 - s.Repeat), gain * model.Mean(s.Length), true, s.MeanRate()})
		}
		if s.Packets != nil {
			raising = append(raising, drawn{s.Packets, s.MeanActive() * time, s.Rate, true, s.MeanRate()})
		}
	}
	return raising, lowering
}

// leastOf returns the least index among the laws.
func leastOf(laws []drawn, index func(drawn) float64) float64 {
	least := 2.0
	for _, d := range laws {
		least = min(least, index(d))
	}
	return input.Significant(least, 4)
}
