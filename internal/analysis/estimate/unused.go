package estimate

import (
	"slices"

	"mgsim/engine"
	"mgsim/internal/traits"
	"mgsim/model"
)

// unusedCapacity returns U for each replica: the work that the server could have done
// and did not. In the long run U/T is d, if nothing is lost. It returns nil if the tallies do not tell.
//
// Work is conserved, so U = c·T − (offered − lost) + Q(end) − Q(start), with Q what is
// left after service however the queue is observed. Q(start) is 0 without a warm-up.
// With one it is not on record, and may be huge; then only the histogram can tell.
func (r *run) unusedCapacity() []float64 {
	c := r.Model.Capacity
	switch {
	case r.lowLevelsTellUnused():
		g := latticeOf(r.Model)
		return r.each(func(t *engine.Tally) float64 {
			unused := 0.0
			for bin, time := range t.Content {
				_, content := r.binRange(bin, g)
				if content >= c || bin > 0 && r.Model.Continuous {
					break
				}
				unused += float64((c - content) * time)
			}
			return unused
		})
	case r.Warmup > 0 || slices.ContainsFunc(r.tallies, func(t engine.Tally) bool { return t.Saturated }):
		return nil
	}
	return r.each(func(t *engine.Tally) float64 {
		served := t.Offered - t.Lost - t.Left
		return max(float64(c*t.Time)-served, 0)
	})
}

// lowLevelsTellUnused reports whether the histogram of the content gives U exactly.
func (r *run) lowLevelsTellUnused() bool {
	m := r.Model
	if m.Continuous {
		// All the capacity is unused while Q = 0, unless work can flow through an empty queue.
		return m.Buffer > 0 && !slices.ContainsFunc(m.Sources, func(s model.Source) bool {
			return !traits.Instant(s) && s.Rate <= m.Capacity
		})
	}
	// A slot leaves (c − Q)⁺ unused, with Q read before service. Each such Q needs a bin of its own.
	g := latticeOf(m)
	if m.AfterService || g == 0 {
		return false
	}
	for bin := range r.levels {
		least, most := r.binRange(bin, g)
		if least >= m.Capacity {
			break
		}
		if least < most {
			return false
		}
	}
	return true
}
