package estimate_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"mgsim/internal/analysis/reference"
	"mgsim/internal/analysis/verdict/trial"
	"mgsim/internal/run/result"
	"mgsim/internal/run/scenario"
)

func trains(alpha float64, sets ...string) *scenario.Scenario {
	return reference.Scenario(fmt.Sprintf(
		`source = [{kind = "trains", load = 0.6, length = {law = "pareto", alpha = %g}}]`, alpha), sets...)
}

func runs(t *testing.T, s *scenario.Scenario, seeds int) []*result.Result {
	t.Helper()
	results, err := trial.Runs(s, seeds)
	if err != nil {
		t.Fatal(err)
	}
	return results
}

func counted(t *testing.T, s *scenario.Scenario) *result.Result {
	t.Helper()
	r, err := trial.Counted(s)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// Levels of one run miss together, so the pooled share has the error of one level.
// It may fall three such errors short of 95%.
func TestResolvedIntervalsCover(t *testing.T) {
	const seeds = 60
	least := 0.95 - 3*math.Sqrt(0.95*0.05/seeds)
	for name, s := range map[string]*scenario.Scenario{
		"alpha 1.2":           trains(1.2, "run.horizon=4e4"),
		"alpha 1.5":           trains(1.5, "run.horizon=4e4"),
		"alpha 2.5":           trains(2.5, "run.horizon=4e4"),
		"many short replicas": trains(3, "run.horizon=2000", "run.replicas=64", "source.0.load=0.95"),
		"one fluid source":    reference.Get("one-pareto-source", "run.horizon=2e4", "source.0.on.alpha=1.4").Scenario,
		"finite buffer":       reference.Get("finite-buffer", "run.horizon=4e4").Scenario,
	} {
		results := runs(t, s, seeds)
		for _, f := range trial.Exact(s) {
			if c := trial.Pooled(trial.Samples(results, f), true); c.Runs < seeds/2 || c.Share() < least {
				t.Errorf("%s, %s: %d of %d resolved intervals cover", name, f.Of, c.Covered, c.Runs)
			}
			// The others promise less, but must not be nonsense.
			if c := trial.Pooled(trial.Samples(results, f), false); c.Runs > seeds && c.Share() < 0.8 {
				t.Errorf("%s, %s: %d of %d unresolved intervals cover", name, f.Of, c.Covered, c.Runs)
			}
		}
	}
}

// A queue fed by batches in continuous time is busy for a share of the time equal to its load.
func TestCountsOfUnseenLoadAreNotResolved(t *testing.T) {
	batches := func(load float64, law string) string {
		return fmt.Sprintf(`{kind = "batches", load = %g, length = {%s}}`, load, law)
	}
	skewed := func(load, sigma float64) string {
		return batches(load, fmt.Sprintf(`law = "lognormal", mean = 3, sigma = %g`, sigma))
	}
	queue := func(sources string, sets ...string) *scenario.Scenario {
		return reference.Scenario(`queue.time = "continuous"`+"\nsource = ["+sources+"]", sets...)
	}
	usual := batches(0.4, `law = "exponential", mean = 3`)
	for name, c := range map[string]struct {
		*scenario.Scenario
		seeds int
	}{
		"sigma 10":           {queue(skewed(0.5, 10), "run.horizon=1e6"), 2},
		"sigma 5":            {queue(skewed(0.5, 5), "run.horizon=1e5"), 20},
		"a part of the load": {queue(usual+","+skewed(0.1, 10), "run.horizon=1e5"), 2},
		"a rare source":      {queue(usual+","+batches(0.1, `law = "exponential", mean = 1e9`), "run.horizon=1e5"), 2},
	} {
		for i := range c.seeds {
			c.Seed = uint64(i + 1)
			r := counted(t, c.Scenario)
			if l := r.Tail[0]; l.Lo > 0.5 || l.Hi < 0.5 || !warns(r, "too rare for this run to see") ||
				slices.ContainsFunc(r.Tail, func(l result.Level) bool { return l.Resolved }) ||
				r.Mean != nil && r.Mean.Resolved {
				t.Errorf("%s, seed %d: got %+v with warnings %q", name, i+1, l, r.Warnings)
			}
		}
	}
	// Short of that, the intervals must allow for the batches from before the start.
	const seeds = 30
	covered := 0.0
	for seed := range seeds {
		l := counted(t, queue(skewed(0.5, 4), "run.horizon=1e5", fmt.Sprint("run.seed=", seed+1))).Tail[0]
		if l.Lo <= 0.5 && 0.5 <= l.Hi {
			covered++
		}
	}
	if covered/seeds < 0.95-2*math.Sqrt(0.95*0.05/seeds) {
		t.Errorf("sigma 4: %g of %d intervals cover", covered, seeds)
	}
	// A small buffer cuts the unseen batches, which then count only as loss.
	r := counted(t, queue(skewed(0.5, 5), "run.horizon=1e5", "queue.buffer=10"))
	if !r.Tail[0].Resolved || r.Loss.Resolved {
		t.Errorf("with a buffer: got %+v and a loss of %+v", r.Tail[0], r.Loss)
	}
	r = counted(t, trains(1.2, "run.horizon=250000"))
	if warns(r, "too rare") ||
		slices.ContainsFunc(r.Tail, func(l result.Level) bool { return l.X <= 100 && !l.Resolved }) {
		t.Errorf("alpha 1.2 is not resolved up to 100, with warnings %q", r.Warnings)
	}
}

func TestIntervalsAreNarrowEnoughToUse(t *testing.T) {
	const seeds = 21
	s := trains(1.8, "run.horizon=250000")
	for _, sample := range trial.Samples(runs(t, s, seeds), trial.Exact(s)[0]) {
		c := sample.Count(true)
		if c.X == 10 && (c.Runs != seeds || c.MedianWidth() > 0.1) {
			t.Errorf("x = 10 is resolved in %d of %d runs, with the widths %.3g", c.Runs, seeds, c.Widths)
		}
		if c.X >= 1000 && c.Runs > 0 {
			t.Errorf("x = %g is resolved, though only a few excursions reach 1000", c.X)
		}
	}
}
