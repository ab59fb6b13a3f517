package mgsim

import "mgsim/internal/analysis/theory"

// Formula is an analytic result, evaluated for one scenario.
type Formula struct {
	Name   string // as in docs/formulas.md
	Kind   string // "exact", "asymptote", "approximation", "upper" or "lower" (bound)
	Of     Quantity
	Source string  // the paper or book
	Slope  float64 // of a power law on log-log axes; 0 for any other formula

	Points []Point  // at the levels where it has a value; for the loss they are buffers
	Value  *float64 // of a formula for one number, such as the mean; else nil
}

// Point is a formula's probability P at the level X.
type Point struct{ X, P float64 }

// Theory evaluates the formulas that apply to the scenario, at the given levels or else at some
// that suit it. For each other formula of the catalogue, it says by name why that does not apply.
func (s *Scenario) Theory(levels ...float64) (formulas []Formula, whyNot map[string]string) {
	sheet := theory.Tabulate(s.scenario.Model, levels)
	for _, f := range sheet.Formulas {
		formula := Formula{
			Name: f.Name, Kind: string(f.Kind), Of: Quantity(f.Of), Source: f.Source, Slope: f.Slope, Value: f.Value,
		}
		if f.Side != "" {
			formula.Kind = f.Side
		}
		for _, p := range f.Points {
			formula.Points = append(formula.Points, Point{X: p.X, P: p.P})
		}
		formulas = append(formulas, formula)
	}
	whyNot = map[string]string{}
	for _, skip := range sheet.Skipped {
		whyNot[skip.Name] = skip.Why
	}
	return formulas, whyNot
}
