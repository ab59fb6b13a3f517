package engine

import (
	"testing"

	"mgsim/engine/internal/kernel"
	"mgsim/internal/analysis/reference"
)

// BenchmarkEngine is for profiling; `go run ./bench speed` gives the ratios to C.
func BenchmarkEngine(b *testing.B) {
	for _, c := range []struct {
		name string
		reference.Case
	}{
		{"trains-1.8", reference.Get("trains-1.8")},
		{"trains-1.5", reference.Get("trains-1.5")},
		{"trains-1.2", reference.Get("trains-1.2")},
		{"onoff", reference.Get("onoff-slotted", "source.0.count=20", `source.0.on={law="pareto",alpha=3}`)},
		{"fluid", reference.Get("bursts-exponential", "queue.capacity=4.5", "source.0.arrival_rate=1",
			`source.0.length={law="pareto",alpha=1.5}`)},
	} {
		for _, k := range kernel.Available() {
			b.Run(c.name+"/"+k.Name, func(b *testing.B) {
				e, err := New(Spec{Model: c.Model, Kernel: k.Name})
				if err != nil {
					b.Fatal(err)
				}
				r := e.Start(1, 0)
				b.ResetTimer()
				r.Advance(float64(b.N), b.N)
			})
		}
	}
}
