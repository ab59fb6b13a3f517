package engine

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"reflect"
	"testing"

	"mgsim/engine/internal/kernel"
	"mgsim/internal/analysis/reference"
	"mgsim/internal/base/input"
)

func TestStoppingAnywhereChangesNothing(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 1))
	for i := range 120 {
		s, text := randomScenario(r, i%2 == 0)
		e := mustEngine(t, s, fastest())
		horizon := math.Floor(e.blockTime*(1+8*r.Float64())) + 1
		want := mustFinish(t, e.Start(7, i), horizon)

		replica := e.Start(7, i)
		mustFinish(t, replica, math.Ceil(horizon*r.Float64())) // as a shorter run that is then extended
		if r.IntN(2) == 0 {
			replica = e.Start(7, i)
		}
		for done := false; !done; done = replica.Advance(horizon, r.IntN(3)) {
			replica = reload(t, mustEngine(t, s, pick(r, kernel.Available()...)), replica)
		}
		if got := mustFinish(t, replica, horizon); !reflect.DeepEqual(got, want) {
			t.Fatalf("got %+v\nwant %+v\n%s", got, want, text)
		}
	}
}

func reload(t *testing.T, e *Engine, r *Replica) *Replica {
	t.Helper()
	var state State
	data, err := json.Marshal(r.State())
	if err == nil {
		err = json.Unmarshal(data, &state)
	}
	if err == nil {
		r, err = e.Restore(&state)
	}
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// Periods of thousands of blocks wait in the calendar's far list, whose order must survive too.
func TestResumingAcrossCalendarEpochs(t *testing.T) {
	s := reference.Get("onoff-slotted", "source.0.count=3000", "source.0.off.mean=2e6", "source.0.on.mean=1000").Scenario
	e := mustEngine(t, s, fastest())
	const horizon = 1500 * kernel.Block
	replica := e.Start(1, 0)
	for !replica.Advance(horizon, 101) {
		replica = reload(t, e, replica)
	}
	if got, want := mustFinish(t, replica, horizon), mustFinish(t, e.Start(1, 0), horizon); !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v\nwant %+v", got, want)
	}
}

// One source is off for 2 and on for 3 at rate 3, with capacity 1 and buffer 4.
func TestConstantLengthsByHand(t *testing.T) {
	const text = `
		queue = {buffer = 4}
		run = {start = "empty"}
		source = [{kind = "onoff", rate = 3, on = {law = "constant", value = 3}, off = {law = "constant", value = 2}}]`
	for set, want := range map[string]Tally{
		// Arrivals 0 0 3 3 3 0 0 3 3 3 give contents 0 0 3 4 4 3 2 4 4 4, and 8 served.
		"queue.observe=before-service": {Area: 28, Offered: 18, Lost: 7, Left: 3},
		// The contents are 0 0 2 4 4 3 2 4 4 4, with 8 served.
		"queue.observe=after-service": {Area: 27, Offered: 18, Lost: 6, Left: 4},
		// Up to 4 at time 4, down from 5 to reach 2 at 7, and at 4 again from 8.
		"queue.time=continuous": {Area: 4 + 4 + 6 + 3 + 8, Offered: 18, Lost: 6, Left: 4},
	} {
		got := mustFinish(t, mustEngine(t, reference.Scenario(text, set), fastest()).Start(1, 0), 10)
		if got.Area != want.Area || got.Offered != want.Offered || got.Lost != want.Lost || got.Left != want.Left {
			t.Errorf("%s: got %+v, want %+v", set, got, want)
		}
	}
}

// The same block far along in time must give the same counts as at time 0.
func TestFluidClockKeepsItsPrecision(t *testing.T) {
	e := mustEngine(t, reference.Get("bursts-exponential", "run.start=empty").Scenario, fastest())
	early := e.Start(1, 0)
	state := early.State()
	state.saved.Block = 1 << 31 // about time 2e12
	late, err := e.Restore(state)
	if err != nil {
		t.Fatal(err)
	}
	early.Advance(math.MaxFloat64, 20)
	late.Advance(math.MaxFloat64, 20)
	if got, want := late.system.tally(), early.system.tally(); !reflect.DeepEqual(got, want) || want.Area == 0 {
		t.Errorf("got %+v\nwant %+v", got, want)
	}
}

func TestOverflowIsReported(t *testing.T) {
	s := reference.Get("batches-1.8", "source.0.length.scale=1e15", "source.0.rate=1000").Scenario
	if got := mustFinish(t, mustEngine(t, s, fastest()).Start(1, 0), 20_000); !got.Saturated || got.Left < 1e18 {
		t.Errorf("the content is %g, and Saturated is %v", got.Left, got.Saturated)
	}
}

func TestUnits(t *testing.T) {
	for _, c := range []struct {
		capacity, rate string
		want           [2]int64
	}{
		{"1", "1", [2]int64{1, 1}},
		{"2.5", "1", [2]int64{5, 2}},
		{"1", "0.3333333333333333", [2]int64{3, 1}},
		{"1e9", "2.5e8", [2]int64{4, 1}},
		{"2.79089", "0.2", [2]int64{279089, 20000}},
		{"3.141592653589793", "1", [2]int64{31415927, 1e7}},
	} {
		u, err := newUnits(reference.Get("trains-1.8", "queue.capacity="+c.capacity, "source.0.rate="+c.rate).Model)
		if err != nil || [2]int64{u.capacity, u.rates[0]} != c.want {
			t.Errorf("%+v: got %+v, %v", c, u, err)
		}
	}
	for _, text := range []string{
		`queue.time = "continuous"
		source = [{kind = "batches", rate = 0.123456789, load = 0.7, length = {law = "exponential", mean = 1e-8}}]`,
		`queue.capacity = 1000
		source = [{kind = "trains", rate = 0.0333333333, load = 0.1, length = {law = "geometric", mean = 2}},
			{kind = "trains", rate = 1000, load = 0.1, length = {law = "geometric", mean = 2}, packets = {law = "poisson", mean = 1}}]`,
	} {
		if _, err := newUnits(reference.Scenario(text).Model); err != nil {
			t.Error(err)
		}
	}
	if _, err := newUnits(reference.Get("trains-1.8", "queue.capacity=1e15",
		"source.0.rate=1e-15").Model); !input.IsBad(err) {
		t.Errorf("a capacity 1e30 times the rate: got %v", err)
	}
}

func TestStoppingAroundTheEndOfTheWarmup(t *testing.T) {
	for _, name := range []string{"trains-1.5", "pareto-and-exponential"} {
		block := mustEngine(t, reference.Get(name).Scenario, fastest()).blockTime
		for _, warmup := range []float64{2*block - 1, 2 * block, 2*block + 1} {
			s := reference.Get(name).Scenario
			s.Warmup = warmup
			e := mustEngine(t, s, fastest())
			want := mustFinish(t, e.Start(1, 0), 3*block)
			for stop := 1; stop <= 3; stop++ {
				r := e.Start(1, 0)
				r.Advance(3*block, stop)
				if counted := r.Tally().Content.Above(-1); math.Abs(counted-max(float64(stop)*block-warmup, 0)) > 1e-6 {
					t.Errorf("%s, warm-up %g: %g counted after %d blocks", name, warmup, counted, stop)
				}
				if got := mustFinish(t, reload(t, e, r), 3*block); !reflect.DeepEqual(got, want) {
					t.Errorf("%s, warm-up %g: a stop after %d blocks changes the result", name, warmup, stop)
				}
			}
		}
	}
}
