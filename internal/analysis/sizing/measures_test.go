package sizing

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"mgsim/engine"
	"mgsim/internal/analysis/reference"
	"mgsim/internal/run/scenario"
	"mgsim/internal/trace/fit"
	"mgsim/internal/trace/series"
	"mgsim/rng"
)

// mm1 has batches of mean 1 at the rate ρ = 0.5. At the capacity c, P(Q > x) = (ρ/c)·exp(−(1 − ρ/c)·x).
const mm1 = `queue.time = "continuous"
	source = [{kind = "batches", arrival_rate = 0.5, length = {law = "exponential", mean = 1}}]`

func mm1Loss(c, buffer float64) float64 {
	const rho = 0.5
	g := rho / c * math.Exp(-(1-rho/c)*buffer)
	return (c - rho) / rho * g / (1 - g)
}

func wished(t *testing.T, s *scenario.Scenario, w Wish) Question {
	t.Helper()
	q, err := w.Question(s)
	if err != nil {
		t.Fatal(err)
	}
	q.Effort = quick
	return q
}

func TestLossByFormula(t *testing.T) {
	s, loss := reference.Scenario(mm1), fmt.Sprint(mm1Loss(0.8, 20))
	for _, w := range []Wish{{Loss: loss, Buffer: "20"}, {Loss: loss, Capacity: "0.8"}} {
		if a := solve(t, wished(t, s, w)); math.Abs(a.Capacity/0.8-1) > 1e-3 || math.Abs(a.Buffer/20-1) > 1e-3 {
			t.Errorf("%+v: got %+v", w, a)
		}
	}
}

func TestABufferGivenAsATimeFollowsTheCapacity(t *testing.T) {
	loss, units := fmt.Sprint(mm1Loss(0.8, 0.8*25)), []string{"units.time=1ms", "units.work=byte"}
	for _, q := range []Question{
		wished(t, reference.Scenario(mm1, units...), Wish{Loss: loss, Buffer: "25ms"}),
		wished(t, reference.Scenario(mm1, append(units, "queue.buffer=25ms")...), Wish{Loss: loss}),
	} {
		a := solve(t, q)
		if math.Abs(*a.CapacityBits/6400-1) > 1e-3 || math.Abs(*a.BufferBytes/20-1) > 1e-3 {
			t.Errorf("got %g bit/s and %g bytes", *a.CapacityBits, *a.BufferBytes)
		}
	}
}

// No formula holds at the fractional capacities that these searches try.
func TestLossAndDelayBySimulation(t *testing.T) {
	trains := reference.GetDeep("trains-loss")
	deepest := trains.Loss[len(trains.Loss)-1]
	loss := Wish{Loss: fmt.Sprint(deepest.P), Buffer: fmt.Sprint(deepest.X)}

	// With r = c = 1, work waits more than k slots with probability P(Q > k + 1)/ρ, where Q is read before service.
	batches := reference.Get("batches-1.8")
	exact := batches.Tail[len(batches.Tail)-1]
	delay := Wish{Delay: fmt.Sprint(exact.X - 1), Percentile: fmt.Sprint(100 * (1 - exact.P/batches.Model.Load()))}

	for _, q := range []Question{wished(t, trains.Scenario, loss), wished(t, batches.Scenario, delay)} {
		if a := solve(t, q); a.Method != DeepTail || a.Lo > 1 || a.Hi < 1 || a.Hi-a.Lo > 0.3 {
			t.Errorf("%s: got %+v, want a capacity of about 1", q.Measure, a)
		}
	}
}

// Plain runs serve where the deep estimator refuses. Here an exact formula can check them.
func TestPlainRuns(t *testing.T) {
	const seeds, mostMisses = 5, 1 // of 95% intervals; two or more miss with probability 0.02
	for _, w := range []Wish{
		{Target: fmt.Sprint(0.5 * math.Exp(-0.5*8)), Buffer: "8"},
		{Loss: fmt.Sprint(mm1Loss(1, 8)), Buffer: "8"},
		{Delay: "8", Percentile: fmt.Sprint(100 * (1 - math.Exp(-0.5*8)))},
	} {
		misses := 0
		for seed := 1; seed <= seeds; seed++ {
			q := wished(t, reference.Scenario(mm1, fmt.Sprint("run.seed=", seed)), w)
			found, err := q.find((&simulator{Question: q}).byPlainRun(t.Context(), nil), simulationTolerance, 10)
			if err != nil {
				t.Fatal(err)
			}
			if _, lo, hi := found.answer(); lo > 1 || hi < 1 || hi-lo > 0.2 {
				misses++
			}
		}
		if misses > mostMisses {
			t.Errorf("%+v: %d of %d intervals miss the capacity of 1, or are too wide", w, misses, seeds)
		}
	}
}

// packets returns a trace in which bursts of Pareto length begin as a Poisson process.
func packets() string {
	const bursts, perSecond, alpha, gap = 6000, 100, 1.5, 0.004
	stream, start := rng.New(1, rng.Path{}), 0.0
	var times []float64
	for range bursts {
		start += stream.Exponential() / perSecond
		for i := range int(math.Exp(stream.Exponential() / alpha)) {
			times = append(times, start+gap*float64(i))
		}
	}
	slices.Sort(times)
	text := []string{"time_s,bytes"}
	for _, time := range times {
		if time <= start {
			text = append(text, fmt.Sprintf("%.6f,1000", time))
		}
	}
	return strings.Join(text, "\n")
}

// Most of these bursts are shorter than the 10 ms that the buffer suggests for an interval. A model
// fitted there has bursts of under half their rate, and needs half the link.
func TestSizingByATraceNarrowsIntervalsThatHideItsBursts(t *testing.T) {
	const burstBits = 8e6 // a second: a packet of 1000 bytes in each millisecond
	truth := reference.Get("trains-1.5", "source.0.arrival_rate=0.05")
	e, err := engine.New(engine.Spec{Model: truth.Model})
	if err != nil {
		t.Fatal(err)
	}
	text, slot := []string{"time_s,bytes"}, 0.0
	e.Trace(1, 0, func(packets float64) bool {
		for i := range int(packets) {
			text = append(text, fmt.Sprintf("%.6f,1000", (slot+float64(i)/packets)/1000))
		}
		slot++
		return slot < 2e5
	})
	trace, err := series.Read(strings.NewReader(strings.Join(text, "\n")), series.Options{KeepPackets: true, Bin: 0.005})
	if err != nil {
		t.Fatal(err)
	}
	wide, err := fit.Series(t.Context(), trace, fit.Request{})
	if err != nil || !strings.Contains(strings.Join(wide.Warnings, " "), "narrower --bin") {
		t.Fatalf("got %+v, %v", wide, err)
	}
	trace, narrow, err := showBursts(t.Context(), trace, wide)
	if err != nil {
		t.Fatal(err)
	}
	// The fit leaves the trains' rate as it is while the bursts' interval, of about ±10%, holds it.
	got := 8 * narrow.Parsed().Model.Sources[0].ActiveRate() / trace.Interval
	if math.Abs(got/burstBits-1) > 0.15 {
		t.Errorf("in intervals of %g s the trains have %g bit/s, want %g", trace.Interval, got, burstBits)
	}
}

func TestATraceGetsARangeOverItsModelsAndItself(t *testing.T) {
	text := packets()
	answers, err := SolveTrace(t.Context(), "-", strings.NewReader(text), series.Options{},
		Wish{Loss: "1e-6", Buffer: "50ms"}, Effort{Until: 0.5, Workers: 2})
	if err != nil {
		t.Fatal(err)
	}
	a := answers.Points[0].Answer
	if len(a.Models) < 4 || !a.Trace.TooShort || *a.Trace.Value > a.Hi || a.CapacityBits == nil {
		t.Fatalf("got %+v, with the trace's %+v", a, a.Trace)
	}
	for _, o := range a.Models {
		if o.Value == nil || o.Lo < a.Lo || o.Hi > a.Hi {
			t.Errorf("%+v lies outside %g to %g", o, a.Lo, a.Hi)
		}
	}
	if own := a.Models[0]; a.Hi-a.Lo <= own.Hi-own.Lo {
		t.Errorf("the doubt does not widen %+v", own)
	}

	// A target of 1e-6 lets the trace lose no packet. A plain recursion must lose none at its need, and some below.
	bytesPerSecond := *a.Trace.Value / a.Trace.Reading.Interval
	if at, below := dropped(text, bytesPerSecond), dropped(text, 0.99*bytesPerSecond); at > 0 || below == 0 {
		t.Errorf("%d packets are dropped at %g B/s, and %d just below", at, bytesPerSecond, below)
	}
	var screen strings.Builder
	if err := a.Print(&screen); err != nil || !strings.Contains(screen.String(), "Mbit/s (too short to show the target)") {
		t.Errorf("got %v and\n%s", err, screen.String())
	}
}

// dropped counts the packets that a buffer of 50 ms drops.
func dropped(trace string, bytesPerSecond float64) (count int) {
	var work, before float64
	for _, line := range strings.Split(trace, "\n")[1:] {
		var time, size float64
		if _, err := fmt.Sscanf(line, "%g,%g", &time, &size); err != nil {
			panic(err)
		}
		work, before = max(work-bytesPerSecond*(time-before), 0), time
		if work+size > 0.05*bytesPerSecond {
			count++
		} else {
			work += size
		}
	}
	return count
}
