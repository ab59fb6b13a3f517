package engine

import (
	"encoding/json"
	"fmt"
	"math"
	"runtime"
	"strings"
	"testing"

	"mgsim/internal/analysis/reference"
	"mgsim/internal/run/scenario"
)

func liveHeap() int64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.GC() // the second empties every sync.Pool
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

// manySources repeats the keys of a source, in which %d stands for its number from 1.
func manySources(n int, keys string, sets ...string) *scenario.Scenario {
	var text strings.Builder
	for i := range n {
		fmt.Fprintf(&text, "[[source]]\n%s\n", strings.ReplaceAll(keys, "%d", fmt.Sprint(i+1)))
	}
	return reference.Scenario(text.String(), append(sets, "queue.buffer=100")...)
}

const (
	rareTrains = "kind = 'trains'\narrival_rate = 0.0001\nlength = {law = 'pareto', alpha = 1.5}"
	longTrains = "kind = 'trains'\narrival_rate = 1\nlength = {law = 'exponential', mean = 1e5}"
	slowOnOff  = "kind = 'onoff'\ncount = 1e5\non = {law = 'exponential', mean = 1e5}\noff = {law = 'exponential', mean = 1e5}"
)

// An estimate must not be too low, or a run may die; nor far too high, or a run that fits is refused.
func TestMemoryEstimateHoldsTheMeasuredHeap(t *testing.T) {
	for name, s := range map[string]*scenario.Scenario{
		"usual trains":       reference.Get("trains-1.8").Scenario,
		"usual fluid":        reference.Get("bursts-exponential").Scenario,
		"many sources":       manySources(100, rareTrains),
		"many rates":         manySources(100, rareTrains+"\nrate = %d"),
		"many fluid sources": manySources(300, rareTrains, "queue.time=continuous"),
		"many layers":        manySources(10, "kind = 'trains'\narrival_rate = 0.7\nlength = {law = 'geometric', mean = 2}"),
		"many tabled":        manySources(5, "kind = 'trains'\narrival_rate = 500\nlength = {law = 'geometric', mean = 9}"),
		"many packets": manySources(30, strings.Replace(rareTrains, "trains", "batches",
			1)+"\npackets = {law = 'poisson', mean = 9}"),
		"long trains":       manySources(1, longTrains),
		"long fluid trains": manySources(1, longTrains, "queue.time=continuous"),
		"on-off":            manySources(1, slowOnOff),
		"fluid on-off":      manySources(1, slowOnOff, "queue.time=continuous"),
	} {
		want, err := Memory(Spec{Model: s.Model})
		if err != nil {
			t.Fatal(err)
		}
		before := liveHeap()
		e := mustEngine(t, s, fastest())
		built := liveHeap()
		r := e.Start(1, 0)
		r.Advance(math.Inf(1), 20)
		ran := liveHeap()
		data, err := json.Marshal(r.State())
		if err != nil {
			t.Fatal(err)
		}
		for part, bytes := range map[string][2]int64{
			"engine":  {built - before, want.Engine},
			"replica": {ran - built, want.Replica},
			"JSON":    {int64(len(data)), want.State * 4 / 3},
		} {
			const small = 2 << 20
			if measured, estimate := bytes[0], bytes[1]; measured > estimate || estimate > 3*measured+small {
				t.Errorf("%s: the %s takes %d bytes, and the estimate is %d", name, part, measured, estimate)
			}
		}
	}
}

// With a grid and two calendars each, they would take 68 KB.
func TestQuietSourcesTakeLittleMemory(t *testing.T) {
	const sources = 200
	e := mustEngine(t, manySources(sources, rareTrains), fastest())
	before := liveHeap()
	r := e.Start(1, 0)
	r.Advance(math.Inf(1), 3)
	if each := (liveHeap() - before) / sources; each > 20<<10 {
		t.Errorf("a replica takes %d bytes for each source", each)
	}
	runtime.KeepAlive(r)
}
