package engine

import (
	"math"
	"slices"

	"mgsim/internal/histogram"
	"mgsim/internal/model"
	"mgsim/internal/traffic"
)

type fluidPlan struct {
	*traffic.FluidPlan
	levels     *histogram.Index[float64]
	effects    [tags]effect
	tick       float64 // in time
	perDrift   float64 // work per tick at a drift of one whole unit
	overloaded bool
	plain      bool // no buffer and no batches
}

// effect is what an event does: a batch has none on the rate.
type effect struct{ drift, active int64 }

// pause is the tag of no source. It marks where a run through a block ends.
const pause = traffic.End - 1

func newFluidPlan(e *Engine) *fluidPlan {
	m := e.spec.Model
	p := &fluidPlan{FluidPlan: traffic.NewFluidPlan(m), levels: histogram.NewIndex(e.levels, math.Inf(1)), overloaded: m.Load() >= 1, plain: !m.Finite()}
	p.tick = p.Duration / traffic.Ticks
	p.perDrift = p.tick / e.units.perWork
	for i, s := range m.Sources {
		if s.Kind == model.Batches {
			p.plain = false
		} else {
			p.effects[i], p.effects[traffic.End|i] = effect{e.units.rates[i], 1}, effect{-e.units.rates[i], -1}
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

	drift, active int64 // the net rate in whole units, and the bursts that are on
	bin           int   // of the content, which is Tally.Left

	// These serve follow.
	now       int64
	path      *path
	sums      []binSums
	low, high int     // the bins that the content has been in
	area      float64 // twice, in work times ticks

	cursor traceCursor
}

func newFluid(e *Engine, seed uint64, number int) *fluid {
	f := &fluid{
		fluidPlan: e.fluid, engine: e, sources: e.fluid.New(e.kernel, seed, number), buffer: e.spec.Model.Buffer,
		path: new(path), sums: make([]binSums, 1+len(e.levels)),
	}
	for i, x := range e.levels {
		f.sums[i+1].floor = x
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
	f.drift, f.active, f.bin = -f.engine.units.capacity, 0, f.levels.Bin(f.Left)
	for i, rate := range f.engine.units.rates {
		f.active += int64(f.sources.Active(i))
		f.drift += int64(f.sources.Active(i)) * rate
	}
}

func (f *fluid) save(state *State) { state.Sources, state.Fluid = f.sources.States(), f.clone() }

func (f *fluid) restore(state *State) error {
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
		end := int64(share * traffic.Ticks)
		n, _ := slices.BinarySearch(events, uint64(end)<<traffic.TagBits)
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
	for _, key := range append(f.sources.Next(), traffic.Ticks<<traffic.TagBits|pause) {
		tick, tag := int64(key>>traffic.TagBits), key%tags
		rate := float64(f.drift+f.engine.units.capacity) / f.engine.units.perWork
		span := float64(float64(tick-now) * f.tick)
		for c.time+span >= 1 {
			if !write(c.work + float64(rate*(1-c.time))) {
				return false
			}
			span, *c = span-(1-c.time), traceCursor{}
		}
		c.time, c.work, now = c.time+span, c.work+float64(rate*span), tick
		if f.drift += f.effects[tag].drift; f.effects[tag].active == 0 && tag != pause {
			c.work += f.sources.Batch(int(tag))
		}
	}
	return true
}
