package deep

import (
	"context"
	"errors"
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
	"mgsim/model"
)

// fluid has a mean rate of 3, so ⌊capacity − 3⌋ + 1 long bursts overload it.
func fluid(sets ...string) model.Model {
	return reference.Scenario(`
		queue = { time = "continuous", capacity = 4.5 }
		source = [{ kind = "trains", arrival_rate = 1, length = { law = "pareto", alpha = 1.5 } }]`, sets...).Model
}

func start(x float64) Sums { return Sums{X: x, Seed: 1, Resolution: DefaultResolution} }

func estimate(t *testing.T, m model.Model, x, until float64) Sums {
	t.Helper()
	s, err := SampleUntil(t.Context(), m, start(x), until, 1)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// agree allows 4 standard errors, and nothing for bias.
func agree(t *testing.T, name string, s Sums, want float64) {
	t.Helper()
	if got := s.Level(); !got.Resolved || !(math.Abs(got.P-want) <= 4/1.96*s.Noise()*got.P) {
		t.Errorf("%s: P(Q > %g) = %.5g ± %.1f%%, want %.5g", name, s.X, got.P, 100*s.Noise(), want)
	}
}

func TestExactTails(t *testing.T) {
	for name, levels := range map[string][]float64{
		"trains-1.2": {1e6}, "trains-1.5": {0, 10, 1e6}, "batches-1.8": {0, 1e5},
		"two-classes": {1, 1e4}, "multi-server": {0, 1, 20}, "bursts-exponential": {0, 5},
	} {
		c := reference.Get(name)
		for _, x := range levels {
			exact := c.Tail[slices.IndexFunc(c.Tail, func(p reference.Point) bool { return p.X == x })]
			agree(t, name, estimate(t, c.Model, x, 0.06), exact.P)
		}
	}
}

// The workload of the M/M/1 queue has P(Q > x) = ρ·exp(−(1 − ρ)x/mean). At a load
// of 0.9999 the Brownian motion stands for nearly all the batches.
func TestLightTail(t *testing.T) {
	for _, c := range []struct{ load, x float64 }{{0.5, 0}, {0.2, 15}, {0.8, 60}, {0.9999, 1e4}} {
		m := fluid("source.0.kind=batches", `source.0.length={law="exponential",mean=1}`, fmt.Sprint("queue.capacity=", 1/c.load))
		agree(t, fmt.Sprint("load ", c.load), estimate(t, m, c.x, 0.08), c.load*math.Exp(-(1-c.load)*c.x))
	}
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

// Work, unlike time, is the same on every machine: 30 s on two cores is over 3·10^8 bursts.
func TestCostOfDeepLevels(t *testing.T) {
	for _, c := range []struct {
		m     model.Model
		x     float64
		until float64
	}{
		{reference.Get("trains-1.5").Model, 1e25, 0.05},
		{fluid(), 2e12, 0.05},
		{fluid("queue.capacity=5.5"), 1e8, 0.1},
		{fluid("queue.capacity=4.001"), 2e14, 0.05}, // one burst falls just short of overload
	} {
		p, err := newPlan(t.Context(), c.m, c.x, DefaultResolution)
		if err != nil {
			t.Fatal(err)
		}
		job := Job{Model: c.m, Levels: []Sums{start(c.x)}, Enough: func(s Sums) bool {
			return s.Done(c.until) || float64(s.Samples)*p.cost > 3e6
		}}
		if err := job.Run(t.Context()); err != nil {
			t.Fatal(err)
		}
		if s := job.Levels[0]; !s.Reached(c.until) || s.Level().P > 1e-12 {
			t.Errorf("capacity %g: %+v after %d samples of %.0f bursts", c.m.Capacity, s.Level(), s.Samples, p.cost)
		}
	}
}

// The intervals are used without their allowance, which would hide too little noise.
func TestCoverage(t *testing.T) {
	c := reference.Get("trains-1.8")
	exact := c.Tail[len(c.Tail)-1]
	p, err := newPlan(t.Context(), c.Model, exact.X, DefaultResolution)
	if err != nil {
		t.Fatal(err)
	}
	const seeds = 200
	covered, s := 0, newSampler()
	for seed := range uint64(seeds) {
		sums := Sums{X: exact.X, Seed: seed}
		for !sums.Done(0.15) {
			sums.add(s.batch(p, sums, 0))
		}
		if math.Abs(exact.P/sums.Level().P-1) <= sums.Noise() {
			covered++
		}
	}
	if covered < 0.9*seeds || covered == seeds {
		t.Errorf("%d of %d intervals hold the exact value", covered, seeds)
	}
}

func TestWorkersAndInterruptionsChangeNothing(t *testing.T) {
	m := fluid()
	job := func(workers int, until float64, levels ...Sums) *Job {
		return &Job{Model: m, Workers: workers, Levels: levels, Enough: func(s Sums) bool { return s.Done(until) }}
	}
	want := estimate(t, m, 1e9, 0.04)

	ctx, stop := context.WithCancel(t.Context())
	broken := job(3, 0.04, start(1e10), start(1e9))
	broken.Round = func() error { stop(); return nil }
	if err := broken.Run(ctx); !errors.Is(err, context.Canceled) || broken.Levels[1].Done(0.04) {
		t.Fatalf("stopping gave %v and %+v", err, broken.Levels[1])
	}
	level := broken.Levels[1]
	for _, until := range []float64{0.07, 0.04} {
		resumed := job(7, until, level)
		if err := resumed.Run(t.Context()); err != nil {
			t.Fatal(err)
		}
		level = resumed.Levels[0]
	}
	if level != want {
		t.Errorf("got %+v, want %+v", level, want)
	}
}

// A law with one value must not keep all its bursts drawn for ever.
func TestConstantLengthsBesideHeavyOnesAreCheap(t *testing.T) {
	m := reference.Get("two-classes", `source.1.length={law="constant",value=1}`, "source.0.length.alpha=1.15").Model
	if p, err := newPlan(t.Context(), m, 1, DefaultResolution); err != nil || p.cost > 2000 || p.allowance > DefaultResolution {
		t.Errorf("got %+v, %v", p, err)
	}
}

func TestBelowTheRangeOfNumbers(t *testing.T) {
	s := estimate(t, fluid("source.0.length.max=100"), 1e6, 0.05)
	if level := s.Level(); !s.Negligible() || level.Resolved || level.P != 0 || level.Hi != smallest {
		t.Errorf("got %+v", level)
	}
}

func TestFewPassagesAreNotTrusted(t *testing.T) {
	for name, s := range map[string]Sums{
		"none":      {Batches: 1, Samples: 1e6, Unit: 1},
		"few":       {Batches: 1, Samples: 1e6, Unit: 1, Sum: 50, Squares: 50, Largest: 1},
		"one giant": {Batches: 1, Samples: 1e6, Unit: 1, Sum: 1000, Squares: 7000, Largest: 80},
	} {
		if level := s.Level(); level.Resolved || s.Done(0.9) || level.Hi <= level.Lo {
			t.Errorf("%s: %+v", name, level)
		}
	}
}

func TestRefusals(t *testing.T) {
	for want, m := range map[string]model.Model{
		"queue.buffer":         reference.Get("finite-buffer").Model,
		"source.0.kind":        reference.Get("onoff-slotted").Model,
		"source.0.repeat":      reference.Get("autoregressive").Model,
		"source.0.packets":     reference.Get("thinned").Model,
		"source.0.starts":      reference.Get("autoregressive", "source.0.repeat=0").Model,
		"lost in rounding":     reference.Get("trains-1.8", "queue.capacity=1e13").Model,
		"without bound":        fluid("queue.capacity=3"),
		"range of numbers":     fluid("source.0.length.alpha=1.001", "queue.capacity=1001.5"),
		"a sample would need ": fluid("queue.capacity=3.000001"),
	} {
		job := Job{Model: m, Levels: []Sums{start(10)}, Enough: func(s Sums) bool { return s.Batches > 0 }}
		if err := job.Run(t.Context()); !input.IsBad(err) || !strings.Contains(err.Error(), want) {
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
