package estimate

import (
	"math"
	"slices"

	"mgsim/engine"
	"mgsim/internal/analysis/facts"
	"mgsim/internal/base/det"
	"mgsim/internal/base/input"
	"mgsim/internal/run/result"
	"mgsim/model"
)

// The model gives the mean offered rate ρ exactly, so a run can tell how far its own
// traffic strayed from the mean, and correct for it. Nothing else is taken from theory.
//
// Where one long burst overloads the queue, most of the error of a time average is
// the time spent on the longest bursts, of which a run meets too few or too many. A clock
// that stands still during that time, and yet has the mean of the true time, removes it.

// controls holds what a run can correct its counts with.
type controls struct {
	// unused is each replica's unused capacity. It is nil with a finite buffer, or if it is not known.
	unused []float64
	sizes  []sizedDraws
	// gentleIndex is the least stable index among the laws whose bursts do not overload the queue alone.
	gentleIndex float64
}

// clock is a measure of each replica's time that leaves out long bursts.
type clock struct {
	method result.Method
	times  []float64
	skips  func(draws) bool // whether it stands still during a long burst of a law
}

// seesLongBursts reports whether a method allows for bursts too long for the run to meet.
func seesLongBursts(m result.Method) bool {
	return m == result.UnusedCapacity || m == result.OfferedLoad || m == result.FlowBalance
}

func (r *run) chooseControls() controls {
	c := controls{}
	for _, d := range slices.Concat(r.raising, r.lowering) {
		c.sizes = append(c.sizes, d.sized())
	}
	c.gentleIndex = leastOf(r.raising, func(d draws) float64 {
		if r.overloads(d) {
			return normalIndex
		}
		return d.sumIndex(d.count)
	})
	if !r.Model.Finite() && r.slack > 0 && r.excursions.Above(0) >= LeastExcursions {
		c.unused = r.unusedCapacity()
	}
	if sum(c.unused) == 0 {
		c.unused = nil
	}
	return c
}

// overloads reports whether one long burst of a law makes the queue grow.
func (r *run) overloads(d draws) bool {
	return d.atOnce || d.gain > max(r.slack, 0)+facts.RateNoise(r.Model)
}

// unusedClock is U/d. No capacity is unused while the queue works off a burst.
func (r *run) unusedClock() clock {
	times := make([]float64, len(r.unused))
	for i, unused := range r.unused {
		times[i] = unused / r.slack
	}
	return clock{method: result.UnusedCapacity, times: times, skips: r.overloads}
}

// offeredClock is T − (offered − ρ·T)/e, since a burst of gain e offers e·τ more than
// the mean in the time τ that it lasts. For bursts that come at once, e is +Inf.
func (r *run) offeredClock(gain float64) clock {
	rho := r.Model.MeanRate()
	c := clock{
		method: result.OfferedLoad,
		times:  r.each(func(t *engine.Tally) float64 { return t.Time - (t.Offered-float64(rho*t.Time))/gain }),
		skips:  func(d draws) bool { return !d.atOnce && input.Tidy(d.gain) == input.Tidy(gain) },
	}
	if math.IsInf(gain, 1) {
		c.method, c.skips = result.FlowBalance, func(d draws) bool { return d.atOnce }
	}
	return c
}

// leadingGain returns the gain of the law that sways the work above the level x most,
// among those that pass a test. It is +Inf if that law's work comes at once, and 0 if there is none.
func (r *run) leadingGain(x float64, among func(draws) bool) float64 {
	gain, most := 0.0, 0.0
	for _, d := range r.sizes {
		if !r.overloads(d.draws) || !among(d.draws) {
			continue
		}
		sway := d.covariance(r.lengthToPass(d.draws, x))
		if sway > most {
			gain, most = d.gain, sway
			if d.atOnce {
				gain = math.Inf(1)
			}
		}
	}
	return gain
}

// contentClock returns the clock for the tail and the moments, and whether there is one.
func (r *run) contentClock() (clock, bool) {
	if !r.Model.Finite() {
		return r.unusedClock(), r.unused != nil
	}
	// Only a burst that keeps the buffer full adds nothing to the time below every level.
	gain := r.leadingGain(r.Model.Buffer, func(d draws) bool { return d.fills })
	if gain == 0 {
		return clock{}, false
	}
	c := r.offeredClock(gain)
	sameGain := c.skips
	c.skips = func(d draws) bool { return d.fills && sameGain(d) }
	// The clock skips a burst, but not the time in which the buffer drains after it. That
	// is a small part of it only for bursts that overflow, so those must be the main error.
	return c, sum(c.times) > 0 && r.suits(c, r.Model.Buffer)
}

// backlog returns what is left of a content x after the slot's service.
func (r *run) backlog(x float64) float64 {
	if r.Model.Continuous || r.Model.AfterService {
		return x
	}
	return max(x-r.Model.Capacity, 0)
}

// lengthToPass returns the value of an overloading law that takes the content from 0 to x.
func (r *run) lengthToPass(d draws, x float64) float64 {
	if d.atOnce {
		return r.backlog(x) / d.gain
	}
	return r.backlog(x) / (d.gain - r.slack)
}

// suits reports whether a clock does better than counting at the level x. The model
// and the size of the run decide that, not the counts.
//
// A clock removes the error that comes from bursts that pass x, and adds the error
// of the offered work in all the others. So it gains if the first make up more than half
// of the variance of the offered work.
func (r *run) suits(c clock, x float64) bool {
	var removed, all float64
	for _, d := range r.sizes {
		all += d.covariance(0)
		switch {
		case c.skips(d.draws):
			removed += d.covariance(r.lengthToPass(d.draws, x))
		case d.gain > 0 && d.unseenShare(r.Model.Buffer) > mostUnseen:
			return false
		}
	}
	return removed > all/2
}

// setIndices gives an estimate made with a clock its stable indices. The long bursts that
// the clock does not skip may move it either way.
func (r *run) setIndices(b *result.Basis, c clock, x float64) {
	if r.Model.Finite() {
		x = r.Model.Buffer
	}
	b.Index = leastOf(slices.Concat(r.raising, r.lowering), func(d draws) float64 {
		switch {
		case !c.skips(d) || r.lengthToPass(d, x) >= d.largest():
			return d.sumIndex(d.count)
		case c.method == result.OfferedLoad:
			// Two long bursts that overlap are skipped twice. Overlaps have the index 2α − 1.
			return float64(2*d.sumIndex(d.count)) - 1
		}
		return normalIndex
	})
	b.IndexBelow = 0
	if b.Index < nearlyNormal {
		b.IndexBelow = b.Index
	}
}

// sizedDraws is a law's draws as a few typical sizes, for sums over them.
type sizedDraws struct {
	draws
	lengths, counts []float64
}

// sized splits the draws evenly by their hazard −ln P(L > ·), and cuts them at the largest.
func (d draws) sized() sizedDraws {
	const steps = 48 // each holds sizes within a third or so of each other
	s := sizedDraws{draws: d}
	step := det.Log(max(d.count, 2)) / steps
	left := d.count
	for i := range steps {
		next := float64(left * det.Exp(-step))
		s.lengths = append(s.lengths, d.law.InverseHazard((float64(i)+0.5)*step))
		s.counts = append(s.counts, left-next)
		left = next
	}
	s.lengths, s.counts = append(s.lengths, d.law.InverseHazard(steps*step)), append(s.counts, left)
	return s
}

// covariance returns that of the run's work in these draws with its part beyond a length
// in each: e²·n·E[L·(L − length)⁺]. The mean beyond the largest draw, which a typical run
// lacks, counts as one more error.
func (s sizedDraws) covariance(length float64) float64 {
	lacking := s.count * model.Excess(s.law, max(s.largestSeen(), length))
	total := float64(lacking * lacking)
	for i, l := range s.lengths {
		total += float64(s.counts[i] * l * max(l-length, 0))
	}
	return float64(s.gain * s.gain * total)
}
