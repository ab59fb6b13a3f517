package traffic

import (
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
	cycles    float64 // mean number of On periods in a block

	length, off, counts, packets *sampler       // each nil where it is not used
	poisson                      *poissonRecipe // likewise
}

// NewSlotPlan takes a model that passes Check, and each source's rate in whole units.
func NewSlotPlan(m model.Model, rates []int64) *SlotPlan {
	p := &SlotPlan{}
	for i, s := range m.Sources {
		r := &slotRecipe{
			Source: s, generator: generatorOf(s, false), batches: traits.Instant(s),
			units: rates[i], cycles: s.StartRate() * kernel.Block,
		}
		switch r.generator {
		case alternation:
			r.length, r.off = newWholeSampler(s.Length, 1), newWholeSampler(s.Off, 1)
		case lawOfStarts:
			r.length, r.counts = newWholeSampler(s.Length, 1), newWholeSampler(s.Starts, 0)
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
	peak   int64               // the source adds no more than this to a running total of the grid
	near   [kernel.Reach]int32 // as in State
	last   int64               // likewise
	packet *packets            // nil without a law of packets
}

// New returns a replica's sources before they start or are restored.
func (p *SlotPlan) New(k *kernel.Kernel, seed uint64, replica int) *Slots {
	var (
		g           = &Slots{}
		shared      = new(scratch)
		forPackets  *scratch
		gridsByRate = map[int64]*kernel.Arrivals{}
	)
	for i, r := range p.sources {
		s := &slotSource{slotRecipe: r}
		s.init(k, shared, streamID{seed: seed, replica: replica, index: i}, r.generator)
		if sharesGrid(r.Source) {
			s.out = gridsByRate[r.units]
		}
		if s.out == nil {
			s.out = kernel.NewArrivals(r.units)
			g.arrivals = append(g.arrivals, s.out)
		}
		if sharesGrid(r.Source) {
			gridsByRate[r.units] = s.out
		}
		if r.packets != nil {
			if forPackets == nil {
				forPackets = new(scratch)
			}
			s.packet = &packets{law: r.packets, scratch: forPackets}
		}
		g.sources = append(g.sources, s)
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
	for _, a := range g.arrivals {
		a.Peak = 0
	}
	for _, s := range g.sources {
		s.next()
		s.out.Peak += s.peak
	}
	return g.arrivals
}

// next writes a block into the grid: +1 where a burst starts, and −1 in the slot after its last.
func (s *slotSource) next() {
	grid := s.out.Grid
	s.peak = int64(s.ends.size)
	grid[0] += int32(s.ends.size) // those that are active already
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
	for _, slot := range s.ends.due() {
		grid[kernel.Cell(slot)]--
	}
	s.ends.advance()
	s.peak += int64(s.kernel.Fold(grid, &s.near))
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
	s.peak += times
	s.out.Grid[cell] += int32(times)
	end := slot + uint64(length)
	if end < kernel.Block {
		s.out.Grid[kernel.Cell(end)] -= int32(times)
		return
	}
	for range times {
		s.ends.pushSlot(end)
	}
}
