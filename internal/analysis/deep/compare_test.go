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

// Each case reaches a part of the estimator that no exact value does. `bench deep-plain` has many more.
func TestAgreesWithPlainRuns(t *testing.T) {
	const (
		mixed = `source = [
			{ kind = "trains", load = 0.3, rate = 0.7, length = { law = "lognormal", sigma = 1, mean = 4 } },
			{ kind = "batches", load = 0.2, rate = 0.4, length = { law = "weibull", shape = 0.6, mean = 3 } },
			{ kind = "trains", load = 0.2, rate = 1.9, length = { law = "lomax", alpha = 3.5, scale = 4 } }]`
		trains  = `source = [{ kind = "trains", arrival_rate = 1, length = { law = "pareto", alpha = 1.5 } }]`
		sources = `[[source]]
			kind = "onoff"
			count = 3
			on = { law = "table", values = [1, 2, 12], weights = [60, 39, 1] }
			off = { law = "weibull", shape = 3, mean = 4 }`
		clumped = `[[source]]
			kind = "trains"
			starts = { law = "table", values = [0, 1, 3], weights = [8, 1, 1] }
			repeat = 0.6
			packets = { law = "bernoulli", mean = 0.5 }
			length = { law = "table", values = [1, 2, 15], weights = [60, 39, 1] }`
		continuous = "queue.time=continuous"
	)
	for name, c := range map[string]struct {
		of   deep.Quantity
		text string
		sets []string
	}{
		"two long bursts":    {deep.OfTail, trains, []string{continuous, "queue.capacity=4.5"}},
		"mixed in slots":     {deep.OfTail, mixed, []string{"queue.capacity=2.3"}},
		"mixed, finite":      {deep.OfTail, mixed, []string{continuous, "queue.capacity=2.3", "queue.buffer=4"}},
		"loss in slots":      {deep.OfLoss, mixed, []string{"queue.capacity=2.3", "queue.buffer=4"}},
		"loss of a fluid":    {deep.OfLoss, mixed, []string{continuous, "queue.capacity=2.3", "queue.buffer=4"}},
		"loss in overload":   {deep.OfLoss, trains, []string{continuous, "queue.capacity=2.5", "queue.buffer=4"}},
		"sources in slots":   {deep.OfTail, sources, []string{"queue.capacity=1.2"}},
		"sources' loss":      {deep.OfLoss, sources, []string{continuous, "queue.capacity=1.2", "queue.buffer=2"}},
		"sources' activity":  {deep.OfActivityStart, sources, []string{continuous, "queue.capacity=1"}},
		"clumped trains":     {deep.OfTail, clumped, []string{"queue.capacity=1", "queue.observe=after-service"}},
		"clumped batch loss": {deep.OfLoss, clumped, []string{"source.0.kind=batches", "queue.buffer=4"}},
	} {
		s := reference.Scenario(c.text, append(c.sets, "run.horizon=5e4")...)
		r, err := campaign.Simulate(t.Context(), s, 0)
		if err != nil {
			t.Fatal(err)
		}
		quantity, _ := result.QuantityOf(string(c.of))
		var plain result.Level
		if quantity.IsNumber() {
			plain = result.Level{X: s.Model.Buffer, P: r.Loss.Value, Lo: r.Loss.Lo, Hi: r.Loss.Hi}
		} else {
			levels := quantity.Levels(r)
			plain = levels[slices.IndexFunc(levels, func(l result.Level) bool { return l.X == 2 })]
		}
		// The plain interval is two standard errors on each side, and the deep estimate gets four.
		got := level(t, s, c.of, plain.X, 0.07)
		margin := 4 * got.StandardError
		if got.P-margin > plain.Hi || got.P+margin < plain.Lo || plain.Lo < 0.8*plain.P || !got.Resolved {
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
