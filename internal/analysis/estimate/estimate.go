// Package estimate turns the tallies of replicas into estimates with intervals
// that hold under infinite variance. It uses facts about the model, but none of
// the formulas that its estimates are to judge. docs/statistics.md has the method.
//
// Throughout, c is the capacity, ρ the mean offered rate and d = c − ρ the slack.
//
// Results have the same bits on every CPU. To that end logarithms come from package
// det, and a product that feeds a sum is wrapped in float64(), which forbids fusing them.
package estimate

import (
	"math"
	"slices"

	"mgsim/engine"
	"mgsim/histogram"
	"mgsim/internal/analysis/facts"
	"mgsim/internal/base/input"
	"mgsim/internal/run/result"
	"mgsim/model"
)

// Significant digits in result.json. Rounding keeps the file short.
const (
	valueDigits = 7 // of an estimate and the ends of its interval
	loadDigits  = 6
	errorDigits = 4 // of a standard error, a multiplier or an index
	biasDigits  = 3

	lastDigit = 1e-6 // the most that the last of the valueDigits is worth, as a share of the value
)

// run is what the estimates of one run are made from.
type run struct {
	engine.Spec
	levels     []float64
	tallies    []engine.Tally      // those that have counted something
	time       float64             // counted, over all replicas
	excursions histogram.Histogram // of all replicas, by their largest content

	raising  []draws // the laws whose large values raise the content
	lowering []draws // and those whose large values lower it

	slack        float64 // d = c − ρ
	tailIndex    float64 // κ if P(Q > x) falls like x^−κ up to the buffer; 0 if it falls faster
	workVariance float64 // of the work offered in unit time, were all bursts of their mean size
	meanLength   float64 // of a burst, for the source with the longest
	bursts       float64 // the number that the run is expected to start
	unseenRate   float64 // work in unit time that would fill the queue, in bursts too rare for the run

	controls // the zero value leaves every estimate as it was counted
}

// Summarize returns the result of a run, but for Complete and Horizon. The
// levels are the engine's. The tallies may cover unequal times, or none.
func Summarize(spec engine.Spec, levels []float64, tallies []engine.Tally) *result.Result {
	return summarize(spec, levels, tallies, true)
}

// Counted is Summarize with every estimate made by counting alone. Such estimates
// test the generator, since they do not take the model's mean rate on trust.
func Counted(spec engine.Spec, levels []float64, tallies []engine.Tally) *result.Result {
	return summarize(spec, levels, tallies, false)
}

func summarize(spec engine.Spec, levels []float64, tallies []engine.Tally, best bool) *result.Result {
	out := &result.Result{
		Format:   result.Format,
		Load:     input.Significant(spec.Model.Load(), loadDigits),
		Replicas: len(tallies),
		Delay:    []result.Delay{},
	}
	for _, q := range result.Quantities {
		if !q.IsNumber() {
			q.SetLevels(out, []result.Level{}) // an empty list in JSON, not null
		}
	}
	begun := slices.DeleteFunc(slices.Clone(tallies), func(t engine.Tally) bool { return t.Time <= 0 })
	if len(begun) == 0 {
		out.Warnings = []string{"nothing has been counted yet"}
		return out
	}
	r := newRun(spec, levels, begun)
	if best {
		r.controls = r.chooseControls()
	}
	r.estimateAll(out)
	out.Warnings = r.warnings(out)
	return out
}

func newRun(spec engine.Spec, levels []float64, tallies []engine.Tally) *run {
	m := spec.Model
	r := &run{
		Spec: spec, levels: levels, tallies: tallies,
		slack: facts.Slack(m), tailIndex: facts.CheapestOverload(m).TailIndex,
	}
	for _, t := range tallies {
		r.time += t.Time
		r.excursions.Merge(t.Excursions)
	}
	r.raising, r.lowering = drawsOf(m, r.time)
	r.unseenRate = r.unseenWork(m.Buffer)
	for _, s := range m.Sources {
		startRate, length := s.StartRate(), model.Mean(s.Length)
		size := s.ActiveRate() * length
		r.workVariance += float64(startRate * size * size)
		r.bursts += float64(startRate * r.time)
		r.meanLength = max(r.meanLength, length)
	}
	return r
}

// horizon returns the mean time that a replica has counted.
func (r *run) horizon() float64 { return r.time / float64(len(r.tallies)) }

// estimateAll fills in each quantity that the model has. The single numbers lean
// on the tail, for their excursions and for the bias of the empty start.
func (r *run) estimateAll(out *result.Result) {
	content, _ := result.QuantityOf(result.Tail)
	tail := r.curve(content)
	for _, q := range result.Quantities {
		switch {
		case q.Lacking(r.Model) != "":
		case q.Key == result.Tail:
			q.SetLevels(out, r.reported(q, tail))
		case q.Key == result.Loss:
			q.SetNumber(out, r.loss(tail))
		case q.Moment > 0:
			if facts.InfiniteMoment(r.Model, q.Moment) == "" {
				q.SetNumber(out, r.moment(q.Moment, tail))
			}
		case r.hasCounted(q):
			q.SetLevels(out, r.reported(q, r.curve(q)))
		}
	}
	out.Delay = NewWaiting(r.Model, tail, out.Loss).Percentiles()
}

// hasCounted reports whether any replica has a value of a curve's quantity. With
// batches alone, for one, there are no activity periods.
func (r *run) hasCounted(q result.Quantity) bool {
	return slices.ContainsFunc(r.tallies, func(t engine.Tally) bool { return total(q.Counted(&t)) > 0 })
}

func total(h histogram.Histogram) float64 { return h.Above(-1) }

// ceiling returns the largest value that a curve's quantity can take.
func (r *run) ceiling(q result.Quantity) float64 {
	if q.Unit == result.Work {
		return r.Model.Buffer
	}
	return math.Inf(1)
}

// lastWholeLevel ends the levels 0, 1, 2, …, which a run in slots always shows.
const lastWholeLevel = 16

// reported returns the levels that result.json shows: those up to the first with
// no hits, the whole ones of slots, and the asked ones. Only asked ones reach the ceiling.
func (r *run) reported(q result.Quantity, all []result.Level) []result.Level {
	shown := []result.Level{}
	for i, l := range all {
		_, asked := slices.BinarySearch(r.Levels, l.X)
		afterHits := i > 0 && all[i-1].P > 0
		whole := !r.Model.Continuous && l.X <= lastWholeLevel && l.X == math.Floor(l.X)
		if i == 0 || asked || (afterHits || whole) && l.X < r.ceiling(q) {
			shown = append(shown, l)
		}
	}
	return shown
}
