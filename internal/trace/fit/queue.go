package fit

import (
	"context"
	"fmt"
	"math"
	"slices"

	"mgsim/histogram"
	"mgsim/internal/run/campaign"
	"mgsim/internal/run/result"
	"mgsim/internal/run/scenario"
	"mgsim/internal/trace/replay"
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
	// choiceEvents are enough to tell a share of 1% from one of 0.1%.
	choiceEvents = 1e6
	// fewestSlots is the shortest horizon worth a run.
	fewestSlots = 400
)

// traceTail returns the trace's own P(Q > x) at the scenario's capacity. The levels end
// with the first that the trace never passes.
func (f *Fit) traceTail(values []float64) []Level {
	lowest := int(math.Floor(math.Log10(f.Capacity))) - 1
	beyondAllWork := int(math.Log10(f.Capacity*float64(len(values)))) + 2
	// Levels far below one interval's service only repeat level 0.
	levels := slices.DeleteFunc(histogram.Levels(lowest, beyondAllWork), func(x float64) bool {
		return x > 0 && x < f.Capacity/2
	})
	var tail []Level
	for i, share := range replay.Tail(values, replay.Link{Capacity: f.Capacity, Buffer: math.Inf(1)}, levels) {
		tail = append(tail, Level{X: levels[i], Trace: share.P, BusyPeriods: share.BusyPeriods, Hi: 1})
		if share.P == 0 {
			break
		}
	}
	return tail
}

// runBeside fills in the model's side of the levels from a run of about that many events
// a replica. It reports false if the model has too many trains for that.
func runBeside(ctx context.Context, s *scenario.Scenario, events float64, levels []Level) (bool, error) {
	brief := *s
	brief.Horizon, brief.Levels = affordable(events, s.Model.StartRate()), nil
	if brief.Horizon < fewestSlots {
		return false, nil
	}
	for _, l := range levels {
		brief.Levels = append(brief.Levels, l.X)
	}
	r, err := campaign.Simulate(ctx, &brief, 0)
	if err != nil {
		return false, err
	}
	for i := range levels {
		l := &levels[i]
		if at := slices.IndexFunc(r.Tail, func(m result.Level) bool { return m.X == l.X }); at >= 0 {
			l.Model, l.Lo, l.Hi, l.Resolved = r.Tail[at].P, r.Tail[at].Lo, r.Tail[at].Hi, r.Tail[at].Resolved
		}
	}
	return true, nil
}

// compare feeds the trace to the scenario's queue, and runs the model briefly beside it.
func (f *Fit) compare(ctx context.Context, values []float64) error {
	f.Queue = f.traceTail(values)
	ran, err := runBeside(ctx, f.parsed, comparisonEvents, f.Queue)
	if !ran && err == nil {
		f.warn("The model has too many trains for a short run, so its tail is left out; use `mgsim run`.")
	}
	return err
}

// A model's queue is judged at the levels that the trace passes often. By Markov's
// inequality, a right model is farBelow at a given level in at most one trace of ten.
const (
	often        = 0.01 // share of the intervals
	oftenAtLeast = 20   // and at least that many of them
	farBelow     = 10   // the trace's P(Q > x) over the model's
	closeEnough  = 3    // likewise
)

// choose returns the candidate that the method names, and the other. With no method it
// prefers the first, unless its queue is far below the trace's and the second's is close.
func (f *Fit) choose(
	ctx context.Context, values []float64, method string, first, second candidate,
) (chosen, other candidate, err error) {
	chosen, other = first, second
	if method == second.method {
		chosen, other = second, first
	}
	levels := slices.DeleteFunc(f.traceTail(values), func(l Level) bool {
		return l.X < f.Capacity || l.Trace < max(often, oftenAtLeast/float64(f.Samples))
	})
	worst, err := f.farthestBelow(ctx, chosen, levels)
	if err != nil || worst.Trace <= farBelow*worst.Model {
		return chosen, other, err
	}
	rival, err := f.farthestBelow(ctx, other, levels)
	if err != nil {
		return chosen, other, err
	}
	below := fmt.Sprintf("At a capacity of %s (load %.2g), the model of the %s method has P(Q > %s) = %.2g, "+
		"far below the trace's own %.2g.", f.rateText(f.Capacity), f.Mean/f.Capacity, chosen.method,
		f.Trace.Units().FormatWork(worst.X), worst.Model, worst.Trace)
	rivalIsClose := rival.Trace > 0 && rival.Trace <= closeEnough*rival.Model
	switch {
	case !rivalIsClose:
		f.warn("%s Near that load, a link sized by this model may be too small; try `mgsim replay`.", below)
	case method != "":
		f.warn("%s With --method %s it is close.", below, other.method)
	default:
		f.warn("%s So the scenario is that of the %s method, whose queue is close.", below, other.method)
		return other, chosen, nil
	}
	return chosen, other, nil
}

// farthestBelow returns the level at which a candidate's queue is farthest below the
// trace's, or the zero Level if that cannot be told.
func (f *Fit) farthestBelow(ctx context.Context, c candidate, levels []Level) (Level, error) {
	if len(levels) == 0 {
		return Level{}, nil
	}
	text, err := f.scenarioOf(c)
	if err != nil {
		return Level{}, err
	}
	s, err := parse(text)
	if err != nil {
		return Level{}, err
	}
	levels = slices.Clone(levels)
	if ran, err := runBeside(ctx, s, choiceEvents, levels); !ran {
		return Level{}, err
	}
	worst := levels[0]
	for _, l := range levels {
		if l.Model*worst.Trace < worst.Model*l.Trace {
			worst = l
		}
	}
	return worst, nil
}
