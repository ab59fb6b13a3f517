package engine

import (
	"math"
	"math/rand/v2"
	"reflect"
	"sort"
	"testing"

	"mgsim/engine/internal/kernel"
	"mgsim/engine/internal/queue"
	"mgsim/histogram"
	"mgsim/internal/analysis/reference"
	"mgsim/internal/run/scenario"
)

// plainSlots is the recursion as the manual states it, on the replica's arrivals.
// It also returns the work served, and what waited when counting began.
func plainSlots(e *Engine, horizon float64) (t Tally, served, first float64) {
	m, u, sources := e.spec.Model, e.units, e.plan.(*slotPlan).traffic.New(kernel.Available()[0], 1, 0)
	sources.Start(e.spec.Empty)
	var (
		stretch    [kernel.Steps]int64
		work       []int64
		q, waiting int64
	)
	c, buffer, warmup := u.capacity, u.floor(m.Buffer), int(e.spec.Warmup)
	for slot := range warmup + int(horizon) {
		if slot%kernel.Block == 0 {
			work = work[:0]
			kernel.Gather(sources.Next(), &stretch, func() { work = append(work, stretch[:]...) })
		}
		a, before := work[slot%kernel.Block], waiting
		unbounded, done := max(q-c, 0)+a, int64(0)
		if m.AfterService {
			unbounded, done = max(q+a-c, 0), min(q+a, c)
		}
		q = min(unbounded, buffer)
		waiting = q
		if !m.AfterService {
			done = min(q, c)
			waiting -= done
		}
		if slot == warmup {
			first = float64(before) / u.perWork
		}
		if slot >= warmup {
			t.Content.Add(sort.Search(len(e.levels), func(i int) bool { return u.floor(e.levels[i]) >= q }), 1)
			t.Area += float64(q) / u.perWork
			t.Offered += float64(a) / u.perWork
			t.Lost += float64(unbounded-q) / u.perWork
			served += float64(done) / u.perWork
		}
	}
	t.Left = float64(waiting) / u.perWork
	return t, served, first
}

// plainFluid follows the replica's events, and intersects every line with every level.
func plainFluid(e *Engine, horizon float64) (t Tally, served, first float64) {
	m, sources := e.spec.Model, e.plan.(*fluidPlan).traffic.New(kernel.Available()[0], 1, 0)
	sources.Start(e.spec.Empty)
	above, on := make([]float64, len(e.levels)), make([]int, len(m.Sources))
	for i := range on {
		on[i] = sources.Active(i)
	}
	levels := queue.Edges(e.levels)
	var q, now, top, began, found float64
	began = math.NaN()
	count := func(h *histogram.Histogram, v float64) {
		if now >= e.spec.Warmup {
			h.Add(sort.SearchFloat64s(levels, v), 1)
		}
	}
	line := func(until float64) {
		span, drift := until-now, -e.units.capacity
		for i, n := range on {
			drift += int64(n) * e.units.rates[i]
		}
		slope, capacity := float64(drift)/e.units.perWork, float64(e.units.capacity)/e.units.perWork
		end := min(max(q+slope*span, 0), m.Buffer)
		if now >= e.spec.Warmup {
			moving := span
			if slope != 0 {
				moving = (end - q) / slope
			}
			for i := 0; i < len(above) && levels[i] < max(q, end); i++ {
				x := levels[i]
				if x < min(q, end) {
					above[i] += span
					continue
				}
				above[i] += (max(q, end) - x) / math.Abs(slope)
				if end > x {
					above[i] += span - moving
				}
			}
			t.Area += (q+end)/2*moving + end*(span-moving)
			t.Offered += (slope + capacity) * span
			t.Lost += max(q+slope*span-m.Buffer, 0)
			served += capacity*span + min(q+slope*span, 0)
		}
		top = max(top, end)
		if q > 0 && end == 0 {
			count(&t.BusyMax, top)
			top = 0
		}
		q, now = end, until
	}
	for block := 0.0; ; block++ {
		for _, key := range sources.Next() {
			time := (block + float64(key>>kernel.TagBits)/kernel.Ticks) * e.blockTime
			if now < e.spec.Warmup && time >= e.spec.Warmup {
				line(e.spec.Warmup)
				first = q
			}
			line(min(time, e.spec.Warmup+horizon))
			if now < time {
				for i := range above[1:] {
					t.Content.Add(i+1, above[i]-above[i+1])
				}
				t.Content[0], t.Left = horizon-above[0], q
				return t, served, first
			}
			i, active := int(key%kernel.End), 0
			for _, n := range on {
				active += n
			}
			switch {
			case m.Sources[i].Kind == "batches":
				size := sources.Batch(i)
				if now >= e.spec.Warmup {
					t.Offered, t.Lost = t.Offered+size, t.Lost+max(q+size-m.Buffer, 0)
				}
				q = min(q+size, m.Buffer)
				top = max(top, q)
			case key&kernel.End == 0:
				on[i]++
				if active == 0 {
					count(&t.ActivityStart, q)
					began, found = now, q
				}
			default:
				on[i]--
				if active == 1 && !math.IsNaN(began) {
					count(&t.ActivityPeriod, now-began)
					count(&t.ActivityIncrement, q-found)
				}
			}
		}
	}
}

// checkAgainstPlain holds every kernel to the plain simulator, and to each other's bits.
func checkAgainstPlain(t *testing.T, s *scenario.Scenario, horizon float64) Tally {
	t.Helper()
	var got Tally
	for i, k := range kernel.Available() {
		tally := mustFinish(t, mustEngine(t, s, k).Start(1, 0), horizon)
		if i > 0 && !reflect.DeepEqual(tally, got) {
			t.Fatalf("%s differs from portable:\n%+v\n%+v\n%s", k.Name, tally, got, s.TOML())
		}
		got = tally
	}
	plain, slack := plainSlots, 0.0
	if s.Model.Continuous {
		plain, slack = plainFluid, 1e-7*horizon
	}
	e := mustEngine(t, s, fastest())
	want, served, first := plain(e, horizon)
	near := func(what string, got, want, slack float64) {
		t.Helper()
		if !(math.Abs(got-want) <= slack) {
			t.Fatalf("%s is %v, want %v\n%s", what, got, want, s.TOML())
		}
	}
	work := 1e-8 * (want.Offered + first + s.Model.Capacity*horizon*1e-3)
	near("offered", got.Offered, want.Offered, work)
	near("lost", got.Lost, want.Lost, work)
	near("left", got.Left, want.Left, work)
	near("area", got.Area, want.Area, 1e-7*want.Area)
	near("served + lost + left", served+got.Lost+got.Left, first+got.Offered, work)
	for i := -1; i < len(e.levels); i++ {
		near("time above a level", got.Content.Above(i), want.Content.Above(i), slack)
		if i >= 0 && got.Content.Above(i) > got.Content.Above(i-1) {
			t.Fatalf("the tail rises at %g\n%s", e.levels[i], s.TOML())
		}
		near("activity starts", got.ActivityStart.Above(i), want.ActivityStart.Above(i), 0)
		near("busy periods", got.BusyMax.Above(i), want.BusyMax.Above(i), 0)
		near("activity periods", got.ActivityPeriod.Above(i), want.ActivityPeriod.Above(i), 0)
		near("activity increments", got.ActivityIncrement.Above(i), want.ActivityIncrement.Above(i), 0)
	}
	return got
}

func TestSlotsEqualThePlainSimulator(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 150 {
		s, _ := randomScenario(r, false)
		checkAgainstPlain(t, s, float64(1+r.IntN(40_000)))
	}
}

func TestFluidEqualsThePlainSimulator(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for range 100 {
		s, _ := randomScenario(r, true)
		checkAgainstPlain(t, s, 1+5000*r.Float64())
	}
}

func TestNumbersTooLargeForNarrowLanes(t *testing.T) {
	for name, c := range map[string]struct {
		sets  []string
		least float64 // of the content at the end
	}{
		"queue beyond 2^16": {[]string{"source.0.arrival_rate=3", "queue.buffer=1e15"}, 1 << 16},
		"queue beyond 2^32": {[]string{"source.0.rate=100000", "queue.buffer=1e15"}, 1 << 32},
		"queue beyond 2^53": {[]string{"source.0.rate=1e12"}, 1 << 53},
		"at a high ceiling": {[]string{"source.0.arrival_rate=3", "queue.buffer=300000"}, 299_000},
		"100,000 trains":    {[]string{"source.0.arrival_rate=53000", "queue.capacity=99000", "queue.buffer=1e9"}, 1 << 16},
		"huge batches": {[]string{"source.0.kind=batches", "source.0.length.scale=1e10",
			"source.0.arrival_rate=1e-3"}, 1 << 40},
	} {
		t.Run(name, func(t *testing.T) {
			got := checkAgainstPlain(t, reference.Get("trains-1.8", c.sets...).Scenario, 90_000)
			if got.Left < c.least || got.Saturated {
				t.Errorf("the content ends at %g (saturated: %v), so the case tests too little", got.Left, got.Saturated)
			}
		})
	}
}
