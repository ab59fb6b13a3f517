// Package verdict compares formulas with simulation.
package verdict

import (
	"math"

	"mgsim/internal/result"
	"mgsim/internal/scenario"
	"mgsim/internal/theory"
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
	Thorough  bool     // go beyond a formula's Reach, which may take seconds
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
}

// Judge returns a verdict on each formula that applies to the scenario. The result
// may be nil if there are deep levels.
func Judge(s *scenario.Scenario, r *result.Result, _ []result.Level, _ Options) []Verdict {
	formulas, _ := theory.For(s.Model)
	verdicts := []Verdict{}
	for _, f := range formulas {
		v := Verdict{Name: f.Name, Kind: f.Kind, Of: f.Of, Verdict: Inconclusive, Points: []Point{}}
		if r != nil {
			for _, l := range r.Levels(f.Of) {
				if l.X > f.Reach {
					break
				}
				if p := math.Pow(10, f.Log10P(l.X)); p > 1e-300 && p < 1e300 {
					v.Points = append(v.Points, Point{X: l.X, Simulated: l.P, Formula: p, Ratio: l.P / p, Lo: l.Lo / p, Hi: l.Hi / p, Resolved: l.Resolved})
				}
			}
		}
		verdicts = append(verdicts, v)
	}
	return verdicts
}
