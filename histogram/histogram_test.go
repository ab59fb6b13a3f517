package histogram

import (
	"math"
	"math/rand/v2"
	"slices"
	"sort"
	"testing"
)

func TestLevels(t *testing.T) {
	want := []float64{0, 0.1, 0.13, 0.16, 0.2, 0.25, 0.32, 0.4, 0.45, 0.5, 0.63, 0.8, 1, 7}
	if got := Levels(-1, 0, 7, 0.45, 0.13); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestBinEqualsBinarySearch(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	levels := Levels(-3, 18, 250, 250.001, 250.002, 1e-9)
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

func TestMergeKeepsLargeCountsExact(t *testing.T) {
	a := Histogram{1, 1 << 52}
	a.Merge(Histogram{2, 1, 0, 5, 0})
	if got := a.Trimmed(); !slices.Equal(got, Histogram{3, 1<<52 + 1, 0, 5}) || a.Above(0) != 1<<52+6 || a.Above(7) != 0 {
		t.Errorf("got %v", got)
	}
}
