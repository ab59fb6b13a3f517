package deep

import (
	"math"
	"slices"
)

// Where thousands of trains are active at once, drawing each is slow, and most last too long for a
// Brownian motion to stand for them. Such a crowd is replaced by its mean rate plus a few stand-ins:
// trains with the same law of start and length, whose rates are multiplied by a random weight. The
// weights give the work the mean, the covariance and the third moments of the tilted crowd at all
// times. The tilted law is centred on the paths that matter, so they need only be right for ordinary
// deviations.

const (
	// crowdedCost is the cost of a slice from which crowds are replaced.
	crowdedCost = 3000
	// standIns is about the number active at once of those that last a whole window, at the default
	// resolution. Shorter ones matter less, and are fewer, down to fewestStandIns.
	standIns       = 160
	fewestStandIns = 5
	// leastCrowd is the number of trains for each stand-in from which replacing them pays.
	leastCrowd = 4
	// rampSteps is the number of steps for a mean rate that changes linearly.
	rampSteps = 32
)

// standIn is the law of a piece's stand-ins under a tilt.
type standIn struct {
	mass     float64 // their mean number
	up, down float64 // the two values of the weight
	chance   float64 // of up
}

// trainsEach returns the number of trains for each one drawn, if a tilt multiplies them by factor. The
// weights carry the trains that the tilt adds, and their mean must stay within half their root mean square.
func (p *piece) trainsEach(factor float64) float64 {
	added := 1 - 1/factor
	return max(min(p.standsFor, 1/(4*added*added)), 1)
}

// standInsOf returns the stand-ins of a bin's pieces, or nil if it has no crowd. With n trains for each,
// the weight has the mean n·(1 − 1/factor), and its second and third moments are n.
func standInsOf(b *bin, factor float64) []standIn {
	if !slices.ContainsFunc(b.pieces, func(p piece) bool { return p.standsFor > 0 }) {
		return nil
	}
	all := make([]standIn, len(b.pieces))
	for i := range b.pieces {
		n := b.pieces[i].trainsEach(factor)
		mean := n * (1 - 1/factor)
		variance := max(n-mean*mean, math.SmallestNonzeroFloat64)
		skew := (n - 3*mean*n + 2*mean*mean*mean) / variance // the sum of the two deviations from the mean
		gap := math.Sqrt(skew*skew + 4*variance)
		all[i] = standIn{
			mass: b.pieces[i].mass * factor / n,
			up:   mean + (skew+gap)/2, down: mean + (skew-gap)/2, chance: (gap - skew) / (2 * gap),
		}
	}
	return all
}

// drawCrowd draws the stand-ins of a piece, and returns the number of trains that they make it.
func (s *sampler) drawCrowd(p *piece, law *standIn) float64 {
	number := p.mass
	for at := s.random.ExpFloat64(); at < law.mass; at += s.random.ExpFloat64() {
		weight := law.down
		if s.stream.Uniform() < law.chance {
			weight = law.up
		}
		b := s.burstOf(p, at/law.mass)
		s.place(&b, weight)
		number += weight
	}
	return number
}

// replaceCrowds gives stand-ins to the small bins of each class, up to the last crowded one.
func (s *slice) replaceCrowds(resolution float64) {
	if s.of == OfActivityStart {
		return // the trains are not stationary, so their mean rate is not that of addMeanRate
	}
	finest := s.proposal
	for finest.finer != nil {
		finest = finest.finer
	}
	// The bins of all proposals share their pieces.
	small := slices.DeleteFunc(slices.Clone(finest.small.bins), func(b bin) bool { return b.class != nil })
	allSmall := len(finest.small.large) == 0
	for _, c := range s.classes {
		slotMatters := s.slots && s.zones[0].classes[c.index].exact()
		if c.batch || !c.plain() || slotMatters {
			continue
		}
		standsFor := func(p piece) float64 {
			if p.class != c || p.covers() {
				return 0
			}
			wanted := max(standIns*math.Sqrt(p.overlap/s.end), fewestStandIns) * DefaultResolution / resolution
			return max(c.starts*p.overlap*p.most/wanted, 1)
		}
		last := len(small) - 1
		for last >= 0 && !slices.ContainsFunc(small[last].pieces, func(p piece) bool { return standsFor(p) >= leastCrowd }) {
			last--
		}
		if last < 0 {
			continue
		}
		// The mean rate of the rest is simple only if the motion stands for none of them.
		cut := min(s.lastCut(c), s.end)
		for last+1 < len(small) && s.overlapAt(c, small[last].most) < cut {
			last++
		}
		overlap := s.overlapAt(c, small[last].most)
		if overlap < cut && !allSmall {
			continue
		}
		for _, b := range small[:last+1] {
			for i, p := range b.pieces {
				b.pieces[i].standsFor += standsFor(p)
			}
		}
		s.addMeanRate(c, max(overlap, cut))
	}
}

// addMeanRate adds the mean rate of the trains of a class that overlap the window by at most u, and do
// not cover it. It is that of all drawn trains less that of the rest.
func (s *slice) addMeanRate(c *class, u float64) {
	at := c.length.at(u)
	times := []float64{s.end}
	for _, z := range s.zones {
		times = append(times, z.from)
	}
	rest := func(float64) float64 { return s.window.inProgress(c, at).excess }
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
	before := 0.0
	for i, t := range times[:len(times)-1] {
		drawn := s.zones[zoneAt(s.zones, t)].classes[c.index].cut.work()
		rate := c.starts * c.rate * (drawn - rest((t+times[i+1])/2))
		if t == 0 {
			s.firstRate += rate
		} else {
			// A plain class has no use for its count of active bursts.
			s.meanRates = append(s.meanRates, event{time: t, amount: rate - before, class: int32(c.index), busy: 1})
		}
		before = rate
	}
}
