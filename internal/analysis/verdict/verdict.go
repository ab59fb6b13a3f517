// Package verdict compares formulas with simulation.
//
// All judging is of the ratio R(x) = simulated value / formula. [JudgeFormula] judges from the
// estimates that it is given, and is cheap. An [Examiner] applies the same rule, and samples until
// the rule can decide. [Validate] does that for each point of a scenario or a folder.
// docs/validate.md states the rule.
package verdict

import (
	"cmp"
	"slices"

	"mgsim/internal/analysis/theory"
	"mgsim/internal/base/memo"
	"mgsim/internal/run/result"
	"mgsim/model"
)

// Outcome is what the simulation says of a formula.
type Outcome string

// The outcomes.
const (
	Agrees       Outcome = "agrees"
	Differs      Outcome = "differs"
	Inconclusive Outcome = "inconclusive"
)

// DefaultTolerance is the relative error that a formula is allowed.
const DefaultTolerance = 0.1

// Options adjust the judging. The zero value suits most questions.
type Options struct {
	Tolerance float64  // 0 stands for DefaultTolerance
	From      *float64 // the least level to judge; nil leaves it to the formula's kind

	// Model is that of the estimates, or nil. Without it, a loss is judged at one buffer only, and
	// a ratio that stands still refutes no asymptote, since it may be converging very slowly.
	Model *model.Model

	// The rest is an Examiner's to set.
	sampling sampling
	progress func(words string)
}

func (o Options) tolerance() float64 { return cmp.Or(o.Tolerance, DefaultTolerance) }

// sampling says how far an Examiner has followed a curve.
type sampling int

const (
	storedOnly sampling = iota // nothing is sampled: the estimates are those that a run left
	tooShallow                 // it has not reached the depth at which an asymptote may agree
	deepening                  // it has reached that depth, and can go on
	exhausted                  // deeper levels are out of reach
)

// Verdict is the comparison of one formula with the simulation.
type Verdict struct {
	Name    string      `json:"name"`
	Kind    theory.Kind `json:"kind"`  // "user" for a user's formula whose kind was not given
	Claim   string      `json:"claim"` // the one of Kinds that it was judged as
	Of      string      `json:"of"`    // a key of result.json
	Verdict Outcome     `json:"verdict"`
	Reason  string      `json:"reason"`
	// Command would settle an inconclusive verdict. It is "" if there is none.
	Command string `json:"command,omitempty"`

	// Limit is the value at which the ratio has settled. For a single number it is the ratio.
	Limit *Interval `json:"limit"`
	// Onset is the level from which the formula stays within the tolerance. OnsetInterval adds the
	// last level before it that is shown to be outside, or 0, and the first that is shown to be within.
	Onset         *float64  `json:"onset"`
	OnsetInterval *Interval `json:"onset_interval"`
	// Exponent is the log-log slope of the simulated curve, and FittedSlope its value alone.
	// PredictedSlope is the formula's.
	Exponent       *Interval `json:"exponent"`
	FittedSlope    *float64  `json:"fitted_slope"`
	PredictedSlope *float64  `json:"predicted_slope"`

	// Points has the levels, rising, at which the formula has a value. A single number has one
	// point, at X = 0. So has the loss, unless AlongBuffer says that each X is a buffer.
	Points      []Point `json:"points"`
	AlongBuffer bool    `json:"along_buffer,omitempty"`
	// Variables has the values of the names in a user's formula.
	Variables map[string]float64 `json:"variables,omitempty"`

	Formula theory.Formula `json:"-"` // the one that was judged
	lacks   lack           // what keeps it inconclusive
}

// Interval is a value with its 95% interval.
type Interval struct {
	Value float64 `json:"value"`
	Lo    float64 `json:"lo"`
	Hi    float64 `json:"hi"`
}

// IsNumber reports whether the verdict is on a single number, and not on a curve.
func (v Verdict) IsNumber() bool { return result.IsNumber(v.Of) && !v.AlongBuffer }

// IsUsers reports whether the formula is the user's, and not a built-in one.
func (v Verdict) IsUsers() bool { return v.Name == userName }

// Fails reports whether the verdict refutes the user's formula or an exact one.
func (v Verdict) Fails() bool {
	return v.Verdict == Differs && (v.Kind == theory.Exact || v.IsUsers())
}

// Formulas returns those that apply to a model. They remember their values, for the
// verdicts, tables and figures.
func Formulas(m model.Model) []theory.Formula {
	formulas, _ := theory.For(m)
	return remembering(formulas)
}

func remembering(formulas []theory.Formula) []theory.Formula {
	for i, f := range formulas {
		if f.Log10P != nil {
			formulas[i].Log10P = memo.Of(f.Log10P)
		}
	}
	return formulas
}

// JudgeFormula returns the verdict on a formula from a plain run and deep estimates, either of which
// may be nil. An exact formula in the catalogue fills Point.Exact, and has no say in the verdict.
func JudgeFormula(
	f theory.Formula, r *result.Result, deep *result.Deep, o Options, catalogue ...theory.Formula,
) Verdict {
	c := compare(f, r, deep, o)
	c.decide()
	if o.sampling == storedOnly {
		c.suggestValidate()
	}
	isExact := func(g theory.Formula) bool { return g.Kind == theory.Exact && g.Of == f.Of }
	exact := slices.IndexFunc(catalogue, isExact)
	if exact >= 0 && f.Kind != theory.Exact && !c.IsNumber() {
		c.noteExactValues(catalogue[exact])
	}
	return c.Verdict
}

// claimsLimit reports whether a formula claims to hold only as x grows, so that a miss at
// one level does not refute it.
func claimsLimit(f theory.Formula) bool { return f.Kind == theory.Asymptote || f.Eventual }
