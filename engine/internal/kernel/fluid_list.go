package kernel

import "math"

// Effects says what events do. The assembly knows the order of the fields.
type Effects struct {
	Drift   [Tags]int64 // what each tag adds, in whole units
	sources int         // no source from this number on has an effect
}

// Set gives the bursts of a source their rate, which is at least 1.
func (e *Effects) Set(source int, rate int64) {
	e.Drift[source], e.Drift[End|source] = rate, -rate
	e.sources = max(e.sources, source+1)
}

// List sets the lines and marks for a queue with no buffer and no batches. It
// returns the work offered less the capacity's.
func (k *Kernel) List(p *Path, events []uint64, effects *Effects) (net float64) {
	_, _ = events[0], p.Marks[:Pass][len(events)-1] // the assembly checks no bounds
	return k.list(p, events, effects)
}

// listGo takes the content as the running sum of the changes less its running minimum below 0.
// That minimum is kept as bits: from −0 down, a lower float64 has larger bits, and all of
// them are larger than those of a positive one.
func listGo(p *Path, events []uint64, effects *Effects) (net float64) {
	const minusZero = 1 << 63
	now, drift, perDrift := p.Now, p.Drift, p.PerDrift
	sum, least := p.Content, uint64(minusZero)
	lines, wasBusy := 0, One(sum > 0)
	p.NMarks = 0
	for _, event := range events {
		tick := TickOf(event)
		span := tick - now
		change := float64(float64(drift) * perDrift * span)
		sum += change
		to := max(sum-math.Float64frombits(least), change) // a rise too small for the sum is still a busy period
		least = max(least, math.Float64bits(sum))

		p.To[lines], p.Span[lines] = to, span
		busy := One(to > 0)
		lines += wasBusy | busy // a line along 0 is overwritten
		wasBusy = busy

		next := drift + effects.Drift[TagOf(event)]
		if min(drift, next) == p.Idle && drift != next {
			p.Marks[p.NMarks], p.MarkContent[p.NMarks] = event, to
			p.NMarks++
		}
		now, drift = tick, next
	}
	p.Now, p.Drift, p.NLines = now, drift, lines
	return sum - p.Content
}
