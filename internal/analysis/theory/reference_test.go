package theory

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"mgsim/internal/analysis/reference"
	"mgsim/internal/run/result"
	"mgsim/internal/run/scenario"
	"mgsim/model"
)

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if got != want && !(math.Abs(got/want-1) <= tolerance) {
		t.Errorf("%s = %.9g, want %.9g", what, got, want)
	}
}

func probability(f Formula, x float64) float64 { return math.Pow(10, f.Log10P(x)) }

func builtin(t *testing.T, name string, sets ...string) model.Model {
	t.Helper()
	text, err := scenario.Builtin(name)
	if err != nil {
		t.Fatal(err)
	}
	return reference.Scenario(string(text), sets...).Model
}

func find(t *testing.T, m model.Model, name, of string) Formula {
	t.Helper()
	for _, e := range catalogue {
		if e.name != name {
			continue
		}
		formulas, why := e.apply(m, math.Inf(1))
		if i := slices.IndexFunc(formulas, func(f Formula) bool { return f.Of == of }); i >= 0 {
			return formulas[i]
		}
		t.Fatalf("%s gives no %s: %s", name, of, why)
	}
	t.Fatalf("there is no formula %s", name)
	return Formula{}
}

// Every exact formula that applies must give the reference values, which have 6
// digits, and some formula must give each. `bench exact` has the slow levels.
func TestReferenceValues(t *testing.T) {
	for _, name := range reference.Names() {
		c := reference.Get(name)
		formulas, _ := For(c.Model)
		check := func(of string, x, want float64) {
			checked := want == 0
			for _, f := range formulas {
				if f.Kind != Exact || f.Of != of || want == 0 {
					continue
				}
				checked = true
				if x > 2*f.Reach {
					continue
				}
				got := f.Value
				if !result.IsNumber(of) {
					got = probability(f, x)
				}
				near(t, fmt.Sprint(name, ": ", f.Name, " ", of, " at ", x), got, want, 2e-5)
			}
			if !checked {
				t.Errorf("%s: no exact formula gives %s", name, of)
			}
		}
		for _, p := range c.Tail {
			check(result.Tail, p.X, p.P)
		}
		for _, p := range c.ActivityStart {
			check(result.ActivityStart, p.X, p.P)
		}
		check(result.Mean, 0, c.Mean)
		check(result.Loss, 0, c.Loss)
	}
}
