package queue

import (
	"math"
	"slices"

	"mgsim/engine/internal/bins"
	"mgsim/engine/internal/kernel"
	"mgsim/histogram"
)

// FluidSpec describes a queue in continuous time.
type FluidSpec struct {
	Capacity   int64        // in whole units of work for each unit of time
	Inputs     []FluidInput // one for each source
	PerWork    float64      // whole units in a unit of work
	Buffer     float64      // in work; +Inf if there is no limit
	Overloaded bool         // a full buffer ends an excursion, as an empty one does
	Levels     []float64    // of work and of time; they rise
	BlockTime  float64
}

// FluidInput says what the events of one source bring.
type FluidInput struct {
	Batches bool  // work at once, whose amount the queue asks for
	Rate    int64 // otherwise, whole units for each unit of time from a start to its end; at least 1
}

// FluidRules are the fixed parts of a fluid queue, which its replicas share.
type FluidRules struct {
	FluidSpec
	levels  *bins.Index[float64]
	effects kernel.Effects
	tick    float64 // in time
	plain   bool    // kernel.List serves: there is no buffer and no batches, and it is exact enough
	perPass int     // events, whose lines fit a path
}

// Edges lifts the levels by more than the rounding of times and sums, so that a
// value that should be on a level, as with constant lengths, never counts as above it.
func Edges(levels []float64) []float64 {
	const lift = 0x1p-26 // half the digits of a float64: 1.5 parts in 10^8
	lifted := make([]float64, len(levels))
	for i, x := range levels {
		lifted[i] = x * (1 + lift)
	}
	return lifted
}

// NewFluidRules builds the tables for a spec.
func NewFluidRules(spec FluidSpec) *FluidRules {
	r := &FluidRules{
		FluidSpec: spec,
		levels:    bins.NewIndex(Edges(spec.Levels), math.Inf(1)),
		tick:      spec.BlockTime / kernel.Ticks,
		plain:     math.IsInf(spec.Buffer, 1),
	}
	for source, input := range spec.Inputs {
		if input.Batches {
			r.plain = false
			continue
		}
		r.effects.Set(source, input.Rate)
	}
	r.plain = r.plain && !r.listBlursLevels()
	r.perPass = kernel.Pass
	if !r.plain {
		r.perPass /= 4 // with a buffer and batches, an event can give four lines
	}
	return r
}

// listBlursLevels reports whether kernel.List could put a value that is on the least level above 0
// beyond that level's edge. It takes the content as a difference of sums, which grow to the capacity of
// a block, so that it keeps only some of the digits of a small content.
func (r *FluidRules) listBlursLevels() bool {
	const roundings = 4 * 0x1p-53 // of such sums, within a short busy period
	blur := float64(r.Capacity) / r.PerWork * r.BlockTime * roundings
	least := slices.IndexFunc(r.Levels, func(x float64) bool { return x > 0 })
	return blur > r.levels.Levels()[least]-r.Levels[least]
}

// FluidTotals is what a fluid queue has counted. It has the fields of engine.Tally, which
// says what they mean, and is stored under the same names.
type FluidTotals struct {
	Time              float64             `json:"time"` // left at 0
	Content           histogram.Histogram `json:"content"`
	Excursions        histogram.Histogram `json:"excursions"`
	Area              float64             `json:"area"`
	Offered           float64             `json:"offered"`
	Lost              float64             `json:"lost"`
	Left              float64             `json:"left"`
	ActivityStart     histogram.Histogram `json:"activity_start,omitempty"`
	ActivityPeriod    histogram.Histogram `json:"activity_period,omitempty"`
	ActivityIncrement histogram.Histogram `json:"activity_increment,omitempty"`
	BusyMax           histogram.Histogram `json:"busy_max,omitempty"`
	Saturated         bool                `json:"saturated,omitempty"` // left false
}

func (t *FluidTotals) histograms() []*histogram.Histogram {
	return []*histogram.Histogram{
		&t.Content, &t.Excursions, &t.ActivityStart, &t.ActivityPeriod, &t.ActivityIncrement, &t.BusyMax,
	}
}

// FluidCounts is the state of a fluid queue and all that it has counted.
type FluidCounts struct {
	FluidTotals
	Height int `json:"height"` // the highest bin of the busy period in progress
	// The activity period in progress, if its beginning was seen: its age when
	// this block began, and the content that it found.
	Seen  bool    `json:"seen"`
	Age   float64 `json:"age"`
	Found float64 `json:"found"`
}

// Clone returns a copy that shares no memory.
func (c FluidCounts) Clone() *FluidCounts {
	for _, h := range c.histograms() {
		*h = slices.Clone(*h)
	}
	return &c
}

// Totals returns a copy of what is counted, with the excursion in progress.
func (c FluidCounts) Totals() FluidTotals {
	t := c.Clone().FluidTotals
	if c.Height > 0 {
		t.Excursions[c.Height]++
	}
	for _, h := range t.histograms() {
		*h = h.Trimmed()
	}
	return t
}

// FluidSources is what a fluid queue asks of its sources, besides their events.
type FluidSources interface {
	Active(source int) int    // bursts that are on between two blocks
	Batch(source int) float64 // the work of the next batch in the block
}

// Fluid follows the content of a queue in continuous time. Between two events it is a straight
// line, with the slope of the active bursts' rates less the capacity, held between 0 and the buffer.
type Fluid struct {
	FluidCounts
	*FluidRules
	kernel  *kernel.Kernel
	sources FluidSources

	path *kernel.Path
	sums []kernel.BinSums
}

// New returns an empty queue. Call Attend once the sources have their state.
func (r *FluidRules) New(k *kernel.Kernel, sources FluidSources) *Fluid {
	q := &Fluid{FluidRules: r, kernel: k, sources: sources, path: new(kernel.Path)}
	q.sums = make([]kernel.BinSums, r.levels.Bins())
	q.restart()
	return q
}

// restart forgets what was counted, and keeps the content.
func (q *Fluid) restart() {
	q.FluidTotals = FluidTotals{Left: q.Left}
	for _, h := range q.histograms() {
		*h = make(histogram.Histogram, q.levels.Bins())
	}
}

// Restore takes a copy of the counts, if they fit the rules. The sources must have their state.
func (q *Fluid) Restore(c *FluidCounts) error {
	n := q.levels.Bins()
	misfit := func(h *histogram.Histogram) bool { return len(*h) != n }
	if c == nil || !(c.Left >= 0 && c.Left <= q.Buffer) || c.Height < 0 || c.Height >= n ||
		slices.ContainsFunc(c.histograms(), misfit) {
		return errCounts
	}
	q.FluidCounts = *c.Clone()
	q.Attend()
	return nil
}

// Attend sets the path's slope from the bursts that are on, and its place from the content.
func (q *Fluid) Attend() {
	p := q.path
	p.Drift, p.Idle, p.PerDrift = -q.Capacity, -q.Capacity, q.tick/q.PerWork
	p.Content, p.Bin, p.Height = q.Left, q.levels.Bin(q.Left), q.Height
	for source, input := range q.Inputs {
		p.Drift += int64(q.sources.Active(source)) * input.Rate
	}
}

// Run takes the queue through the sorted events of a block, up to the share `to` of it. Counting
// begins anew at the share `restart`, unless that is NoRestart. It appends to the events.
func (q *Fluid) Run(events []uint64, restart, to float64) {
	now := int64(0)
	events = append(events, kernel.Event(kernel.Ticks, kernel.Pause))
	followUntil := func(share float64) {
		end := int64(share * kernel.Ticks)
		n, _ := slices.BinarySearch(events, kernel.Event(uint64(end), 0))
		next := events[n] // lends its place to the pause at the end
		events[n] = kernel.Event(uint64(end), kernel.Pause)
		q.follow(events[:n+1], now, end)
		events[n] = next
		events, now = events[n:], end
	}
	if restart >= 0 {
		followUntil(restart)
		q.restart()
	}
	followUntil(to)
	q.Age += q.BlockTime
}
