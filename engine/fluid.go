package engine

import (
	"math"
	"slices"

	"mgsim/engine/internal/bins"
	"mgsim/engine/internal/kernel"
	"mgsim/engine/internal/traffic"
	"mgsim/histogram"
	"mgsim/model"
)

type fluidPlan struct {
	*traffic.FluidPlan
	levels     *bins.Index[float64]
	effects    [kernel.Tags]kernel.Effect
	tick       float64 // in time
	overloaded bool
	plain      bool // no buffer and no batches
}

// pause is the tag of no source. It marks where a run through a block ends.
const pause = kernel.End - 1

// edges lifts the levels by more than the rounding of times and sums, so that a
// value that should be on a level, as with constant lengths, never counts as above it.
func edges(levels []float64) []float64 {
	lifted := make([]float64, len(levels))
	for i, x := range levels {
		lifted[i] = x * (1 + 0x1p-26)
	}
	return lifted
}

func newFluidPlan(e *Engine) *fluidPlan {
	m := e.spec.Model
	p := &fluidPlan{FluidPlan: traffic.NewFluidPlan(m), levels: bins.NewIndex(edges(e.levels), math.Inf(1)), overloaded: m.Load() >= 1, plain: !m.Finite()}
	p.tick = p.Duration / kernel.Ticks
	for i, s := range m.Sources {
		if s.Kind == model.Batches {
			p.plain = false
		} else {
			rate := float64(e.units.rates[i])
			p.effects[i], p.effects[kernel.End|i] = kernel.Effect{Drift: rate, Active: 1}, kernel.Effect{Drift: -rate, Active: -1}
		}
	}
	return p
}

// fluidCounts is the state of a fluid queue and all that it has counted.
type fluidCounts struct {
	Tally
	Height int `json:"height"` // the highest bin of the busy period in progress
	// The activity period in progress, if its beginning was seen: its age when
	// this block began, and the content that it found.
	Seen  bool    `json:"seen"`
	Age   float64 `json:"age"`
	Found float64 `json:"found"`
}

func (c fluidCounts) clone() *fluidCounts {
	for _, h := range c.histograms() {
		*h = slices.Clone(*h)
	}
	return &c
}

func (t *Tally) histograms() []*histogram.Histogram {
	return []*histogram.Histogram{&t.Content, &t.Excursions, &t.ActivityStart, &t.ActivityPeriod, &t.ActivityIncrement, &t.BusyMax}
}

// fluid is the system in continuous time.
type fluid struct {
	*fluidPlan
	fluidCounts
	engine  *Engine
	sources *traffic.Fluid
	buffer  float64

	path *kernel.Fluid
	sums []kernel.BinSums
	stop [1]uint64 // the event that ends follow

	cursor traceCursor
}

func newFluid(e *Engine, seed uint64, number int) *fluid {
	f := &fluid{
		fluidPlan: e.fluid, engine: e, sources: e.fluid.New(e.kernel, seed, number), buffer: e.spec.Model.Buffer,
		path: new(kernel.Fluid), sums: make([]kernel.BinSums, 1+len(e.levels)),
	}
	for i, x := range edges(e.levels) {
		f.sums[i+1].Floor = x
	}
	f.restart()
	return f
}

// restart forgets what was counted, and keeps the content.
func (f *fluid) restart() {
	f.Tally = Tally{Left: f.Left}
	for _, h := range f.histograms() {
		*h = make(histogram.Histogram, f.levels.Bins())
	}
}

func (f *fluid) start(empty bool) {
	f.sources.Start(empty)
	f.derive()
}

// derive sets what follows from the sources' state and the content.
func (f *fluid) derive() {
	p, u := f.path, f.engine.units
	p.Drift, p.PerDrift, p.Active = -float64(u.capacity), f.tick/u.perWork, 0
	p.Content, p.Bin, p.Height = f.Left, f.levels.Bin(f.Left), f.Height
	for i, rate := range u.rates {
		p.Active += int64(f.sources.Active(i))
		p.Drift += float64(int64(f.sources.Active(i)) * rate)
	}
}

func (f *fluid) save(state *snapshot) { state.Sources, state.Fluid = f.sources.States(), f.clone() }

func (f *fluid) restore(state *snapshot) error {
	c, bins := state.Fluid, f.levels.Bins()
	if c == nil || !(c.Left >= 0 && c.Left <= f.buffer) || c.Height < 0 || c.Height >= bins ||
		slices.ContainsFunc(c.histograms(), func(h *histogram.Histogram) bool { return len(*h) != bins }) {
		return errState
	}
	f.fluidCounts = *c.clone()
	if err := f.sources.Restore(state.Sources, state.Block); err != nil {
		return err
	}
	f.derive()
	return nil
}

func (f *fluid) run(restart, to float64) {
	events, now := f.sources.Next(), int64(0)
	until := func(share float64) {
		end := int64(share * kernel.Ticks)
		n, _ := slices.BinarySearch(events, uint64(end)<<kernel.TagBits)
		f.follow(events[:n], now, end)
		events, now = events[n:], end
	}
	if restart >= 0 {
		until(restart)
		f.restart()
	}
	until(to)
	f.Age += f.Duration
}

func (f *fluid) tally() Tally {
	t := f.clone().Tally
	if f.Height > 0 {
		t.Excursions[f.Height]++
	}
	for _, h := range t.histograms() {
		*h = h.Trimmed()
	}
	return t
}

// traceCursor is the unit of time that trace has begun to sum.
type traceCursor struct{ time, work float64 }

func (f *fluid) trace(write func(float64) bool) bool {
	c, now := &f.cursor, int64(0)
	for _, key := range append(f.sources.Next(), kernel.Ticks<<kernel.TagBits|pause) {
		tick, tag := int64(key>>kernel.TagBits), key%kernel.Tags
		rate := (f.path.Drift + float64(f.engine.units.capacity)) / f.engine.units.perWork
		span := float64(float64(tick-now) * f.tick)
		for c.time+span >= 1 {
			if !write(c.work + float64(rate*(1-c.time))) {
				return false
			}
			span, *c = span-(1-c.time), traceCursor{}
		}
		c.time, c.work, now = c.time+span, c.work+float64(rate*span), tick
		if f.path.Drift += f.effects[tag].Drift; f.effects[tag].Active == 0 && tag != pause {
			c.work += f.sources.Batch(int(tag))
		}
	}
	return true
}
