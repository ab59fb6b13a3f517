package traffic

import (
	"slices"

	"mgsim/engine/internal/kernel"
	"mgsim/model"
)

// SlotPlan holds the tables for the slotted sources of a model. Replicas share it.
type SlotPlan struct{ sources []*slotRecipe }

type slotRecipe struct {
	model.Source
	batches bool
	units   int64   // Rate in the queue's units
	cycles  float64 // mean number of On periods in a block

	length, off, counts, packets *sampler
	poisson                      *poissonRecipe
}

// NewSlotPlan takes each source's rate in whole units.
func NewSlotPlan(m model.Model, rates []int64) *SlotPlan {
	p := &SlotPlan{}
	for i, s := range m.Sources {
		r := &slotRecipe{Source: s, batches: s.Kind == model.Batches, units: rates[i], cycles: s.StartRate() * kernel.Block}
		switch {
		case s.Kind == model.OnOff:
			r.length, r.off = newWholeSampler(s.Length, 1), newWholeSampler(s.Off, 1)
		case s.Starts != nil:
			r.length, r.counts = newWholeSampler(s.Length, 1), newWholeSampler(s.Starts, 0)
		default:
			r.poisson = newPoissonRecipe(s)
		}
		if s.Packets != nil {
			r.packets = newWholeSampler(s.Packets, 0)
		}
		p.sources = append(p.sources, r)
	}
	return p
}

// Slots generates the slotted arrivals of one replica.
type Slots struct {
	sources  []*slotSource
	arrivals []*kernel.Arrivals
}

type slotSource struct {
	*slotRecipe
	source
	out    *kernel.Arrivals
	near   [kernel.Reach]int32
	last   int64
	packet *packets // nil without a law of packets
}

// New returns a replica's sources before they start or are restored.
func (p *SlotPlan) New(k *kernel.Kernel, seed uint64, replica int) *Slots {
	g, shared := &Slots{}, new(scratch)
	for i, r := range p.sources {
		s := &slotSource{slotRecipe: r, out: kernel.NewArrivals(r.units)}
		s.seed(k, shared, seed, replica, i)
		if r.packets != nil {
			s.packet = &packets{law: r.packets, scratch: new(scratch)}
		}
		g.sources, g.arrivals = append(g.sources, s), append(g.arrivals, s.out)
	}
	return g
}

// States returns a copy of each source's state.
func (g *Slots) States() []State {
	states := make([]State, len(g.sources))
	for i, s := range g.sources {
		states[i] = s.state()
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
		if len(state.Near) != len(s.near) || slices.Min(state.Near) < 0 || state.Last < 0 || state.Last > kernel.Longest {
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

func (s *slotSource) next() {
	grid := s.out.Grid
	s.out.Peak = int64(s.ends.size)
	grid[0] += int32(s.ends.size)
	if s.packet != nil {
		s.packet.forget()
	}
	switch {
	case s.off != nil:
		s.alternate()
	case s.counts != nil:
		s.startByLaw()
	default:
		s.startPoisson()
	}
	for _, slot := range s.ends.due() {
		grid[kernel.Cell(slot)]--
	}
	s.ends.advance()
	s.out.Peak += int64(s.kernel.Fold(grid, &s.near))
	if s.packets != nil && !s.batches {
		s.packetize()
	}
}

// begin starts trains or batches of one length in a slot.
func (s *slotSource) begin(slot uint64, length, times int64) {
	cell := kernel.Cell(slot)
	if s.batches {
		size := addTimes(0, length, times)
		if s.packets != nil {
			size = s.packet.sum(&s.draws, size)
		}
		s.out.Lump(cell, size)
		return
	}
	s.out.Peak += times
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
