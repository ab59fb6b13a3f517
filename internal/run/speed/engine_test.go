package speed

import (
	"strings"
	"testing"

	"mgsim/engine"
)

// BenchmarkEngine is for profiling; `go run ./bench speed` times whole runs.
func BenchmarkEngine(b *testing.B) {
	workloads := append([]Workload{Trains(0.4, 1.8), Trains(0.3, 1.5), Trains(0.1, 1.2), OnOff, Fluid}, Others()...)
	for _, w := range workloads {
		for _, kernel := range engine.Kernels() {
			b.Run(strings.ReplaceAll(w.Name, " ", "-")+"/"+kernel, func(b *testing.B) {
				s, err := w.Scenario()
				if err != nil {
					b.Fatal(err)
				}
				e, err := engine.New(engine.Spec{Model: s.Model, Kernel: kernel})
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
