package estimate_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"mgsim/internal/reference"
	"mgsim/internal/result"
	"mgsim/internal/scenario"
	"mgsim/internal/verdict/trial"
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

// Levels of one run miss together, so the pooled share has the error of one level.
// It may fall three such errors short of 95%.
func TestResolvedIntervalsCover(t *testing.T) {
	const seeds = 100
	least := 0.95 - 3*math.Sqrt(0.95*0.05/seeds)
	for name, s := range map[string]*scenario.Scenario{
		"alpha 1.2":           trains(1.2, "run.horizon=4e4"),
		"alpha 1.5":           trains(1.5, "run.horizon=4e4"),
		"alpha 2.5":           trains(2.5, "run.horizon=4e4"),
		"many short replicas": trains(3, "run.horizon=500", "run.replicas=64", "source.0.load=0.95"),
		"one fluid source":    reference.Get("one-pareto-source", "run.horizon=2e4", "source.0.on.alpha=1.4").Scenario,
		"finite buffer":       reference.Get("finite-buffer", "run.horizon=4e4").Scenario,
	} {
		results := runs(t, s, seeds)
		for _, f := range trial.Exact(s) {
			if c := trial.Pooled(trial.Coverage(results, f, true)); c.Runs < seeds/2 || c.Share() < least {
				t.Errorf("%s, %s: %d of %d resolved intervals cover", name, f.Of, c.Covered, c.Runs)
			}
			// The others promise less, but must not be nonsense.
			if c := trial.Pooled(trial.Coverage(results, f, false)); c.Runs > seeds && c.Share() < 0.8 {
				t.Errorf("%s, %s: %d of %d unresolved intervals cover", name, f.Of, c.Covered, c.Runs)
			}
		}
	}
}

func TestIntervalsAreNarrowEnoughToUse(t *testing.T) {
	const seeds = 21
	s := trains(1.8, "run.horizon=250000")
	counts := trial.Coverage(runs(t, s, seeds), trial.Exact(s)[0], true)
	c := counts[slices.IndexFunc(counts, func(c trial.Count) bool { return c.X == 10 })]
	if c.Runs != seeds || c.MedianWidth() > 0.25 {
		t.Errorf("x = 10 is resolved in %d of %d runs, with a median width of %g", c.Runs, seeds, c.MedianWidth())
	}
	if last := counts[len(counts)-1]; last.X >= 1000 {
		t.Errorf("x = %g is resolved, though only a few excursions reach 1000", last.X)
	}
}
