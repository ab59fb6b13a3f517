package estimate_test

import (
	"math"
	"slices"
	"testing"

	"mgsim/engine"
	"mgsim/internal/analysis/estimate"
	"mgsim/internal/analysis/reference"
	"mgsim/internal/analysis/verdict/trial"
	"mgsim/internal/run/result"
	"mgsim/internal/run/scenario"
)

const afterService = "queue.observe=after-service"

// usual is a run of a halfLoaded queue that had exactly its mean load.
func usual() madeUp {
	return madeUp{time: 1e6, above: []float64{0.5, 0.4, 0.2, 0.1}, excursions: []float64{1e5, 1e4, 1e3, 20}}
}

// addGiant prolongs a replica by a time that the queue spends above every level that is
// looked at, serving all the while. The queue gains left, and loses lost.
func addGiant(t *engine.Tally, s *scenario.Scenario, time, left, lost float64) {
	t.Time += time
	t.Content.Add(min(5, slices.IndexFunc(append(decades, math.Inf(1)), func(x float64) bool {
		return x >= s.Model.Buffer
	})), time)
	t.Area += time * min(1e4, s.Model.Buffer)
	t.Offered += s.Model.Capacity*time + left + lost
	t.Left, t.Lost = t.Left+left, t.Lost+lost
}

func TestGiantBurstsDoNotMoveTheEstimateFromUnusedCapacity(t *testing.T) {
	for _, s := range []*scenario.Scenario{
		halfLoaded("trains", pareto(1.2)),
		halfLoaded("trains", pareto(1.2), afterService),
		halfLoaded("trains", pareto(1.2), "run.warmup=1e5"),
		halfLoaded("trains", pareto(1.2), continuous, "source.0.rate=0.75"),
		halfLoaded("batches", pareto(1.2), continuous, "run.warmup=1e5"),
	} {
		run := usual()
		run.edit = func(t *engine.Tally, sign float64) {
			if sign > 0 { // these replicas are three times as long, and end with much left
				addGiant(t, s, 2e6, 7e5, 0)
			}
			if s.Warmup > 0 {
				t.Offered -= 3e5 // this much had come before
			}
		}
		l := run.best(s).Tail[2]
		if l.Method != result.UnusedCapacity || l.P != 0.2 || l.Counted.Value != 0.6 || l.Index != 2 || l.Bias != 0 {
			t.Errorf("%s: got %+v", s.TOML(), l)
		}
	}
}

func TestMethodFollowsFromTheModel(t *testing.T) {
	longOff := reference.Scenario(`source = [{kind = "onoff", count = 5, rate = 0.5, on = {` + geometric + `}, ` +
		`off = {mean = 8, ` + pareto(1.3) + `}}]`)
	rareAndSlow := reference.Scenario(`source = [{kind = "trains", load = 0.4, length = {` + pareto(1.2) + `}},
		{kind = "trains", load = 0.1, rate = 0.01, length = {law = "lognormal", mean = 1e3, sigma = 6}}]`)
	heavy := func(sets ...string) *scenario.Scenario { return halfLoaded("trains", pareto(1.5), sets...) }
	const unused, adjusted, counting = result.UnusedCapacity, result.LoadAdjusted, result.Counting
	for name, c := range map[string]struct {
		*scenario.Scenario
		atZero, atTen result.Method
	}{
		"one burst overloads": {heavy(), unused, unused},
		"a light tail":        {halfLoaded("trains", geometric), unused, adjusted},
		"two bursts":          {heavy("source.0.rate=0.4"), adjusted, adjusted},
		"a tie":               {heavy("source.0.rate=0.5"), adjusted, adjusted},
		"long Off periods":    {longOff, counting, counting},
		"unseen slow bursts":  {rareAndSlow, counting, counting},
		"an unknown start":    {heavy(afterService, "run.warmup=10"), counting, counting},
		"a finite buffer":     {heavy("queue.buffer=1000"), result.OfferedLoad, result.OfferedLoad},
		"one out of reach":    {halfLoaded("trains", geometric, "queue.buffer=1000"), counting, counting},
		"one not kept full":   {heavy("queue.buffer=1000", "source.0.rate=0.75"), counting, counting},
	} {
		r := usual().best(c.Scenario)
		if r.Tail[0].Method != c.atZero || r.Tail[2].Method != c.atTen {
			t.Errorf("%s: got %s and %s", name, r.Tail[0].Method, r.Tail[2].Method)
		}
		if warns(r, "run.warmup = 0") != (name == "an unknown start") {
			t.Errorf("%s: the warnings are %q", name, r.Warnings)
		}
	}
	few := usual()
	few.excursions = []float64{10}
	if l := few.best(halfLoaded("trains", pareto(1.5))).Tail[0]; l.Method != result.Counting {
		t.Errorf("a queue that was rarely empty got %+v", l)
	}
}

func TestTermsOfTheEstimateFromUnusedCapacity(t *testing.T) {
	// E[min(Q, 100)] is at most 0.5 + 9·0.4 + 90·0.2. The content falls at ½, and here rises at ¼.
	tail := usual().best(halfLoaded("trains", pareto(1.2), afterService, "source.0.rate=0.75")).Tail
	near(t, "the margin for the ends", tail[3].Margin, 0.9*22.1/0.25/1e6)

	mixed := reference.Scenario(`source = [{kind = "trains", load = 0.4, length = {` + pareto(1.2) + `}},
		{kind = "trains", load = 0.1, rate = 0.1, length = {` + pareto(1.5) + `}}]`)
	l := usual().best(mixed).Tail[2]
	near(t, "the index of bursts that do not overload", l.Index, 1.5)
	near(t, "on both sides", l.IndexBelow, 1.5)
}

// With too much unused capacity, which may be chance, 1 − d·B/U is negative at the high levels.
func TestCurveNeverRisesNorReachesZero(t *testing.T) {
	s := halfLoaded("trains", pareto(1.2), afterService)
	run := usual()
	run.above = []float64{0.5, 0.4, 0.21, 0.19}
	run.edit = func(t *engine.Tally, _ float64) { t.Offered = 0.6 * t.Time }
	tail := run.best(s).Tail
	near(t, "the last level by unused capacity", tail[2].P, 1-0.79*0.5/0.4)
	if tail[3].Method != result.LoadAdjusted || tail[3].P != tail[2].P {
		t.Errorf("the next level is %+v", tail[3])
	}
}

// The run had a slack of 0.55, where the model has 0.5.
func TestCountsAreAdjustedToTheLoad(t *testing.T) {
	run := usual()
	run.time, run.edit = 1e12, func(t *engine.Tally, _ float64) { t.Offered = 0.45 * t.Time }
	light := run.best(halfLoaded("trains", geometric, afterService))
	near(t, "a level", light.Tail[2].P, math.Pow(0.2, 1/1.1))
	near(t, "the mean", light.Mean.Value, light.Mean.Counted.Value*1.1)
	near(t, "the second moment", light.SecondMoment.Value, light.SecondMoment.Counted.Value*1.1*1.1)

	l := run.best(halfLoaded("trains", pareto(1.5), afterService, "source.0.rate=0.4")).Tail[2]
	near(t, "a level that two bursts pass", l.P, math.Pow(0.2, math.Pow(1.1, -1.5)))
	near(t, "its index below", l.IndexBelow, 1.5)
	near(t, "its curvature", l.Margin, math.Abs(l.P-0.2*(1-(3-l.IndexBelow)*math.Log(0.2)*0.1)))

	// Q is read with the slot's arrivals, and nothing ever waits.
	run.above, run.edit = []float64{0.45}, func(t *engine.Tally, _ float64) { t.Offered = t.Area }
	near(t, "a mean of arrivals", run.best(halfLoaded("trains", geometric)).Mean.Value, 0.45)
}

func TestGiantBurstsDoNotMoveTheEstimatesInAFiniteBuffer(t *testing.T) {
	run := usual()
	run.above, run.excursions = run.above[:3], []float64{1e5, 1e4, 1e3}
	for kind, c := range map[string]struct {
		time, lost float64 // of a giant; a train loses at the rate ½
		method     result.Method
		index      float64
	}{
		"trains":  {time: 1e6, lost: 5e5, method: result.OfferedLoad, index: 2*1.2 - 1},
		"batches": {time: 0, lost: 5e5, method: result.FlowBalance, index: 2},
	} {
		s := halfLoaded(kind, pareto(1.2), "queue.buffer=100")
		run.edit = func(t *engine.Tally, sign float64) {
			t.Lost = 0.01 * t.Offered
			if sign > 0 {
				addGiant(t, s, c.time, 0, c.lost)
			}
		}
		r := run.best(s)
		near(t, kind+": the tail", r.Tail[2].P, 0.2)
		near(t, kind+": the mean", r.Mean.Value, 0.1+0.2*10+0.2*100)
		near(t, kind+": the loss", r.Loss.Value, 0.01)
		near(t, kind+": its margin", r.Loss.Margin, 0.01*200/(1e6+c.time/2))
		near(t, kind+": its overflows", r.Loss.Excursions, 1e3)
		if r.Loss.Method != c.method || math.Abs(r.Loss.Index-c.index) > 0.03 || r.Loss.Counted.Value < 0.2 {
			t.Errorf("%s: the loss is %+v", kind, r.Loss)
		}
		if kind == "trains" {
			near(t, "the margin for draining the buffer", r.Tail[0].Margin, 0.5*r.Mean.Counted.Value/0.5/1.5e6)
			aboveTen := 0.4 * math.Pow(10, -0.2) // as continued from the level 1
			near(t, "the bias of the counted second moment", r.SecondMoment.Bias, 100*100*aboveTen*200/1.5e6)
			near(t, "that of the mean, which has a margin instead", r.Mean.Bias, 0)
			near(t, "the margin of the mean", r.Mean.Margin, (100-22.1)*22.1/0.5/1.5e6)
		}
	}
}

// A full queue serves its capacity, however much was offered.
func TestLossOfAnOverloadedQueueIsWhatCannotBeServed(t *testing.T) {
	run := madeUp{time: 1e6, above: []float64{1, 1, 1}, excursions: []float64{1e4, 1e4, 1e4},
		edit: func(t *engine.Tally, _ float64) { t.Offered, t.Lost, t.Left = 2.5e6, 1.4e6, 1e5 }}
	loss := run.best(halfLoaded("trains", geometric, "queue.buffer=1e5", "source.0.load=2")).Loss
	near(t, string(loss.Method), loss.Value, 0.5)
}

// Read before service, a buffer of 0 lets nothing in.
func TestLossIsOneIfNothingIsLetIn(t *testing.T) {
	for _, r := range runs(t, halfLoaded("trains", pareto(1.5), "queue.buffer=0", "run.horizon=1e4"), 4) {
		if r.Loss.Value != 1 || r.Loss.Method != result.Counting {
			t.Errorf("got %+v", r.Loss)
		}
	}
}

// The RMS error of 20 seeds is known to a sixth, and the targets are twice what is measured at this size.
func TestUnusedCapacityCutsTheErrorOfAHeavyTail(t *testing.T) {
	c := reference.Get("trains-1.2", "run.horizon=250000")
	results := runs(t, c.Scenario, 20)
	for _, want := range c.Tail {
		most, hasTarget := map[float64]float64{10: 0.005, 1000: 0.075}[want.X]
		sample := trial.Sample{X: want.X, Exact: want.P}
		for _, r := range results {
			i := slices.IndexFunc(r.Tail, func(l result.Level) bool { return l.X == want.X })
			if hasTarget {
				sample.Estimates = append(sample.Estimates, r.Tail[i])
			}
		}
		if a := sample.Accuracy(); hasTarget && !(a.Best < most && a.Counted > 4*most) {
			t.Errorf("x = %g: the RMS errors are %+v", want.X, a)
		}
	}
	l := results[0].Tail[10]
	if factor, why := estimate.Forecast(c.Model, l, 0.01); why != "" {
		t.Errorf("±1%% at x = %g takes %g times as long: %s", l.X, factor, why)
	}
}

// With r = c = 1, Q > x + 1 before service is Q > x after it. The histogram tells the
// unused capacity of the first run, and the balance of work that of the second.
func TestUnusedCapacityDoesNotDependOnTheObservation(t *testing.T) {
	for _, start := range []string{"run.start=stationary", "run.start=empty"} {
		before := runs(t, trains(1.2, "run.horizon=20001", start), 1)[0].Tail
		after := runs(t, trains(1.2, "run.horizon=20001", start, afterService), 1)[0].Tail
		for x := range 16 {
			if before[x+1].P != after[x].P || after[x].Method != result.UnusedCapacity {
				t.Errorf("%s: %+v before service, and %+v after it", start, before[x+1], after[x])
			}
		}
	}
}

// At a load of 0.99 the queue takes a sixth of these replicas to forget its start.
func TestMeanHoldsInHeavyTraffic(t *testing.T) {
	const seeds = 40
	s := halfLoaded("trains", `law = "geometric", mean = 1.25`, "source.0.load=0.99", "run.horizon=1e5")
	for _, f := range trial.Exact(s) {
		if f.Of != result.Mean {
			continue
		}
		sample := trial.Samples(runs(t, s, seeds), f)[0]
		c, a := sample.Count(true), sample.Accuracy()
		if c.Runs < seeds/2 || c.Share() < 0.9 || a.Best > a.Counted {
			t.Errorf("%d of %d resolved means cover, with the errors %+v", c.Covered, c.Runs, a)
		}
		return
	}
	t.Error("there is no exact mean")
}
