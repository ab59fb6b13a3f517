// Package verdict compares formulas with simulation.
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

// Options adjusts the judging. The zero value is what `run` uses.
type Options struct {
	Tolerance float64  // 0 stands for DefaultTolerance
	From      *float64 // least level to judge; nil leaves it to the formula's kind
	Of        string   // the only quantity to judge; "" for all
	Thorough  bool     // go beyond a formula's Reach, which may take seconds

	// Progress, unless it is nil, is told the share of the work that is done.
	Progress func(share float64, words string)
}

// Verdict is the comparison of one formula with the simulation.
type Verdict struct {
	Name    string      `json:"name"`
	Kind    theory.Kind `json:"kind"`
	Of      string      `json:"of"` // a key of result.json
	Verdict Outcome     `json:"verdict"`
	Reason  string      `json:"reason"`
	// Onset is the level from which the formula stays within the tolerance.
	Onset *float64 `json:"onset"`
	// FittedSlope and PredictedSlope are the log-log slopes of the simulation and
	// of the formula.
	FittedSlope    *float64 `json:"fitted_slope"`
	PredictedSlope *float64 `json:"predicted_slope"`
	// Points has the levels, rising, at which the formula has a value. A mean or a
	// loss has one point, at X = 0.
	Points []Point `json:"points"`
	// Variables has the values of the names in a user's formula.
	Variables map[string]float64 `json:"variables,omitempty"`
}

// Point compares a formula with the simulation at one level. Its numbers are finite.
type Point struct {
	X         float64 `json:"x"`
	Simulated float64 `json:"simulated"`
	Formula   float64 `json:"formula"`
	// Ratio is Simulated/Formula, and Lo and Hi are its 95% interval. All three
	// are 0 where the formula is.
	Ratio    float64 `json:"ratio"`
	Lo       float64 `json:"lo"`
	Hi       float64 `json:"hi"`
	Resolved bool    `json:"resolved"`
	Deep     bool    `json:"deep"`   // from `mgsim tail`, not from the plain run
	Judged   bool    `json:"judged"` // it counts for or against the formula
	// Pinned says that the formula is shown to be within the tolerance here, and
	// Outside that it is shown not to be, with all judged levels allowed for.
	Pinned  bool `json:"pinned"`
	Outside bool `json:"outside"`
	// Exact is an exact formula's value, where the simulation bears it out. It
	// decides what a narrow interval leaves open.
	Exact float64 `json:"exact,omitempty"`

	level result.Level
	alone bool // the simulation alone pins the formula
}

// Fails reports whether the verdict refutes the user's formula or an exact one.
func (v Verdict) Fails() bool {
	return v.Verdict == Differs && (v.Kind == theory.Exact || v.Name == userName)
}

// Formulas returns those that apply to a model. They remember their values, for the
// verdicts, tables and figures.
func Formulas(m model.Model) []theory.Formula {
	formulas, _ := theory.For(m)
	for i, f := range formulas {
		if f.Log10P != nil {
			formulas[i].Log10P = memo.Of(f.Log10P)
		}
	}
	return formulas
}

// JudgeFormulas returns a verdict on each formula, those on the tail first. The
// result may be nil if there are deep levels.
func JudgeFormulas(formulas []theory.Formula, r *result.Result, deep *result.Deep, o Options) []Verdict {
	verdicts := []Verdict{}
	wanted := slices.DeleteFunc(slices.Clone(formulas), func(f theory.Formula) bool { return o.Of != "" && o.Of != f.Of })
	for i, f := range wanted {
		own := o
		if o.Progress != nil {
			own.Progress = func(share float64, words string) { o.Progress((float64(i)+share)/float64(len(wanted)), words) }
		}
		verdicts = append(verdicts, JudgeFormula(f, r, deep, own, formulas...))
	}
	slices.SortStableFunc(verdicts, func(a, b Verdict) int {
		return cmp.Compare(slices.Index(Quantities, a.Of), slices.Index(Quantities, b.Of))
	})
	return verdicts
}

// JudgeFormula returns the verdict on one formula. The exact ones in the
// catalogue sharpen it.
func JudgeFormula(f theory.Formula, r *result.Result, deep *result.Deep, o Options, catalogue ...theory.Formula) Verdict {
	c := compare(f, catalogue, r, deep, o)
	c.decide()
	return c.Verdict
}

// Quantities lists the keys of what a formula may be of.
var Quantities = result.Keys()
