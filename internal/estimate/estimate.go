// Package estimate turns the tallies of replicas into estimates with intervals
// that hold under infinite variance. Its results have the same bits on every CPU.
package estimate

import (
	"math"
	"slices"

	"mgsim/internal/engine"
	"mgsim/internal/histogram"
	"mgsim/internal/input"
	"mgsim/internal/model"
	"mgsim/internal/result"
)

// Summarize returns the result of a run, but for Complete and Horizon. The levels
// are the engine's, and asked are those among them that the user added.
func Summarize(m model.Model, levels, asked []float64, tallies []engine.Tally) *result.Result {
	r := &result.Result{
		Format: result.Format, Load: input.Significant(m.Load(), 6), Replicas: len(tallies),
		Tail: []result.Level{}, ActivityStart: []result.Level{}, ActivityPeriod: []result.Level{},
		ActivityIncrement: []result.Level{}, BusyMax: []result.Level{}, Warnings: []string{},
	}
	tallies = slices.DeleteFunc(slices.Clone(tallies), func(t engine.Tally) bool { return t.Time <= 0 })
	if len(tallies) == 0 {
		return r
	}
	var time float64
	var excursions histogram.Histogram
	for _, t := range tallies {
		time += t.Time
		excursions.Merge(t.Excursions)
	}
	raising, _ := draws(m, time)
	for i, x := range levels {
		p, b := ratio(tallies, func(t *engine.Tally) (float64, float64) { return t.Content.Above(i), t.Time })
		b.Excursions = excursions.Above(i)
		b.Index = input.Significant(leastOf(raising, func(d drawn) float64 { return sumIndex(d.law, d.count, b.Excursions) }), 4)
		l := result.Level{X: x, P: input.Significant(p, digits), Hi: 1, Basis: b}
		if b.Groups >= leastReplicas && p > 0 {
			l.Lo, l.Hi = Interval(l.P, 1, b, Miss)
			l.Resolved = b.Excursions >= LeastExcursions
		}
		if n := len(r.Tail); n == 0 || r.Tail[n-1].P > 0 || slices.Contains(asked, x) {
			r.Tail = append(r.Tail, l)
		}
	}
	return r
}

// Forecast says what keeps a level from being resolved with an interval within
// ±precision of its value, or returns "" if nothing does. The factor is how many
// times longer the horizon must be, or +Inf if that is not known.
func Forecast(_ model.Model, l result.Level, precision float64) (factor float64, why string) {
	if !l.Resolved {
		return math.Inf(1), "the level is not resolved"
	}
	if width := max(l.Hi-l.P, l.P-l.Lo) / l.P; width > precision {
		return math.Pow(width/precision, l.Index/(l.Index-1)), "the interval is too wide"
	}
	return 1, ""
}
