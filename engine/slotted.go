package engine

import (
	"slices"

	"mgsim/engine/internal/kernel"
	"mgsim/engine/internal/traffic"
	"mgsim/histogram"
)

type slotPlan struct {
	*traffic.SlotPlan
	rules *kernel.Rules
}

func newSlotPlan(e *Engine) *slotPlan {
	m, u := e.spec.Model, e.units
	levels := make([]int64, len(e.levels))
	for i, x := range e.levels {
		levels[i] = u.floor(x)
	}
	return &slotPlan{
		traffic.NewSlotPlan(m, u.rates),
		kernel.NewRules(u.capacity, u.floor(m.Buffer), !m.AfterService, m.Load() >= 1, levels),
	}
}

// slotted is the system in slots.
type slotted struct {
	*Engine
	sources *traffic.Slots
	queue   *kernel.Queue
}

func newSlotted(e *Engine, seed uint64, number int) *slotted {
	return &slotted{e, e.slots.New(e.kernel, seed, number), e.kernel.NewQueue(e.slots.rules)}
}

func (s *slotted) start(empty bool) { s.sources.Start(empty) }

func (s *slotted) run(restart, to float64) {
	if restart < 0 && to == 1 {
		s.queue.Advance(s.sources.Next())
	} else {
		s.queue.Run(s.sources.Next(), int(restart*kernel.Block), int(to*kernel.Block))
	}
}

func (s *slotted) trace(write func(float64) bool) bool {
	var work [kernel.Steps]int64
	more := true
	kernel.Gather(s.sources.Next(), &work, func() {
		for i := 0; i < len(work) && more; i++ {
			more = write(float64(work[i]) / s.units.perWork)
		}
	})
	return more
}

func (s *slotted) save(state *snapshot) {
	counts := s.queue.Counts
	counts.Slots, counts.Heights = slices.Clone(counts.Slots), slices.Clone(counts.Heights)
	state.Sources, state.Slots = s.sources.States(), &counts
}

func (s *slotted) restore(state *snapshot) error {
	if state.Slots == nil || !s.queue.Restore(*state.Slots) {
		return errState
	}
	return s.sources.Restore(state.Sources, state.Block)
}

func (s *slotted) tally() Tally {
	q, perWork := s.queue, s.units.perWork
	t := Tally{
		Content:    weights(q.Slots),
		Excursions: weights(q.Excursions()),
		Area:       q.ContentArea() / perWork,
		Offered:    q.Offered.Float() / perWork,
		Lost:       q.Lost.Float() / perWork,
		Left:       float64(q.Backlog) / perWork,
	}
	t.Saturated = q.Cut || t.Lost > 0 && s.units.floor(s.spec.Model.Buffer) == kernel.MaxWork
	return t
}

func weights(counts []int64) histogram.Histogram {
	h := make(histogram.Histogram, len(counts))
	for bin, n := range counts {
		h[bin] = float64(n)
	}
	return h.Trimmed()
}
