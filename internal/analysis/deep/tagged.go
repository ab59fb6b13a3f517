package deep

import (
	"cmp"
	"math"
	"slices"
)

// The loss is the chance that a unit of work taken at random is lost. If that unit belongs to a
// batch, the batch is a size-biased one at time 0, and comes on top of the others (Slivnyak's theorem).
// It can be what overflows the buffer, so it has a stage in the lattice.

// tagged is a range of lengths for the tagged batch. Without a class, the tagged unit is fluid: work
// of a train or an On period.
type tagged struct {
	class       *class
	most, least float64 // E[L; L > length] at the two ends of the range
	steps       int
	mass        float64 // the share of all work
}

// fluidRate returns the mean rate of the trains and On periods.
func (t *traffic) fluidRate() float64 {
	rate := 0.0
	for _, c := range t.classes {
		if !c.batch {
			rate += c.starts * c.rate * c.length.mean
		}
	}
	return rate
}

func (w *window) taggedStage(step float64, needed int) stage {
	ranges := []tagged{{mass: w.fluidRate() / w.meanRate}}
	for _, c := range w.classes {
		if !c.batch {
			continue
		}
		cuts, most := c.length.cuts, c.length.mean
		for i := max(c.length.lastCut(func(k *cut) bool { return k.length*c.rate <= step }), 1); most > 0; i++ {
			steps := int(min(math.Ceil(cuts[i].length*c.rate/step), float64(needed)))
			least := min(cuts[i].work(), most)
			if steps == needed || i == len(cuts)-1 {
				least = 0
			}
			mass := c.starts * c.rate * (most - least) / w.meanRate
			ranges = append(ranges, tagged{class: c, most: most, least: least, steps: steps, mass: mass})
			most = least
		}
	}
	slices.SortStableFunc(ranges, func(a, b tagged) int { return cmp.Compare(a.steps, b.steps) })
	s := stage{tagged: ranges, limit: needed, own: make([]float64, ranges[len(ranges)-1].steps+1)}
	for _, r := range ranges {
		s.own[r.steps] += r.mass
	}
	return s
}

// drawTagged draws the tagged batch, if there is one, given its steps.
func (s *sampler) drawTagged(from *stage, steps int) {
	var chosen tagged
	left := s.stream.Uniform() * from.own[steps]
	for _, r := range from.tagged {
		if r.steps == steps && r.mass > 0 && left >= 0 {
			chosen = r
			left -= r.mass
		}
	}
	if chosen.class == nil {
		return
	}
	l := chosen.class.length
	work := chosen.least + s.stream.Uniform()*(chosen.most-chosen.least)
	k := &l.cuts[min(l.lastCut(func(k *cut) bool { return k.work() >= work })+1, len(l.cuts)-1)]
	length := k.length
	for k.near > k.above { // within one step of the cuts, by rejection
		length = l.exceeded(k.above + s.stream.Uniform()*(k.near-k.above))
		if s.stream.Uniform()*k.length <= length {
			break
		}
	}
	s.large = append(s.large, burst{class: chosen.class, length: length, end: 2 * s.halfSlot(), tagged: true})
}

// tagInFluid starts W for the loss in continuous time. Fluid is lost at the rate that exceeds the
// capacity while the buffer is full, which is when W passes the barrier before it returns to 0. A unit
// of a batch is lost if the part of the batch ahead of it fills the buffer.
func (s *sampler) tagInFluid(p *path) (weight float64, state outcome) {
	if s.taggedMean > 0 {
		p.w = s.stream.Uniform() * s.tagged
		return 1, s.standing(p.w)
	}
	if p.rate <= s.capacity {
		return 0, fell
	}
	return (p.rate - s.capacity) / s.fluidRate(), between
}

// tagInSlot runs the latest slot for the loss. Its work arrives in random order, so W starts from a
// uniform point of it; only points that leave W above the floor or the barrier are drawn.
func (s *sampler) tagInSlot(p *path) (weight float64, state outcome) {
	fluid := p.rate + s.packetSurplus(&s.zones[0])
	work := fluid + s.applyEvents(p, &s.zones[0], 1)
	room := work - s.capacity - min(s.barrier, 0)
	if room <= 0 {
		return 0, fell
	}
	p.now, p.w = 1, work-s.capacity-s.stream.Uniform()*room
	if s.taggedMean > 0 {
		return room / work * s.tagged / s.taggedMean, s.standing(p.w)
	}
	return room / work * fluid / s.fluidRate(), s.standing(p.w)
}
