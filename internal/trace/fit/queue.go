package fit

import (
	"context"
	"math"
	"slices"
	"sort"

	"mgsim/histogram"
	"mgsim/internal/run/campaign"
	"mgsim/internal/run/result"
)

// Level sets the trace's own P(Q > X) beside the model's.
type Level struct {
	X           float64 `json:"x"`
	Trace       float64 `json:"trace"`
	BusyPeriods int     `json:"busy_periods"` // of the trace, that pass X
	Model       float64 `json:"model"`
	Lo          float64 `json:"lo"` // the model's 95% interval
	Hi          float64 `json:"hi"`
	Resolved    bool    `json:"resolved"` // the model's estimate
}

const (
	// comparisonEvents, slots and trains for each replica, take a second or so in all.
	comparisonEvents = 8e6
	// mostStarts a slot leave a horizon of some hundreds.
	mostStarts = 2e4
)

// Compare feeds the fitted trace to the scenario's queue, and runs the model
// briefly beside it. The levels end with the first that the trace never passes.
func (f *Fit) Compare(ctx context.Context, values []float64) error {
	// Levels far below one interval's service only repeat level 0.
	lowest := int(math.Floor(math.Log10(f.Capacity)))
	highest := int(math.Log10(f.Capacity*float64(len(values)))) + 2 // beyond all the trace's work
	levels := slices.DeleteFunc(histogram.Levels(lowest-1, highest), func(x float64) bool { return x > 0 && x < f.Capacity/2 })

	var tail []result.Level
	if f.starts > mostStarts {
		f.Warnings = append(f.Warnings, "The model has too many trains for a short run, so its tail is left out; use `mgsim run`.")
	} else {
		brief := *f.scenario
		brief.Horizon, brief.Levels = affordable(comparisonEvents, f.starts), levels
		r, err := campaign.Simulate(ctx, &brief, 0)
		if err != nil {
			return err
		}
		tail = r.Tail
	}
	content, peaks := feed(values, f.Capacity, levels)
	for i, x := range levels {
		l := Level{X: x, Trace: content.Above(i) / float64(len(values)), BusyPeriods: int(peaks.Above(i)), Hi: 1}
		if at := slices.IndexFunc(tail, func(m result.Level) bool { return m.X == x }); at >= 0 {
			l.Model, l.Lo, l.Hi, l.Resolved = tail[at].P, tail[at].Lo, tail[at].Hi, tail[at].Resolved
		}
		if f.Queue = append(f.Queue, l); l.Trace == 0 {
			break
		}
	}
	return nil
}

// feed runs Q' = max(Q − c, 0) + A from an empty queue. It counts the intervals by
// their content, and the busy periods by their largest.
func feed(values []float64, capacity float64, levels []float64) (content, peaks histogram.Histogram) {
	// Content that equals a level but for the rounding of decimals does not pass it.
	bin := func(q float64) int { return sort.SearchFloat64s(levels, q*(1-1e-9)) }
	q, peak := 0.0, 0.0
	for _, work := range values {
		if q -= capacity; q <= 1e-9*capacity {
			peaks.Add(bin(peak), 1)
			q, peak = 0, 0
		}
		q += work
		peak = math.Max(peak, q)
		content.Add(bin(q), 1)
	}
	peaks.Add(bin(peak), 1)
	return content, peaks
}
