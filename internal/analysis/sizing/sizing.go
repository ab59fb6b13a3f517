// Package sizing finds the least capacity, or the least buffer, at which the probability of
// overflow, the loss or a percentile of the delay meets a target.
//
// A search tries values of the quantity sought. Each trial gets its probability from the first
// method that covers the question: the peak rate, an exact formula, the deep estimator, or
// plain runs.
package sizing

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"mgsim/internal/analysis/deep"
	"mgsim/internal/base/input"
	"mgsim/internal/trace/fit"
)

// Methods other than exact formulas, which go by their own names.
const (
	DeepTail = "deep-tail"
	PlainRun = "plain-run"
	PeakRate = "peak-rate"
)

// Answer is the document of `mgsim size --json`.
type Answer struct {
	Capacity float64  `json:"capacity"`
	Buffer   float64  `json:"buffer"`
	Lo       float64  `json:"lo"` // the interval of the quantity sought
	Hi       float64  `json:"hi"`
	Method   string   `json:"method"`
	Sought   Quantity `json:"sought"`
	Of       Measure  `json:"of"`
	Target   float64  `json:"target"`
	Delay    *float64 `json:"delay,omitempty"` // the limit on the wait, if that is the measure; in slots, whole
	Load     float64  `json:"load"`
	Complete bool     `json:"complete"` // false if the search was stopped early
	Advice   []Advice `json:"advice"`
	Warnings []string `json:"warnings"`

	// Where the scenario's units tell.
	CapacityBits *float64 `json:"capacity_bit_s,omitempty"`
	BufferBytes  *float64 `json:"buffer_bytes,omitempty"`

	// For a fitted scenario, and for a trace. Lo and Hi then span what all of these need.
	Models []Opinion  `json:"models,omitempty"`
	Trace  *TraceNeed `json:"trace,omitempty"`

	question Question
}

// Value returns the quantity sought.
func (a *Answer) Value() float64 {
	if a.Sought == Buffer {
		return a.Buffer
	}
	return a.Capacity
}

// Solve answers by the first method that covers the question. If ctx ends once some value
// is known to be enough, the answer is not complete; before that, the error is the cause.
func Solve(ctx context.Context, q Question) (*Answer, error) {
	q.Measure = cmp.Or(q.Measure, Overflow)
	q.GivenAsTime = q.GivenAsTime || q.Measure == Delay
	if err := q.check(); err != nil {
		return nil, err
	}
	alternatives, doubts, err := fit.Doubt(q.Scenario)
	if err != nil {
		return nil, err
	}
	if len(alternatives) > 0 {
		q.fittedSources = q.Scenario.Fit.Sources
	}
	own := q
	own.Effort = q.part(0, len(alternatives)+1, "the fitted model")
	a, err := own.solve(ctx)
	if err != nil {
		return nil, err
	}
	for _, doubt := range doubts {
		a.warn("from the fit: %s", doubt)
	}
	a.warnOfSlots()
	if len(alternatives) > 0 {
		a.addDoubt(ctx, q, alternatives)
	}
	a.Advice = q.advise(ctx, a.Value())
	return a, nil
}

// solve answers a checked question for the scenario's own model.
func (q Question) solve(ctx context.Context) (*Answer, error) {
	s, method, err := q.byFirstMethod(ctx)
	if errors.As(err, new(tooFar)) && q.Seek == Capacity && q.includesSlot() {
		return nil, fmt.Errorf(`%w, or for a larger buffer: Q includes the work of the current slot at any capacity, `+
			`unless queue.observe is "after-service"`, err)
	}
	stoppedWithAnswer := ctx.Err() != nil && !math.IsInf(s.hi.value, 1)
	if err != nil && !stoppedWithAnswer {
		return nil, err
	}
	return q.answer(s, method, err == nil), nil
}

// byFirstMethod searches by the peak rate if no work has to wait, else by an exact formula
// if one holds around the answer, else by the deep estimator, else by plain runs.
func (q Question) byFirstMethod(ctx context.Context) (s *search, method string, err error) {
	if buffer, ok := q.bufferAbovePeak(); ok {
		return &search{lo: trial{value: buffer}, hi: trial{value: buffer}}, PeakRate, nil
	}
	s, method, err = q.findByFormula(ctx, isExact, q.exactReach())
	if !errors.As(err, new(noFormula)) && !errors.As(err, new(tooFar)) {
		return s, method, err
	}
	simulations := &simulator{Question: q}
	s, err = q.find(simulations.byDeepEstimator(ctx), simulationTolerance, deep.MaxLevel)
	if !errors.As(err, new(notDeep)) {
		return s, DeepTail, err
	}
	s, err = q.find(simulations.byPlainRun(ctx, err), simulationTolerance, deep.MaxLevel)
	return s, PlainRun, err
}

// answer words the outcome of a search that has found a value that is enough.
func (q Question) answer(s *search, method string, complete bool) *Answer {
	a := &Answer{Method: method, Sought: q.Seek, Of: q.Measure, Target: q.Target, Complete: complete, Warnings: []string{}}
	a.question = q
	var value float64
	value, a.Lo, a.Hi = s.answer()
	exact := method != DeepTail && method != PlainRun
	if exact && complete && a.Lo > s.floor {
		a.Lo = value
	}
	a.Capacity, a.Buffer = q.link(value)
	a.Load = input.Significant(q.Scenario.Model.MeanRate()/a.Capacity, 6)
	if q.Measure == Delay {
		a.Delay = new(q.wholeDelay())
	}
	if bits, known := q.Scenario.Units.BitsPerSecond(a.Capacity); known {
		a.CapacityBits = &bits
	}
	if bytes, known := q.Scenario.Units.Bytes(a.Buffer); known {
		a.BufferBytes = &bytes
	}

	if q.Scenario.Model.Finite() && q.Measure == Overflow {
		a.warn("queue.buffer does not limit the queue here: the target is P(Q > buffer) with no limit on Q; " +
			"for the share of work lost, give --loss")
	}
	if q.Scenario.Model.Finite() && q.Measure == Delay {
		a.warn("queue.buffer is not used: the delay is that of a queue that loses nothing")
	}
	if !complete {
		a.warn("the search was stopped early, so it shows only that the least %s lies between %s and %s",
			q.Seek, a.format(a.Lo), a.format(a.Hi))
	}
	if s.hi.doubtful {
		a.warn("at a %s of %s the simulation saw too few overflows for an interval, so the upper end is not certain",
			q.Seek, a.format(a.Hi))
	}
	return a
}

// slotsToFill is the fewest slots in which a model can follow the filling of a queue.
// Bursts within one slot are lost on it.
const slotsToFill = 5

// warnOfSlots says if the slots are too long for the question.
func (a *Answer) warnOfSlots() {
	q := a.question
	slots := input.Tidy(a.Buffer / a.Capacity)
	if q.Scenario.Model.Continuous || slots >= slotsToFill {
		return
	}
	if q.Measure == Delay && *a.Delay != q.Given {
		a.warn("a wait counts whole slots, so the answer is for %s, not %s", q.formatTime(*a.Delay), q.formatTime(q.Given))
	}
	if q.Scenario.Fit != nil {
		a.warn("the link serves a full queue in %.2g of the trace's intervals, and a model needs %d to follow it, "+
			"so the answer may be far off; if the trace has packets, use a narrower --bin", slots, slotsToFill)
	}
}

func (a *Answer) warn(format string, args ...any) {
	a.Warnings = append(a.Warnings, fmt.Sprintf(format, args...))
}

// find searches up to most with the given trials, which decide to within the tolerance.
func (q Question) find(try func(value float64) (trial, error), tolerance, most float64) (*search, error) {
	s := &search{target: q.Target, tolerance: tolerance, try: try, most: most, format: q.format}
	if q.Seek == Capacity {
		return s, q.findCapacity(s)
	}
	return s, q.findBuffer(s)
}

func (q Question) findCapacity(s *search) error {
	m := q.Scenario.Model
	s.floor = q.leastCapacity()
	if !m.Continuous {
		for _, source := range m.Sources {
			s.most = min(s.most, max(deep.MaxSlotCapacity*source.Rate, 2*s.floor))
		}
	}
	ample, try := q.ampleCapacity(), s.try
	s.try = func(capacity float64) (trial, error) {
		if capacity >= ample {
			return trial{value: capacity, verdict: meets}, nil
		}
		return try(capacity)
	}
	// Begin with room for one more burst, or for one standard deviation of many small ones.
	burst := q.fastestBurst()
	margin := max(burst, math.Sqrt(burst*s.floor))
	return s.run(s.floor + min(margin, (ample-s.floor)/2))
}

func (q Question) findBuffer(s *search) error {
	s.hi.value = math.Inf(1)
	none, err := s.try(0)
	if err != nil {
		return err
	}
	if none.verdict == meets {
		s.hi = none
		return nil
	}
	s.whole = q.hasWholeContent()
	const firstBursts = 8 // any few will do, since the search widens fast
	err = s.run(min(firstBursts*q.fastestBurst(), s.most))
	if none.verdict == undecided && s.lo.value == 0 {
		s.whole = false // 0 itself may be enough
	}
	return err
}

// fastestBurst returns the largest mean rate of one active train or On period.
func (q Question) fastestBurst() float64 {
	fastest := 0.0
	for _, source := range q.Scenario.Model.Sources {
		fastest = max(fastest, source.ActiveRate())
	}
	return fastest
}

// hasWholeContent reports whether Q is a whole number at the given capacity.
func (q Question) hasWholeContent() bool {
	whole := !q.Scenario.Model.Continuous && q.Given == math.Floor(q.Given)
	for _, source := range q.Scenario.Model.Sources {
		whole = whole && source.Rate == math.Floor(source.Rate)
	}
	return whole
}
