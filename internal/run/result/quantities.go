package result

import (
	"slices"

	"mgsim/engine"
	"mgsim/histogram"
	"mgsim/model"
)

// The keys of the quantities, in result.json and wherever a user names one.
const (
	Tail              = "tail"
	Mean              = "mean"
	SecondMoment      = "second_moment"
	Loss              = "loss"
	ActivityStart     = "activity_start"
	ActivityPeriod    = "activity_period"
	ActivityIncrement = "activity_increment"
	BusyMax           = "busy_max"
)

// Unit is what a value is measured in.
type Unit string

// The units of the quantities.
const (
	Work        Unit = "work"
	WorkSquared Unit = "work²"
	Time        Unit = "time"
	Share       Unit = "share" // from 0 to 1
)

// Quantity is something that a run estimates: a single number, or a curve, which
// is P(value > x) at a list of levels x.
type Quantity struct {
	Key     string
	Symbol  string // of the random value of a curve, as Q; or of the number, as E[Q]
	Title   string // as a heading
	Words   string // within a sentence
	Meaning string // of a curve: what P(value > x) is a share of
	Unit    Unit   // of the number, or of a curve's levels

	OnlyFinite     bool // it needs a finite buffer
	OnlyContinuous bool // it needs continuous time

	// Moment is k if the quantity is E[Q^k], and else 0. A moment may be infinite,
	// and result.json then has null for it.
	Moment int

	// Counted returns what a replica has counted of a curve. It is nil for a number.
	Counted func(*engine.Tally) histogram.Histogram
	// Correlated says that one long burst gives many large values in a row.
	// Otherwise each large value comes from a period of its own.
	Correlated bool

	// The place in a Result: one of the two is set.
	curve  func(*Result) *[]Level
	number func(*Result) **Estimate
}

// Quantities lists all that a run estimates, in the order in which it is shown.
// Estimates, tables, verdicts and figures all range over it.
var Quantities = []Quantity{
	{
		Key: Tail, Symbol: "Q", Unit: Work,
		Title:      "Tail of the queue",
		Words:      "P(Q > x)",
		Meaning:    "the share of time in which the queue holds more than x",
		Counted:    func(t *engine.Tally) histogram.Histogram { return t.Content },
		Correlated: true,
		curve:      func(r *Result) *[]Level { return &r.Tail },
	},
	{
		Key: Mean, Symbol: "E[Q]", Unit: Work, Moment: 1,
		Title:  "Mean content",
		Words:  "the mean content",
		number: func(r *Result) **Estimate { return &r.Mean },
	},
	{
		Key: SecondMoment, Symbol: "E[Q²]", Unit: WorkSquared, Moment: 2,
		Title:  "Second moment of the content",
		Words:  "the second moment of the content",
		number: func(r *Result) **Estimate { return &r.SecondMoment },
	},
	{
		Key: Loss, Symbol: "loss", Unit: Share, OnlyFinite: true,
		Title:  "Share of work lost",
		Words:  "the share of work lost",
		number: func(r *Result) **Estimate { return &r.Loss },
	},
	{
		Key: ActivityStart, Symbol: "W", Unit: Work, OnlyContinuous: true,
		Title: "Content when an activity period begins",
		Words: "P(content as an activity period begins > x)",
		Meaning: "the share of activity periods that begin with more than x in the queue; " +
			"one begins when a source turns on while none is on",
		Counted:    func(t *engine.Tally) histogram.Histogram { return t.ActivityStart },
		Correlated: true,
		curve:      func(r *Result) *[]Level { return &r.ActivityStart },
	},
	{
		Key: ActivityPeriod, Symbol: "C", Unit: Time, OnlyContinuous: true,
		Title:   "Length of an activity period",
		Words:   "P(activity period > x)",
		Meaning: "the share of activity periods that last longer than x",
		Counted: func(t *engine.Tally) histogram.Histogram { return t.ActivityPeriod },
		curve:   func(r *Result) *[]Level { return &r.ActivityPeriod },
	},
	{
		Key: ActivityIncrement, Symbol: "B", Unit: Work, OnlyContinuous: true,
		Title:   "Content gained over an activity period",
		Words:   "P(content gained in an activity period > x)",
		Meaning: "the share of activity periods over which the content grows by more than x",
		Counted: func(t *engine.Tally) histogram.Histogram { return t.ActivityIncrement },
		curve:   func(r *Result) *[]Level { return &r.ActivityIncrement },
	},
	{
		Key: BusyMax, Symbol: "Vmax", Unit: Work, OnlyContinuous: true,
		Title:   "Largest content in a busy period",
		Words:   "P(largest content in a busy period > x)",
		Meaning: "the share of busy periods in which the content exceeds x",
		Counted: func(t *engine.Tally) histogram.Histogram { return t.BusyMax },
		curve:   func(r *Result) *[]Level { return &r.BusyMax },
	},
}

// Keys returns the keys of all quantities.
func Keys() []string {
	keys := make([]string, len(Quantities))
	for i, q := range Quantities {
		keys[i] = q.Key
	}
	return keys
}

// QuantityOf returns the quantity with a key, and whether there is one.
func QuantityOf(key string) (Quantity, bool) {
	i := slices.IndexFunc(Quantities, func(q Quantity) bool { return q.Key == key })
	if i < 0 {
		return Quantity{}, false
	}
	return Quantities[i], true
}

// IsNumber reports whether a key names a single number, and not a curve.
func IsNumber(key string) bool {
	q, _ := QuantityOf(key)
	return q.IsNumber()
}

// IsNumber reports whether the quantity is a single number, and not a curve.
func (q Quantity) IsNumber() bool { return q.number != nil }

// IsShare reports whether the estimates lie between 0 and 1, as those of any curve do.
func (q Quantity) IsShare() bool { return !q.IsNumber() || q.Unit == Share }

// Label names the estimate in symbols, for an axis or a column: P(Q > x), or E[Q].
func (q Quantity) Label() string {
	if q.IsNumber() {
		return q.Symbol
	}
	return "P(" + q.Symbol + " > x)"
}

// Lacking says why the runs of a model do not have the quantity, or returns "" if they do.
func (q Quantity) Lacking(m model.Model) string {
	switch {
	case q.OnlyFinite && !m.Finite():
		return "nothing is lost with an infinite buffer; run with queue.buffer set"
	case q.OnlyContinuous && !m.Continuous:
		return `only a run with queue.time = "continuous" has it`
	}
	return ""
}

// Number returns the estimate of a single number. It is nil if the result is, if
// it has no such estimate, or if the quantity is a curve.
func (q Quantity) Number(r *Result) *Estimate {
	if r == nil || !q.IsNumber() {
		return nil
	}
	return *q.number(r)
}

// Levels returns the estimates of a curve, or a single number as one level at X = 0.
// It is nil if the result is, or has no such estimate.
func (q Quantity) Levels(r *Result) []Level {
	if e := q.Number(r); e != nil {
		return []Level{{P: e.Value, Lo: e.Lo, Hi: e.Hi, Resolved: e.Resolved, Basis: e.Basis}}
	}
	if r == nil || q.curve == nil {
		return nil
	}
	return *q.curve(r)
}

// SetNumber puts the estimate of a single number in its place.
func (q Quantity) SetNumber(r *Result, e *Estimate) { *q.number(r) = e }

// SetLevels puts the estimates of a curve in their place.
func (q Quantity) SetLevels(r *Result, levels []Level) { *q.curve(r) = levels }

// Levels returns Quantity.Levels of the quantity with a key, or nil if there is none.
func (r *Result) Levels(key string) []Level {
	q, _ := QuantityOf(key)
	return q.Levels(r)
}
