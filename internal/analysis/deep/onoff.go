package deep

import (
	"math"

	"mgsim/internal/traits"
	"mgsim/model"
)

// An On-Off source alternates between On periods L and Off periods O, and looks the same backwards.
// Near time 0 each source is drawn period by period. In later zones only its long periods are
// drawn. Between them it is free: a Brownian motion, which it leaves for a long period at a constant
// rate. That rate gives the long periods their true frequency, and the motion gives the source its
// true mean and its true variance over long times.

// onOff is what a class of On-Off sources has beside its On periods.
type onOff struct {
	count      float64
	off        bursts  // the Off periods, as bursts of the work that is missed in them
	cycle      float64 // E[L] + E[O]
	onShare    float64 // p = E[L]/cycle
	memoryless bool    // the Off periods are exponential or geometric
	allOff     cut     // replaces every Off period
}

func newOnOff(s model.Source, on bursts, slots bool) *onOff {
	off := newLengths(s.Off, slots)
	o := &onOff{count: float64(s.Count), cycle: on.length.mean + off.mean}
	_, o.memoryless = traits.Memoryless(s.Off)
	o.onShare = on.length.mean / o.cycle
	typicalRate := on.rate * on.length.mean / (on.length.mean + min(off.mean, off.median))
	o.off = bursts{length: off, starts: on.starts, rate: typicalRate, clumping: 1}
	o.allOff = cut{mark: mark{length: math.Inf(1)}, first: off.mean}
	return o
}

// asIfMemoryless reports whether exponential Off periods with the same mean would do. The two kinds
// differ in the work that a source misses after a long On period, and in the variance of all sources.
func (c *class) asIfMemoryless(t tolerance) bool {
	o := c.onOff
	typical := min(o.off.length.mean, t.time)
	memory := (o.off.length.squareUpTo(t.time) + 2*typical*typical) / o.cycle / 2 // a time
	step := t.slope * o.onShare * c.rate
	return step*memory <= t.share && step*step*o.count*memory*t.time <= t.share
}

// replacePeriods returns what stands for the sources in a zone.
func (c *class) replacePeriods(s standard, before replacement) replacement {
	o := c.onOff
	r := replacement{cut: s.cut(c.bursts, before.cut), offCut: &o.allOff}
	local := s.local
	local.time = s.global.time // the choice holds for later zones too
	switch {
	case before.offCut == &o.allOff:
	case r.cut.length < c.length.median: // most periods would be drawn anyway
		return c.exactPeriods()
	case o.memoryless, c.asIfMemoryless(s.floor) && (c.asIfMemoryless(local) || c.asIfMemoryless(s.global)):
	default:
		r.offCut = s.cut(o.off, before.offCut)
		if r.cut.above > mostDrawn || r.offCut.above > mostDrawn {
			return c.exactPeriods()
		}
	}

	// The variance of a source over long times is r²·((1 − p)²·Var L + p²·Var O)/cycle. The drawn
	// periods bring their second moments, and the motion the rest.
	p, offMean := o.onShare, o.off.length.mean
	offSquare := r.offCut.second
	if r.offCut == &o.allOff {
		offSquare = 2 * offMean * offMean
		if o.memoryless && c.length.slots {
			offSquare -= offMean
		}
	}
	variance := max((1-p)*(1-p)*r.cut.second+p*p*(offSquare-2*offMean*offMean), 0)
	freeTime := r.cut.first + r.offCut.first // in a cycle
	r.free = freeTime / o.cycle
	r.busy = motion{mean: -c.rate * r.cut.first / freeTime, variance: -c.rate * c.rate * variance / freeTime}
	r.motion.add(r.busy, -o.count)
	return r
}

func (c *class) exactPeriods() replacement {
	return replacement{cut: &c.length.cuts[0], offCut: &c.onOff.off.length.cuts[0]}
}
