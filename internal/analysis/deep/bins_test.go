package deep

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat"
	"pgregory.net/rapid"

	"mgsim/internal/analysis/reference"
	"mgsim/model"
	"mgsim/rng"
)

var testLaws = []string{
	`{law="pareto",alpha=1.3}`, `{law="pareto",alpha=2.5,scale=3}`, `{law="pareto",alpha=0.9,max=5000}`, `{law="lomax",alpha=1.6,scale=2}`,
	`{law="lognormal",sigma=1.5,mean=4}`, `{law="weibull",shape=0.4,mean=3}`, `{law="exponential",mean=6}`,
	`{law="table",values=[1,4,50],weights=[5,3,1]}`,
}

func TestExcessOfRoundedLaws(t *testing.T) {
	for _, law := range testLaws {
		c := newQueue(fluid("queue.time=slots", "source.0.length="+law), 0).classes[0]
		for _, at := range []float64{0, 1, 7, 1023, 1024, 1025, 4000, 4999, 5000, 1e9} {
			if got, want := c.excess(at), model.Excess(c.law, at); math.Abs(got-want) > 1e-5*want+1e-15 {
				t.Errorf("%s: excess over %g is %g, want %g", law, at, got, want)
			}
		}
	}
}

// The motion and the drawn bursts together must have the model's mean and variance.
func TestCutsKeepTheMoments(t *testing.T) {
	for _, time := range []string{"slots", "continuous"} {
		for _, law := range testLaws[1:] {
			c := newQueue(fluid("queue.time="+time, "source.0.length="+law), 0).classes[0]
			k := c.longestCut(func(k cut) bool { return k.length < 1e5 })
			got, want := k.second+c.law.Moment(2, k.length), c.law.Moment(2, 0)
			if !math.IsInf(want, 1) && math.Abs(got/want-1) > 2e-4 {
				t.Errorf("%s in %s: the second moment is %g, want %g", law, time, got, want)
			}
		}
	}
}

// However the bursts are divided among bins, zones and the motion, a window must hold
// the model's mean work.
func TestWindowsHoldTheMeanWork(t *testing.T) {
	models := rapid.Custom(func(t *rapid.T) model.Model {
		return reference.Scenario(`source = [{ kind = "trains", load = 0.3, rate = 0.7 }, { kind = "trains", load = 0.2, rate = 2 }]`,
			"queue.time="+rapid.SampledFrom([]string{"slots", "continuous"}).Draw(t, "time"),
			"source.0.kind="+rapid.SampledFrom([]string{"trains", "batches"}).Draw(t, "kind"),
			"source.0.length="+rapid.SampledFrom(testLaws[4:]).Draw(t, "first"),
			"source.1.length="+rapid.SampledFrom(testLaws).Draw(t, "second")).Model
	})
	for seed := range 24 {
		m := models.Example(seed)
		q := newQueue(m, 1)
		var zones []zone
		for from, to := 0.0, 4.0; to <= 64; from, to = to, 4*to {
			zones = append(zones, q.newZone(from, to, func(_ int, c *class) cut {
				return c.longestCut(func(k cut) bool { return k.length <= to/4 })
			}))
		}
		part := q.newSlice(zones, 30, 30, 40)
		checkWork(t, m, part, uint64(seed), 3000, []float64{part.end})
	}
}

// checkWork compares the mean work up to some times with the model's, and returns
// the variance up to the last.
func checkWork(t *testing.T, m model.Model, part *slice, seed uint64, samples int, times []float64) (variance float64) {
	t.Helper()
	s, bins := newSampler(), slices.Concat(part.small, part.large)
	s.stream = rng.New(seed, rng.Path{})
	works := make([][]float64, len(times))
	for range samples {
		s.begin(part)
		s.drawSmall(part, bins, 0)
		for i, at := range times {
			work := s.rate * at
			for _, e := range s.events {
				if e.time <= at {
					work += e.jump + e.rate*(at-e.time)
				}
			}
			works[i] = append(works[i], work)
		}
	}
	for i, at := range times {
		motion, motionVariance := part.queue.window(part.zones, at, at).motion()
		mean, spread := stat.MeanStdDev(works[i], nil)
		if se, want := spread/math.Sqrt(float64(samples)), m.MeanRate()*at; math.Abs(motion+mean-want) > 4*se {
			t.Errorf("%+v: mean work up to %g is %g ± %.2g, want %g", m, at, motion+mean, se, want)
		}
		variance = spread*spread + motionVariance
	}
	return variance
}

func TestCrowdsKeepTheMeanAndTheVariance(t *testing.T) {
	for _, time := range []string{"slots", "continuous"} {
		for _, law := range []string{`{law="pareto",alpha=1.5}`, `{law="exponential",mean=6}`} {
			m := fluid("queue.time="+time, "source.0.arrival_rate=2000", "source.0.length="+law)
			m.Capacity = 1.02 * m.MeanRate()
			q := newQueue(m, 1000)
			upTo := func(from, to, longest float64) zone {
				return q.newZone(from, to, func(_ int, c *class) cut { return c.longestCut(func(k cut) bool { return k.length <= longest }) })
			}
			part := q.newSlice([]zone{upTo(0, 32, 1), upTo(32, 128, 2)}, 100, 100, 100)
			all := part.cost()
			if part.replaceCrowds(4 * DefaultResolution); part.cost() > all/20 {
				t.Fatalf("%s in %s: the cost falls only from %g to %g", law, time, all, part.cost())
			}
			const samples = 500
			got := checkWork(t, m, part, 1, samples, []float64{3, 20, 40, 90, 100})
			// The autocovariance of the rate at lag u is λ·E[max(L − u, 0)].
			c, want := q.classes[0], 0.0
			if q.slots {
				for lag := -99.0; lag < 100; lag++ {
					want += (100 - math.Abs(lag)) * c.starts * c.excess(math.Abs(lag))
				}
			} else {
				want = quad.Fixed(func(u float64) float64 { return 2 * (100 - u) * c.starts * c.excess(u) }, 0, 100, 200, nil, 0)
			}
			if math.Abs(got/want-1) > 4*math.Sqrt(2.0/samples) {
				t.Errorf("%s in %s: the variance is %g, want %g", law, time, got, want)
			}
		}
	}
}
