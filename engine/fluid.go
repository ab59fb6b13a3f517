package engine

import (
	"mgsim/engine/internal/kernel"
	"mgsim/engine/internal/queue"
	"mgsim/engine/internal/traffic"
	"mgsim/internal/traits"
)

// fluidPlan holds the tables of a model in continuous time.
type fluidPlan struct {
	traffic *traffic.FluidPlan
	rules   *queue.FluidRules
}

func newFluidPlan(spec Spec, u units, levels []float64) *fluidPlan {
	m := spec.Model
	p := &fluidPlan{traffic: traffic.NewFluidPlan(m)}
	q := queue.FluidSpec{
		Capacity: u.capacity, PerWork: u.perWork, Buffer: m.Buffer, Overloaded: m.Load() >= 1,
		Levels: levels, BlockTime: p.blockTime(),
	}
	for i, s := range m.Sources {
		q.Inputs = append(q.Inputs, queue.FluidInput{Batches: traits.Instant(s), Rate: u.rates[i]})
	}
	p.rules = queue.NewFluidRules(q)
	return p
}

func (p *fluidPlan) blockTime() float64 { return p.traffic.BlockTime }

func (p *fluidPlan) newSystem(k *kernel.Kernel, seed uint64, number int) system {
	sources := p.traffic.New(k, seed, number)
	return &fluid{sources: sources, queue: p.rules.New(k, sources)}
}

// fluid is the system in continuous time.
type fluid struct {
	sources *traffic.Fluid
	queue   *queue.Fluid
}

func (f *fluid) start(empty bool) {
	f.sources.Start(empty)
	f.queue.Attend()
}

func (f *fluid) run(restart, to float64) { f.queue.Run(f.sources.Next(), restart, to) }

func (f *fluid) trace(write func(work float64) bool) {
	meter := f.queue.Meter()
	for more := true; more; {
		more = meter.Read(f.sources.Next(), write)
	}
}

func (f *fluid) save(state *snapshot) {
	state.Sources, state.Fluid = f.sources.States(), f.queue.Clone()
}

func (f *fluid) restore(state *snapshot) error {
	if err := f.sources.Restore(state.Sources, state.Block); err != nil {
		return err
	}
	return f.queue.Restore(state.Fluid)
}

func (f *fluid) tally() Tally { return Tally(f.queue.Totals()) }
