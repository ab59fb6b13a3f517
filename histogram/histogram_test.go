package histogram

import (
	"slices"
	"testing"
)

func TestLevels(t *testing.T) {
	want := []float64{0, 0.1, 0.13, 0.16, 0.2, 0.25, 0.32, 0.4, 0.45, 0.5, 0.63, 0.8, 1, 7}
	if got := Levels(-1, 0, 7, 0.45, 0.13); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestMergeKeepsLargeCountsExact(t *testing.T) {
	a := Histogram{1, 1 << 52}
	a.Merge(Histogram{2, 1, 0, 5, 0})
	if got := a.Trimmed(); !slices.Equal(got, Histogram{3, 1<<52 + 1, 0, 5}) || a.Above(0) != 1<<52+6 || a.Above(7) != 0 {
		t.Errorf("got %v", got)
	}
}
