package queue

import (
	"math"
	"math/rand/v2"
	"reflect"
	"testing"

	"mgsim/engine/internal/kernel"
)

// Amounts from 1 to 2^54 take every path, and pass each bound between two of them.
func TestAdvanceEqualsTheSlotBySlotQueue(t *testing.T) {
	for _, k := range kernel.Available() {
		r := rand.New(rand.NewPCG(3, 3))
		for trial := range 1200 {
			size := func(bits int) int64 { return 1 + r.Int64N(1<<r.IntN(bits)) }
			rate, step, levels := size(37), []int64{1, 1, 10, size(30)}[r.IntN(4)], []int64{0}
			most, lumpBits := 2+size(18), 24
			switch trial % 4 {
			case 0: // near what narrow lanes hold
				rate, most, lumpBits = size(8), 2+size(8), 8
			case 1:
				rate, most, lumpBits = size(15), 3, 4
			case 2:
				rate = size(17)
			}
			for x := 1.0; x*float64(step) < kernel.MaxWork; x = math.Ceil(x * 1.3) {
				levels = append(levels, int64(x)*step)
			}
			buffer := []int64{kernel.MaxWork, size(61), size(18), rate * size(12)}[r.IntN(4)]
			rules := NewSlotRules(SlotSpec{
				Capacity: rate*(1+r.Int64N(most)) - rate/3, Buffer: buffer, Levels: levels,
				BeforeService: r.IntN(2) == 0, Overloaded: r.IntN(2) == 0,
			})
			backlog, seed := min(size(61)-1, max(rules.ceiling, 0))*r.Int64N(2), r.Uint64()
			run := func(advance func(*Slotted, []*kernel.Arrivals)) SlotCounts {
				q, r := rules.New(k), rand.New(rand.NewPCG(seed, 0))
				q.Backlog = backlog
				sources := []*kernel.Arrivals{kernel.NewArrivals(rate, most), kernel.NewArrivals(1, most)}[:1+r.IntN(2)]
				for range 3 {
					for _, a := range sources {
						// The number of active trains wanders around a level that holds for a while.
						active, level, spread := r.Int64N(2), int64(0), 1+r.Int64N(4)
						a.Base = active
						for slot := range uint64(kernel.Block) {
							if r.IntN(1000) == 0 {
								level = r.Int64N(most - 2)
							}
							n := level + r.Int64N(spread)
							a.Add(kernel.Cell(slot), n-active)
							active = n
						}
						a.Lump(kernel.Block-1-r.Uint64N(1<<r.IntN(14)), r.Int64N(1<<r.IntN(lumpBits)))
					}
					advance(q, sources)
				}
				return q.SlotCounts
			}
			want := run(func(q *Slotted, a []*kernel.Arrivals) { q.Run(a, NoRestart, kernel.Block) })
			if got := run((*Slotted).Advance); !reflect.DeepEqual(got, want) {
				t.Fatalf("%s, trial %d, rate %d, step %d:\ngot  %v\nwant %v", k.Name, trial, rate, step, got, want)
			}
		}
	}
}
