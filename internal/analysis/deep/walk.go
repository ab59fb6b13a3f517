package deep

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mathext"
)

// event is a batch, or a change in the rate of the drawn traffic.
type event struct {
	time   float64
	amount float64 // the work of the batch, or the change of rate
	class  int32
	busy   int32 // the change in the number of active bursts of the class; 0 for a batch
}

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
		return weight
	}
	return 0
}

// fewestSummed is the mean number of covering trains from which it pays to sum over their number N,
// instead of drawing it (conditional Monte Carlo). They raise W by N·r·t, so a range of N makes the path
// pass first in the slice. Where thousands are active they carry much of the variance.
const fewestSummed = 2

// mostCovering returns a number that a Poisson number with that mean exceeds with a chance below 10^−13.
func mostCovering(mean float64) float64 { return math.Ceil(mean + 8*math.Sqrt(mean) + 12) }

// poissonBetween returns P(above < N ≤ upTo) for a Poisson number N.
func poissonBetween(mean, above, upTo float64) float64 {
	if upTo <= above {
		return 0
	}
	exceeds := func(n float64) float64 {
		if n < 0 {
			return 1
		}
		return mathext.GammaIncReg(n+1, mean)
	}
	return max(exceeds(above)-exceeds(upTo), 0)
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

// sortEvents orders the events by time: into buckets by the leading bits, which spread evenly over
// the octaves, and then by insertion.
func (s *sampler) sortEvents() []event {
	const bucketsEach = 4 // at most, for each event
	n := len(s.events)
	if n == 0 {
		return nil
	}
	first, last := uint64(math.MaxUint64), uint64(0)
	for i := range s.events {
		bits := math.Float64bits(s.events[i].time)
		first, last = min(first, bits), max(last, bits)
	}
	shift := uint(0)
	for (last-first)>>shift > bucketsEach*uint64(n) {
		shift++
	}
	buckets := int((last-first)>>shift) + 2
	counts := slices.Grow(s.buckets[:0], buckets)[:buckets]
	sorted := slices.Grow(s.sorted[:0], n)[:n]
	s.buckets, s.sorted = counts, sorted
	clear(counts)
	for i := range s.events {
		counts[(math.Float64bits(s.events[i].time)-first)>>shift+1]++
	}
	sum := int32(0)
	for i, count := range counts {
		sum += count
		counts[i] = sum
	}
	for _, e := range s.events {
		at := &counts[(math.Float64bits(e.time)-first)>>shift]
		sorted[*at] = e
		*at++
	}
	for i := 1; i < n; i++ {
		if sorted[i-1].time <= sorted[i].time {
			continue
		}
		e, j := sorted[i], i
		for ; j > 0 && sorted[j-1].time > e.time; j-- {
			sorted[j] = sorted[j-1]
		}
		sorted[j] = e
	}
	return sorted
}
