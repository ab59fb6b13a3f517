package bins

import (
	"math"
	"math/rand/v2"
	"slices"
	"sort"
	"testing"

	"mgsim/histogram"
)

func TestBinEqualsBinarySearch(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	levels := histogram.Levels(-3, 18, 250, 250.001, 250.002, 1e-9)
	whole := make([]int64, len(levels)) // with repeats, and an origin below 0
	for i, x := range levels {
		whole[i] = int64(x) - 3
	}
	reals, wholes := NewIndex(levels, math.Inf(1)), NewIndex(whole, math.MaxInt64)
	for range 50_000 {
		x := levels[r.IntN(len(levels))]
		x = []float64{x, math.Nextafter(x, -1), math.Nextafter(x, 1e30), x * 4 * r.Float64(), -x}[r.IntN(5)]
		if got, want := reals.Bin(x), sort.SearchFloat64s(levels, x); got != want {
			t.Fatalf("Bin(%v) = %d, want %d", x, got, want)
		}
		n := int64(x) - r.Int64N(6)
		if want, _ := slices.BinarySearch(whole, n); wholes.Bin(n) != want {
			t.Fatalf("Bin(%d) = %d, want %d", n, wholes.Bin(n), want)
		}
	}
	if got := reals.Bin(math.Inf(1)); got != len(levels) {
		t.Errorf("infinity is in bin %d, want the one beyond the last level, %d", got, len(levels))
	}
}
