package deep

import (
	"math"
	"slices"
)

// path is W on its way into the past.
type path struct {
	now, w float64
	rate   float64 // of the drawn traffic
	motion motion
	events []event // that are still to come
	// unseen is the variance of the motion so far that w lacks. It is drawn only near a barrier.
	unseen float64

	// Covering trains that are summed over each add coverRate·t to W. With up to covering of them W has
	// not passed the barrier yet, and with up to coveringBefore it had not when the slice began.
	covering, coveringBefore, coverRate float64
}

// outcome is where W stands with its barriers.
type outcome int

const (
	between outcome = iota
	passed
	fell
)

// walk follows W. It returns the chance that W first passes the barrier within the slice, and before it
// falls to the floor; for the loss, times the weight of the tagged unit of work.
func (s *sampler) walk() float64 {
	p := path{rate: s.rate}
	if s.covering != nil {
		p.covering, p.coverRate = mostCovering(s.covering.mass*s.coveringFactor), s.covering.class.rate
		p.coveringBefore = p.covering
	}
	weight, state := 1.0, between
	if s.of == OfLoss && !s.slots {
		weight, state = s.tagInFluid(&p)
	}
	if state == between {
		p.events = s.sortEvents()
	}
	if s.of == OfLoss && s.slots {
		weight, state = s.tagInSlot(&p)
	}
	for i := 0; i < len(s.zones) && state == between; i++ {
		state = s.cross(&p, &s.zones[i])
	}
	switch {
	case s.covering != nil:
		return poissonBetween(s.covering.mass, p.covering, p.coveringBefore)
	case state == passed && (p.now > s.begin || s.begin == 0):
		if s.stopsRatio {
			s.stopRatio(p.now)
		}
		return weight
	}
	return 0
}

func (s *sampler) standing(w float64) outcome {
	switch {
	case w > s.barrier:
		return passed
	case w <= s.floor:
		return fell
	}
	return between
}

// cross follows W through a zone, until it meets a barrier.
func (s *sampler) cross(p *path, z *zone) outcome {
	p.motion = z.motion
	slotBySlot := false
	for i, c := range s.classes {
		p.motion.add(z.classes[i].busy, s.busy[i])
		slotBySlot = slotBySlot || c.packets != nil && !c.batch && z.classes[i].exact()
	}
	finite := s.finite()
	for last := min(z.to, s.end); p.now < last; {
		next := last
		if p.now < s.begin && s.begin < next {
			next = s.begin
		}
		if len(p.events) > 0 && p.events[0].time < next {
			next = p.events[0].time
		}
		if finite {
			next = s.shorten(p, next)
		}
		m := move{from: p.now, before: p.w}
		if slotBySlot && s.packetsActive(z) {
			next = p.now + 1
			p.w += s.packetSurplus(z)
		}
		m.variance = p.motion.variance * (next - p.now)
		p.w += (p.rate+p.motion.mean-s.capacity)*(next-p.now) + s.tilt.theta*m.variance
		m.arrived = p.w
		p.w += s.applyEvents(p, z, next)
		p.now = next
		if s.clear(p, &m) {
			p.unseen += m.variance
		} else if state := s.meet(p, &m); state != between {
			return state
		}
	}
	return between
}

// move is a step of W: a straight line plus the motion, and then the batches at its end.
type move struct {
	from            float64 // the time at which it begins
	before, arrived float64 // W at its two ends, the latter without the batches
	variance        float64
}

// clear reports whether a move stays so far from both barriers that the motion need not be drawn yet.
func (s *sampler) clear(p *path, m *move) bool {
	const reach = 7 // standard deviations, which the motion exceeds with a chance of 10^−12
	needed := reach * reach * (p.unseen + m.variance)
	top := s.barrier - p.covering*p.coverRate*p.now
	far := func(distance float64) bool { return distance > 0 && distance*distance > needed }
	return far(top-p.w) && far(top-m.before) && far(m.arrived-s.floor) && far(m.before-s.floor)
}

// noise draws the motion's deviation from its tilted mean.
func (s *sampler) noise(variance float64) float64 {
	if variance <= 0 {
		return 0
	}
	theta, noise := s.tilt.theta, math.Sqrt(variance)*s.random.NormFloat64()
	s.logRatio -= theta * (theta*variance/2 + noise)
	return noise
}

// meet draws the motion up to the end of a move, and finds which barrier W meets in it.
func (s *sampler) meet(p *path, m *move) outcome {
	earlier := s.noise(p.unseen)
	all := earlier + s.noise(m.variance)
	m.before, m.arrived, p.w, p.unseen = m.before+earlier, m.arrived+all, p.w+all, 0

	// A Brownian bridge meets a line if the product of its distances at the two ends is below this.
	bridge := func() float64 {
		if m.variance <= 0 {
			return math.Inf(-1)
		}
		return m.variance * s.random.ExpFloat64() / 2
	}
	lowest := m.arrived
	if s.slots { // a slot's batches come together with its service
		lowest = p.w
	}
	fallen := lowest <= s.floor || s.finite() && (m.before-s.floor)*(lowest-s.floor) < bridge()
	// In slots read before service the barrier may lie below the floor, and then it comes first.
	batchesCount := s.slots || !fallen
	for least := bridge(); p.covering >= 0; p.covering-- {
		slope := p.covering * p.coverRate
		start, end := s.barrier-slope*m.from, s.barrier-slope*p.now
		if (start-m.before)*(end-m.arrived) >= least && m.arrived <= end && (p.w <= end || !batchesCount) {
			break
		}
	}
	if p.now <= s.begin {
		p.coveringBefore = p.covering
	}
	switch {
	case p.covering < 0:
		return passed
	case fallen:
		return fell
	}
	return between
}

// shorten ends a step early where the floor needs it: so that the motion cannot meet both barriers in
// one step, and in slots just before a batch, where W is at its lowest.
func (s *sampler) shorten(p *path, next float64) float64 {
	const spreads = 4 // of the motion in one step, that the buffer holds
	if s.slots && s.batches && next-p.now > 1 && next-1 < next {
		next--
	}
	spread := (s.barrier - s.floor) / spreads
	if p.motion.variance*(next-p.now) > spread*spread {
		if early := p.now + max(s.whole(spread*spread/p.motion.variance), 2*s.halfSlot()); early > p.now {
			return early
		}
	}
	return next
}

// applyEvents takes the events up to a time, and returns the work of their batches.
func (s *sampler) applyEvents(p *path, z *zone, until float64) (work float64) {
	for len(p.events) > 0 && p.events[0].time <= until {
		e := &p.events[0]
		p.events = p.events[1:]
		if e.busy == 0 {
			work += e.amount
			continue
		}
		p.rate += e.amount
		s.busy[e.class] += float64(e.busy)
		p.motion.add(z.classes[e.class].busy, float64(e.busy))
	}
	return work
}

// drawsPackets reports whether trains of a class are active whose packets the zone draws.
func (s *sampler) drawsPackets(c *class, z *zone) bool {
	return c.packets != nil && s.busy[c.index] > 0 && z.classes[c.index].exact()
}

func (s *sampler) packetsActive(z *zone) bool {
	return slices.ContainsFunc(s.classes, func(c *class) bool { return s.drawsPackets(c, z) })
}

// packetSurplus draws the packets of the next slot, and returns their work less its mean.
func (s *sampler) packetSurplus(z *zone) (work float64) {
	for i, c := range s.classes {
		if s.drawsPackets(c, z) {
			work += s.packetWork(c, s.busy[i]) - s.busy[i]*c.rate
		}
	}
	return work
}
