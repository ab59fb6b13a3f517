package engine

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat"

	"mgsim/internal/analysis/reference"
	"mgsim/internal/run/scenario"
	"mgsim/model"
)

// limit is in standard errors. This file makes about 320 comparisons, and Student's
// t with 31 degrees of freedom passes 5.7 in any of them with odds of 0.1%.
const limit = 5.7

// within holds the mean of 32 or more independent values to want, within limit
// standard errors above and `below` of them below.
func within(t *testing.T, what string, values []float64, want, below float64) {
	t.Helper()
	mean, sd := stat.MeanStdDev(values, nil)
	se := sd / math.Sqrt(float64(len(values)))
	if z := (mean - want) / (se + 2e-6*want); !(z > -below && z < limit) {
		t.Errorf("%s: got %.6g ± %.2g, want %.6g", what, mean, se, want)
	}
}

func replicas(t *testing.T, s *scenario.Scenario, horizon float64) (*Engine, []Tally) {
	e, tallies := mustEngine(t, s, fastest()), make([]Tally, 32)
	for i := range tallies {
		tallies[i] = mustFinish(t, e.Start(s.Seed, i), horizon)
	}
	return e, tallies
}

func each(tallies []Tally, f func(Tally) float64) []float64 {
	values := make([]float64, len(tallies))
	for i, t := range tallies {
		values[i] = f(t)
	}
	return values
}

func TestReferenceCases(t *testing.T) {
	for _, name := range reference.Names() {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			c := reference.Get(name)
			horizon := c.Horizon / 20
			e, tallies := replicas(t, c.Scenario, horizon)
			// With α < 2 the time in the rare giant excursions makes a plain average
			// skewed. They lie above all the levels alike, so the time between two
			// levels, as a share of the time at or below the top one, has light tails.
			heavy := c.Model.TailIndex() < 2
			check := func(what string, points []reference.Point, above func(Tally, int) float64) {
				points = slices.DeleteFunc(points, func(p reference.Point) bool { return p.X > 1000 || p.P*horizon < 100 })
				for i, p := range points {
					level, top := slices.Index(e.Levels(), p.X), points[len(points)-1]
					share := func(t Tally) float64 { return above(t, level) / above(t, -1) }
					label := fmt.Sprintf("%s at %g", what, p.X)
					if !heavy {
						within(t, label, each(tallies, share), p.P, limit)
						continue
					}
					// The 97.5% points of the statistic are 9.9, 4.1 and 2.6 at α = 1.2, 1.5 and 1.8,
					// about 2/(α − 1); three times that leaves room for the many comparisons.
					within(t, label, each(tallies, share), p.P, 6/(c.Model.TailIndex()-1))
					if deepest := slices.Index(e.Levels(), top.X); i < len(points)-1 {
						within(t, label+" given at most the top level", each(tallies, func(t Tally) float64 {
							return (above(t, level) - above(t, deepest)) / (above(t, -1) - above(t, deepest))
						}), (p.P-top.P)/(1-top.P), limit)
					}
				}
			}
			check("tail", c.Tail, func(t Tally, i int) float64 { return t.Content.Above(i) })
			check("activity start", c.ActivityStart, func(t Tally, i int) float64 { return t.ActivityStart.Above(i) })
			if c.Mean > 0 {
				within(t, "mean", each(tallies, func(t Tally) float64 { return t.Area / t.Time }), c.Mean, limit)
			}
			if c.Loss > 0 {
				within(t, "loss", each(tallies, func(t Tally) float64 { return t.Lost / t.Offered }), c.Loss, limit)
			}
		})
	}
}

// The values are those of bench/baseline/onoff.c over 5e8 slots, to the digits given.
func TestJelenkovicLazarExperiment(t *testing.T) {
	for count, want := range map[int][3]float64{20: {0.5471, 0.4189, 0.0820}, 25: {0.883, 0.836, 0.577}} {
		s := reference.Get("onoff-slotted", fmt.Sprint("source.0.count=", count), `source.0.on={law="pareto",alpha=3}`)
		e, tallies := replicas(t, s.Scenario, 5e5)
		for i, x := range []float64{0, 1, 10} {
			share := func(t Tally) float64 { return t.Content.Above(slices.Index(e.Levels(), x)) / t.Time }
			within(t, fmt.Sprintf("N = %d at %g", count, x), each(tallies, share), want[i], limit)
		}
	}
}

// From a stationary start the mean work is the same in every slot, the first included.
func TestStartIsStationary(t *testing.T) {
	const pareto = `{law="pareto",alpha=1.3}`
	for name, s := range map[string]*scenario.Scenario{
		"trains":       reference.Get("trains-1.2").Scenario,
		"starts":       reference.Get("autoregressive", "source.0.length="+pareto).Scenario,
		"heavy starts": reference.Get("autoregressive", `source.0.starts={law="lognormal",sigma=1.2,mean=2}`).Scenario,
		"alpha near 1": reference.Get("autoregressive", `source.0.length={law="pareto",alpha=1.05}`).Scenario,
		"on-off": reference.Get("onoff-slotted", "source.0.on="+pareto,
			`source.0.off={law="lomax",alpha=1.6,mean=9}`).Scenario,
		"fluid trains": reference.Get("bursts-exponential", "source.0.length="+pareto).Scenario,
		"fluid on-off": reference.Get("onoff-exponential", "source.0.on="+pareto,
			`source.0.off={law="constant",value=4}`).Scenario,
		"fluid weibull": reference.Get("bursts-exponential", `source.0.length={law="weibull",shape=0.5,mean=4}`).Scenario,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			e, work := mustEngine(t, s, fastest()), map[int][]float64{0: nil, 1: nil, 9: nil, 99: nil}
			for i := range 4000 {
				slot := 0
				e.Trace(1, i, func(w float64) bool {
					if list, ok := work[slot]; ok {
						work[slot] = append(list, w)
					}
					slot++
					return slot < 100
				})
			}
			for slot, values := range work {
				within(t, fmt.Sprint("work in slot ", slot), values, s.Model.MeanRate(), limit)
			}
		})
	}
}

// workVariance returns the variance of the work that a Poisson source of rate 1 brings in a slot or
// a unit of time. The number of active trains is Poisson, with the autocovariance λ·E[(L − u)⁺].
func workVariance(m model.Model) float64 {
	s := m.Sources[0]
	switch {
	case s.Kind == model.Batches:
		return s.ArrivalRate * s.Length.Moment(2, 0)
	case !m.Continuous:
		return s.MeanActive()
	}
	weighted := func(u float64) float64 { return (1 - u) * model.Excess(s.Length, u) }
	return 2 * s.ArrivalRate * quad.Fixed(weighted, 0, 1, 20, nil, 0)
}

// Every way of drawing lengths must give the work its mean and its variance. Starts that come in
// pairs, for one, leave the mean as it is.
func TestOfferedWork(t *testing.T) {
	for _, sets := range [][]string{
		{`source.0.length={law="pareto",alpha=3.5}`, "source.0.arrival_rate=700"},
		{`source.0.length={law="pareto",alpha=3.5,scale=50}`},
		{`source.0.length={law="pareto",alpha=0.8,max=300}`},
		{`source.0.length={law="lomax",alpha=4,mean=900}`},
		{`source.0.length={law="lognormal",sigma=1,mean=400}`},
		{`source.0.length={law="weibull",shape=0.7,mean=400}`},
		{`source.0.length={law="geometric",mean=1}`},
		{`source.0.length={law="geometric",mean=1000}`},
		{`source.0.length={law="table",values=[2,32,33,5000],weights=[50,9,9,1]}`},
		{`source.0.length={law="pareto",alpha=3.5,mean=3}`, "source.0.kind=batches", "source.0.arrival_rate=9"},
	} {
		for _, time := range []string{"slots", "continuous"} {
			s := reference.Get("trains-1.8", append(sets, "queue.time="+time)...).Scenario
			horizon, mean := math.Ceil(4e4/s.Model.Sources[0].ArrivalRate), s.Model.MeanRate()
			e, tallies := replicas(t, s, horizon)
			within(t, fmt.Sprint("mean in ", time, sets), each(tallies,
				func(t Tally) float64 { return t.Offered / t.Time }), mean, limit)

			variances := make([]float64, len(tallies))
			for i := range variances {
				n := 0.0
				e.Trace(s.Seed, i, func(work float64) bool {
					variances[i] += (work - mean) * (work - mean) / horizon
					n++
					return n < horizon
				})
			}
			within(t, fmt.Sprint("variance in ", time, sets), variances, workVariance(s.Model), limit)
		}
	}
}

func TestLargeCountsHaveTheirVariance(t *testing.T) {
	const one = `source.0.length={law="constant",value=1}`
	for _, sets := range [][]string{
		{one, "source.0.arrival_rate=700"},
		{one, "source.0.arrival_rate=800"},
		{one, `source.0.starts={law="poisson",mean=604800}`},
		{one, fmt.Sprint("source.0.arrival_rate=", model.MaxActive)},
		{one, `source.0.starts={law="constant",value=100000}`, `source.0.packets={law="poisson",mean=0.001}`},
		{one, `source.0.starts={law="poisson",mean=9}`, "source.0.repeat=1e-9"},
		{`source.0.length={law="constant",value=50}`, `source.0.starts={law="constant",value=2}`,
			`source.0.packets={law="poisson",mean=3}`, "source.0.kind=batches"},
	} {
		s := reference.Get("trains-1.8", sets...).Scenario
		mean := s.Model.MeanRate()
		var work, squares []float64
		mustEngine(t, s, fastest()).Trace(1, 0, func(w float64) bool {
			work, squares = append(work, w), append(squares, (w-mean)*(w-mean))
			return len(work) < 16_000
		})
		within(t, fmt.Sprint("mean of ", sets), work, mean, limit)
		within(t, fmt.Sprint("variance of ", sets), squares, mean, limit)
	}
}

// With one source, an activity period is an On period.
func TestOnAndOffKeepTheirOwnTails(t *testing.T) {
	s := reference.Get("one-pareto-source", "source.0.on.alpha=1.4", `source.0.off={law="pareto",alpha=2.6}`).Scenario
	e, tallies := replicas(t, s, 1e5)
	for _, x := range []float64{2, 10, 100} {
		level := slices.Index(e.Levels(), x)
		share := func(t Tally) float64 { return t.ActivityPeriod.Above(level) / t.ActivityPeriod.Above(-1) }
		within(t, fmt.Sprint("On periods beyond ", x), each(tallies, share), math.Pow(x, -1.4), limit)
	}
	s = reference.Get("onoff-slotted", "source.0.count=1", `source.0.on={law="pareto",alpha=1.4}`,
		`source.0.off={law="pareto",alpha=2.6}`).Scenario
	var beyond [2][]float64
	state, length := 0, 0
	mustEngine(t, s, fastest()).Trace(1, 0, func(w float64) bool {
		if now := min(int(w), 1); now != state {
			beyond[state], state, length = append(beyond[state], float64(min(length/10, 1))), now, 0
		}
		length++
		return len(beyond[1]) < 100_000
	})
	within(t, "Off periods of 10 or more", beyond[0], math.Pow(10, -2.6), limit)
	within(t, "On periods of 10 or more", beyond[1], math.Pow(10, -1.4), limit)
}
