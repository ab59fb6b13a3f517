package fit

import (
	"math"
	"slices"
	"strings"
	"testing"

	"mgsim/internal/analysis/facts"
	"mgsim/internal/run/scenario"
	"mgsim/internal/trace/series"
	"mgsim/rng"
)

func warned(f *Fit, words string) bool {
	return strings.Contains(strings.Join(f.Warnings, "\n"), words)
}

// The rate of this trace drifts so slowly that its wavelet spectrum is that of white noise.
func TestDriftIsNotCalledShortMemory(t *testing.T) {
	f, err := File(t.Context(), "testdata/slow-drift.txt", nil, Request{Capacity: "7500"})
	if err != nil {
		t.Fatal(err)
	}
	if f.Memory != Undecided || f.Hurst.Hi < 0.8 || !warned(f, "drifts") {
		t.Errorf("%s, %+v, %q", f.Memory, f.Hurst, f.Warnings)
	}
	at := f.Queue[slices.IndexFunc(f.Queue, func(l Level) bool { return l.X == 1e5 })]
	near(t, "the trace's P(Q > 1e5)", at.Trace, 0.11, 0.005)
	near(t, "the logarithm of model over trace", math.Log(at.Model/at.Trace), 0, math.Log(closeEnough))
}

func TestShortMemoryNeedsANarrowInterval(t *testing.T) {
	for n, want := range map[int]Memory{100: Undecided, 5000: Short} {
		if f := fitOf(t, noise(1, n, (*rng.Stream).Uniform), Request{}); f.Memory != want {
			t.Errorf("%d intervals of noise: %s, %+v", n, f.Memory, f.Hurst)
		}
	}
}

func TestModelFarBelowTheTraceGivesWay(t *testing.T) {
	trace, err := series.Open("testdata/slow-drift.txt", nil, series.Options{})
	if err != nil {
		t.Fatal(err)
	}
	sums := newSums(trace.Values, 6440)
	measured := sums.curve()
	independent := candidate{method: ByHurst, classes: alone(measured.geometric(1)), pace: 1}
	table := candidate{method: ByAutocorrelation, pace: 1,
		classes: alone(fromAutocorrelation(sums.autocorrelation(1, 1), measured.span()))}
	for _, c := range []struct {
		method        string
		first, second candidate
		want, warning string
	}{
		{"", independent, table, ByAutocorrelation, "So the scenario is that of the autocorrelation method"},
		{ByHurst, independent, table, ByHurst, "With --method autocorrelation it is close"},
		{"", independent, independent, ByHurst, "may be too small"},
		{"", table, independent, ByAutocorrelation, ""},
	} {
		f := &Fit{Samples: len(trace.Values), Mean: 6440, Variance: 1.4677e7, Capacity: 7500}
		chosen, _, err := f.choose(t.Context(), trace.Values, c.method, c.first, c.second)
		if err != nil || chosen.method != c.want || !warned(f, c.warning) || c.warning == "" && len(f.Warnings) > 0 {
			t.Errorf("want %s with %q; got %s, %q, %v", c.want, c.warning, chosen.method, f.Warnings, err)
		}
	}
}

func TestDoubtComesBackFromTheScenario(t *testing.T) {
	trace := &series.Series{
		Values: simulate(t, scenarioOf(t, "slots", paretoSource(3, 0.75, 1)), 20_000),
		Reading: series.Reading{Interval: 0.01, Work: series.Work{Name: series.Byte, Size: 1},
			Warnings: []string{`A "cut", it's said.`}},
	}
	f, err := Series(t.Context(), trace, Request{Capacity: "4kbit/s"})
	if err != nil || f.Capacity != 5 {
		t.Fatal(f, err)
	}
	read := func(text string, sets ...string) *scenario.Scenario {
		study, err := scenario.Parse("link", strings.NewReader(text), sets...)
		if err != nil {
			t.Fatal(err)
		}
		return study.Points[0].Scenario
	}
	bare, _, _ := strings.Cut(f.Scenario, "[fit]")
	if alternatives, warnings, err := Doubt(read(bare)); alternatives != nil || warnings != nil || err != nil {
		t.Errorf("without [fit]: %v, %v, %v", alternatives, warnings, err)
	}

	// The load is changed, and the scenario saved as a run saves it.
	s := read(string(read(f.Scenario, "source.0.arrival_rate=0.1", "queue.buffer=50ms").TOML()))
	alternatives, warnings, err := Doubt(s)
	if err != nil || len(alternatives) < 3 || !slices.Equal(warnings, f.Warnings) || warnings[0] != trace.Warnings[0] {
		t.Fatalf("%v, %q, %v", alternatives, warnings, err)
	}
	for i, hurst := range map[int]float64{0: f.Hurst.Lo, 1: f.Hurst.Hi, len(alternatives) - 1: 0.5} {
		other := alternatives[i].Scenario
		near(t, alternatives[i].Label+": H", facts.Hurst(other.Model), hurst, 0.0005)
		near(t, "its load", other.Model.Load()/s.Model.Load(), 1, 1e-9)
		near(t, "its buffer as a time", other.BufferTime, 5, 1e-9)
	}

	alternatives, warnings, err = Doubt(read(f.Scenario, "source.0.repeat=0.5"))
	if alternatives != nil || err != nil || !strings.Contains(warnings[len(warnings)-1], "not those that were fitted") {
		t.Errorf("with other sources: %v, %q, %v", alternatives, warnings, err)
	}
}
