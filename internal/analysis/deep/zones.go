package deep

import (
	"math"
	"slices"
	"sort"
)

// zone is a stretch of the past in which the short bursts of each class are replaced by a Brownian
// motion with their mean and variance.
type zone struct {
	from, to float64
	classes  []replacement
	motion   motion // of all classes, while no drawn burst is active
}

// motion is a Brownian motion, per time unit.
type motion struct{ mean, variance float64 }

func (m *motion) add(other motion, times float64) {
	m.mean += times * other.mean
	m.variance += times * other.variance
}

// replacement says what stands for a class in a zone.
type replacement struct {
	cut    *cut   // the bursts up to this length are replaced. At 0 the class is drawn exactly
	motion motion // that stands for them
	// busy is what each drawn burst adds to the motion while it lasts. A drawn period takes its
	// On-Off source out of the motion, and a drawn train adds the variance of its packets.
	busy motion

	// On-Off sources only.
	offCut *cut    // the Off periods up to this length are replaced too
	free   float64 // the chance that a source is in no drawn period
}

func (r *replacement) exact() bool { return r.cut.length == 0 }

// tolerance allows a probability to change by about a share, if moving the barrier by 1 changes its
// logarithm by slope and the replaced bursts act for the given time.
type tolerance struct{ share, slope, time float64 }

// harmless returns the longest cut within the tolerance.
func (b bursts) harmless(t tolerance) *cut {
	step := t.slope * b.rate * b.clumping
	starts := b.starts / b.clumping
	return b.length.longestCut(func(k *cut) bool {
		lasts := k.length
		if b.batch {
			lasts = 0
			if b.length.slots {
				lasts = 1
			}
		}
		overshoot := step * k.length
		roughness := step * math.Sqrt(starts*k.second*lasts) // of the motion within one burst's length
		skew := step * step * step * starts * k.third * t.time / 3
		return overshoot <= t.share && roughness <= t.share && skew <= t.share
	})
}

// standard says which bursts a zone may replace.
type standard struct {
	// A cut must be harmless globally, for the answer as a whole; or locally, for the paths that are
	// decided in this zone, and then kept bursts a time unit must be near or above it.
	local, global tolerance
	kept          float64
	// In any case it must be harmless for the paths near the floor, and at most longest.
	floor   tolerance
	longest float64
}

// cut returns the longest cut that the standard allows, and at least that of the zone before.
func (s standard) cut(b bursts, before *cut) *cut {
	enoughKept := b.length.longestCut(func(k *cut) bool { return b.starts*k.near >= s.kept })
	length := max(min(b.harmless(s.local).length, enoughKept.length), b.harmless(s.global).length)
	length = min(length, b.harmless(s.floor).length)
	if !b.batch || s.longest == 0 {
		length = min(length, s.longest)
	}
	if before != nil {
		length = max(length, before.length)
	}
	return b.length.cutBelow(length)
}

// mostDrawn is the largest share of bursts that may be drawn as a Poisson process, if they are not
// one. The rarer they are, the nearer they come to it.
const mostDrawn = 0.05

// newZone returns the zone that follows before, which is nil for the first.
func (q queue) newZone(from, to float64, s standard, before *zone) zone {
	z := zone{from: from, to: to, classes: make([]replacement, len(q.classes))}
	for i, c := range q.classes {
		var earlier replacement
		if before != nil {
			earlier = before.classes[i]
		}
		if c.onOff != nil {
			z.classes[i] = c.replacePeriods(s, earlier)
		} else {
			z.classes[i] = c.replaceBursts(s.cut(c.bursts, earlier.cut), to)
		}
	}
	z.sumMotions()
	return z
}

func (z *zone) sumMotions() {
	z.motion = motion{}
	for _, r := range z.classes {
		z.motion.add(r.motion, 1)
	}
}

// replaceBursts replaces the trains or batches up to a cut, in a zone that ends at the given time.
func (c *class) replaceBursts(k *cut, time float64) replacement {
	if k.length == 0 || c.counts != nil && k.above > mostDrawn {
		return replacement{cut: &c.length.cuts[0]}
	}
	r := replacement{cut: k}
	r.motion = motion{mean: c.starts * c.rate * k.first, variance: c.starts * c.rate * c.rate * k.second}
	if c.counts != nil {
		work := c.rate * (c.length.mean - c.length.at(time).excess) // of one train, within the time
		r.motion.variance = max(r.motion.variance+c.counts.overdispersion()*work*work, 0)
	}
	if c.packets != nil {
		r.busy.variance = c.packets.size * c.packets.size * c.packets.variance
		r.motion.add(r.busy, c.starts*k.first)
	}
	return r
}

const (
	// fewestDrawn is the number of bursts near or above its cut that an octave must have at the
	// default resolution, unless they are too small to matter anywhere. With fewer, the variance of
	// the motion would stem from bursts that are seldom there.
	fewestDrawn = 8
	// floorLeniency multiplies the resolution near the floor. W meets the floor on its way down, where
	// it has no jumps, so replacing bursts does less harm than at the barrier.
	floorLeniency = 4
)

// zones divides the past at the survey's times. Resolution is the share by which the answer may change.
func (q queue) zones(s survey, resolution float64) []zone {
	early := q.earlyTimes(s)
	times := slices.Concat(early, s.times)
	zones := make([]zone, 0, len(times))
	var before *zone
	from := 0.0
	for i, to := range times {
		// The far past holds little of the answer, and may be coarser.
		importance := math.Sqrt(s.beyond[max(i-len(early)-1, 0)] / s.peak)
		rules := standard{
			local:   tolerance{share: resolution, slope: q.rarity / q.distance(from) * importance, time: to},
			global:  tolerance{share: resolution, slope: s.slope, time: max(to, s.peakTime)},
			floor:   tolerance{share: floorLeniency * resolution, slope: importance * q.floorSlope(s, from), time: to},
			kept:    fewestDrawn * math.Sqrt(DefaultResolution/resolution) / (to - from),
			longest: from, // so that a train which covers a window is never replaced in it
		}
		if i == 0 && q.of == OfTail {
			rules.longest = to // the other quantities look at the very sources that are on at time 0
		}
		zones = append(zones, q.newZone(from, to, rules, before))
		before, from = &zones[i], to
	}
	return zones
}

// floorSlope returns about how the logarithm of the answer changes if W is moved by 1 at time t, because
// of the floor. The paths that count climb to the barrier by the peak's time, and soon leave the floor behind.
func (q queue) floorSlope(s survey, t float64) float64 {
	const margin = 4 // on the time to drift to the floor, and twice the divisor of the normal law's exponent
	if !q.finite() {
		return 0
	}
	slope := 1 / (q.drift(t) - q.floor)
	if climbing := t + margin*q.floor/math.Abs(q.capacity-q.meanRate); climbing > 0 && q.barrier > 0 {
		height := q.barrier / s.peakTime * climbing / q.spread(t) // in standard deviations
		slope *= math.Exp(-height * height / margin)
	}
	return slope
}

// zoneAt returns the index of the zone that holds the time just after t, or of the last.
func zoneAt(zones []zone, t float64) int {
	return sort.Search(len(zones)-1, func(i int) bool { return zones[i].to > t })
}

// exactUntil returns the time up to which a class is drawn exactly.
func exactUntil(zones []zone, class int) float64 {
	i := sort.Search(len(zones), func(i int) bool { return !zones[i].classes[class].exact() })
	if i == len(zones) {
		return zones[i-1].to
	}
	return zones[i].from
}
