package fit

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"
	"pgregory.net/rapid"

	"mgsim/internal/analysis/theory"
	"mgsim/internal/base/input"
	"mgsim/internal/run/campaign"
	"mgsim/internal/run/scenario"
	"mgsim/internal/trace/replay"
	"mgsim/internal/trace/series"
	"mgsim/model"
	"mgsim/rng"
)

func scenarioOf(t rapid.TB, time string, sources ...string) *scenario.Scenario {
	t.Helper()
	m, err := parse(fmt.Sprintf("queue.time = %q\nsource = [{ kind = 'trains', %s }]", time,
		strings.Join(sources, " }, { kind = 'trains', ")))
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func paretoSource(load, hurst, scale float64) string {
	return fmt.Sprintf("load = %v, length = { law = 'pareto', hurst = %v, scale = %v }", load, hurst, scale)
}

// simulate returns the arrivals of one replica, and sets the scenario to run just those.
func simulate(t *testing.T, s *scenario.Scenario, slots float64) []float64 {
	t.Helper()
	s.Horizon, s.Replicas = slots, 1
	var values []float64
	if err := campaign.Trace(s, func(work float64) error {
		values = append(values, work)
		return nil
	}); err != nil {
		t.Fatal(err)
	}
	return values
}

func fitOf(t *testing.T, values []float64, request Request) *Fit {
	t.Helper()
	f, err := Series(t.Context(), &series.Series{Values: values}, request)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func near(t rapid.TB, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.6g, want %.6g ± %.2g", what, got, want, tolerance)
	}
}

// checkScenario holds the written scenario, by the formulas of package theory, to
// the trace's moments and to the curve that the fit reports for it.
func checkScenario(t *testing.T, f *Fit) theory.Facts {
	t.Helper()
	m, err := parse(f.Scenario)
	if err != nil || m.Model.CheckStable() != nil || m.Model.Finite() {
		t.Fatalf("%v in\n%s", err, f.Scenario)
	}
	facts, n := theory.Describe(m.Model), float64(f.Samples)
	near(t, "the scenario's mean", facts.MeanRate/f.Mean, 1, 1e-6)
	near(t, "the scenario's variance", facts.Variance(1)/f.Variance, 1, 1e-4)
	for _, s := range f.VarianceTime {
		w := float64(s.Intervals)
		near(t, fmt.Sprint("the reported curve at ", w), s.Model/(facts.Variance(w)/(w*w)-facts.Variance(n)/(n*n)), 1,
			0.01)
	}
	return facts
}

// checkCurve compares the variance-time curves at scales that fit 1000 times in the trace.
func checkCurve(t *testing.T, f *Fit, tolerance float64) {
	t.Helper()
	for _, s := range f.VarianceTime {
		if 1000*s.Intervals <= f.Samples {
			near(t, fmt.Sprint("model over trace at ", s.Intervals), s.Model/s.Trace, 1, tolerance)
		}
	}
}

func TestRecoversTrains(t *testing.T) {
	for _, c := range []struct {
		time         string
		hurst, scale float64
		more         []string
		tolerance    float64 // four times the standard error at this length
	}{
		{"slots", 0.6, 1, nil, 0.035},
		{"slots", 0.9, 1, nil, 0.035},
		{"continuous", 0.6, 1, nil, 0.035},
		{"slots", 0.7, 20, nil, 0.06},
		{"continuous", 0.8, 20, nil, 0.06},
		{"slots", 0.8, 20, []string{"load = 3, length = { law = 'constant', value = 1 }"}, 0.07},
		{"slots", 0.8, 1, []string{"load = 3, length = { law = 'geometric', mean = 5 }"}, 0.07},
	} {
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			f := fitOf(t, simulate(t, scenarioOf(t, c.time, append(c.more, paretoSource(3, c.hurst, c.scale))...),
				500_000), Request{})
			near(t, "H", f.Hurst.Value, c.hurst, c.tolerance)
			if h := f.Hurst; h.Lo > c.hurst || h.Hi < c.hurst || h.Hi-h.Lo > 5*c.tolerance || f.Memory != LongRange ||
				len(f.Warnings) > 0 {
				t.Errorf("%+v, %s, %v", h, f.Memory, f.Warnings)
			}
			near(t, "the scenario's H", checkScenario(t, f).Hurst, f.Hurst.Value, 0.0005)
			// The scenario has the trace's variance, of which a trace this long shows 7% less at H = 0.9.
			checkCurve(t, f, 0.2)
		})
	}
}

// This trace lacks the rare trains that make up most of the expected spectrum at
// its coarsest scales, so that falls by a factor of 6. It is no sign of short memory.
func TestTraceWithoutLongTrains(t *testing.T) {
	s := scenarioOf(t, "slots", paretoSource(3, 0.7, 1)+", packets = { law = 'poisson', mean = 1 }")
	s.Seed = 353
	near(t, "H", fitOf(t, simulate(t, s, 1e6), Request{}).Hurst.Value, 0.7, 0.035)
}

// This trace has one train of over 10,000 slots, which multiplies the variance at the coarse scales.
func TestOneLongTrainMakesNoSecondClass(t *testing.T) {
	s := scenarioOf(t, "slots", "arrival_rate = 0.4, length = { law = 'pareto', alpha = 1.8 }")
	if f := fitOf(t, simulate(t, s, 1e6), Request{}); len(f.Parsed().Model.Sources) != 1 {
		t.Error(f.Scenario)
	}
}

func noise(seed uint64, n int, draw func(*rng.Stream) float64) []float64 {
	s, values := rng.New(seed, rng.Path{}), make([]float64, n)
	for i := range values {
		values[i] = draw(&s)
	}
	return values
}

func TestIndependentNoise(t *testing.T) {
	for i, draw := range []func(*rng.Stream) float64{
		(*rng.Stream).Uniform,
		func(s *rng.Stream) float64 { return 1e6 * s.Exponential() },
		func(s *rng.Stream) float64 { return float64(s.Poisson(0.05)) },
		func(s *rng.Stream) float64 { return 1000 + 10*s.Normal() },
	} {
		for _, n := range []int{2000, 100_000} {
			f := fitOf(t, noise(uint64(i), n, draw), Request{})
			near(t, "H", f.Hurst.Value, 0.5, 4/math.Sqrt(float64(n))) // its standard error is about 1/√n
			if f.Memory != Short || !strings.Contains(f.Summary(false), "no long-range dependence") ||
				len(f.Warnings) > 0 {
				t.Errorf("law %d:\n%s", i, f.Summary(false))
			}
			near(t, "the scenario's correlation", checkScenario(t, f).Autocovariance(1), 0, 1e-12)
		}
	}
}

// At the scales below the mean length a slope would give H above 1.
func TestShortMemoryIsNotLong(t *testing.T) {
	f := fitOf(t, simulate(t, scenarioOf(t, "slots", "load = 3, length = { law = 'geometric', mean = 30 }"), 500_000),
		Request{})
	if f.Memory == LongRange || f.Hurst.Value > 0.52 || f.Hurst.Hi > 0.65 {
		t.Errorf("%+v", f.Hurst)
	}
	near(t, "the scenario's H", checkScenario(t, f).Hurst, 0.5, 0)
	near(t, "the mean length", model.Mean(f.Parsed().Model.Sources[0].Length), 30, 3)
}

func TestCurvesAgreeWithTheory(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		hurst, scale := rapid.Float64Range(0.1, 0.95).Draw(t,
			"hurst"), math.Exp(rapid.Float64Range(-2, 6).Draw(t, "scale"))
		time, j := rapid.SampledFrom([]string{"slots", "continuous"}).Draw(t, "time"), rapid.IntRange(0, 14).Draw(t,
			"octave")
		m := scenarioOf(t, time, paretoSource(1, hurst, scale)).Model
		variance, w := theory.Describe(m).Variance, math.Exp2(float64(j))
		got := m.Sources[0].ArrivalRate * pareto{3 - 2*hurst, scale, !m.Continuous}.spectrum(j + 1)[j]
		near(t, "the Haar energy over theory's", got/((4*variance(w)-variance(2*w))/(2*w)), 1, 1e-3)
	})
}

func TestMeasuresOfASquareWave(t *testing.T) {
	s := newSums(slices.Repeat([]float64{3, 3, 1, 1}, 256), 2)
	// Half of the windows of two straddle an edge; their neighbours then differ by 0, and otherwise by 4.
	for j, want := range [][2]float64{{1, 1}, {0.5, 2}, {0, 0}} {
		near(t, fmt.Sprint("the variance at octave ", j), s.varianceTime()[j], want[0], 0.01)
		near(t, fmt.Sprint("the energy at octave ", j), s.spectrum().energy[j], want[1], 0.01)
	}
}

func TestLawFromExactAutocorrelation(t *testing.T) {
	// Lengths 1 and 4 with weights ¾ and ¼ have ρ(k) = E[max(L − k, 0)]/1.75. The third point is too high to be convex.
	got := fromAutocorrelation([]lagged{{0, 1}, {1, 0.75 / 1.75}, {2, 0.6 / 1.75}, {4, 0}}, 1).law
	if want := `{ law = "table", values = [1, 4], weights = [0.75, 0.25] }`; got != want {
		t.Errorf("got %s", got)
	}
}

func TestFitToAutocorrelation(t *testing.T) {
	const slots = 500_000
	truth := scenarioOf(t, "slots",
		"load = 2, rate = 0.5, length = { law = 'table', values = [1, 5, 40], weights = [0.7, 0.25, 0.05] }")
	f := fitOf(t, simulate(t, truth, slots), Request{Method: ByAutocorrelation})
	got, want := checkScenario(t, f).Autocovariance, theory.Describe(truth.Model).Autocovariance
	for _, lag := range []float64{1, 2, 5, 10, 20, 30, 100} {
		// By Bartlett's formula the standard error is about √(2Σρ²/n) = 0.006.
		near(t, fmt.Sprint("ρ at ", lag), got(lag)/got(0), want(lag)/want(0), 0.025)
	}
	checkCurve(t, f, 0.1)
}

func TestTraceQueueIsTheSimulators(t *testing.T) {
	const slots = 50_000
	m := scenarioOf(t, "slots", "rate = 0.3, "+paretoSource(0.8, 0.7, 1))
	values := simulate(t, m, slots)
	r, err := campaign.Simulate(t.Context(), m, 0)
	if err != nil {
		t.Fatal(err)
	}
	var levels []float64
	for _, l := range r.Tail {
		levels = append(levels, l.X)
	}
	tail := replay.Tail(values, replay.Link{Capacity: 1, Buffer: math.Inf(1)}, levels)
	for i, l := range r.Tail {
		near(t, fmt.Sprint("the slots above ", l.X), slots*tail[i].P, slots*l.P, 1.5) // the first may be counted or not
	}
}

func TestModelQueueFollowsTrace(t *testing.T) {
	values := simulate(t, scenarioOf(t, "slots",
		"arrival_rate = 1, rate = 100, length = { law = 'geometric', mean = 3 }"), 500_000)
	f := fitOf(t, values, Request{Capacity: "437"})
	compared := 0
	for _, l := range f.Queue {
		// The fitted rate is not exactly 100, so the small levels fall between other steps.
		if l.X >= 1000 && l.BusyPeriods >= 400 {
			near(t, fmt.Sprint("model over trace at ", l.X), l.Model/l.Trace, 1,
				0.1+4*math.Sqrt(2/float64(l.BusyPeriods)))
			compared++
		}
	}
	if last := f.Queue[len(f.Queue)-1]; compared < 3 || last.Trace != 0 {
		t.Errorf("%d levels compared, and the last is %+v", compared, last)
	}
}

func TestRefusals(t *testing.T) {
	uniform := func(from, width float64) []float64 {
		return noise(1, 100, func(s *rng.Stream) float64 { return from + width*s.Uniform() })
	}
	for _, c := range []struct {
		values  []float64
		request Request
		want    string
	}{
		{uniform(0, 1)[:fewestSamples-1], Request{}, "too short"},
		{nil, Request{Read: series.Options{Bin: 1}}, "narrower --bin"},
		{uniform(7, 0), Request{}, "constant (every interval has 7)"},
		{slices.Sorted(slices.Values(uniform(0, 1))), Request{}, "never fall"},
		{uniform(1e6, 1), Request{}, "nearly constant"},
		{uniform(0, 1e-200), Request{}, "another unit"},
		{uniform(0, 1e18), Request{}, "another unit"},
		{uniform(1, 1), Request{Capacity: "1"}, "--capacity 1 is not above"},
		{uniform(1, 1), Request{Method: "hurts"}, `did you mean "hurst"`},
	} {
		_, err := Series(t.Context(), &series.Series{Values: c.values}, c.request)
		if !input.IsBad(err) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want bad input with %q", err, c.want)
		}
	}
}

func TestOddTracesGiveUsableScenarios(t *testing.T) {
	for name, at := range map[string]func(i, n int) int{
		"one spike":   func(i, n int) int { return 1000 * (1 - min((i-n/2)*(i-n/2), 1)) },
		"first only":  func(i, _ int) int { return 1 - min(i, 1) },
		"alternating": func(i, _ int) int { return i % 2 },
		"sawtooth":    func(i, _ int) int { return i % 50 },
		"step":        func(i, n int) int { return 9 - 8*(2*i/n) },
		"trend":       func(i, _ int) int { return i + 3*(i%2) },
	} {
		for _, n := range []int{fewestSamples, 3000} {
			for _, method := range []string{ByHurst, ByAutocorrelation} {
				t.Run(fmt.Sprint(name, n, method), func(t *testing.T) {
					values := make([]float64, n)
					for i := range values {
						values[i] = float64(at(i, n))
					}
					trace := &series.Series{Values: values, Reading: series.Reading{Origin: "a\n[run]"}}
					f, err := Series(t.Context(), trace, Request{Method: method})
					if err != nil {
						t.Fatal(err)
					}
					if _, _, err := Doubt(f.Parsed()); err != nil {
						t.Error(err)
					}
					near(t, "the mean", checkScenario(t, f).MeanRate/stat.Mean(values, nil), 1, 1e-6)
					if h := f.Hurst; !(0 <= h.Lo && h.Lo <= h.Value && h.Value <= h.Hi && h.Hi <= 1) {
						t.Errorf("%+v", h)
					}
					if len(f.Warnings) == 0 && f.Memory == LongRange {
						t.Errorf("long-range dependence, and no warning:\n%s", f.Summary(false))
					}
				})
			}
		}
	}
}

func TestTheQueueTableEndsWithAVerdict(t *testing.T) {
	for want, levels := range map[string][]Level{
		"even at x = 0.":               {{Trace: 0.3, Model: 0.9}, {X: 5, Trace: 0.1, Model: 0.1}},
		"up to x = 0.":                 {{Trace: 0.3, Model: 0.4}, {X: 5, Model: 0.1}},
		"up to x = 5.":                 {{Trace: 0.3, Model: 0.4}, {X: 5}},
		"not compared with the trace.": {{Trace: 0.3, Hi: 1}, {X: 5, Hi: 1}},
	} {
		var text strings.Builder
		(&Fit{Queue: levels}).writeQueue(&text)
		if !strings.HasSuffix(text.String(), want+"\n") {
			t.Errorf("want %q at the end of\n%s", want, &text)
		}
	}
}
