package deep

import (
	"math"
	"math/rand/v2"
	"slices"
	"sort"

	"mgsim/rng"
)

// event is a change in the rate of the drawn trains, or a batch.
type event struct{ time, rate, jump float64 }

// sampler draws samples. Each worker has its own.
type sampler struct {
	stream rng.Stream
	random *rand.Rand // reads stream

	rate           float64 // of the trains at time 0
	events, sorted []event
	counts         []int32
}

func newSampler() *sampler {
	s := &sampler{}
	s.random = rand.New(&s.stream)
	return s
}

// pick returns an index with a probability proportional to the steps of a running
// sum, and that probability.
func (s *sampler) pick(cumulative []float64) (int, float64) {
	total := cumulative[len(cumulative)-1]
	i := sort.SearchFloat64s(cumulative, s.stream.Uniform()*total)
	if i == 0 {
		return 0, cumulative[0] / total
	}
	return i, (cumulative[i] - cumulative[i-1]) / total
}

// sample returns a number whose mean is P(Q > x)/p.bound.
func (s *sampler) sample(p *plan) float64 {
	i, chance := s.pick(p.cumulative)
	part := p.slices[i]
	s.begin(part)
	law := part.proposal
	total := s.drawLarge(part, law)
	for law.finer != nil && total == law.nearMiss {
		law = law.finer
		total = s.drawLarge(part, law)
	}
	tilt := law.tilt(total)
	score := s.drawSmall(part, law.small, tilt.theta)
	passed, logRatio := s.walk(part, tilt.theta)
	if !passed {
		return 0
	}
	logRatio += tilt.growth - tilt.theta*score - math.Log(tilt.chance)
	return part.bound / p.bound / chance * math.Exp(logRatio)
}

// begin forgets the last sample.
func (s *sampler) begin(part *slice) {
	s.rate, s.events = part.firstRate, append(s.events[:0], part.meanRates...)
}

// drawLarge draws the total of the large bursts, and then them. Each term of Panjer's
// recursion is the chance that a step taken at random belongs to a burst of that bin.
func (s *sampler) drawLarge(part *slice, law *proposal) (total int) {
	total, _ = s.pick(law.cumulative)
	for n := total; n > 0; {
		var chosen *bin
		left, steps := s.stream.Uniform()*float64(n)*law.totals[n], 0
		for i, j := range law.steps {
			if j > n || left < 0 {
				break
			}
			if term := float64(j) * law.large[i].mass * law.totals[n-j]; term > 0 {
				chosen, steps, left = &law.large[i], j, left-term
			}
		}
		i := 0
		for left = s.stream.Uniform() * chosen.mass; i < len(chosen.pieces)-1 && left > chosen.pieces[i].mass; i++ {
			left -= chosen.pieces[i].mass
		}
		s.place(part, &chosen.pieces[i], s.stream.Uniform(), 1)
		n -= steps
	}
	return total
}

// drawSmall draws the small bursts, as one Poisson process along all their pieces,
// and returns their score.
func (s *sampler) drawSmall(part *slice, small []bin, theta float64) (score float64) {
	next := s.random.ExpFloat64()
	for i := range small {
		b, factor, number := &small[i], 1.0, 0.0
		if theta > 0 {
			factor = math.Exp(theta * b.score)
		}
		if next >= b.mass*factor && !part.crowded {
			next -= b.mass * factor
			continue
		}
		for j := range b.pieces {
			p := &b.pieces[j]
			mass := p.mass * factor
			if p.covers() && mass > 10 {
				n := float64(s.stream.Poisson(mass))
				s.rate, number = s.rate+n*part.classes[p.class].rate, number+n
				continue
			}
			if p.standsFor > 0 {
				mass, number = mass-p.mass, number+s.drawCrowd(part, p)
			}
			for ; next < mass; next += s.random.ExpFloat64() {
				s.place(part, p, next/mass, 1)
				number++
			}
			next -= mass
		}
		score += number * b.score
	}
	return score
}

// drawCrowd draws the stand-ins of a piece, and returns the number of trains that they make it.
func (s *sampler) drawCrowd(part *slice, p *piece) float64 {
	number, mass := p.mass, p.mass/p.standsFor
	up, down, chance := p.weights()
	for at := s.random.ExpFloat64(); at < mass; at += s.random.ExpFloat64() {
		weight := down
		if s.stream.Uniform() < chance {
			weight = up
		}
		s.place(part, p, at/mass, weight)
		number += weight
	}
	return number
}

// place adds the events of a burst that starts the given share of the way through a
// piece. The weight multiplies the rate of a train.
func (s *sampler) place(part *slice, p *piece, share, weight float64) {
	c := part.classes[p.class]
	if p.inProgress {
		s.placeInProgress(part, p, weight)
		return
	}
	start := p.from + share*(p.to-p.from)
	if part.slots {
		start = min(math.Floor(start), p.to-1)
	}
	length := c.length(p.least + s.stream.Uniform()*(p.most-p.least))
	switch {
	case !c.batch:
		s.train(part, p.class, start, start+length, length, weight)
	case part.slots:
		s.events = append(s.events, event{time: start + 1, jump: c.rate * length})
	default:
		s.events = append(s.events, event{time: start, jump: c.rate * length})
	}
}

// placeInProgress draws the end of a train by rejection: its density is P(L > end).
func (s *sampler) placeInProgress(part *slice, p *piece, weight float64) {
	c := part.classes[p.class]
	if p.covers() {
		s.rate += c.rate
		return
	}
	for {
		end := p.from + s.stream.Uniform()*(p.to-p.from)
		if part.slots {
			end = math.Floor(end) + 1
		}
		if u := s.stream.Uniform() * p.most; u < c.law.Survival(max(end, part.zones[0].cuts[p.class].length)) {
			s.train(part, p.class, 0, end, c.length(u), weight)
			return
		}
	}
}

// train adds a train. It ends early at a zone whose motion stands for trains of its
// length, so that the mean rate is exact at all times.
func (s *sampler) train(part *slice, class int, start, end, length, weight float64) {
	zones, rate := part.zones, weight*part.classes[class].rate
	if i := len(zones) - 1; length <= zones[i].cuts[class].length {
		for i > 0 && length <= zones[i-1].cuts[class].length {
			i--
		}
		end = min(end, zones[i].from)
	}
	if end <= start {
		return
	}
	if start > 0 {
		s.events = append(s.events, event{time: start, rate: rate})
	} else {
		s.rate += rate
	}
	if end < part.end {
		s.events = append(s.events, event{time: end, rate: -rate})
	}
}

// walk follows W, and reports whether it first passes the barrier within the slice.
// It returns the logarithm of the likelihood ratio of the motion up to there.
func (s *sampler) walk(part *slice, theta float64) (passed bool, logRatio float64) {
	events := s.sortEvents()
	now, gap, rate := 0.0, part.barrier, s.rate // gap is the barrier less W
	for i := range part.zones {
		z := &part.zones[i]
		drift, last := z.mean-part.capacity, min(z.to, part.end)
		for now < last {
			next := last
			if now < part.begin {
				next = min(next, part.begin)
			}
			if len(events) > 0 {
				next = min(next, events[0].time)
			}
			before := gap
			gap -= (rate + drift) * (next - now)
			if variance := z.variance * (next - now); variance > 0 {
				move := theta*variance + math.Sqrt(variance)*s.random.NormFloat64()
				gap -= move
				logRatio += theta * (theta*variance/2 - move)
				// A Brownian bridge passes with probability exp(−exponent).
				exponent := 2 * before * gap / variance
				passed = exponent < 40 && s.random.ExpFloat64() > exponent
			}
			for ; len(events) > 0 && events[0].time <= next; events = events[1:] {
				rate, gap = rate+events[0].rate, gap-events[0].jump
			}
			if now = next; passed || gap < 0 {
				return now > part.begin, logRatio
			}
		}
	}
	return false, 0
}

// sortEvents orders the events by time: into buckets by the leading bits, which
// spread evenly over the octaves, and then by insertion.
func (s *sampler) sortEvents() []event {
	first, last := uint64(math.MaxUint64), uint64(0)
	for _, e := range s.events {
		bits := math.Float64bits(e.time)
		first, last = min(first, bits), max(last, bits)
	}
	n := len(s.events)
	if n == 0 {
		return nil
	}
	shift := 0
	for (last-first)>>shift > 4*uint64(n) {
		shift++
	}
	buckets := int((last-first)>>shift) + 2
	counts := slices.Grow(s.counts[:0], buckets)[:buckets]
	sorted := slices.Grow(s.sorted[:0], n)[:n]
	s.counts, s.sorted = counts, sorted
	clear(counts)
	for _, e := range s.events {
		counts[(math.Float64bits(e.time)-first)>>shift+1]++
	}
	for i := 1; i < buckets; i++ {
		counts[i] += counts[i-1]
	}
	for _, e := range s.events {
		at := &counts[(math.Float64bits(e.time)-first)>>shift]
		sorted[*at] = e
		*at++
	}
	for i, e := range sorted {
		for ; i > 0 && sorted[i-1].time > e.time; i-- {
			sorted[i] = sorted[i-1]
		}
		sorted[i] = e
	}
	return sorted
}
