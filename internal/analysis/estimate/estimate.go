// Package estimate turns the tallies of replicas into estimates with intervals
// that hold under infinite variance. Its results have the same bits on every CPU.
package estimate

import (
	"slices"

	"mgsim/engine"
	"mgsim/histogram"
	"mgsim/internal/analysis/theory"
	"mgsim/internal/base/input"
	"mgsim/internal/run/result"
	"mgsim/model"
)

// run is what the estimates of one run are made from.
type run struct {
	engine.Spec
	levels     []float64
	tallies    []engine.Tally // those that have counted something
	time       float64        // counted, over all replicas
	excursions histogram.Histogram
	// raising and lowering are the laws whose large draws raise and lower the content.
	raising, lowering []drawn
	decay             float64 // P(Q > x) falls like x^−decay up to the buffer; 0 if faster
	slack             float64 // the capacity less the mean offered rate
	spread            float64 // the variance of the offered work in unit time, were all bursts of mean size
	meanLength        float64 // of a burst, for the source with the longest
	starts            float64 // the expected number of bursts
	unseen            float64 // the work in unit time that would fill the queue, in bursts too rare for the run
}

// Summarize returns the result of a run, but for Complete and Horizon. The
// levels are the engine's. The tallies may cover unequal times, or none.
func Summarize(spec engine.Spec, levels []float64, tallies []engine.Tally) *result.Result {
	m := spec.Model
	out := &result.Result{
		Format: result.Format, Load: input.Significant(m.Load(), 6), Replicas: len(tallies),
		Tail: []result.Level{}, ActivityStart: []result.Level{}, ActivityPeriod: []result.Level{},
		ActivityIncrement: []result.Level{}, BusyMax: []result.Level{},
	}
	r := &run{Spec: spec, levels: levels}
	for _, t := range tallies {
		if t.Time > 0 {
			r.tallies = append(r.tallies, t)
			r.time += t.Time
			r.excursions.Merge(t.Excursions)
		}
	}
	if len(r.tallies) == 0 {
		out.Warnings = []string{"nothing has been counted yet"}
		return out
	}
	r.describe()

	tail := r.curve(quantity{
		of:      func(t *engine.Tally) histogram.Histogram { return t.Content },
		lasting: true, timed: true, lag: r.drainTime, ceiling: m.Buffer,
	})
	out.Tail = r.reported(tail, m.Buffer)
	if theory.InfiniteMean(m) == "" {
		out.Mean = r.mean(tail)
	}
	if m.Finite() {
		out.Loss = r.loss(tail)
	}
	if m.Continuous {
		r.periods(out)
	}
	out.Warnings = r.warnings(out)
	return out
}

// describe fills in what follows from the model and the counted time.
func (r *run) describe() {
	m := r.Model
	r.raising, r.lowering = draws(m, r.time)
	r.decay, r.slack = theory.Describe(m).TailIndex, m.Capacity-m.MeanRate()
	r.unseen = r.unseenRate(m.Buffer)
	for _, s := range m.Sources {
		rate, length := s.StartRate(), model.Mean(s.Length)
		size := s.ActiveRate() * length
		r.spread += float64(rate * size * size)
		r.starts += float64(rate * r.time)
		r.meanLength = max(r.meanLength, length)
	}
}

// reported returns the levels that result.json shows: those up to the first with
// no hits, in slots all to 16, and the asked ones. Only asked ones reach the ceiling.
func (r *run) reported(all []result.Level, ceiling float64) []result.Level {
	shown := []result.Level{}
	for i, l := range all {
		_, asked := slices.BinarySearch(r.Levels, l.X)
		usual := i == 0 || all[i-1].P > 0 || !r.Model.Continuous && l.X <= 16 && l.X == float64(int(l.X))
		if asked || usual && (l.X < ceiling || i == 0) {
			shown = append(shown, l)
		}
	}
	return shown
}
