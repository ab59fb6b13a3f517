package engine

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"mgsim/engine/internal/kernel"
	"mgsim/internal/analysis/reference"
	"mgsim/internal/run/scenario"
)

func pick[T any](r *rand.Rand, choices ...T) T { return choices[r.IntN(len(choices))] }

func randomLaw(r *rand.Rand) string {
	return pick(r,
		`{law="pareto",alpha=1.2}`, `{law="pareto",alpha=1.8}`, `{law="pareto",alpha=1.5,scale=40}`,
		`{law="pareto",alpha=0.9,max=5000}`, `{law="lomax",alpha=2.5,mean=3}`, `{law="geometric",mean=2.5}`,
		`{law="exponential",mean=3000}`, `{law="lognormal",sigma=1.5,mean=8}`, `{law="weibull",shape=0.6,mean=5}`,
		`{law="constant",value=3}`, `{law="table",values=[1,32,33,4096],weights=[900,9,9,1]}`)
}

// randomScenario returns a stable or finite queue and its text.
func randomScenario(r *rand.Rand, continuous bool) (*scenario.Scenario, string) {
	var text strings.Builder
	for range pick(r, 1, 1, 2, 3) {
		kind := pick(r, "trains", "trains", "batches", "onoff")
		fmt.Fprintf(&text, "[[source]]\nkind=%q\nrate=%v\n", kind, pick(r, 1, 1, 1, 2, 0.5, 0.2, 1000, 1.2345678901))
		if kind == "onoff" {
			fmt.Fprintf(&text, "count=%d\non=%s\noff=%s\n", pick(r, 1, 5, 40), randomLaw(r), randomLaw(r))
			continue
		}
		fmt.Fprintf(&text, "length=%s\n", randomLaw(r))
		if !continuous && r.IntN(4) == 0 {
			fmt.Fprintf(&text, "starts={law=\"table\",values=[0,1,3],weights=[8,1,1]}\nrepeat=%v\n", pick(r, 0, 0.7))
		} else {
			fmt.Fprintf(&text, "arrival_rate=%v\n", pick(r, 0.01, 0.1, 0.4, 1.5, 6))
		}
		if !continuous && r.IntN(5) == 0 && !strings.Contains(text.String(), "3000") {
			fmt.Fprintf(&text, "packets=%s\n", pick(r, `{law="bernoulli",mean=0.4}`, `{law="poisson",mean=2}`))
		}
	}
	time := map[bool]string{false: "slots", true: "continuous"}[continuous]
	mean := reference.Scenario(text.String(), "queue.time="+time).Model.MeanRate()
	capacity := mean / pick(r, 0.3, 0.7, 0.95)
	capacity = pick(r, capacity, float64(int(capacity)+1), float64(int(capacity*10)+1)/10)
	fmt.Fprintf(&text, "[queue]\ntime=%q\n", time)
	if r.IntN(3) == 0 {
		capacity *= pick(r, 1, 0.5)
		fmt.Fprintf(&text, "buffer=%v\n", pick(r, 0, 0.5, 7, 30, 1e4, 1e12))
	}
	fmt.Fprintf(&text, "capacity=%v\n", capacity)
	if !continuous {
		fmt.Fprintf(&text, "observe=%q\n", pick(r, "before-service", "after-service"))
	}
	fmt.Fprintf(&text, "[run]\nwarmup=%d\nstart=%q\nlevels=%s\n", pick(r, 0, 0, 100, 4096, 5000),
		pick(r, "stationary", "empty"), pick(r, "[]", "[2.75,17,250,251]"))
	return reference.Scenario(text.String()), text.String()
}

func mustEngine(t testing.TB, s *scenario.Scenario, k *kernel.Kernel) *Engine {
	t.Helper()
	e, err := New(Spec{Model: s.Model, Warmup: s.Warmup, Empty: s.Empty, Levels: s.Levels, Kernel: k.Name})
	if err != nil {
		t.Fatalf("%v\n%s", err, s.TOML())
	}
	return e
}

func mustFinish(t testing.TB, r *Replica, horizon float64) Tally {
	t.Helper()
	tally, err := r.Finish(horizon)
	if err != nil {
		t.Fatal(err)
	}
	return tally
}

func fastest() *kernel.Kernel {
	all := kernel.Available()
	return all[len(all)-1]
}
