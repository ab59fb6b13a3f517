package traffic

import (
	"math"
	"slices"

	"mgsim/engine/internal/kernel"
	"mgsim/internal/traits"
	"mgsim/model"
)

// FluidPlan holds what the replicas of a continuous model share.
type FluidPlan struct {
	// BlockTime is the time of a block. It is a power of two, so that the clock
	// starts anew in each block without rounding.
	BlockTime float64
	sources   []fluidRecipe
}

// fluidRecipe holds what is fixed about one source.
type fluidRecipe struct {
	model.Source
	generator   generator
	batches     bool
	perBlock    float64 // mean number of starts
	length, off *sampler
}

// NewFluidPlan takes a model that passes Check.
func NewFluidPlan(m model.Model) *FluidPlan {
	p := &FluidPlan{BlockTime: blockTime(m)}
	for _, s := range m.Sources {
		r := fluidRecipe{
			Source: s, generator: generatorOf(s, true), batches: traits.Instant(s),
			perBlock: s.StartRate() * p.BlockTime, length: newSampler(s.Length),
		}
		if r.generator == alternation {
			r.off = newSampler(s.Off)
		}
		p.sources = append(p.sources, r)
	}
	return p
}

const (
	usualStarts     = 1000 // in a block, whose events then stay in the first cache
	startsPerSource = 5    // more, which pay for the visit to each source
	// With a start in each block for so many waiting bursts, an epoch has more starts than the
	// calendar has far events to read through.
	waitingPerStart = 100
	mostStarts      = kernel.MostKeys / 3 // so that the starts and their ends fit the sorter
	// A block lasts at most so many mean lengths of a burst, which then has at least 2^30 ticks.
	mostLengths = 1 << 22
	// mostExcess is the factor by which On-Off sources may pass the starts that a block aims at.
	mostExcess = 8
	mostEvents = 2 * mostExcess * mostStarts // in a block
)

// blockTime chooses blocks of about a thousand starts. It is part of the format of a state.
func blockTime(m model.Model) float64 {
	shortest, waiting := math.Inf(1), 0.0
	for _, s := range m.Sources {
		if traits.Sustained(s) {
			shortest = min(shortest, model.Mean(s.Length))
			waiting += max(float64(s.Count), s.MeanActive())
		}
	}
	starts := max(float64(usualStarts+startsPerSource*len(m.Sources)), min(waiting/waitingPerStart, mostStarts))
	_, exponent := math.Frexp(min(starts/m.StartRate(), shortest*mostLengths))
	time := math.Ldexp(1, exponent-1)
	for _, s := range m.Sources {
		// A mean that rests on periods far longer than a block hides how many fit in one.
		for traits.Alternating(s) && cyclesWithin(s, time) > mostExcess*starts {
			time /= 2
		}
	}
	return time
}

// cyclesWithin returns about the most On periods that the members of a source start in a time t.
func cyclesWithin(s model.Source, t float64) float64 {
	return float64(s.Count) * (t/(cutMean(s.Length, t)+cutMean(s.Off, t)) - 1)
}

// cutMean returns E[min(L, t)], or as little as half of it: a lower sum of P(L > u) over 64 octaves.
func cutMean(l model.Law, t float64) (sum float64) {
	for range 64 {
		sum += float64(l.Survival(t) * t / 2)
		t /= 2
	}
	return sum
}

// Fluid generates the events of one replica.
type Fluid struct {
	sources []*fluidSource
	events  []uint64
	kernel  *kernel.Kernel
	sorter  *kernel.Sorter
}

// fluidSource is one source of a replica.
type fluidSource struct {
	*fluidRecipe
	source
	tag     uint64
	perTime float64   // ticks in a unit of time
	sizes   []float64 // of the block's batches that the queue has yet to take
}

// New returns a replica's sources before they start or are restored.
func (p *FluidPlan) New(k *kernel.Kernel, seed uint64, replica int) *Fluid {
	g, shared := &Fluid{kernel: k, sorter: new(kernel.Sorter)}, new(scratch)
	for i := range p.sources {
		s := &fluidSource{fluidRecipe: &p.sources[i], tag: uint64(i), perTime: kernel.Ticks / p.BlockTime}
		s.init(k, shared, streamID{seed: seed, replica: replica, index: i}, s.generator)
		g.sources = append(g.sources, s)
	}
	return g
}

// Start draws the state at time 0.
func (g *Fluid) Start(empty bool) {
	for _, s := range g.sources {
		into := func(c *calendar) func(float64) {
			return func(t float64) { c.push(later(0, 0, t*s.perTime)) }
		}
		asItIs := func(t float64) float64 { return t }
		initial(s.Source, &s.stream, empty, asItIs, into(&s.ends), into(s.starts))
	}
}

// States returns a copy of each source's state.
func (g *Fluid) States() []State {
	states := make([]State, len(g.sources))
	for i, s := range g.sources {
		states[i] = s.state(kernel.Ticks)
	}
	return states
}

// Restore takes the states at the start of a block.
func (g *Fluid) Restore(states []State, block int64) error {
	if len(states) != len(g.sources) {
		return errState
	}
	for i, s := range g.sources {
		if err := s.restore(states[i], block, kernel.Ticks, s.Count); err != nil {
			return err
		}
	}
	return nil
}

// Active returns the number of a source's bursts that are on between two blocks.
func (g *Fluid) Active(source int) int { return g.sources[source].ends.size }

// Batch returns the work of the source's next batch in the block.
func (g *Fluid) Batch(source int) float64 {
	s := g.sources[source]
	size := s.sizes[len(s.sizes)-1]
	s.sizes = s.sizes[:len(s.sizes)-1]
	return size
}

// Next returns the sorted events of the next block, valid until the next call. There is room for one more.
func (g *Fluid) Next() []uint64 {
	events := g.events[:0]
	for _, s := range g.sources {
		switch s.generator {
		case alternation:
			events = s.alternate(events)
		case poissonStarts:
			events = s.startPoisson(events)
		}
		for _, tick := range s.ends.due() {
			events = append(events, kernel.Event(tick, kernel.End|s.tag))
		}
		s.ends.advance()
	}
	g.events = slices.Grow(events, 1)
	return g.kernel.Sort(g.sorter, g.events)
}

// later returns the moment that lies a number of ticks, and at least one, after another.
func later(ahead int64, tick uint64, ticks float64) (int64, uint64) {
	if ticks < 1<<62 { // the sum fits 64 bits
		tick += uint64(max(int64(math.RoundToEven(ticks)), 1))
		return ahead + int64(tick/kernel.Ticks), tick % kernel.Ticks
	}
	blocks := math.Floor(min(ticks/kernel.Ticks, kernel.Longest))
	tick += uint64(int64(min(ticks-float64(blocks*kernel.Ticks), kernel.Ticks)))
	return ahead + int64(blocks) + int64(tick/kernel.Ticks), tick % kernel.Ticks
}

// startPoisson adds a Poisson number of starts at uniform ticks, and those of their ends that fall
// in the block.
func (s *fluidSource) startPoisson(events []uint64) []uint64 {
	s.sizes = s.sizes[:0]
	lengths := &s.reals[0]
	for left := s.stream.Poisson(s.perBlock); left > 0; left -= chunk {
		n := int(min(left, chunk))
		factor := s.continuous(s.length, lengths, n)
		words := s.fill(&s.fine, n)[:n] // which is free again, and in the first cache
		if s.batches {
			for i, word := range words {
				events = append(events, kernel.Event(kernel.UniformTick(word), s.tag))
				s.sizes = append(s.sizes, lengths[i]*factor*s.Rate)
			}
			continue
		}
		first, perLength := len(events), factor*s.perTime
		events = slices.Grow(events, 2*n+kernel.BundleSize)
		late := s.kernel.PairUp(events[first:cap(events)], words, lengths[:n], perLength, s.tag)
		events = events[:first+2*n-late]
		for i, word := range words[:late] {
			s.ends.push(later(0, kernel.UniformTick(word), float64(lengths[i]*perLength)))
		}
	}
	return events
}

// alternate takes each On-Off source that starts in this block through its
// periods, until it would start in a later one.
func (s *fluidSource) alternate(events []uint64) []uint64 {
	due := s.starts.due()
	for expected := int(s.perBlock); len(due) > 0; {
		n := min(max(expected, leastDraws), chunk)
		expected -= n
		on, off := &s.reals[0], &s.reals[1]
		onFactor := s.continuous(s.length, on, n) * s.perTime
		offFactor := s.continuous(s.off, off, n) * s.perTime
		for i := 0; i < n && len(due) > 0; i++ {
			start, onTicks, offTicks := due[0], float64(on[i]*onFactor), float64(off[i]*offFactor)
			end := start + kernel.WholeTicks(onTicks)
			if next := end + kernel.WholeTicks(offTicks); next < kernel.Ticks { // the usual case of what follows
				events, due[0] = append(events, kernel.Event(start, s.tag), kernel.Event(end, kernel.End|s.tag)), next
				continue
			}
			events = append(events, kernel.Event(start, s.tag))
			ahead, tick := later(0, start, onTicks)
			if ahead == 0 {
				events = append(events, kernel.Event(tick, kernel.End|s.tag))
			} else {
				s.ends.push(ahead, tick)
			}
			s.starts.push(later(ahead, tick, offTicks))
			due = due[1:]
		}
	}
	s.starts.advance()
	return events
}
