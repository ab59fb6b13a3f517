package deep

import (
	"math"
	"sort"
)

// zone is a stretch of the past in which the bursts up to a length, for each class,
// are replaced by a Brownian motion with their mean and variance. This is the
// estimator's one approximation.
type zone struct {
	from, to       float64
	cuts           []mark  // by class
	mean, variance float64 // of the replaced work, per time unit
}

// newZone replaces the bursts of each class up to the cut that choose returns.
func (q queue) newZone(from, to float64, choose func(i int, c *class) cut) zone {
	z := zone{from: from, to: to}
	for i, c := range q.classes {
		k := choose(i, c)
		z.cuts = append(z.cuts, c.mark(k.length))
		z.mean += c.starts * c.rate * k.first
		z.variance += c.starts * c.rate * c.rate * k.second
	}
	return z
}

// longestCut returns the last cut that fits, or the cut at 0. If a cut fits, all
// shorter ones must.
func (c *class) longestCut(fits func(cut) bool) cut {
	return c.cuts[sort.Search(len(c.cuts)-1, func(i int) bool { return !fits(c.cuts[i+1]) })]
}

// harmless returns the longest cut that changes a probability by no more than about
// the share given, if moving the barrier by 1 changes its logarithm by slope and
// the replaced bursts act for the given time.
func (c *class) harmless(share, slope, time float64) cut {
	return c.longestCut(func(k cut) bool {
		step := slope * c.rate
		lasts := k.length
		if c.batch {
			lasts = 0
			if c.slots {
				lasts = 1
			}
		}
		overshoot := step * k.length
		roughness := step * math.Sqrt(c.starts*k.second*lasts) // of the motion within one burst's length
		skew := step * step * step * c.starts * k.third * time / 3
		return overshoot <= share && roughness <= share && skew <= share
	})
}

// fewestDrawn is the number of bursts near or above its cut that an octave must have
// at the default resolution, unless they are too small to matter anywhere. With fewer,
// the variance of the motion would stem from bursts that are seldom there.
const fewestDrawn = 8

// zones divides the past at the survey's times. Resolution is the share by which
// the answer may change.
func (q queue) zones(s survey, resolution float64) []zone {
	var zones []zone
	from, rarity := 0.0, 1-math.Log(s.peak)
	for i, to := range s.times {
		// The far past holds little of the answer, and may be coarser.
		slope := rarity / q.distance(from) * math.Sqrt(s.beyond[max(i-1, 0)]/s.peak)
		z := q.newZone(from, to, func(j int, c *class) cut {
			kept := fewestDrawn * math.Sqrt(DefaultResolution/resolution)
			k := c.harmless(resolution, slope, to)
			if few := c.longestCut(func(k cut) bool { return c.starts*(to-from)*k.near >= kept }); few.length < k.length {
				k = few
			}
			length := max(k.length, c.harmless(resolution, s.slope, max(to, s.peakTime)).length)
			if i > 0 {
				if !c.batch {
					length = min(length, from) // so that a train which covers a window is never replaced in it
				}
				length = max(length, zones[len(zones)-1].cuts[j].length)
			}
			return c.longestCut(func(k cut) bool { return k.length <= length })
		})
		zones, from = append(zones, z), to
	}
	return zones
}
