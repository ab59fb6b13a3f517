package deep

import (
	"math"
	"slices"
)

// Where thousands of trains are active at once, drawing each is slow, and most last
// too long for a Brownian motion to stand for them. Such a crowd is replaced by its
// mean rate plus a few stand-ins: trains with the same law of start and length, whose
// rates are multiplied by a weight of mean 0. If each stands for n trains, and the
// weight's second and third moments are n, the work has the crowd's covariance and
// third moments at all times. The trains that a tilt adds are still drawn one by one,
// so the stand-ins need only be right for ordinary deviations.

const (
	// crowdedCost is the cost of a slice from which crowds are replaced.
	crowdedCost = 3000
	// standIns is about the number active at once of those that last a whole window,
	// at the default resolution. Shorter ones matter less, and are fewer.
	standIns = 64
	// rampSteps is the number of steps for a mean rate that changes linearly.
	rampSteps = 32
)

// weights returns the two values of a stand-in's weight, and the chance of the first.
func (p *piece) weights() (up, down, chance float64) {
	up = (1 + math.Sqrt(1+4*p.standsFor)) / 2
	return up, 1 - up, (up - 1) / (2*up - 1)
}

// replaceCrowds gives stand-ins to the small bins of each class, up to the last crowded one.
func (s *slice) replaceCrowds(resolution float64) {
	small, allSmall := s.small, len(s.large) == 0
	for finer := s.finer; finer != nil; finer = finer.finer {
		small, allSmall = finer.small, false
	}
	for j, c := range s.classes {
		if c.batch || s.slots && s.zones[0].cuts[j].length < 1 { // then a single slot's work matters
			continue
		}
		standsFor := func(p piece) float64 {
			if p.class != j || p.covers() {
				return 0
			}
			wanted := max(standIns*math.Sqrt(p.overlap/s.end), 2) * DefaultResolution / resolution
			return max(c.starts*p.overlap*p.most/wanted, 1)
		}
		last := len(small) - 1
		for last >= 0 && !slices.ContainsFunc(small[last].pieces, func(p piece) bool { return standsFor(p) >= 4 }) {
			last--
		}
		if last < 0 {
			continue
		}
		// The mean rate of the rest is simple only if the motion stands for none of them.
		cut := min(s.zones[len(s.zones)-1].cuts[j].length, s.end)
		for last+1 < len(small) && s.overlapAt(c, small[last].most) < cut {
			last++
		}
		if overlap := s.overlapAt(c, small[last].most); overlap >= cut || allSmall {
			for _, b := range small[:last+1] {
				for i, p := range b.pieces {
					b.pieces[i].standsFor += standsFor(p)
				}
			}
			s.crowded = true
			s.addMeanRate(j, max(overlap, cut))
		}
	}
}

// addMeanRate adds the mean rate of the trains of a class that overlap the window by
// at most u, and do not cover it. It is that of all drawn trains less that of the rest.
func (s *slice) addMeanRate(j int, u float64) {
	c, at := s.classes[j], s.classes[j].mark(u)
	times := []float64{s.end}
	for _, z := range s.zones {
		times = append(times, z.from)
	}
	rest := func(float64) float64 { return s.inProgress(j, at).excess }
	if u < s.end {
		for i := 1.0; i <= rampSteps; i++ {
			times = append(times, s.whole(u*i/rampSteps), s.end-s.whole(u*i/rampSteps))
		}
		// A train within u of either end of the window may overlap it too little.
		short := func(fromEnd float64) float64 {
			if fromEnd >= u {
				return 0
			}
			return u - fromEnd + s.halfSlot()
		}
		rest = func(t float64) float64 { return at.work() - at.above*(short(t)+short(s.end-t)) }
	}
	slices.Sort(times)
	times = slices.Compact(times)
	zones, before := s.zones, 0.0
	for i, t := range times[:len(times)-1] {
		for zones[0].to <= t {
			zones = zones[1:]
		}
		rate := c.starts * c.rate * (zones[0].cuts[j].work() - rest((t+times[i+1])/2))
		if t == 0 {
			s.firstRate += rate
		} else {
			s.meanRates = append(s.meanRates, event{time: t, rate: rate - before})
		}
		before = rate
	}
}
