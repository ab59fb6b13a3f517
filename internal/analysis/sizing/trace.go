package sizing

import (
	"context"
	"fmt"
	"io"
	"math"
	"strings"

	"mgsim/internal/analysis/deep"
	"mgsim/internal/trace/fit"
	"mgsim/internal/trace/replay"
	"mgsim/internal/trace/series"
)

// TraceNeed is what the measured traffic itself needs to meet the target.
type TraceNeed struct {
	Value *float64 `json:"value"` // nil if nothing is enough
	// Floor is the share of one packet or interval. BusyPeriods counts those that miss the
	// target just below Value. TooShort says that either leaves the target beyond the trace.
	Floor       float64 `json:"floor"`
	BusyPeriods int     `json:"busy_periods"`
	TooShort    bool    `json:"too_short"`

	Delay   []TraceDelay   `json:"delay"` // of the trace, on the link of the answer
	Reading series.Reading `json:"reading"`
}

// TraceDelay is a percentile of the wait before service begins.
type TraceDelay struct {
	Percentile float64  `json:"percentile"`
	Value      float64  `json:"value"`             // in the trace's intervals
	Seconds    *float64 `json:"seconds,omitempty"` // nil if their length is not known
}

// SolveTrace reads the named trace, or stdin for "-", fits a model to it, and answers the wish
// for that model, for the others that the trace allows, and for the trace itself.
func SolveTrace(ctx context.Context, name string, stdin io.Reader, read series.Options, wish Wish, effort Effort) (*Sweep, error) {
	read.KeepPackets, read.WidestBin = true, wish.widestBin()
	trace, err := series.Open(name, stdin, read)
	if err != nil {
		return nil, err
	}
	fitted, err := fit.Series(ctx, trace, fit.Request{})
	if err != nil {
		return nil, err
	}
	q, err := wish.Question(fitted.Parsed())
	if err != nil {
		return nil, err
	}
	q.Effort = effort
	a, err := Solve(ctx, q)
	if err != nil {
		return nil, err
	}
	a.addTrace(trace)
	return &Sweep{Complete: a.Complete, Points: []PointAnswer{{Answer: a}}}, nil
}

// widestBin returns the longest interval, in seconds, in which a model can still see the queue
// fill, or 0 if the wish names no time.
func (w Wish) widestBin() float64 {
	const intervalsToFill = 5 // bursts within one interval are lost on a model in slots
	level, err := series.AllUnits.ReadLevel("--buffer", w.Buffer+w.Delay)
	if err != nil {
		return 0 // the question reports it, in the trace's own units
	}
	return level.Time / intervalsToFill
}

// shareInTrace replays the trace at a value of the quantity sought.
func (q Question) shareInTrace(trace *series.Series, value float64) replay.Share {
	capacity, buffer := q.link(value)
	shares := replay.Measure(trace, q.replayLink(capacity, buffer), replay.Limits{Level: buffer, Wait: q.Given})
	switch q.Measure {
	case Loss:
		return shares.Loss
	case Delay:
		return shares.Late
	}
	return shares.Above
}

// replayLink returns the queue that the measure speaks of.
func (q Question) replayLink(capacity, buffer float64) replay.Link {
	link := replay.Link{Capacity: capacity, Buffer: math.Inf(1), AfterService: q.Scenario.Model.AfterService}
	if q.Measure == Loss {
		link.Buffer = buffer
	}
	return link
}

// addTrace finds what the trace itself needs, and widens the answer's interval to hold it. A
// trace that is too short for the target may need less than is safe, so it never lowers it.
func (a *Answer) addTrace(trace *series.Series) {
	const (
		tolerance         = 1e-3 // far finer than two traces of one link agree
		fewestBusyPeriods = 10   // fewer are an anecdote
	)
	q := a.question
	need := &TraceNeed{Reading: trace.Reading}
	a.Trace = need
	need.Delay = traceDelays(trace, q.replayLink(a.Capacity, a.Buffer))

	s, err := q.find(func(value float64) (trial, error) {
		t := trial{value: value, p: q.shareInTrace(trace, value).P, verdict: misses}
		if t.p <= q.Target {
			t.verdict = meets
		}
		return t, nil
	}, tolerance, deep.MaxLevel)
	if err != nil {
		a.warn("for the trace itself, %v", err)
		return
	}
	need.Value = &s.hi.value
	missed := q.shareInTrace(trace, s.lo.value)
	need.Floor, need.BusyPeriods = missed.Floor, missed.BusyPeriods
	need.TooShort = q.Target < missed.Floor || missed.BusyPeriods < fewestBusyPeriods

	switch {
	case q.Target < missed.Floor:
		a.warn("the trace is too short to show a probability of %g, for it cannot tell less than %.2g from 0; "+
			"a longer one may need more, and only the models reach the target", q.Target, missed.Floor)
	case need.TooShort:
		a.warn("the trace is too short to show a probability of %g: what it needs rests on %d of its busy periods",
			q.Target, missed.BusyPeriods)
	default:
		a.Lo = min(a.Lo, s.hi.value)
	}
	if s.hi.value > a.Value() {
		a.warn("the trace itself needs a %s of %s, more than the fitted model", q.Seek, a.format(s.hi.value))
	}
	a.Hi = max(a.Hi, s.hi.value)
}

func traceDelays(trace *series.Series, link replay.Link) (delays []TraceDelay) {
	percentiles := []float64{50, 90, 99, 99.9}
	for i, wait := range replay.Waits(trace, link, percentiles...) {
		delay := TraceDelay{Percentile: percentiles[i], Value: wait}
		if trace.Interval > 0 {
			delay.Seconds = new(wait * trace.Interval)
		}
		delays = append(delays, delay)
	}
	return delays
}

// traceNeed words what the trace needs.
func (a *Answer) traceNeed() string {
	switch {
	case a.Trace.Value == nil:
		return "-"
	case a.Trace.TooShort:
		return a.format(*a.Trace.Value) + " (too short to show the target)"
	}
	return a.format(*a.Trace.Value)
}

// traceDelay words the percentiles of the trace's wait.
func (a *Answer) traceDelay() string {
	var parts []string
	for _, d := range a.Trace.Delay {
		parts = append(parts, fmt.Sprintf("%g%% within %s", d.Percentile, a.formatTime(d.Value)))
	}
	return strings.Join(parts, ", ")
}
