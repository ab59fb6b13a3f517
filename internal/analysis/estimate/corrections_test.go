package estimate_test

import (
	"fmt"
	"math"
	"testing"

	"mgsim/engine"
	"mgsim/histogram"
	"mgsim/internal/analysis/estimate"
	"mgsim/internal/analysis/reference"
	"mgsim/internal/run/result"
	"mgsim/internal/run/scenario"
)

// These tests hold each term of an interval to a value worked out by hand, on made-up tallies.

const (
	student16 = 2.131 // Student's multiplier for 16 replicas
	noHits    = 3.668 // the upper end for the mean of a Poisson count of 0, by Byar's approximation

	geometric   = `law = "geometric", mean = 2`
	exponential = `law = "exponential", mean = 2`
	continuous  = "queue.time=continuous"
)

var decades = []float64{0, 1, 10, 100, 1e3, 1e4, 1e5}

func pareto(alpha float64) string { return fmt.Sprintf(`law = "pareto", alpha = %g`, alpha) }

// halfLoaded has one source at a load of ½, so that the slack is ½ too.
func halfLoaded(kind, law string, sets ...string) *scenario.Scenario {
	return reference.Scenario(fmt.Sprintf(`source = [{kind = %q, load = 0.5, length = {%s}}]`, kind, law), sets...)
}

// madeUp describes 16 equal replicas, by their values at each of the decades.
type madeUp struct {
	time       float64   // of each replica
	above      []float64 // the share of it
	excursions []float64 // that passed the level, over all replicas
	// edit changes a replica. The sign is −1 and 1 in turn.
	edit func(t *engine.Tally, sign float64)
}

// binned turns weights above each level into a histogram.
func binned(total, unit float64, above []float64) histogram.Histogram {
	h := histogram.Histogram{total}
	for i, weight := range above {
		h[i] -= weight * unit
		h = append(h, weight*unit)
	}
	return h
}

func (m madeUp) tallies(s *scenario.Scenario) []engine.Tally {
	tallies := make([]engine.Tally, 16)
	for i := range tallies {
		t := engine.Tally{Time: m.time, Offered: s.Model.MeanRate() * m.time, Content: binned(m.time, m.time, m.above)}
		for bin, time := range t.Content {
			t.Area += time * min(decades[bin], s.Model.Buffer)
		}
		if len(m.excursions) > 0 {
			t.Excursions = binned(m.excursions[0]/16, 1.0/16, m.excursions)
		}
		if m.edit != nil {
			m.edit(&t, float64(i%2*2-1))
		}
		tallies[i] = t
	}
	return tallies
}

func specOf(s *scenario.Scenario) engine.Spec {
	return engine.Spec{Model: s.Model, Warmup: s.Warmup, Empty: s.Empty, Levels: decades}
}

func (m madeUp) counted(s *scenario.Scenario) *result.Result {
	return estimate.Counted(specOf(s), decades, m.tallies(s))
}

func (m madeUp) best(s *scenario.Scenario) *result.Result {
	return estimate.Summarize(specOf(s), decades, m.tallies(s))
}

// near checks a value to 1%, which covers the rounding of the terms.
func near(t *testing.T, what string, got, want float64) {
	t.Helper()
	if !(math.Abs(got-want) <= 0.01*math.Abs(want)) {
		t.Errorf("%s: got %g, want %g", what, got, want)
	}
}

func TestTermsOfAnInterval(t *testing.T) {
	sides := func(value float64, b result.Basis) (below, above float64) {
		b.Groups, b.Index = 16, 2
		lo, hi := estimate.Interval(value, 1, b, estimate.Miss)
		return value - lo, hi - value
	}
	const half = student16 * 0.001
	_, above := sides(0.005, result.Basis{Error: 0.001})
	near(t, "the skew near 0", above, half+half*half/2/0.005)
	below, _ := sides(0.995, result.Basis{Error: 0.001})
	near(t, "the skew near 1", below, half+half*half/2/0.005)

	below, above = sides(0.5, result.Basis{Error: 0.001, Bias: 0.002, Margin: 0.004})
	near(t, "below, with a margin", below, half+0.004)
	near(t, "above, with a margin and a bias", above, half+0.004+0.002)

	below, above = sides(0.5, result.Basis{})
	near(t, "the width without any error", below+above, 1e-6)
}

func TestEqualReplicasLeaveTheDoubtOfOneExcursion(t *testing.T) {
	r := madeUp{time: 1e9, above: []float64{1, 0.9, 0.2}, excursions: []float64{400, 200, 100}}.
		counted(halfLoaded("trains", geometric))
	near(t, "at 1", r.Tail[0].Error, 1.0/400)
	near(t, "near 1", r.Tail[1].Error, 0.1/200)
	near(t, "near 0", r.Tail[2].Error, 0.2/100)
	near(t, "the mean", r.Mean.Error, r.Mean.Value/100/10)
}

func TestManyReplicasArePooled(t *testing.T) {
	tallies := make([]engine.Tally, 200)
	for i := range tallies {
		tallies[i] = tally(1e6, 0.5)
	}
	near(t, "groups", float64(summarize(light(), tallies...).Tail[0].Groups), 50)
}

func TestLevelsWithoutHitsAllowForExcursionsThatDidNotCome(t *testing.T) {
	const time = 1e12
	s := halfLoaded("trains", geometric)
	tail := func(above, excursions []float64) []result.Level {
		return madeUp{time: time, above: above, excursions: excursions}.counted(s).Tail
	}
	near(t, "a burst of mean length", tail(nil, nil)[0].Hi, noHits*2/(16*time))
	near(t, "the time to drain 100",
		tail([]float64{0.5, 0.1, 1e-3}, []float64{1e14, 1e14, 1e14})[3].Hi, noHits*200/(16*time))
	near(t, "the stay above 0", tail([]float64{0.5}, []float64{1e3})[1].Hi, noHits*0.5/1e3)

	scaled := tail([]float64{0.5, 0.1, 1e-3}, []float64{1e4, 1e3, 100})
	near(t, "the stay above 10, scaled to 100", scaled[3].Hi, noHits*(1e-3/100)*10)
	near(t, "no more at 1000 than at 100", scaled[4].Hi, scaled[3].Hi)

	full := madeUp{time: time, above: []float64{0.5}}.counted(halfLoaded("trains", geometric, "queue.buffer=10"))
	near(t, "at the buffer", full.Tail[2].Hi, noHits/(16*time))
}

func TestPeriodsCountOnceUnlessOneBurstTiesThem(t *testing.T) {
	periods := madeUp{time: 1e12, above: []float64{0.5, 0.1}, excursions: []float64{1e12, 40},
		edit: func(t *engine.Tally, _ float64) {
			t.ActivityStart = binned(1e6, 1, []float64{1e3, 500})
			t.ActivityPeriod = t.ActivityStart
		}}
	r := periods.counted(halfLoaded("trains", exponential, continuous))
	near(t, "starts above 1 come in as many excursions", r.ActivityStart[1].Excursions, 40)
	near(t, "long periods are separate", r.ActivityPeriod[1].Excursions, 16*500)
	near(t, "no long period", r.ActivityPeriod[2].Hi, noHits/16e6)

	periods.edit = func(t *engine.Tally, _ float64) { t.ActivityStart = histogram.Histogram{1e6} }
	r = periods.counted(halfLoaded("trains", exponential, continuous))
	near(t, "a missed excursion has a start", r.ActivityStart[0].Hi, noHits/16e6)

	periods.edit = func(t *engine.Tally, _ float64) { t.ActivityPeriod = binned(1e6, 1, []float64{1e3}) }
	for count, want := range map[int]float64{1: 2, 2: 1.4} {
		s := reference.Scenario(fmt.Sprintf(
			`source = [{kind = "onoff", count = %d, rate = 2, on = {%s}, off = {mean = 18, %s}}]`,
			count, exponential, pareto(1.4)), continuous)
		near(t, fmt.Sprint("the index with long Off periods of ", count),
			periods.counted(s).ActivityPeriod[0].Index, want)
	}
}

func TestBiasOfTheEmptyStart(t *testing.T) {
	// A tenth of the time is spent between 10 and 100, which takes up to 200 to build up.
	high := madeUp{time: 1e5, above: []float64{0.1, 0.1, 0.1}, excursions: []float64{1e3, 1e3, 1e3}}
	near(t, "from the curve", high.counted(halfLoaded("trains", geometric)).Tail[0].Bias, 0.1*200/1e5)
	near(t, "of the mean", high.counted(halfLoaded("trains", geometric)).Mean.Bias, 100*0.1*200/1e5)
	near(t, "after a warm-up", high.counted(halfLoaded("trains", geometric, "run.warmup=150")).Tail[0].Bias, 0.1*50/1e5)

	// At a load of 1 it diffuses there, with σ² = 0.5·2². The content may go on to 100 + 4 means.
	critical := halfLoaded("trains", geometric, "queue.buffer=1e4", "source.0.load=1")
	near(t, "by diffusion", high.counted(critical).Tail[0].Bias, 0.1*(100*100/2)/1e5)

	// The run saw nothing above 1, but at a load of 0.99 the mean of 0.5 may be 4 times too low.
	low := madeUp{time: 1000, above: []float64{0.5}, excursions: []float64{1e3}}
	heavyTraffic := halfLoaded("trains", geometric, "source.0.load=0.99")
	near(t, "beyond the curve", low.counted(heavyTraffic).Tail[0].Bias, 0.5*0.2/(1-0.2))
	low.time = 300
	if r := low.counted(heavyTraffic); r.Tail[0].Resolved || r.Mean.Resolved {
		t.Errorf("what may be mostly missing is resolved: %+v and %+v", r.Tail[0], r.Mean)
	}
	// At a load of ½ a diffusion goes only σ²/2d = 1.5 past the level, which takes 3 to build up.
	near(t, "no further than a diffusion goes", low.counted(halfLoaded("trains", geometric)).Tail[0].Bias, 0.5*3/297)

	// P(Q > 10^k) = 0.1·10^((1−k)/2), and a content from 10^4 on is lacking throughout.
	want := 0.1 * (0.684*200/1e5 + 0.216*2e3/1e5 + 0.0684*2e4/1e5 + 0.0316)
	near(t, "from a power law", high.counted(halfLoaded("trains", pareto(1.5))).Tail[0].Bias, want)

	unreached := high.counted(halfLoaded("trains", pareto(1.5))).Tail[3]
	near(t, "at a level without hits", unreached.Hi, noHits*(0.1/1e3)*10+unreached.Bias)

	// Batches of mean 10^5 at a load of ½: e^−0.25 of their work is left after half the horizon.
	left := 0.5 * math.Exp(-0.25)
	large := halfLoaded("batches", `law = "exponential", mean = 1e5`, continuous)
	near(t, "from batches before the start", high.counted(large).Tail[0].Bias, left/(0.5+left))
}

func TestIndicesFollowTheModel(t *testing.T) {
	long := madeUp{time: 1e12, above: []float64{0.5, 0.1}, excursions: []float64{1e12, 1e12},
		edit: func(t *engine.Tally, _ float64) { t.Lost = 1e9 }}
	cut := long.counted(halfLoaded("batches", pareto(1.5), "queue.buffer=10"))
	near(t, "batches that a buffer cuts, for the tail", cut.Tail[0].Index, 2)
	near(t, "for the mean", cut.Mean.Index, 2)
	near(t, "and for the loss", cut.Loss.Index, 1.5)

	squared := long.counted(halfLoaded("trains", pareto(3)+", max = 1e15"))
	near(t, "the mean, if one burst overloads", squared.Mean.Index, 3.0/2)
	near(t, "and if it comes at once", long.counted(halfLoaded("batches", pareto(3)+", max = 1e15")).Mean.Index, 3.0/2)
	near(t, "the second moment",
		long.counted(halfLoaded("trains", pareto(4.5)+", max = 1e15")).SecondMoment.Index, 4.5/3)

	twoBursts := long.counted(halfLoaded("trains", pareto(1.8), "queue.capacity=3"))
	near(t, "the mean, with κ = 1.6", twoBursts.Mean.Index, (1.6+1)/2)
	if mean := long.counted(halfLoaded("trains", pareto(2.1))).Mean; mean.Resolved || !squared.Mean.Resolved {
		t.Errorf("only the second mean should be resolved: %+v and %+v", mean, squared.Mean)
	}
}

func TestUnresolvedMeanReachesTheIntegralOfTheUpperEnds(t *testing.T) {
	r := madeUp{time: 1e9, above: []float64{0.5}, excursions: []float64{20}}.counted(halfLoaded("trains", geometric))
	near(t, "upper end", r.Mean.Hi, r.Tail[0].Hi+9*r.Tail[1].Hi)
	r = madeUp{time: 1e9, above: []float64{0.5}, excursions: []float64{60}}.counted(halfLoaded("trains", pareto(2.1)))
	near(t, "upper end under a power law", r.Mean.Hi, r.Tail[0].Hi+9*r.Tail[1].Hi)
}

func TestLossCountsSeparateOverflows(t *testing.T) {
	loss := func(s *scenario.Scenario, time, lost, spread float64) *result.Estimate {
		return madeUp{time: time, above: []float64{0.5, 0.1, 0.01}, excursions: []float64{1e6, 1e5, 1e4},
			edit: func(t *engine.Tally, sign float64) { t.Lost = lost * t.Offered * (1 + sign*spread) }}.counted(s).Loss
	}
	s := halfLoaded("trains", geometric, "queue.buffer=100")
	even := loss(s, 1e6, 1e-3, 0)
	near(t, "as many as pass the top level", even.Excursions, 1e4)
	near(t, "the time to fill the buffer", even.Bias, 1e-3*200/1e6)
	near(t, "no more than there are bursts", loss(s, 1000, 1e-3, 0).Excursions, 16*1000*0.25)
	// The relative error is 0.5/√15.
	near(t, "no more than their spread allows", loss(s, 1e6, 1e-3, 0.5).Excursions, 4*15/0.25)

	near(t, "a missed overflow loses a buffer", loss(s, 1e6, 0, 0).Hi, noHits*100/8e6)
	slow := halfLoaded("trains", exponential, continuous, "queue.buffer=0.1", "source.0.rate=0.01")
	near(t, "or what is served during a burst", loss(slow, 1e6, 0, 0).Hi, noHits*2/8e6)
	large := halfLoaded("trains", exponential, continuous, "queue.buffer=100", "source.0.rate=500")
	near(t, "or a burst", loss(large, 1e6, 0, 0).Hi, noHits*1000/8e6)
}

// A tenth of the capacity is taken by batches too rare to come.
func TestUnseenLoadRaisesTheUpperEnds(t *testing.T) {
	const sources = `source = [{kind = "batches", load = 0.4, length = {law = "exponential", mean = 1}},
		{kind = "batches", load = 0.1, length = {law = "lognormal", mean = 3, sigma = 10}}]`
	run := madeUp{time: 1e9, above: []float64{0.4}, excursions: []float64{1e9},
		edit: func(t *engine.Tally, _ float64) { t.Lost = 0.01 * t.Offered }}

	r := run.counted(reference.Scenario(sources, continuous))
	near(t, "the time spent on them", r.Tail[0].Hi-r.Tail[0].Bias, 0.4+0.1/0.6)
	loss := run.counted(reference.Scenario(sources, continuous, "queue.buffer=1")).Loss
	near(t, "their share of the work", loss.Hi, 0.01+0.1/0.5)
	if r.Tail[0].Resolved || r.Mean.Resolved || loss.Resolved {
		t.Errorf("one of %+v, %+v and %+v is resolved", r.Tail[0], r.Mean, loss)
	}
	// Rare long trains that cannot overload the queue leave the index alone, so only their load tells.
	slow := reference.Scenario(`source = [{kind = "batches", load = 0.4, length = {law = "exponential", mean = 1}},
		{kind = "trains", load = 0.1, rate = 0.2, length = {law = "exponential", mean = 1e15}}]`, continuous)
	if mean := run.counted(slow).Mean; mean.Resolved || mean.Index < 1.1 {
		t.Errorf("with slow trains the mean is %+v", mean)
	}
	slow.Model.Buffer = 1
	loss = run.counted(slow).Loss
	if loss.Resolved || loss.Index < 1.1 {
		t.Errorf("with slow trains the loss is %+v", loss)
	}
}

// All contents lie in the bin from 11 to 100, and have the mean 40.
func TestSecondMomentAllowsForTheWidthOfTheBins(t *testing.T) {
	run := madeUp{time: 1e9, above: []float64{1, 1, 1}, excursions: []float64{1e6, 1e6, 1e6},
		edit: func(t *engine.Tally, _ float64) { t.Area = 40 * t.Time }}
	e := run.counted(halfLoaded("trains", geometric)).SecondMoment
	near(t, "the guess", e.Value, 40*40)
	near(t, "the margin", e.Margin, 100*100-40*40)
}
