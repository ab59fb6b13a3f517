package deep

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"mgsim/internal/model"
	"mgsim/internal/reference"
	"mgsim/internal/rng"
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
		s := newSampler()
		s.stream = rng.New(uint64(seed), rng.Path{})
		bins := slices.Concat(part.small, part.large)
		const samples = 6000
		sum, squares := 0.0, 0.0
		for range samples {
			s.rate, s.events = 0, s.events[:0]
			s.drawSmall(part, bins, 0)
			work, _ := part.motion()
			work += s.rate * part.end
			for _, e := range s.events {
				work += e.jump + e.rate*(part.end-e.time)
			}
			sum, squares = sum+work, squares+work*work
		}
		mean, want := sum/samples, m.MeanRate()*part.end
		if se := math.Sqrt((squares/samples - mean*mean) / samples); math.Abs(mean-want) > 4*se {
			t.Errorf("%+v: mean work %g ± %.2g, want %g", m, mean, se, want)
		}
	}
}
