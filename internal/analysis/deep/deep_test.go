package deep

import (
	"context"
	"fmt"
	"math"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat/distuv"

	"mgsim/internal/analysis/reference"
	"mgsim/internal/base/input"
	"mgsim/internal/run/scenario"
	"mgsim/model"
	"mgsim/rng"
)

// fluid has a mean rate of 3, so ⌊capacity − 3⌋ + 1 long bursts overload it.
func fluid(sets ...string) model.Model {
	return reference.Scenario(`
		queue = { time = "continuous", capacity = 4.5 }
		source = [{ kind = "trains", arrival_rate = 1, length = { law = "pareto", alpha = 1.5 } }]`, sets...).Model
}

func request(m model.Model, of Quantity, until float64, levels ...float64) Request {
	return Request{Scenario: &scenario.Scenario{Model: m, Seed: 1}, Of: of, Levels: levels, Until: until, Workers: 1}
}

func mustRun(t *testing.T, r Request) Answer {
	t.Helper()
	answer, err := Run(t.Context(), r)
	if err != nil {
		t.Fatal(err)
	}
	return answer
}

func estimateOf(t *testing.T, m model.Model, of Quantity, x, until float64) Estimate {
	t.Helper()
	return mustRun(t, request(m, of, until, x)).Estimates[0]
}

// estimate draws paths into the past, even where plain runs would be cheaper.
func estimate(t *testing.T, m model.Model, x, until float64) Estimate {
	t.Helper()
	p, err := tailQueue(m, x).planPaths(t.Context(), DefaultResolution)
	if err != nil {
		t.Fatal(err)
	}
	return sampleUntil(t, p, x, until, 1).estimate()
}

func sampleUntil(t *testing.T, p *plan, x, until float64, seed uint64) sums {
	t.Helper()
	s := sums{X: x}
	for !s.done(until) {
		batch, err := p.batch(rng.New(seed, rng.Path{s.Batches}))
		if err != nil {
			t.Fatal(err)
		}
		s.add(batch)
	}
	return s
}

func tailQueue(m model.Model, x float64) queue { return newQueue(m, newTraffic(m), OfTail, x) }

// agree allows 4 standard errors, and nothing for bias. Plain runs can give P(Q > 0) with no error but rounding.
func agree(t *testing.T, name string, got Estimate, want float64) {
	t.Helper()
	if !got.Resolved || !(math.Abs(got.P-want) <= 4*got.StandardError+1e-4*want) {
		t.Errorf("%s at %g: got %.5g ± %.2g, want %.5g", name, got.X, got.P, got.StandardError, want)
	}
}

func TestExactTails(t *testing.T) {
	for name, levels := range map[string][]float64{
		"trains-1.2": {1e6}, "trains-1.5": {0, 10, 1e6}, "batches-1.8": {0, 1e5},
		"two-classes": {1, 1e4}, "multi-server": {0, 1, 20}, "bursts-exponential": {0, 5},
		"onoff-slotted": {0, 5}, "onoff-exponential": {0, 5}, "finite-buffer": {0, 5}, "autoregressive": {0, 5}, "thinned": {1},
	} {
		c := reference.Get(name)
		for _, x := range levels {
			exact := c.Tail[slices.IndexFunc(c.Tail, func(p reference.Point) bool { return p.X == x })]
			agree(t, name, estimate(t, c.Model, x, 0.1), exact.P)
		}
	}
}

// The deepest value of each list: the others are dearer, and `bench deep-reference` has them.
func TestDeepReferenceValues(t *testing.T) {
	for _, name := range reference.DeepNames() {
		c := reference.GetDeep(name)
		for of, points := range map[Quantity][]reference.Point{OfTail: c.Tail, OfLoss: c.Loss} {
			if len(points) > 0 {
				exact := points[len(points)-1]
				agree(t, fmt.Sprint(of, " of ", name), estimateOf(t, c.Model, of, exact.X, 0.12), exact.P)
			}
		}
	}
}

func TestPlainRunsTakeTheLowLevels(t *testing.T) {
	for _, name := range []string{"trains-1.2", "one-pareto-source"} {
		c := reference.Get(name)
		exact := c.Tail[slices.IndexFunc(c.Tail, func(p reference.Point) bool { return p.X == 10 })]
		r := Request{Scenario: c.Scenario, Levels: []float64{exact.X}, Until: 0.05, Dir: t.TempDir()}
		mustRun(t, r)
		r.Until = 0.02
		resumed := mustRun(t, r).Estimates[0]
		agree(t, name, resumed, exact.P)
		r.Dir = ""
		if whole := mustRun(t, r).Estimates[0]; whole != resumed || whole.Samples > 1000 {
			t.Errorf("%s: got %+v, and resumed %+v; paths would need some 100,000 samples", name, whole, resumed)
		}
	}
	// One burst does not overload this queue, so a giant backlog outlasts a replica's memory of it.
	if m := fluid(); newPlainRuns(m, tailQueue(m, 10), 10, DefaultResolution) != nil {
		t.Error("plain runs were offered where two bursts are needed")
	}
}

// Only Survival is given, so the estimator can lean on no closed form. With one burst overloading,
// P(Q > x) ~ λ·r/(c − ρ) · ∫ P(L > t) dt from x/(r + ρ − c) up.
func TestALawDefinedByItsSurvival(t *testing.T) {
	const x, starts = 1e12, 0.3
	burr, err := model.Define(model.Definition{
		Name: "Burr", TailIndex: 1.5, Survival: func(t float64) float64 { return math.Pow(1+t*t*t, -0.5) },
	})
	if err != nil {
		t.Fatal(err)
	}
	m := fluid("queue.capacity=1")
	m.Sources[0].Length, m.Sources[0].ArrivalRate = burr, starts
	rho := m.MeanRate()
	agree(t, "Burr", estimateOf(t, m, OfTail, x, 0.06), starts/(1-rho)*2/math.Sqrt(x/rho))
}

func TestPowerTable(t *testing.T) {
	stream := rng.New(1, rng.Path{})
	for _, s := range []float64{0.01, 1 / 1.2, steepestPower} {
		table := newPowerTable(s)
		for range 1000 {
			p := math.Exp(-300 * math.Pow(stream.Uniform(), 4))
			if got, want := table.at(p), math.Pow(p, -s); math.Abs(got/want-1) > 1e-12 {
				t.Fatalf("%g^−%g: got %g, want %g", p, s, got, want)
			}
		}
	}
}

// The workload of the M/M/1 queue has P(Q > x) = ρ·exp(−(1 − ρ)x/mean). At a load
// of 0.9999 the Brownian motion stands for nearly all the batches.
func TestLightTail(t *testing.T) {
	for _, c := range []struct{ load, x float64 }{{0.5, 0}, {0.2, 15}, {0.8, 60}, {0.9999, 1e4}} {
		m := fluid("source.0.kind=batches", `source.0.length={law="exponential",mean=1}`, fmt.Sprint("queue.capacity=", 1/c.load))
		agree(t, fmt.Sprint("load ", c.load), estimate(t, m, c.x, 0.12), c.load*math.Exp(-(1-c.load)*c.x))
	}
}

// The one slice of a light tail stops the likelihood ratio at the passage, for each kind of traffic.
func TestWholePastInOneSlice(t *testing.T) {
	for _, name := range []string{"bursts-exponential", "multi-server", "onoff-slotted"} {
		c := reference.Get(name)
		exact := c.Tail[len(c.Tail)-1]
		q := tailQueue(c.Model, exact.X)
		s, err := q.survey(t.Context(), DefaultResolution)
		if err != nil {
			t.Fatal(err)
		}
		agree(t, name, sampleUntil(t, q.wholePast(s, DefaultResolution), exact.X, 0.15, 1).estimate(), exact.P)
	}
}

// Near the buffer, an activity period begins so high only after a very short Off period. The source is
// then near its peak rate throughout. The value is that of 10^6 cycles of the recursion, to ±1%.
func TestSourceNearItsPeakRate(t *testing.T) {
	m := reference.Scenario(`
		queue = { time = "continuous", capacity = 0.5556, buffer = 3 }
		[[source]]
		kind = "onoff"
		on = { law = "weibull", shape = 0.6, mean = 2 }
		off = { law = "exponential", mean = 10 }`).Model
	agree(t, "activity_start", estimateOf(t, m, OfActivityStart, 2.5, 0.05), 0.00838)
}

// With 3 starts a slot and a capacity of 20, work is left only after a slot with more
// than 20 starts, but for a share of 10^-8.
func TestRareOverloadAtLevelZero(t *testing.T) {
	m := fluid("queue.time=slots", "queue.observe=after-service", "queue.capacity=20", "source.0.arrival_rate=3",
		`source.0.length={law="constant",value=1}`)
	want := 0.0
	for n := 21.0; n < 60; n++ {
		want += distuv.Poisson{Lambda: 3}.Prob(n)
	}
	agree(t, "one-slot trains", estimate(t, m, 0, 0.04), want)
}

// Rates of 0.1 and 0.3 are not float64s, and Q = x must not count as Q > x.
func TestTiesWithFractionalRates(t *testing.T) {
	c := reference.Get("multi-server", "source.0.rate=0.1", "queue.capacity=0.3")
	for _, exact := range c.Tail[:2] {
		agree(t, "a tenth of multi-server", estimate(t, c.Model, exact.X/10, 0.05), exact.P)
	}
}

// longBursts returns the limit of x^(k/2)·P(Q > x) for fluid, where k bursts overload a
// spare capacity d. In that limit the short bursts are their mean, and k bursts that ended
// a₁, a₂, … ago must all have begun before T = (x + Σa)/(k − d). Those in progress
// (a = 0) number 2/√T, and the others have the density (T − a)^−1.5.
func longBursts(k int, d float64, ends ...float64) float64 {
	if len(ends) < k {
		ended := quad.Fixed(func(u float64) float64 {
			v := u / (1 - u) // a = v², which makes the integrand smooth
			return longBursts(k, d, append(ends, v*v)...) * 2 * v / (1 - u) / (1 - u)
		}, 0, 1, 24, nil, 0)
		return (longBursts(k, d, append(ends, 0)...) + ended) / float64(len(ends)+1)
	}
	density, began := 1.0, (1+floats.Sum(ends))/(float64(k)-d)
	for _, a := range ends {
		if a == 0 {
			density *= 2 / math.Sqrt(began)
		} else {
			density *= math.Pow(began-a, -1.5)
		}
	}
	return density
}

func TestSeveralLongBursts(t *testing.T) {
	const x = 1e20
	for _, spare := range []float64{1.5, 1.004, 2.5} {
		k := math.Ceil(spare)
		m := fluid(fmt.Sprint("queue.capacity=", 3+spare))
		agree(t, fmt.Sprint("spare capacity ", spare), estimate(t, m, x, 0.03), longBursts(int(k), spare)*math.Pow(x, -k/2))
	}
}

// Work, unlike time, is the same on every machine: a million bursts take some 50 ms.
func TestCostOfDeepLevels(t *testing.T) {
	for _, c := range []struct {
		m     model.Model
		x     float64
		until float64
	}{
		{reference.Get("trains-1.5").Model, 1e25, 0.05},
		{reference.GetDeep("on-off-two").Model, 1e13, 0.05},
		{fluid(), 2e12, 0.05},
		{fluid("queue.capacity=5.5"), 1e8, 0.1},
		{fluid("queue.capacity=4.001"), 2e14, 0.05}, // one burst falls just short of overload
	} {
		const mostBursts = 3e6
		r, batches := request(c.m, OfTail, c.until, c.x), 0
		r.Progress = func(float64, string) { batches++ }
		r.Enough = func(Estimate) bool { return float64(batches)*batchCost > mostBursts }
		if answer := mustRun(t, r); !answer.Reached || answer.Estimates[0].P > 1e-12 {
			t.Errorf("capacity %g: %+v", c.m.Capacity, answer)
		}
	}
}

// The intervals are used without their allowance, which would hide too little noise.
func TestCoverage(t *testing.T) {
	c := reference.Get("trains-1.8")
	exact := c.Tail[len(c.Tail)-1]
	p, err := tailQueue(c.Model, exact.X).planPaths(t.Context(), DefaultResolution)
	if err != nil {
		t.Fatal(err)
	}
	const seeds = 200
	covered := 0
	for seed := range uint64(seeds) {
		s := sampleUntil(t, p, exact.X, 0.15, seed)
		if math.Abs(exact.P/s.estimate().P-1) <= s.noise() {
			covered++
		}
	}
	if covered < 0.9*seeds || covered == seeds {
		t.Errorf("%d of %d intervals hold the exact value", covered, seeds)
	}
}

func TestWorkersAndInterruptionsChangeNothing(t *testing.T) {
	for of, s := range map[Quantity]*scenario.Scenario{
		OfTail:          reference.GetDeep("starts-and-packets").Scenario,
		OfActivityStart: reference.GetDeep("one-source").Scenario,
	} {
		whole := Request{Scenario: s, Of: of, Levels: []float64{1e9}, Until: 0.05, Workers: 1}
		want := mustRun(t, whole).Estimates[0]

		ctx, stop := context.WithCancel(t.Context())
		broken := whole
		broken.Levels, broken.Workers, broken.Dir = []float64{1e10, 1e9}, 3, t.TempDir()
		broken.Progress = func(float64, string) { stop() }
		if answer, err := Run(ctx, broken); err != nil || answer.Done || answer.Estimates[0].Samples == 0 {
			t.Fatalf("stopping gave %v and %+v", err, answer)
		}
		resumed := whole
		resumed.Workers, resumed.Dir, resumed.Until = 7, broken.Dir, 0.07
		mustRun(t, resumed)
		resumed.Until = whole.Until
		if got := mustRun(t, resumed).Estimates[0]; got != want {
			t.Errorf("%s: got %+v, want %+v", of, got, want)
		}
	}
}

// A law with one value must not keep all its bursts drawn for ever.
func TestConstantLengthsBesideHeavyOnesAreCheap(t *testing.T) {
	m := reference.Get("two-classes", `source.1.length={law="constant",value=1}`, "source.0.length.alpha=1.15").Model
	p, err := tailQueue(m, 1).planPaths(t.Context(), DefaultResolution)
	if err != nil || p.cost > 2000 || p.allowance > DefaultResolution {
		t.Errorf("got %+v, %v", p, err)
	}
}

func TestBelowTheRangeOfNumbers(t *testing.T) {
	if e := estimate(t, fluid("source.0.length.max=100"), 1e6, 0.05); !e.Negligible || e.Resolved || e.P != 0 || e.Hi != smallest {
		t.Errorf("got %+v", e)
	}
}

func TestLevelsThatCannotBePassedAreExactlyZero(t *testing.T) {
	peakFits := reference.GetDeep("on-off-two", "queue.capacity=10").Model
	for name, r := range map[string]Request{
		"at the buffer":       request(fluid("queue.buffer=100"), OfTail, 0.05, 100),
		"tail below the peak": request(peakFits, OfTail, 0.05, 0),
		"loss below the peak": request(peakFits, OfLoss, 0.05, 0),
	} {
		if answer := mustRun(t, r); !answer.Reached || !answer.Estimates[0].Negligible || answer.Estimates[0].Hi != 0 {
			t.Errorf("%s: got %+v", name, answer)
		}
	}
}

func TestFewPassagesAreNotTrusted(t *testing.T) {
	for name, s := range map[string]sums{
		"none":      {Batches: 1, Samples: 1e6, Unit: 1},
		"few":       {Batches: 1, Samples: 1e6, Unit: 1, Sum: 50, Squares: 50, Largest: 1},
		"one giant": {Batches: 1, Samples: 1e6, Unit: 1, Sum: 1000, Squares: 7000, Largest: 80},
	} {
		if level := s.estimate(); level.Resolved || s.done(0.9) || level.Hi <= level.Lo {
			t.Errorf("%s: %+v", name, level)
		}
	}
}

func TestRefusals(t *testing.T) {
	const powerLaw = `{law="pareto",alpha=2.5}`
	tail := func(m model.Model) Request { return request(m, OfTail, 0.5, 10) }
	for want, r := range map[string]Request{
		"source.0.packets":     tail(reference.Get("thinned", "source.0.packets="+powerLaw).Model),
		"lost in rounding":     tail(reference.Get("trains-1.8", "queue.capacity=1e13").Model),
		"without bound":        tail(fluid("queue.capacity=3")),
		"range of numbers":     tail(fluid("source.0.length.alpha=1.001", "queue.capacity=1001.5")),
		"a sample would need ": tail(fluid("queue.capacity=3.000001")),
		"continuous time only": request(reference.Get("trains-1.8").Model, OfActivityStart, 0.5, 10),
		"batches begin no":     request(fluid("source.0.kind=batches"), OfActivityStart, 0.5, 10),
		`not "mean"`:           request(fluid(), "mean", 0.5, 10),
	} {
		if _, err := Run(t.Context(), r); !input.IsBad(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want a refusal with %q", err, want)
		}
	}
}

// The estimates test the asymptotes, so they must owe them nothing.
func TestTakesNothingFromTheory(t *testing.T) {
	out, err := exec.CommandContext(t.Context(), "go", "list", "-deps", ".").Output()
	packages := strings.Fields(string(out))
	if err != nil || !slices.Contains(packages, "mgsim/model") {
		t.Fatalf("go list: %v\n%s", err, out)
	}
	if slices.Contains(packages, "mgsim/internal/analysis/theory") {
		t.Error("package deep depends on package theory")
	}
}
