package deep

import (
	"math"
	"math/rand/v2"

	"mgsim/rng"
)

// sampler draws samples. Each worker has its own.
type sampler struct {
	stream rng.Stream
	random *rand.Rand // reads stream

	// The present sample.
	*slice
	tilt     *tilt
	tables   *tiltTables
	logRatio float64   // of the likelihoods so far; −Inf if the sample is impossible
	large    []burst   // as the lattice drew them
	rate     float64   // of the drawn trains at time 0
	busy     []float64 // by class: the drawn bursts that are active
	events   []event
	charges  []charge // if the slice stops the ratio
	// tagged is the work of the tagged batch, and taggedMean its mean given its length. It is 0 if there is none.
	tagged, taggedMean float64

	// covering is the piece of the covering trains if their number is not drawn, but summed over; else nil.
	covering       *piece
	coveringFactor float64 // by which the tilt would multiply them
	drawnInFull    bool    // the sample got beyond its large bursts

	// Scratch space.
	sorted               []event
	buckets              []int32
	planted              []planted
	busyUntil            []float64
	largeByAge, filtered []float64
}

func newSampler() *sampler {
	s := &sampler{}
	s.random = rand.New(&s.stream)
	return s
}

// burst is a train, an On period or a batch. A batch arrives at end.
type burst struct {
	class              *class
	start, end, length float64
	inProgress, tagged bool
}

// tiltTables is what samples need of a tilt, beyond what planning does.
type tiltTables struct {
	bins    []binTable // as small.bins
	sources []*sourceTables
	starts  []startTable
	packets []packetTable // by class
}

// binTable is a bin under a tilt.
type binTable struct {
	exponent, factor float64
	mass             float64   // of what is drawn from it
	standIns         []standIn // by piece, if any is a crowd
}

func (s *small) tablesOf(t *tilt) *tiltTables {
	t.once.Do(func() {
		tables := &tiltTables{bins: make([]binTable, len(s.bins)), packets: make([]packetTable, len(s.classes))}
		for i := range s.bins {
			if b := &s.bins[i]; !b.onOff() {
				table := binTable{exponent: t.exponent(b), factor: math.Exp(t.exponent(b))}
				table.mass, table.standIns = b.mass*table.factor, standInsOf(b, table.factor)
				tables.bins[i] = table
			}
		}
		for _, sources := range t.sources {
			tables.sources = append(tables.sources, sources.tables())
		}
		for _, w := range s.starts {
			tables.starts = append(tables.starts, w.table(t))
		}
		for i, c := range s.classes {
			if c.packets != nil {
				tables.packets[i] = c.packets.tilted(t.theta)
			}
		}
		t.tables = tables
	})
	return t.tables
}

// searchRising returns the first index with at least the value, or the length if there is none.
func searchRising(values []float64, value float64) int {
	low, high := 0, len(values)
	for low < high {
		if middle := int(uint(low+high) / 2); values[middle] < value {
			low = middle + 1
		} else {
			high = middle
		}
	}
	return low
}

// pick returns an index with a probability proportional to the steps of a running sum.
func (s *sampler) pick(cumulative []float64) int {
	return searchRising(cumulative, max(s.stream.Uniform()*cumulative[len(cumulative)-1], math.SmallestNonzeroFloat64))
}

func (s *sampler) makeVoid()  { s.logRatio = math.Inf(-1) }
func (s *sampler) void() bool { return math.IsInf(s.logRatio, -1) }

// reset forgets the last sample.
func (s *sampler) reset(part *slice) {
	s.slice, s.logRatio, s.large, s.tagged, s.taggedMean = part, 0, s.large[:0], 0, 0
	s.covering, s.charges = nil, s.charges[:0]
	s.rate, s.events = part.firstRate, append(s.events[:0], part.meanRates...)
	s.busy = append(s.busy[:0], make([]float64, len(part.classes))...)
}

// sample returns a number whose mean is the slice's part of the answer, over the slice's bound.
func (s *sampler) sample(part *slice) float64 {
	s.reset(part)
	law := part.proposal
	total := s.pick(law.cumulative)
	s.drawLarge(law.large, total)
	for law.finer != nil && total == law.nearMiss {
		law = law.finer
		total = s.pick(law.cumulative)
		s.drawLarge(law.large, total)
	}
	s.tilt = law.choices[total].tilt
	s.drawnInFull = s.survivesRoulette(law.small)
	if !s.drawnInFull {
		return 0
	}
	s.tables = law.small.tablesOf(s.tilt)
	s.drawRest(law.small)
	if s.void() {
		return 0
	}
	weight := s.walk()
	if weight == 0 {
		return 0
	}
	return math.Exp(s.logRatio + math.Log(weight/law.choices[total].chance))
}

// drawRest draws all but the large bursts, and makes the events of both.
func (s *sampler) drawRest(rest *small) {
	fresh := s.freshClass()
	for _, sources := range s.tables.sources {
		s.drawSources(sources, sources.class == fresh && !fresh.onOff.memoryless)
	}
	for i, w := range rest.starts {
		s.drawStarts(w, &s.tables.starts[i])
	}
	if s.void() {
		return
	}
	for i := range s.large {
		if b := &s.large[i]; b.class.onOff == nil {
			s.place(b, 1)
		}
	}
	s.drawSmall(rest)
}

// freshClass draws the class whose burst begins the activity period, if that is the quantity. Given
// that no source is on, each class starts bursts at its rate over the chance that one source is off.
func (s *sampler) freshClass() *class {
	if s.of != OfActivityStart {
		return nil
	}
	var chosen *class
	total := 0.0
	for _, c := range s.classes {
		if c.batch {
			continue
		}
		rate := c.starts
		if c.onOff != nil {
			rate /= 1 - c.onOff.onShare
		}
		total += rate
		if s.stream.Uniform()*total < rate {
			chosen = c
		}
	}
	return chosen
}

// drawSmall draws the small trains and batches, as one Poisson process along all their pieces.
func (s *sampler) drawSmall(rest *small) {
	const mostSingly = 10 // covering trains; more are counted at once
	s.logRatio += s.tilt.growth
	next := s.random.ExpFloat64()
	for i := range rest.bins {
		b, table := &rest.bins[i], &s.tables.bins[i]
		if next >= table.mass && table.standIns == nil && table.mass <= fewestSummed {
			next -= table.mass
			continue
		}
		exact := rest.startsOf(b.class)
		number := 0.0
		for j := range b.pieces {
			p := &b.pieces[j]
			mass := p.mass * table.factor
			switch {
			case p.standsFor > 0:
				number += s.drawCrowd(p, &table.standIns[j])
			case p.covers() && mass > fewestSummed && s.maySumOver(p.class):
				s.covering, s.coveringFactor = p, table.factor
				s.logRatio -= mass - p.mass // its part of the growth
			case p.covers() && mass > mostSingly && exact == nil:
				n := float64(s.stream.Poisson(mass))
				s.rate += n * p.class.rate
				s.busy[p.class.index] += n
				number += n
			default:
				for ; next < mass; next += s.random.ExpFloat64() {
					b := s.burstOf(p, next/mass)
					if exact != nil && s.young(exact, &b) {
						continue
					}
					before := s.logRatio
					s.place(&b, 1)
					s.record(b.start, s.logRatio-before-table.exponent)
					number++
				}
				next -= mass
			}
		}
		s.logRatio -= number * table.exponent
	}
}

// startsOf returns the young trains of a class, or nil if all its starts are Poisson here.
func (s *small) startsOf(c *class) *startWindow {
	for _, w := range s.starts {
		if w.class == c {
			return w
		}
	}
	return nil
}

// burstOf draws a burst of a piece. If it starts in the window, it does so the given share of the
// way through the piece.
func (s *sampler) burstOf(p *piece, share float64) burst {
	c := p.class
	if p.inProgress {
		return s.burstInProgress(p)
	}
	b := burst{class: c, start: p.from + share*(p.to-p.from)}
	if s.slots {
		b.start = min(math.Floor(b.start), p.to-1)
	}
	b.length = c.length.exceeded(p.least + s.stream.Uniform()*(p.most-p.least))
	b.end = b.start + b.length
	if c.batch {
		b.end = b.start + 2*s.halfSlot()
	}
	return b
}

// burstInProgress draws the end of a train by rejection: its density is P(L > end).
func (s *sampler) burstInProgress(p *piece) burst {
	b := burst{class: p.class, end: math.Inf(1), length: math.Inf(1), inProgress: true}
	if p.covers() {
		return b
	}
	l, shortest := p.class.length, s.zones[0].classes[p.class.index].cut.length
	for {
		b.end = p.from + s.stream.Uniform()*(p.to-p.from)
		if s.slots {
			b.end = math.Floor(b.end) + 1
		}
		b.length = l.exceeded(s.stream.Uniform() * p.most)
		if b.length > b.end && b.length > shortest {
			return b
		}
	}
}

// place adds the events of a train or a batch. The weight multiplies the rate of a train.
func (s *sampler) place(b *burst, weight float64) {
	c := b.class
	if !c.batch {
		end := s.replacedFrom(c, b.length, false)
		if b.end < end {
			end = b.end
		}
		s.addActive(c, b.start, end, weight*c.rate)
		return
	}
	work := c.rate * b.length
	if c.packets != nil {
		work = s.packetWork(c, b.length)
	}
	if b.tagged {
		s.tagged, s.taggedMean = work, c.rate*b.length
	}
	if b.end > 0 {
		s.events = append(s.events, event{time: b.end, amount: work})
	}
}

// replacedFrom returns the time from which the motion stands for the bursts, or Off periods, of a
// length. One that is drawn must end there, so that the mean rate is exact at all times.
func (s *sampler) replacedFrom(c *class, length float64, off bool) float64 {
	cuts := s.cuts[c.index].on
	if off {
		cuts = s.cuts[c.index].off
	}
	if length > cuts[len(cuts)-1] {
		return math.Inf(1)
	}
	return s.zones[searchRising(cuts, length)].from
}

// addActive adds the events of something that is active from start to end.
func (s *sampler) addActive(c *class, start, end, rate float64) {
	if end <= start {
		return
	}
	if start > 0 {
		s.events = append(s.events, event{time: start, amount: rate, class: int32(c.index), busy: 1})
	} else {
		s.rate += rate
		s.busy[c.index]++
	}
	if end < s.end {
		s.events = append(s.events, event{time: end, amount: -rate, class: int32(c.index), busy: -1})
	}
}
