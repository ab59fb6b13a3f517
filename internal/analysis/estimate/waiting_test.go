package estimate_test

import (
	"math"
	"slices"
	"testing"

	"mgsim/internal/analysis/estimate"
	"mgsim/internal/analysis/reference"
	"mgsim/internal/run/campaign"
	"mgsim/internal/run/result"
	"mgsim/internal/run/scenario"
)

// In M/M/1 the share of work that waits longer than t is exp(−(μ − λ)·t).
func TestDelayOfMM1(t *testing.T) {
	s := halfLoaded("batches", `law = "exponential", mean = 2.5`, continuous, "queue.capacity=2", "run.horizon=1.5e6")
	delays := runs(t, s, 1)[0].Delay
	for i, percentile := range []float64{50, 90, 99, 99.9, 99.99} {
		d, want := delays[i], -math.Log(1-percentile/100)/(0.8-0.4)
		// Some 200 excursions pass the last level, which fixes it to 1%. Interpolation may add as much.
		if d.Percentile != percentile || !d.Resolved || math.Abs(d.Value/want-1) > 0.04 ||
			d.Lo > want || d.Hi < want || d.Hi > 1.7*d.Lo {
			t.Errorf("got %+v, want %g", d, want)
		}
	}
}

// unitWaits follows each unit of work of the first replica through the queue, and
// returns the share of those let in that wait more than k whole slots.
func unitWaits(t *testing.T, s *scenario.Scenario, unit float64) (longerThan []float64) {
	m := s.Model
	capacity, room := math.Round(m.Capacity/unit), math.Round(m.Buffer/unit)
	if m.AfterService {
		room += capacity
	}
	var queued, admitted float64
	err := campaign.Trace(s, func(work float64) error {
		for n := math.Round(work / unit); n > 0 && queued < room; n-- {
			wait := int(queued / capacity)
			for len(longerThan) <= wait {
				longerThan = append(longerThan, 0)
			}
			for k := range wait {
				longerThan[k]++
			}
			queued, admitted = queued+1, admitted+1
		}
		queued = max(queued-capacity, 0)
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	for k := range longerThan {
		longerThan[k] /= admitted
	}
	return longerThan
}

// Both sides come from one path, so where every content has a level they differ only by the
// few units that wait at its end. The model's mean rate is replaced by the path's for the purpose.
func TestDelayEqualsACountOfEachUnitsWait(t *testing.T) {
	for _, c := range []struct {
		unit float64
		sets []string
	}{
		{1, nil},
		{1, []string{afterService, "queue.capacity=3"}},
		{1, []string{"queue.capacity=3", "source.0.rate=2", "queue.buffer=14"}},
		{1, []string{afterService, "queue.capacity=2", "queue.buffer=9"}},
		{0.5, []string{"queue.capacity=1.5", "queue.buffer=6", "run.levels=[0.5, 1.5, 2.5, 3.5, 4.5, 5.5]"}},
	} {
		s := halfLoaded("trains", geometric,
			append(c.sets, "source.0.load=0.8", "run.replicas=1", "run.horizon=1e5")...)
		r := counted(t, s)
		offered := 0.0
		if err := campaign.Trace(s, func(work float64) error { offered += work; return nil }); err != nil {
			t.Fatal(err)
		}
		m := s.Model
		m.Sources = slices.Clone(m.Sources)
		m.Sources[0].ArrivalRate *= offered / s.Horizon / m.MeanRate()
		waiting := estimate.NewWaiting(m, r.Tail, r.Loss)
		for k, want := range unitWaits(t, s, c.unit) {
			_, top := estimate.WaitingLevels(m, float64(k))
			got := waiting.Share(float64(k)).P
			if top <= 16 && math.Abs(got-want) > 50/offered {
				t.Errorf("%v: %g of the work waits more than %d slots, want %g", c.sets, got, k, want)
			}
		}
	}
}

func TestDelayInSlotsIsThatOfTheUnitsHoweverQIsRead(t *testing.T) {
	sets := []string{"queue.capacity=2", "source.0.load=0.75", "run.horizon=5e5"}
	before := runs(t, halfLoaded("trains", geometric, sets...), 1)[0].Delay
	after := runs(t, halfLoaded("trains", geometric, append(sets, afterService)...), 1)[0].Delay
	shares := unitWaits(t, halfLoaded("trains", geometric, append(sets, "run.horizon=4e6", "run.seed=2")...), 1)
	for i, d := range before {
		want := float64(slices.IndexFunc(shares, func(share float64) bool { return share <= 1-d.Percentile/100 }))
		// Between the levels, from a content of 16 on, the two curves are interpolated differently.
		interpolation := math.Min(math.Floor(d.Value/8), 1)
		if math.Abs(d.Value-after[i].Value) > interpolation || d.Lo > want || d.Hi < want ||
			after[i].Lo > want || after[i].Hi < want {
			t.Errorf("%+v before service and %+v after it; the units give %g", d, after[i], want)
		}
	}
}

func TestDelayBetweenAndBeyondTheLevels(t *testing.T) {
	// The share of work is twice the tail, which falls like x^−½.
	level := func(x, p float64) result.Level { return result.Level{X: x, P: p, Lo: p, Hi: p, Resolved: true} }
	m := halfLoaded("batches", pareto(1.5), continuous).Model
	waiting := estimate.NewWaiting(m, []result.Level{level(0, 0.5), level(4, 0.1), level(400, 0.01)}, nil)
	for _, want := range []result.Delay{
		{Percentile: 90, Value: 16, Lo: 4, Hi: 400, Resolved: true},
		{Percentile: 99, Value: 1600, Lo: 400, Hi: 1600},
	} {
		got := waiting.Percentile(want.Percentile)
		if got != want {
			t.Errorf("got %+v, want %+v", got, want)
		}
	}

	idle := runs(t, reference.Get("onoff-slotted", "queue.capacity=1000", "run.horizon=1e5").Scenario, 1)[0]
	if d := idle.Delay[0]; d.Hi != 0 || !d.Resolved {
		t.Errorf("nothing ever waits, but the median is %+v", d)
	}
	full := runs(t, trains(1.2, "queue.buffer=100", "run.horizon=1e5"), 1)[0]
	if d := full.Delay[4]; d.Value != 99 || d.Hi != 99 || !d.Resolved {
		t.Errorf("the last unit in a full buffer waits 99 slots, but the longest delay is %+v", d)
	}
}
