package engine

import (
	"mgsim/engine/internal/kernel"
	"mgsim/engine/internal/queue"
	"mgsim/engine/internal/traffic"
	"mgsim/histogram"
)

// slotPlan holds the tables of a model in slots.
type slotPlan struct {
	traffic *traffic.SlotPlan
	rules   *queue.SlotRules
	perWork float64
	endless bool // the buffer is kernel.MaxWork only because no more can be counted
}

func newSlotPlan(spec Spec, u units, levels []float64) *slotPlan {
	m := spec.Model
	q := queue.SlotSpec{
		Capacity: u.capacity, Buffer: u.floor(m.Buffer), BeforeService: !m.AfterService, Overloaded: m.Load() >= 1,
	}
	for _, x := range levels {
		q.Levels = append(q.Levels, u.floor(x))
	}
	return &slotPlan{
		traffic: traffic.NewSlotPlan(m, u.rates), rules: queue.NewSlotRules(q),
		perWork: u.perWork, endless: q.Buffer == kernel.MaxWork,
	}
}

func (p *slotPlan) blockTime() float64 { return kernel.Block }

func (p *slotPlan) newSystem(k *kernel.Kernel, seed uint64, number int) system {
	return &slotted{plan: p, sources: p.traffic.New(k, seed, number), queue: p.rules.New(k)}
}

// slotted is the system in slots.
type slotted struct {
	plan    *slotPlan
	sources *traffic.Slots
	queue   *queue.Slotted
}

func (s *slotted) start(empty bool) { s.sources.Start(empty) }

func (s *slotted) run(restart, to float64) {
	if restart == queue.NoRestart && to == 1 {
		s.queue.Advance(s.sources.Next())
	} else {
		s.queue.Run(s.sources.Next(), int(restart*kernel.Block), int(to*kernel.Block))
	}
}

func (s *slotted) trace(write func(work float64) bool) {
	var work [kernel.Steps]int64
	for more := true; more; {
		kernel.Gather(s.sources.Next(), &work, func() {
			for i := 0; i < len(work) && more; i++ {
				more = write(float64(work[i]) / s.plan.perWork)
			}
		})
	}
}

func (s *slotted) save(state *snapshot) {
	state.Sources, state.Slots = s.sources.States(), s.queue.Clone()
}

func (s *slotted) restore(state *snapshot) error {
	if err := s.sources.Restore(state.Sources, state.Block); err != nil {
		return err
	}
	return s.queue.Restore(state.Slots)
}

func (s *slotted) tally() Tally {
	q, perWork := s.queue, s.plan.perWork
	lost := q.Lost.Float()
	return Tally{
		Content:    weights(q.Slots),
		Excursions: weights(q.Excursions()),
		Area:       q.ContentArea() / perWork,
		Offered:    q.Offered.Float() / perWork,
		Lost:       lost / perWork,
		Left:       float64(q.Backlog) / perWork,
		Saturated:  q.Cut || s.plan.endless && lost > 0,
	}
}

func weights(counts []int64) histogram.Histogram {
	h := make(histogram.Histogram, len(counts))
	for bin, n := range counts {
		h[bin] = float64(n)
	}
	return h.Trimmed()
}
