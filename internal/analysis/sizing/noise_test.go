package sizing

import (
	"strings"
	"testing"

	"mgsim/internal/analysis/deep"
	"mgsim/internal/analysis/reference"
	"mgsim/internal/base/input"
	"mgsim/internal/run/result"
)

// sparse has 1.2 bursts at a time, each of 0.4 packets a slot.
const sparse = `source = [{kind = "trains", arrival_rate = 0.04, length = {law = "geometric", mean = 30}, ` +
	`packets = {law = "bernoulli", mean = 0.4}}]`

// With the noise apart a probability may be too high, but by less than a twentieth more capacity takes off it.
func TestNoiseApartErrsLittleAndSafely(t *testing.T) {
	const capacity, margin = 1.3, 1.05
	for _, w := range []Wish{
		{Loss: "1e-3", Buffer: "40"}, {Target: "1e-3", Buffer: "40"}, {Delay: "30", Percentile: "99.9"},
	} {
		q := wished(t, reference.Scenario(sparse), w)
		q.fittedSources = 1
		apart := func(capacity float64) result.Level {
			p, queue := q.withNoiseApart(q.probeAt(capacity)), *q.Scenario
			queue.Model = p.model
			answer, err := deep.Run(t.Context(), deep.Request{Scenario: &queue, Of: p.of, Levels: p.levels, Until: 0.1, Workers: 1})
			if err != nil {
				t.Fatal(err)
			}
			return p.measure(answer.Levels())
		}
		whole, err := q.plainRun(t.Context(), q.probeAt(capacity), 2e6)
		if err != nil {
			t.Fatal(err)
		}
		// Two 95% intervals of one value fail to meet less than once in 100.
		if same, more := apart(capacity), apart(margin*capacity); same.Hi < whole.Lo || more.Lo > whole.Hi {
			t.Errorf("%+v: the model has %+v; with the noise apart %+v, and with more capacity %+v", w, whole, same, more)
		}
	}
}

func TestADelayCountsWholeSlots(t *testing.T) {
	s := reference.Scenario(`source = [{kind = "trains", arrival_rate = 0.5, length = {law = "constant", value = 1}}]`,
		"units.time=2ms")
	if _, err := Solve(t.Context(), wished(t, s, Wish{Delay: "1.9ms", Percentile: "99"})); !input.IsBad(err) {
		t.Errorf("less than a slot: got %v", err)
	}
	a := solve(t, wished(t, s, Wish{Delay: "5ms", Percentile: "99"}))
	if *a.Delay != 2 || !strings.Contains(a.target(), "4 ms (5 ms, rounded down") ||
		!strings.Contains(strings.Join(a.Warnings, "\n"), "for 4 ms, not 5 ms") {
		t.Errorf("got %g, %q, %q", *a.Delay, a.target(), a.Warnings)
	}
}

func TestAdviceStaysNearTheAnswer(t *testing.T) {
	q := wished(t, reference.Scenario(`source = [{kind = "trains", arrival_rate = 0.3, length = {law = "pareto", alpha = 1.5}}]`),
		Wish{Delay: "0", Percentile: "99"})
	if advice := q.advise(t.Context(), 4)[0]; advice.Value != nil || strings.Contains(advice.Why, "e+") {
		t.Errorf("%+v", advice)
	}
}

func TestAModelFarFromTheTraceIsNamed(t *testing.T) {
	q := wished(t, reference.Scenario(`source = [{kind = "trains", arrival_rate = 0.4, length = {law = "constant", value = 1}}]`),
		Wish{Loss: "1e-6", Buffer: "2"})
	for model, want := range map[float64]string{2: "too large", 0.2: "too small", 0.45: ""} {
		a := &Answer{Sought: Capacity, Capacity: model, Target: q.Target, Trace: &TraceNeed{Value: new(0.45)}, question: q}
		a.checkModel(t.Context(), nil) // the trace shows the target, so it is not replayed
		if got := strings.Join(a.Warnings, ""); !strings.HasSuffix(got, want) || want == "" && got != "" {
			t.Errorf("a model that needs %g: %q", model, got)
		}
	}
}
