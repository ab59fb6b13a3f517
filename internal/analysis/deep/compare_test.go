package deep_test

import (
	"math"
	"slices"
	"testing"

	"mgsim/internal/analysis/deep"
	"mgsim/internal/analysis/reference"
	"mgsim/internal/analysis/theory"
	"mgsim/internal/run/campaign"
	"mgsim/internal/run/result"
	"mgsim/internal/run/scenario"
)

func level(t *testing.T, s *scenario.Scenario, of deep.Quantity, x, until float64) deep.Estimate {
	t.Helper()
	answer, err := deep.Run(t.Context(), deep.Request{Scenario: s, Of: of, Levels: []float64{x}, Until: until})
	if err != nil {
		t.Fatal(err)
	}
	return answer.Estimates[0]
}

func TestAgreesWithPlainRuns(t *testing.T) {
	const fluid = `
		queue = { time = "continuous", capacity = 4.5 }
		source = [{ kind = "trains", arrival_rate = 1, length = { law = "pareto", alpha = 1.5 } }]
		run = { horizon = 1e5 }`
	const mixed = `
		queue = { capacity = 2.3 }
		run = { horizon = 1e5 }
		source = [
			{ kind = "trains", load = 0.3, rate = 0.7, length = { law = "lognormal", sigma = 1, mean = 4 } },
			{ kind = "batches", load = 0.2, rate = 0.4, length = { law = "weibull", shape = 0.6, mean = 3 } },
			{ kind = "trains", load = 0.2, rate = 1.9, length = { law = "lomax", alpha = 3.5, scale = 4 } },
		]`
	for name, s := range map[string]*scenario.Scenario{
		"2 long bursts":    reference.Scenario(fluid),
		"3 long bursts":    reference.Scenario(fluid, "queue.capacity=5.5"),
		"mixed in slots":   reference.Scenario(mixed),
		"mixed in a fluid": reference.Scenario(mixed, "queue.time=continuous"),
	} {
		r, err := campaign.Simulate(t.Context(), s, 0)
		if err != nil {
			t.Fatal(err)
		}
		plain := r.Tail[slices.IndexFunc(r.Tail, func(l result.Level) bool { return l.X == 2 })]
		if got := level(t, s, deep.OfTail, 2, 0.06); !plain.Resolved || got.Lo > plain.Hi || got.Hi < plain.Lo || plain.Lo < 0.8*plain.P {
			t.Errorf("%s: got %+v, and a plain run %+v", name, got, plain)
		}
	}
}

// Addie, Neame and Zukerman show that the quasi-stationary approximation is a lower
// bound. For this system it is within an order of magnitude.
func TestFigureOne(t *testing.T) {
	study, err := scenario.Open("addie-neame-zukerman-1")
	if err != nil {
		t.Fatal(err)
	}
	m := study.Points[0].Model
	formulas, _ := theory.For(m)
	f := formulas[slices.IndexFunc(formulas, func(f theory.Formula) bool { return f.Name == "quasi-stationary" })]
	for _, x := range []float64{1, 1e6, 1e9} {
		if got, bound := level(t, study.Points[0].Scenario, deep.OfTail, x, 0.15), math.Pow(10, f.Log10P(x)); got.Hi < bound || got.Lo > 10*bound {
			t.Errorf("got %+v beside the approximation's %.3g", got, bound)
		}
	}
}
