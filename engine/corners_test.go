package engine

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"mgsim/engine/internal/kernel"
	"mgsim/histogram"
	"mgsim/internal/analysis/reference"
)

// The mean content of a queue with independent arrivals A and capacity 1 is
// ρ + E[A(A − 1)]/(2(1 − ρ)). It is far larger if a batch's size depends on its slot.
func TestBatchesWithPacketsAreIndependent(t *testing.T) {
	s := reference.Get("batches-1.8", `source.0.length={law="constant",value=2}`,
		`source.0.packets={law="geometric",mean=4}`, "source.0.load=0.8")
	_, tallies := replicas(t, s.Scenario, 1e6)
	within(t, "mean", each(tallies, func(t Tally) float64 { return t.Area / t.Time }), 22.4, limit)
}

func TestRoundedCountsAreAtLeastOne(t *testing.T) {
	s := reference.Get("trains-1.8", `source.0.length={law="constant",value=1}`,
		`source.0.starts={law="constant",value=1}`,
		`source.0.packets={law="pareto",alpha=0.1,scale=0.01,max=1e6}`, "queue.buffer=9")
	if got := mustFinish(t, mustEngine(t, s.Scenario, fastest()).Start(1, 0), 1e4); got.Content[0] != 0 {
		t.Errorf("%g slots have no packet", got.Content[0])
	}
}

func shareAbove(e *Engine, x float64, of func(Tally) histogram.Histogram) func(Tally) float64 {
	return func(t Tally) float64 { return of(t).Above(slices.Index(e.Levels(), x)) / of(t).Above(-1) }
}

// A burst of length d and rate 2 that meets no other leaves d in each of the lists.
func TestValuesOnALevelAreNotAboveIt(t *testing.T) {
	for _, d := range []float64{0.1, 0.2, 0.13} {
		s := reference.Get("bursts-exponential", fmt.Sprintf(`source.0.length={law="constant",value=%g}`, d),
			"source.0.rate=2", "source.0.arrival_rate=1", "queue.capacity=1")
		e, tallies := replicas(t, s.Scenario, 1e4)
		within(t, "activity period", each(tallies, shareAbove(e, d,
			func(t Tally) histogram.Histogram { return t.ActivityPeriod })), 1-math.Exp(-d), limit)
		within(t, "increment", each(tallies, shareAbove(e, d,
			func(t Tally) histogram.Histogram { return t.ActivityIncrement })), 1-math.Exp(-d), limit)
		within(t, "busy maximum", each(tallies, shareAbove(e, d,
			func(t Tally) histogram.Histogram { return t.BusyMax })), 1-math.Exp(-2*d), limit)
	}
}

// A third of these bursts are shorter than a tick. They are so rare that nearly
// every one is a busy period of its own, as high as it is long.
func TestBurstsShorterThanATickMakeBusyPeriods(t *testing.T) {
	s := reference.Get("bursts-exponential", `source.0.length={law="weibull",shape=0.1,mean=1}`,
		"source.0.rate=2", "source.0.arrival_rate=1e-5", "queue.capacity=1")
	e, tallies := replicas(t, s.Scenario, 5e8)
	within(t, "busy maximum", each(tallies, shareAbove(e, 0.001, func(t Tally) histogram.Histogram { return t.BusyMax })),
		s.Model.Sources[0].Length.Survival(0.001), limit)
}

func TestBlocksStaySmallWhereTheMeanMisleads(t *testing.T) {
	for _, law := range []string{`{law="pareto",alpha=1.0000001}`, `{law="lognormal",sigma=10,mean=1}`} {
		s := reference.Get("one-pareto-source", "source.0.on="+law, "source.0.off="+law, "run.start=empty")
		e := mustEngine(t, s.Scenario, fastest())
		sources := e.plan.(*fluidPlan).traffic.New(fastest(), 1, 0)
		sources.Start(true)
		if e.blockTime > 1e6 { // which would not fit in memory
			t.Fatalf("%s: a block lasts %g", law, e.blockTime)
		} else if n := len(sources.Next()); n == 0 || n > 1e5 {
			t.Errorf("%s: the first block has %d events", law, n)
		}
	}
}

// A grid has 16 bits a slot. These sources all change at once, by more than that holds.
func TestCrowdsBeyondSixteenBits(t *testing.T) {
	const trains = `kind="trains", starts={law="constant",value=%d}, length={law="constant",value=%d}`
	for source, work := range map[string]func(slot int) int{
		`kind="onoff", count=70000, on={law="constant",value=1000}, off={law="constant",value=3000}`: func(slot int) int {
			return 70000 * (slot % 4000 / 3000)
		},
		fmt.Sprintf(trains, 70000, 2):                                        func(slot int) int { return 70000 * min(slot+1, 2) },
		fmt.Sprintf(trains, 5, 9000):                                         func(slot int) int { return 5 * min(slot+1, 9000) },
		fmt.Sprintf(trains, 40000, 1) + `, packets={law="constant",value=2}`: func(int) int { return 80000 },
	} {
		s := reference.Scenario(`queue={capacity=1e6}` + "\n" + `run={start="empty"}` + "\nsource=[{" + source + "}]")
		for _, k := range kernel.Available() {
			e, slot, offered := mustEngine(t, s, k), 0, 0.0
			e.Trace(1, 0, func(got float64) bool {
				if want := float64(work(slot)); got != want {
					t.Fatalf("%s, %s: slot %d has %g, want %g", source, k.Name, slot, got, want)
				}
				slot, offered = slot+1, offered+got
				return slot < 2*kernel.Block
			})
			if got := mustFinish(t, e.Start(1, 0), float64(slot)).Offered; got != offered {
				t.Errorf("%s, %s: the queue was offered %g, want %g", source, k.Name, got, offered)
			}
		}
	}
}

// At a very light load a block is long, and its capacity is 10^9 times the content that a burst leaves.
func TestASmallValueOnALevelIsNotAboveIt(t *testing.T) {
	const rate = 2e-4
	s := reference.Get("bursts-exponential", `source.0.length={law="constant",value=1}`, "source.0.rate=1.001",
		fmt.Sprint("source.0.arrival_rate=", rate), "queue.capacity=1", "run.levels=[0.001]")
	e, tallies := replicas(t, s.Scenario, 2e8)
	within(t, "busy maximum", each(tallies, shareAbove(e, 0.001,
		func(t Tally) histogram.Histogram { return t.BusyMax })), 1-math.Exp(-1.001*rate), limit)
}
