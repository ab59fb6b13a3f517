package kernel

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// Crowds of any size are written in the ways that package traffic has, and must come out as in a
// plain list of slots, with the trains that cross into the next block.
func TestArrivalsHoldWhatOverflowsTheGrid(t *testing.T) {
	for _, k := range Available() {
		r, spills := rand.New(rand.NewPCG(1, 1)), 0
		for trial := range 200 {
			a, near, want := NewArrivals(3, 1<<31), new([Reach]int32), make([]int64, Block+Reach)
			for range 3 {
				for range r.IntN(20) {
					n, slot, length := r.Int64N(1<<r.IntN(10+trial%12)), Block-1-r.Uint64N(1<<r.IntN(14)), 1+r.Uint64N(Reach)
					start, end := Cell(slot), Cell(slot)+length*Lanes
					if n <= GridRoom && r.IntN(2) == 0 {
						a.Reserve(n)
						a.Grid[start] += int16(n)
						a.Grid[end] -= int16(n)
					} else {
						a.Add(start, n)
						a.Add(end, -n)
					}
					for i := range length {
						want[slot+i] += 3 * n
					}
				}
				k.Fold(a, near)
				spills += One(a.Spilled())
				var got []int64
				bound, work := a.Bound(), new([Steps]int64)
				Gather([]*Arrivals{a}, work, func() { got = append(got, work[:]...) })
				if !slices.Equal(got, want[:Block]) || float64(slices.Max(got)) > bound {
					t.Fatalf("%s, trial %d: the work differs, or is above its bound %g", k.Name, trial, bound)
				}
				want = append(want[Block:], make([]int64, Block)...)
			}
		}
		if spills < 100 || spills > 500 {
			t.Errorf("%d of 600 blocks spilled, so one of the two ways is hardly tested", spills)
		}
	}
}
