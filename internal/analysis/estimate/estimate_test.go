package estimate_test

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"mgsim/engine"
	"mgsim/histogram"
	"mgsim/internal/analysis/estimate"
	"mgsim/internal/analysis/reference"
	"mgsim/internal/run/result"
	"mgsim/internal/run/scenario"
)

// summarize counts tallies over the levels 0, 1, 2, 3 and 4.
func summarize(s *scenario.Scenario, tallies ...engine.Tally) *result.Result {
	return estimate.Counted(engine.Spec{Model: s.Model, Warmup: s.Warmup, Empty: s.Empty},
		[]float64{0, 1, 2, 3, 4}, tallies)
}

// tally has a share p of its time at content 1, in 1000 excursions.
func tally(time, p float64) engine.Tally {
	return engine.Tally{
		Time: time, Content: histogram.Histogram{time * (1 - p), time * p}, Excursions: histogram.Histogram{0, 1000},
		Area: time * p, Offered: time,
	}
}

func light() *scenario.Scenario { return reference.Get("multi-server").Scenario }

func warns(r *result.Result, words string) bool {
	return slices.ContainsFunc(r.Warnings, func(w string) bool { return strings.Contains(w, words) })
}

func checkSound(r *result.Result) error {
	data, err := r.JSON()
	if err != nil {
		return err
	}
	for _, q := range result.Quantities {
		if q.Moment == 0 && bytes.Contains(data, []byte(`"`+q.Key+`": null`)) {
			return fmt.Errorf("%s is null in %s", q.Key, data)
		}
		before := 1.0
		for _, l := range q.Levels(r) {
			if !q.IsNumber() && l.P > before || l.Method == "" ||
				!l.Counted.Known || (l.P == 0) != (l.Counted.Value == 0) {
				return fmt.Errorf("%s: %+v, after %g", q.Key, l, before)
			}
			before = l.P
			ordered := 0 <= l.Lo && l.Lo <= l.P && l.P <= l.Hi && (l.Lo < l.Hi || q.Moment > 0 && l.Hi == 0)
			if !ordered || q.IsShare() && l.Hi > 1 || l.Resolved && l.P == 0 {
				return fmt.Errorf("%s: %+v", q.Key, l)
			}
		}
	}
	shorter := 0.0
	for _, d := range r.Delay {
		if !(d.Lo <= d.Value && d.Value <= d.Hi && d.Value >= shorter) {
			return fmt.Errorf("delay: %+v", r.Delay)
		}
		shorter = d.Value
	}
	return nil
}

func TestEveryResultIsSound(t *testing.T) {
	rapid.Check(t, func(rt *rapid.T) {
		name := rapid.SampledFrom(reference.Names()).Draw(rt, "name")
		sets := []string{
			"run.horizon=" + rapid.SampledFrom([]string{"1", "30", "3000", "20000"}).Draw(rt, "horizon"),
			"run.replicas=" + rapid.SampledFrom([]string{"1", "2", "8"}).Draw(rt, "replicas"),
			"run.levels=[7, 1e9]",
		}
		sets = append(sets, rapid.SampledFrom([][]string{
			nil, {"queue.buffer=1"}, {"queue.buffer=20", "queue.capacity=0.25"}, {"queue.capacity=1000"},
			{"run.start=empty"},
			{"run.warmup=100"}, {"queue.buffer=0"},
		}).Draw(rt, "queue")...)
		r := runs(t, reference.Get(name, sets...).Scenario, 1)[0]
		if err := checkSound(r); err != nil {
			rt.Fatal(err)
		}
		for _, x := range []float64{0, 7, 1e9} {
			if !slices.ContainsFunc(r.Tail, func(l result.Level) bool { return l.X == x }) {
				rt.Fatalf("level %g is missing", x)
			}
		}
	})
}

func TestUnequalTimesAreWeighed(t *testing.T) {
	r := summarize(light(), tally(3e6, 0.2), engine.Tally{}, tally(1e6, 0.6))
	// The residuals are ∓0.3e6 of 4e6.
	if l := r.Tail[0]; l.P != 0.3 || l.Error != 0.15 || l.Groups != 2 || r.Mean.Value != 0.3 || r.Replicas != 3 {
		t.Errorf("got %+v and mean %+v", l, r.Mean)
	}
}

// The multipliers of 16 stable values of index 1.5 and 1.2 are about 4.1 and 9.9.
func TestEachSideGetsTheMultiplierOfItsLaw(t *testing.T) {
	const student, geometric = student16, `law = "geometric"`
	var tallies []engine.Tally
	for i := range 16 {
		tallies = append(tallies, tally(1e15, 0.5+0.001*float64(i%2*2-1)))
		tallies[i].Excursions[1] = 1e13
	}
	for _, c := range []struct {
		on, off      string
		below, above float64
	}{
		{geometric, geometric, student, student}, {pareto(1.5), geometric, student, 4.1},
		{geometric, pareto(1.2), 9.9, student}, {pareto(1.5), pareto(1.2), 9.9, 4.1},
	} {
		s := reference.Scenario(fmt.Sprintf(
			`source = [{kind = "onoff", rate = 2, on = {mean = 3, %s}, off = {mean = 9, %s}}]`, c.on, c.off))
		l, standard := summarize(s, tallies...).Tail[0], 0.001/math.Sqrt(15)
		below, above := (l.P-l.Lo)/standard, (l.Hi-l.P)/standard
		if math.Abs(below/c.below-1) > 0.04 || math.Abs(above/c.above-1) > 0.04 || !l.Resolved {
			t.Errorf("%+v: %.3g standard errors below and %.3g above", c, below, above)
		}
	}
}

func TestDegenerateTallies(t *testing.T) {
	saturated := tally(1e6, 0.5)
	saturated.Saturated = true
	for name, c := range map[string]struct {
		*result.Result
		warning string
	}{
		"no tallies":  {summarize(light()), "nothing has been counted"},
		"not begun":   {summarize(light(), engine.Tally{}), "nothing has been counted"},
		"one replica": {summarize(light(), tally(1e6, 0.5)), "at least 2 replicas"},
		"one begun": {summarize(light(), append(make([]engine.Tally, 15), tally(1e6, 0.5))...),
			"only 1 of 16 replicas has begun"},
		"two begun": {summarize(light(), append(make([]engine.Tally, 14), tally(1e6, 0.5), tally(1e6, 0.4))...),
			"only 2 of 16 replicas have begun"},
		"equal replicas": {summarize(light(), tally(1e6, 0.5), tally(1e6, 0.5)), "use at least 8"},
		"always busy":    {summarize(light(), tally(1e6, 1), tally(1e6, 1)), "use at least 8"},
		"never busy":     {summarize(light(), tally(1e6, 0), tally(1e6, 0)), "never above 0"},
		"saturated":      {summarize(light(), saturated), "2^61"},
		"infinite mean":  {summarize(trains(1.5), tally(1e6, 0.5)), "mean content is infinite"},
		"empty start":    {summarize(trains(1.2, "run.start=empty"), tally(1e6, 0.5)), "start empty"},
		"short":          {runs(t, trains(1.5, "run.horizon=100"), 1)[0], "too short to trust"},
		"short and many": {counted(t, trains(1.5, "run.horizon=1000", "run.replicas=1000")), "run.warmup"},
		"no loss seen": {runs(t, reference.Get("finite-buffer", "run.horizon=1e4", "queue.buffer=500").Scenario, 1)[0],
			"loss is not resolved"},
		"unseen mean": {runs(t, trains(1.5, "run.horizon=1e5", "source.0.length.max=1e9"), 1)[0],
			"mean is not resolved"},
	} {
		if err := checkSound(c.Result); err != nil || !warns(c.Result, c.warning) {
			t.Errorf("%s: %v, with warnings %q", name, err, c.Warnings)
		}
	}
	r := summarize(trains(1.5), tally(1e6, 0.5))
	if r.Mean != nil || r.Tail[0].Resolved || r.Tail[0].Lo != 0 || r.Tail[0].Hi != 1 {
		t.Errorf("one replica with an infinite mean gave %+v", r)
	}
	r = runs(t, reference.Get("finite-buffer", "run.horizon=1e5").Scenario, 1)[0]
	if len(r.Warnings) > 0 {
		t.Errorf("a sound run has warnings %q", r.Warnings)
	}
}

func TestReportedLevels(t *testing.T) {
	last := func(s *scenario.Scenario) []result.Level {
		tail := runs(t, s, 1)[0].Tail
		return tail[len(tail)-2:]
	}
	if end := last(trains(1.8, "run.horizon=1e4")); end[0].P == 0 || end[1].P != 0 {
		t.Errorf("the tail does not end at the first level without hits: %+v", end)
	}
	if end := last(trains(1.8, "run.horizon=1e4", "queue.buffer=25")); end[1].X != 20 {
		t.Errorf("a buffer of 25 ends with %+v", end)
	}
	if end := last(trains(9, "run.horizon=10", "source.0.load=0.01")); end[0].X != 15 || end[1].X != 16 {
		t.Errorf("a nearly idle queue ends with %+v", end)
	}
}

func TestWarmupRemovesTheAllowanceForTheStart(t *testing.T) {
	cold := counted(t, trains(3, "run.horizon=1000")).Tail[0]
	warm := counted(t, trains(3, "run.horizon=1000", "run.warmup=1e4")).Tail[0]
	if !(cold.Bias > 100*warm.Bias) {
		t.Errorf("the allowance is %g without a warm-up and %g with it", cold.Bias, warm.Bias)
	}
}

func TestForecast(t *testing.T) {
	level := func(hi, index, excursions float64) result.Level {
		return result.Level{X: 10, P: 0.1, Lo: 0.099, Hi: hi, Resolved: excursions >= estimate.LeastExcursions,
			Basis: result.Basis{Groups: 16, Index: index, Excursions: excursions}}
	}
	for _, c := range []struct {
		level  result.Level
		factor float64
		why    string
	}{
		{level(0.104, 1.5, 1000), 1, ""},
		{level(0.11, 2, 1000), 4, "wider than ±5%"},
		{level(0.11, 1.5, 1000), 8, "wider than ±5%"},
		{level(0.104, 2, 10), 5, "10 of the 50"},
		{result.Level{X: 10, Hi: 0.1, Basis: result.Basis{Groups: 16}}, math.Inf(1), "no excursion"},
		{result.Level{X: 10, P: 0.1, Hi: 1, Basis: result.Basis{Groups: 1}}, math.Inf(1), "2 replicas"},
		{result.Level{X: 10, P: 0.1, Hi: 1, Basis: result.Basis{Groups: 16, Excursions: 1000}},
			math.Inf(1), "too rare"},
		{result.Level{X: 30}, math.Inf(1), "buffer"},
	} {
		factor, why := estimate.Forecast(reference.Get("finite-buffer").Model, c.level, 0.05)
		if math.Abs(1/factor-1/c.factor) > 1e-9 || !strings.Contains(why, c.why) || (why == "") != (c.why == "") {
			t.Errorf("%+v: got %g, %q; want %g, %q", c.level, factor, why, c.factor, c.why)
		}
	}
}
