package traffic

import (
	"math"
	"slices"

	"mgsim/engine/internal/kernel"
	"mgsim/internal/traits"
	"mgsim/model"
)

// SlotPlan holds the tables for the slotted sources of a model. Replicas share it.
type SlotPlan struct{ sources []*slotRecipe }

// slotRecipe holds the tables of one source.
type slotRecipe struct {
	model.Source
	generator generator
	batches   bool
	units     int64   // Rate in the queue's whole units
	most      int64   // that its grid ever holds, of trains or of packets
	cycles    float64 // mean number of On periods in a block

	length, off, packets *sampler       // each nil where it is not used
	poisson              *poissonRecipe // likewise
	byLaw                *startsRecipe  // likewise
}

// NewSlotPlan takes a model that passes Check, and each source's rate in whole units.
func NewSlotPlan(m model.Model, rates []int64) *SlotPlan {
	p := &SlotPlan{}
	for i, s := range m.Sources {
		r := &slotRecipe{
			Source: s, generator: generatorOf(s, false), batches: traits.Instant(s),
			units: rates[i], most: int64(min(math.Ceil(max(mostActive(s), MostInGrid(s))), math.MaxInt32)),
			cycles: s.StartRate() * kernel.Block,
		}
		switch r.generator {
		case alternation:
			r.length, r.off = newWholeSampler(s.Length, 1), newWholeSampler(s.Off, 1)
		case lawOfStarts:
			r.length, r.byLaw = newWholeSampler(s.Length, 1), newStartsRecipe(s)
		case poissonStarts:
			r.poisson = newPoissonRecipe(s)
		}
		if s.Packets != nil {
			r.packets = newWholeSampler(s.Packets, 0)
		}
		p.sources = append(p.sources, r)
	}
	return p
}

// sharesGrid reports whether a source may write into one grid with others of its rate. It must only
// add to the grid, and add no more than its active bursts, whose sum the limits of a model keep
// far inside an int32.
func sharesGrid(s model.Source) bool {
	return traits.Sustained(s) && s.Packets == nil && s.Starts == nil
}

// MostInGrid returns a running total of a source's grid that is never passed.
func MostInGrid(s model.Source) float64 {
	if traits.Sustained(s) && s.Packets != nil {
		return MostPackets
	}
	return mostActive(s)
}

// mostActive is MostInGrid before trains turn into packets.
func mostActive(s model.Source) float64 {
	// A Poisson number passes twice its mean plus 64 with a probability below 10^-40.
	poissonBound := func(mean float64) float64 { return mean + mean + 64 }
	switch {
	case traits.Alternating(s):
		return float64(s.Count)
	case traits.Instant(s): // the batches that are short enough to stand in a grid
		return kernel.Reach * poissonBound(s.ArrivalRate)
	case s.Starts != nil:
		return poissonBound(float64(traits.MostStarts(s) * model.Mean(s.Length)))
	}
	return poissonBound(s.MeanActive())
}

// Slots generates the slotted arrivals of one replica.
type Slots struct {
	sources  []*slotSource
	arrivals []*kernel.Arrivals
}

// slotSource is one source of a replica.
type slotSource struct {
	*slotRecipe
	source
	out    *kernel.Arrivals
	near   [kernel.Reach]int32 // as in State
	last   int64               // likewise
	packet *packets            // nil without a law of packets
}

// New returns a replica's sources before they start or are restored.
func (p *SlotPlan) New(k *kernel.Kernel, seed uint64, replica int) *Slots {
	g, shared, gridsByRate := &Slots{}, new(scratch), map[int64]*kernel.Arrivals{}
	for i, r := range p.sources {
		s := &slotSource{slotRecipe: r}
		s.init(k, shared, streamID{seed: seed, replica: replica, index: i}, r.generator)
		g.sources = append(g.sources, s)
		if sharesGrid(r.Source) && gridsByRate[r.units] != nil {
			s.out = gridsByRate[r.units]
			s.out.Admit(r.most)
			continue
		}
		s.out = kernel.NewArrivals(r.units, r.most)
		g.arrivals = append(g.arrivals, s.out)
		if sharesGrid(r.Source) {
			gridsByRate[r.units] = s.out
		}
		if r.packets != nil {
			s.packet = &packets{law: r.packets}
		}
	}
	return g
}

// States returns a copy of each source's state.
func (g *Slots) States() []State {
	states := make([]State, len(g.sources))
	for i, s := range g.sources {
		states[i] = s.state(kernel.Block)
		states[i].Near, states[i].Last = slices.Clone(s.near[:]), s.last
	}
	return states
}

// Restore takes the states at the start of a block.
func (g *Slots) Restore(states []State, block int64) error {
	if len(states) != len(g.sources) {
		return errState
	}
	for i, s := range g.sources {
		state := states[i]
		if len(state.Near) != len(s.near) || slices.Min(state.Near) < 0 ||
			state.Last < 0 || state.Last > kernel.Longest {
			return errState
		}
		if err := s.restore(state, block, kernel.Block, s.Count); err != nil {
			return err
		}
		s.near, s.last = [kernel.Reach]int32(state.Near), state.Last
	}
	return nil
}

// Next generates a block. The caller must read the arrivals before the next call.
func (g *Slots) Next() []*kernel.Arrivals {
	for _, s := range g.sources {
		s.next()
	}
	return g.arrivals
}

// next writes a block into the grid: +1 where a burst starts, and −1 in the slot after its last.
func (s *slotSource) next() {
	s.out.Base += int64(s.ends.size)
	if s.packet != nil {
		s.packet.forget()
	}
	switch s.generator {
	case alternation:
		s.alternate()
	case lawOfStarts:
		s.startByLaw()
	case poissonStarts:
		s.startPoisson()
	}
	for due := range slices.Chunk(s.ends.due(), kernel.GridRoom) {
		s.out.Reserve(int64(len(due)))
		grid := s.out.Grid
		for _, slot := range due {
			grid[kernel.Cell(slot)]--
		}
	}
	s.ends.advance()
	s.kernel.Fold(s.out, &s.near)
	if s.packet != nil && !s.batches {
		s.packetize()
	}
}

// begin starts trains or batches of one length in a slot.
func (s *slotSource) begin(slot uint64, length, times int64) {
	cell := kernel.Cell(slot)
	if s.batches {
		size := addTimes(0, length, times)
		if s.packet != nil {
			size = s.packet.sum(&s.draws, size)
		}
		s.out.Lump(cell, size)
		return
	}
	s.out.Add(cell, times)
	end := slot + uint64(length)
	if end < kernel.Block {
		s.out.Add(kernel.Cell(end), -times)
		return
	}
	for range times {
		s.ends.pushSlot(end)
	}
}
