package sizing

import (
	"context"
	"fmt"
	"io"
	"math"
	"strings"

	"mgsim/internal/analysis/deep"
	"mgsim/internal/base/input"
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

	Delay     []TraceDelay   `json:"delay"`       // of the trace, on the link of the answer
	DelayAtHi []TraceDelay   `json:"delay_at_hi"` // and on that at the upper end of its range
	Reading   series.Reading `json:"reading"`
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
	if read.Bin == 0 {
		if trace, fitted, err = showBursts(ctx, trace, fitted); err != nil {
			return nil, err
		}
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
	a.addTrace(ctx, trace)
	a.Trace.Delay = traceDelays(trace, a.question.replayLink(a.Capacity, a.Buffer))
	a.Trace.DelayAtHi = traceDelays(trace, a.question.replayLink(a.question.link(a.Hi)))
	return &Sweep{Complete: a.Complete, Points: []PointAnswer{{Answer: a}}}, nil
}

// showBursts narrows the intervals of a trace of packets while they hide the rate of its bursts, and
// returns the trace with its fit. Intervals that show no rate at all are given up only for ones that do.
func showBursts(ctx context.Context, trace *series.Series, fitted *fit.Fit) (*series.Series, *fit.Fit, error) {
	for fitted.BurstRate == nil || fitted.HidesBursts() {
		narrower := trace.Narrower()
		if narrower == nil {
			break
		}
		refitted, err := fit.Series(ctx, narrower, fit.Request{})
		if err != nil {
			return nil, nil, err
		}
		if refitted.BurstRate == nil {
			break
		}
		trace, fitted = narrower, refitted
	}
	return trace, fitted, nil
}

// widestBin returns the longest interval, in seconds, in which a model can still see the queue
// fill, or 0 if the wish names no time.
func (w Wish) widestBin() float64 {
	level, err := series.AllUnits.ReadLevel("--buffer", w.Buffer+w.Delay)
	if err != nil {
		return 0 // the question reports it, in the trace's own units
	}
	return level.Time / slotsToFill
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

// needOf returns what the trace itself needs.
func (q Question) needOf(trace *series.Series) (TraceNeed, error) {
	const (
		tolerance         = 1e-3 // far finer than two traces of one link agree
		fewestBusyPeriods = 10   // fewer are an anecdote
	)
	need := TraceNeed{Reading: trace.Reading}
	s, err := q.find(func(value float64) (trial, error) {
		t := trial{value: value, p: q.shareInTrace(trace, value).P, verdict: misses}
		if t.p <= q.Target {
			t.verdict = meets
		}
		return t, nil
	}, tolerance, deep.MaxLevel)
	if err != nil {
		return need, err
	}
	missed := q.shareInTrace(trace, s.lo.value)
	need.Value, need.Floor, need.BusyPeriods = &s.hi.value, missed.Floor, missed.BusyPeriods
	need.TooShort = q.Target < missed.Floor || missed.BusyPeriods < fewestBusyPeriods
	return need, nil
}

// addTrace finds what the trace itself needs, and widens the answer's interval to hold it. A
// trace that is too short for the target may need less than is safe, so it never lowers it.
func (a *Answer) addTrace(ctx context.Context, trace *series.Series) {
	q := a.question
	need, err := q.needOf(trace)
	a.Trace = &need
	if err != nil {
		a.warn("for the trace itself, %v", err)
		return
	}
	switch {
	case q.Target < need.Floor:
		a.warn("the trace is too short to show a probability of %g, for it cannot tell less than %.2g from 0; "+
			"a longer one may need more, and only the models reach the target", q.Target, need.Floor)
	case need.TooShort:
		a.warn("the trace is too short to show a probability of %g: what it needs rests on %d of its busy periods",
			q.Target, need.BusyPeriods)
	default:
		a.Lo = min(a.Lo, *need.Value)
	}
	if *need.Value > a.Value() {
		a.warn("the trace itself needs a %s of %s, more than the fitted model", q.Seek, a.format(*need.Value))
	}
	a.Hi = max(a.Hi, *need.Value)
	a.checkModel(ctx, trace)
}

// checkModel holds the fitted model to the trace, at the target or at the first power of ten
// times it that the trace can show. It warns if their needs are far apart.
func (a *Answer) checkModel(ctx context.Context, trace *series.Series) {
	const largestTarget = 0.1 // a larger one says nothing of the tail
	// The factor that is far. Ten busy periods fix a capacity well, but a buffer only roughly.
	far := map[Quantity]float64{Capacity: 1.25, Buffer: 4}[a.Sought]

	q, need, model := a.question, *a.Trace, a.Value()
	q.Progress = nil
	for need.TooShort {
		q.Target = input.Tidy(10 * q.Target)
		if q.Target < need.Floor {
			continue
		}
		var err error
		if need, err = q.needOf(trace); err != nil || q.Target > largestTarget {
			return
		}
	}
	if q.Target != a.Target {
		answer, err := q.solve(ctx)
		if err != nil || !answer.Complete {
			a.Complete = a.Complete && ctx.Err() == nil
			return
		}
		model = answer.Value()
	}
	both := fmt.Sprintf("for a probability of %g, which the trace can show, the fitted model needs a %s of %s "+
		"and the trace %s", q.Target, q.Seek, a.format(model), a.format(*need.Value))
	switch {
	case model/far > *need.Value:
		a.warn("%s; the models' answers may be as much too large", both)
	case model*far < *need.Value:
		a.warn("%s; the models' answers may be as much too small", both)
	}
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

// traceDelay words the percentiles of the trace's wait on the link to build.
func (a *Answer) traceDelay() string {
	var parts []string
	for _, d := range a.Trace.DelayAtHi {
		parts = append(parts, fmt.Sprintf("%g%% within %s", d.Percentile, a.question.formatTime(d.Value)))
	}
	return strings.Join(parts, ", ")
}
