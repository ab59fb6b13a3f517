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
		c := newTraffic(fluid("queue.time=slots", "source.0.length="+law)).classes[0].length
		for _, at := range []float64{0, 1, 7, 1023, 1024, 1025, 4000, 4999, 5000, 1e9} {
			if got, want := c.at(at).excess, model.Excess(c.law, at); math.Abs(got-want) > 1e-5*want+1e-15 {
				t.Errorf("%s: excess over %g is %g, want %g", law, at, got, want)
			}
		}
	}
}

// The motion and the drawn bursts together must have the model's mean and variance.
func TestCutsKeepTheMoments(t *testing.T) {
	for _, time := range []string{"slots", "continuous"} {
		for _, law := range testLaws[1:] {
			c := newTraffic(fluid("queue.time="+time, "source.0.length="+law)).classes[0].length
			k := c.cutBelow(1e5)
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
		q := tailQueue(m, 1)
		var zones []zone
		for from, to := 0.0, 4.0; to <= 64; from, to = to, 4*to {
			zones = append(zones, zoneUpTo(q, from, to, to/4))
		}
		part := q.newSlice(zones, 30, 30, 40, 0)
		checkWork(t, m, part, uint64(seed), 3000, []float64{part.end})
	}
}

// checkWork compares the mean work up to some times with the model's, and returns
// the variance up to the last.
func checkWork(t *testing.T, m model.Model, part *slice, seed uint64, samples int, times []float64) (variance float64) {
	t.Helper()
	s, all := newSampler(), part.newSmall(slices.Concat(part.small.bins, part.small.large), nil)
	s.stream = rng.New(seed, rng.Path{})
	works := make([][]float64, len(times))
	for range samples {
		s.reset(part)
		s.tilt, s.tables = all.tilts[0], all.tablesOf(all.tilts[0])
		s.drawSmall(all)
		if s.covering != nil { // the walk would sum over their number
			s.rate += float64(s.stream.Poisson(s.covering.mass)) * s.covering.class.rate
		}
		for i, at := range times {
			work := s.rate * at
			for _, e := range s.events {
				if e.time <= at && e.busy == 0 {
					work += e.amount
				} else if e.time <= at {
					work += e.amount * (at - e.time)
				}
			}
			works[i] = append(works[i], work)
		}
	}
	for i, at := range times {
		motion := part.newWindow(part.zones, at, at).motion()
		mean, spread := stat.MeanStdDev(works[i], nil)
		if se, want := spread/math.Sqrt(float64(samples)), m.MeanRate()*at; math.Abs(motion.mean+mean-want) > 4*se {
			t.Errorf("%+v: mean work up to %g is %g ± %.2g, want %g", m, at, motion.mean+mean, se, want)
		}
		variance = spread*spread + motion.variance
	}
	return variance
}

func TestCrowdsKeepTheMeanAndTheVariance(t *testing.T) {
	for _, time := range []string{"slots", "continuous"} {
		for _, law := range []string{`{law="pareto",alpha=1.5}`, `{law="exponential",mean=6}`} {
			m := fluid("queue.time="+time, "source.0.arrival_rate=2000", "source.0.length="+law)
			m.Capacity = 1.02 * m.MeanRate()
			q := tailQueue(m, 1000)
			part := q.newSlice([]zone{zoneUpTo(q, 0, 32, 1), zoneUpTo(q, 32, 128, 2)}, 100, 100, 100, 0)
			all := part.cost()
			if part.replaceCrowds(10 * DefaultResolution); part.cost() > all/20 {
				t.Fatalf("%s in %s: the cost falls only from %g to %g", law, time, all, part.cost())
			}
			const samples = 500
			got := checkWork(t, m, part, 1, samples, []float64{3, 20, 40, 90, 100})
			// The autocovariance of the rate at lag u is λ·E[max(L − u, 0)].
			c, want := q.classes[0], 0.0
			if q.slots {
				for lag := -99.0; lag < 100; lag++ {
					want += (100 - math.Abs(lag)) * c.starts * c.length.at(math.Abs(lag)).excess
				}
			} else {
				want = quad.Fixed(func(u float64) float64 { return 2 * (100 - u) * c.starts * c.length.at(u).excess }, 0, 100, 200, nil, 0)
			}
			if math.Abs(got/want-1) > 4*math.Sqrt(2.0/samples) {
				t.Errorf("%s in %s: the variance is %g, want %g", law, time, got, want)
			}
		}
	}
}

// zoneUpTo returns a zone that replaces the bursts up to a length.
func zoneUpTo(q queue, from, to, longest float64) zone {
	z := zone{from: from, to: to}
	for _, c := range q.classes {
		r := c.replaceBursts(c.length.cutBelow(longest), to)
		z.classes = append(z.classes, r)
		z.motion.add(r.motion, 1)
	}
	return z
}
