package estimate_test

import (
	"math"
	"testing"

	"mgsim/internal/analysis/reference"
	"mgsim/internal/analysis/verdict/trial"
	"mgsim/internal/run/result"
)

// The Markov chain gives P(Q > x) at each whole x, and E[Q²] = Σ (2x + 1)·P(Q > x).
func TestSecondMomentAgreesWithTheMarkovChain(t *testing.T) {
	for name, c := range map[string]struct {
		reference.Case
		exactBins bool
	}{
		"in the exact bins": {reference.Get("finite-buffer", "queue.buffer=12", "run.horizon=1e6"), true},
		"in wide bins":      {reference.Get("finite-buffer", "queue.buffer=150", "run.horizon=1e6"), false},
		"infinite buffer":   {reference.Get("multi-server", "run.horizon=1e6"), false},
		"On-Off":            {reference.Get("onoff-slotted", "run.horizon=1e6"), false},
	} {
		want := 0.0
		for _, f := range trial.Exact(c.Scenario) {
			for x := 0.0; f.Of == result.Tail && x < min(c.Model.Buffer, 2000); x++ {
				want += (2*x + 1) * math.Pow(10, f.Log10P(x))
			}
		}
		e := runs(t, c.Scenario, 1)[0].SecondMoment
		// The guess within the bins is far better than their width.
		if tolerance := 4*e.Error + e.Margin/10; !e.Resolved || math.Abs(e.Value-want) > tolerance {
			t.Errorf("%s: got %+v, want %g", name, e, want)
		}
		if (e.Margin == 0) != c.exactBins || e.Value-e.Lo < e.Margin || e.Hi-e.Value < e.Margin {
			t.Errorf("%s: the bins are not in the interval of %+v", name, e)
		}
	}
}

// With one burst to overload, P(Q > x) falls like x^(1−α).
func TestSecondMomentIsNullWhereItIsInfinite(t *testing.T) {
	for alpha, finite := range map[float64]bool{2.5: false, 3: false, 3.5: true} {
		r := runs(t, trains(alpha, "run.horizon=1e4"), 1)[0]
		if r.Mean == nil || (r.SecondMoment != nil) != finite {
			t.Errorf("alpha %g: the mean is %+v and the second moment %+v", alpha, r.Mean, r.SecondMoment)
		}
	}
}
