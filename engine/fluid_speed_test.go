package engine

import (
	"strings"
	"testing"

	"mgsim/engine/internal/kernel"
	"mgsim/internal/analysis/reference"
)

// BenchmarkContinuousTime gives the time of one start, over variations of the fluid workload.
func BenchmarkContinuousTime(b *testing.B) {
	const (
		bursts = `source=[{kind="trains",arrival_rate=1,length={law="pareto",alpha=1.5}}] queue.capacity=4.5 `
		onOff  = `source=[{kind="onoff",count=20,rate=2,on={law="pareto",alpha=3},off={law="exponential",mean=20}}] ` +
			`queue.capacity=3.7 `
	)
	for _, c := range []struct{ name, sets string }{
		{"usual", bursts},
		{"light", bursts + "source.0.arrival_rate=0.2 queue.capacity=0.9"},
		{"10-active", bursts + "source.0.arrival_rate=3.333 queue.capacity=14"},
		{"1000-active", bursts + "source.0.arrival_rate=333.3 queue.capacity=1040"},
		{"20000-active", bursts + "source.0.arrival_rate=6667 queue.capacity=20180"},
		{"busy", bursts + "source.0.arrival_rate=30 queue.capacity=91"},
		{"buffer", bursts + "queue.buffer=10"},
		{"batches", bursts + "source.0.kind=batches"},
		{"onoff", onOff},
		{"100000-onoff", onOff + "source.0.count=100000 queue.capacity=14200"},
	} {
		m := reference.Get("bursts-exponential", strings.Fields(c.sets)...).Model
		for _, k := range kernel.Available() {
			b.Run(c.name+"/"+k.Name, func(b *testing.B) {
				e, err := New(Spec{Model: m, Kernel: k.Name})
				if err != nil {
					b.Fatal(err)
				}
				r := e.Start(1, 0)
				b.ResetTimer()
				r.Advance(float64(b.N)/m.StartRate(), b.N)
			})
		}
	}
}
