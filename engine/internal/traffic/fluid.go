package traffic

import (
	"math"
	"slices"

	"mgsim/engine/internal/kernel"
	"mgsim/model"
)

// FluidPlan holds what the replicas of a continuous model share.
type FluidPlan struct {
	// Duration is the time of a block. It is a power of two, so that the clock
	// starts anew in each block without rounding.
	Duration float64
	sources  []fluidRecipe
}

type fluidRecipe struct {
	model.Source
	perBlock    float64 // mean number of starts
	length, off *sampler
}

// NewFluidPlan chooses blocks of about a thousand starts, or shorter ones if a
// mean duration would otherwise have fewer than 2^30 ticks.
func NewFluidPlan(m model.Model) *FluidPlan {
	shortest, waiting := math.Inf(1), 0.0
	for _, s := range m.Sources {
		if s.Kind != model.Batches {
			shortest, waiting = min(shortest, model.Mean(s.Length)), waiting+max(float64(s.Count), s.MeanActive())
		}
	}
	// An epoch should have more starts than the calendar has events to read through.
	starts := max(float64(1000+5*len(m.Sources)), min(waiting/100, mostKeys/3))
	_, exponent := math.Frexp(min(starts/m.StartRate(), shortest*(1<<22)))
	p := &FluidPlan{Duration: math.Ldexp(1, exponent-1)}
	for _, s := range m.Sources {
		// A mean that rests on periods far longer than a block hides how many fit in one.
		for s.Kind == model.OnOff && float64(s.Count)*(p.Duration/(cutMean(s.Length, p.Duration)+cutMean(s.Off, p.Duration))-1) > 8*starts {
			p.Duration /= 2
		}
	}
	for _, s := range m.Sources {
		p.sources = append(p.sources, fluidRecipe{s, s.StartRate() * p.Duration, &sampler{law: s.Length}, &sampler{law: s.Off}})
	}
	return p
}

// cutMean returns E[min(L, t)], or as little as half of it.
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
	*sorter
}

type fluidSource struct {
	*fluidRecipe
	source
	tag     uint64
	perTime float64 // ticks
	sizes   []float64
}

// New returns a replica's sources before they start or are restored.
func (p *FluidPlan) New(k *kernel.Kernel, seed uint64, replica int) *Fluid {
	g, shared := &Fluid{sorter: new(sorter)}, new(scratch)
	for i := range p.sources {
		s := &fluidSource{fluidRecipe: &p.sources[i], tag: uint64(i), perTime: kernel.Ticks / p.Duration}
		s.seed(k, shared, seed, replica, i)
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
		initial(s.Source, &s.stream, empty, func(t float64) float64 { return t }, into(&s.ends), into(&s.starts))
	}
}

// States returns a copy of each source's state.
func (g *Fluid) States() []State {
	states := make([]State, len(g.sources))
	for i, s := range g.sources {
		states[i] = s.state()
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

// Next returns the sorted events of the next block, valid until the next call.
func (g *Fluid) Next() []uint64 {
	events := g.events[:0]
	for _, s := range g.sources {
		if s.Kind == model.OnOff {
			events = s.alternate(events)
		} else {
			events = s.startPoisson(events)
		}
		for _, tick := range s.ends.due() {
			events = append(events, tick<<kernel.TagBits|kernel.End|s.tag)
		}
		s.ends.advance()
	}
	g.events = events
	return g.sort(events)
}

// later returns the moment that lies a number of ticks, and at least one, after another.
func later(ahead int64, tick uint64, ticks float64) (int64, uint64) {
	if ticks < 1<<62 {
		tick += uint64(max(int64(math.RoundToEven(ticks)), 1))
		return ahead + int64(tick/kernel.Ticks), tick % kernel.Ticks
	}
	blocks := math.Floor(min(ticks/kernel.Ticks, kernel.Longest))
	tick += uint64(int64(min(ticks-float64(blocks*kernel.Ticks), kernel.Ticks)))
	return ahead + int64(blocks) + int64(tick/kernel.Ticks), tick % kernel.Ticks
}

func (s *fluidSource) startPoisson(events []uint64) []uint64 {
	s.sizes = s.sizes[:0]
	lengths := &s.reals[0]
	for left := s.stream.Poisson(s.perBlock); left > 0; left -= chunk {
		n := int(min(left, chunk))
		factor := s.continuous(s.length, lengths, n)
		words := s.fill(&s.bits, n)[:n]
		if s.Kind == model.Batches {
			for i, word := range words {
				events = append(events, word>>(64-kernel.TickBits)<<kernel.TagBits|s.tag)
				s.sizes = append(s.sizes, lengths[i]*factor*s.Rate)
			}
			continue
		}
		first := len(events)
		events = slices.Grow(events, 2*n)
		late := s.missed[:pairUp(events[first:first+2*n], words, lengths[:n], factor*s.perTime, s.tag, &s.missed)]
		events = events[:first+2*n]
		for _, i := range slices.Backward(late) {
			s.ends.push(later(0, words[i]>>(64-kernel.TickBits), float64(lengths[i]*(factor*s.perTime))))
			events[first+n+int(i)] = events[len(events)-1]
			events = events[:len(events)-1]
		}
	}
	return events
}

// pairUp writes the starts of the bursts and then their ends. It lists the bursts
// whose ends are not in the block, and returns their number.
//
//go:noinline
func pairUp(events, words []uint64, lengths []float64, perLength float64, tag uint64, late *[chunk]uint16) (n uint) {
	starts, ends, lengths := events[:len(words)], events[len(words):][:len(words)], lengths[:len(words)]
	for i, word := range words {
		// Adding Ticks rounds to a whole number; a larger product gives at least Ticks.
		ticks := max(math.Float64bits(float64(lengths[i]*perLength)+kernel.Ticks)-math.Float64bits(kernel.Ticks), 1)
		tick := word >> (64 - kernel.TickBits)
		starts[i], ends[i] = tick<<kernel.TagBits|tag, (tick+ticks)<<kernel.TagBits|kernel.End|tag
		if tick+ticks >= kernel.Ticks {
			late[n%chunk] = uint16(i)
			n++
		}
	}
	return n
}

// alternate takes each On-Off source that starts in this block through its
// periods, until it would start in a later one.
func (s *fluidSource) alternate(events []uint64) []uint64 {
	due := s.starts.due()
	for expected := int(s.perBlock); len(due) > 0; {
		n := min(max(expected, 4*8), chunk)
		expected -= n
		on, off := &s.reals[0], &s.reals[1]
		onFactor := s.continuous(s.length, on, n) * s.perTime
		offFactor := s.continuous(s.off, off, n) * s.perTime
		for i := 0; i < n && len(due) > 0; i++ {
			events = append(events, due[0]<<kernel.TagBits|s.tag)
			ahead, tick := later(0, due[0], float64(on[i]*onFactor))
			if ahead == 0 {
				events = append(events, tick<<kernel.TagBits|kernel.End|s.tag)
			} else {
				s.ends.push(ahead, tick)
			}
			if ahead, due[0] = later(ahead, tick, float64(off[i]*offFactor)); ahead > 0 {
				s.starts.push(ahead, due[0])
				due = due[1:]
			}
		}
	}
	s.starts.advance()
	return events
}
