// Package sizing finds the least capacity, or the least buffer, at which P(Q > buffer)
// meets a target.
package sizing

import (
	"context"
	"errors"
	"fmt"
	"math"

	"mgsim/internal/analysis/deep"
	"mgsim/internal/base/input"
	"mgsim/internal/run/scenario"
	"mgsim/model"
)

// Quantity is what is sought.
type Quantity string

// The quantities that can be sought.
const (
	Capacity Quantity = "capacity"
	Buffer   Quantity = "buffer"
)

// Methods other than exact formulas, which go by their own names.
const (
	DeepTail = "deep-tail"
	PlainRun = "plain-run"
	PeakRate = "peak-rate"
)

// smallestTarget leaves room below it for the trials that overshoot.
const smallestTarget = 1e-100

// Question asks for one quantity, given the other. The traffic is the scenario's;
// its capacity and buffer are not used.
type Question struct {
	Scenario *scenario.Scenario
	Target   float64
	Seek     Quantity
	Given    float64
	Until    float64 // the precision of each simulated probability near the target
	Workers  int
	// Trying, if not nil, is called often during a simulation, with a guess at the share done.
	Trying func(value, share float64)
}

// Answer is the document of `mgsim size --json`.
type Answer struct {
	Capacity float64  `json:"capacity"`
	Buffer   float64  `json:"buffer"`
	Lo       float64  `json:"lo"` // the interval of the quantity sought
	Hi       float64  `json:"hi"`
	Method   string   `json:"method"`
	Sought   Quantity `json:"sought"`
	Target   float64  `json:"target"`
	Load     float64  `json:"load"`
	Complete bool     `json:"complete"` // false if the search was stopped early
	Advice   []Advice `json:"advice"`
	Warnings []string `json:"warnings"`
}

// Value returns the quantity sought.
func (a *Answer) Value() float64 {
	if a.Sought == Buffer {
		return a.Buffer
	}
	return a.Capacity
}

// at returns the queue and the level for a value of the quantity sought.
func (q Question) at(value float64) (model.Model, float64) {
	m, x := q.Scenario.Model, q.Given
	m.Buffer, m.Capacity = math.Inf(1), value
	if q.Seek == Buffer {
		m.Capacity, x = q.Given, value
	}
	return m, x
}

func (q Question) check() error {
	if !(q.Target >= smallestTarget && q.Target < 1) {
		return input.Errorf("--target = %v is out of range; use a probability from %g to below 1, such as 1e-9", q.Target, smallestTarget)
	}
	rate := q.Scenario.Model.MeanRate()
	if rate == 0 {
		return input.Errorf("the sources offer no work, so there is nothing to size; raise their arrival_rate or load")
	}
	if q.Seek == Capacity {
		return deep.CheckLevels("--buffer", []float64{q.Given})
	}
	if !(q.Given > 0) || input.Tidy(rate/q.Given) >= 1 {
		return input.Errorf("--capacity = %v is not above the mean rate of the sources, %.6g, so no buffer is enough; raise it", q.Given, rate)
	}
	return input.Within("--capacity", q.Given, input.Tiny, input.Huge)
}

// find searches up to most with the given trials, which decide to within the tolerance.
func (q Question) find(try func(value float64) (trial, error), tolerance, most float64) (*search, error) {
	m := q.Scenario.Model
	fastest, whole := 0.0, !m.Continuous && q.Given == math.Floor(q.Given)
	for _, source := range m.Sources {
		fastest, whole = max(fastest, source.ActiveRate()), whole && source.Rate == math.Floor(source.Rate)
	}
	s := &search{target: q.Target, tolerance: tolerance, try: try, most: most}
	if q.Seek == Capacity {
		s.floor = m.MeanRate()
		for _, source := range m.Sources {
			if !m.Continuous {
				s.most = min(s.most, max(deep.MaxSlotCapacity*source.Rate, 2*s.floor))
			}
		}
		ample := q.ampleCapacity()
		s.try = func(capacity float64) (trial, error) {
			if capacity >= ample {
				return trial{value: capacity, verdict: meets}, nil
			}
			return try(capacity)
		}
		return s, s.run(s.floor + min(max(fastest, math.Sqrt(fastest*s.floor)), (ample-s.floor)/2))
	}
	none, err := try(0)
	if err == nil && none.verdict == meets {
		s.hi = none
		return s, nil
	}
	if s.whole, s.hi.value = whole, math.Inf(1); err != nil {
		return s, err
	}
	err = s.run(min(8*fastest, most))
	if none.verdict == undecided && s.lo.value == 0 {
		s.whole = false // 0 itself may be enough
	}
	return s, err
}

// firstMethod searches by the peak rate if no work has to wait, else by an exact formula
// if one holds around the answer, else by the deep-tail estimator, else by plain runs.
func (q Question) firstMethod(ctx context.Context, method *string) (*search, error) {
	if buffer, ok := q.bufferAbovePeak(); ok {
		*method = PeakRate
		return &search{lo: trial{value: buffer}, hi: trial{value: buffer}}, nil
	}
	s, err := q.findByFormula(ctx, isExact, method, q.exactReach())
	if !errors.As(err, new(noFormula)) && !errors.As(err, new(tooFar)) {
		return s, err
	}
	*method = DeepTail
	if s, err = q.find(q.byDeepTail(ctx), simulationTolerance, deep.MaxLevel); !errors.As(err, new(notDeep)) {
		return s, err
	}
	*method = PlainRun
	return q.find(q.byPlainRun(ctx, err), simulationTolerance, deep.MaxLevel)
}

// Solve answers by the first method that covers the question. If ctx ends once some value
// is known to be enough, the answer is not complete; before that, the error is the cause.
func Solve(ctx context.Context, q Question) (*Answer, error) {
	if err := q.check(); err != nil {
		return nil, err
	}
	a := &Answer{Sought: q.Seek, Target: q.Target, Warnings: []string{}}
	if q.Scenario.Model.Finite() {
		a.Warnings = append(a.Warnings, "queue.buffer is not used: the target is P(Q > buffer) with no limit on Q, not the share of work lost")
	}
	s, err := q.firstMethod(ctx, &a.Method)
	exact := a.Method != DeepTail && a.Method != PlainRun
	if errors.As(err, new(tooFar)) && q.Seek == Capacity && includesSlot(q.Scenario.Model) {
		return nil, fmt.Errorf(`%w, or for a larger buffer: Q includes the work of the current slot at any capacity, `+
			`unless queue.observe is "after-service"`, err)
	}
	a.Complete = err == nil
	if err != nil && (ctx.Err() == nil || math.IsInf(s.hi.value, 1)) {
		return nil, err
	}
	var value float64
	if value, a.Lo, a.Hi = s.answer(); exact && a.Complete && a.Lo > s.floor {
		a.Lo = value
	}
	m, x := q.at(value)
	a.Capacity, a.Buffer, a.Load = m.Capacity, x, input.Significant(m.Load(), 6)
	if !a.Complete {
		a.Warnings = append(a.Warnings, fmt.Sprintf("the search was stopped early, so it shows only that the least %s "+
			"lies between %.9g and %.9g", q.Seek, a.Lo, a.Hi))
	}
	if s.hi.doubtful {
		a.Warnings = append(a.Warnings, fmt.Sprintf("at a %s of %g the run saw too few overflows for an interval, "+
			"so the upper end is not certain", q.Seek, a.Hi))
	}
	a.Advice = q.advise(ctx)
	return a, nil
}
