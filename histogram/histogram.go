// Package histogram counts weights between levels that are spaced by decades.
package histogram

import (
	"fmt"
	"slices"
	"strconv"
)

// Histogram holds a weight for each bin of a list of levels. Bin i takes the
// values above level i−1 up to and including level i. One more bin takes all
// beyond the last level, so nothing is clamped. Empty bins at the end may be
// left out. Whole weights are exact up to 2^53.
type Histogram []float64

// Add adds a weight to a bin.
func (h *Histogram) Add(bin int, weight float64) {
	for len(*h) <= bin {
		*h = append(*h, 0)
	}
	(*h)[bin] += weight
}

// Merge adds another histogram of the same levels.
func (h *Histogram) Merge(other Histogram) {
	for bin, weight := range other {
		h.Add(bin, weight)
	}
}

// Above returns the weight above level i. Above(−1) is the total.
func (h Histogram) Above(i int) float64 {
	sum := 0.0
	for bin := len(h) - 1; bin > i; bin-- {
		sum += h[bin]
	}
	return sum
}

// Trimmed returns a copy without the empty bins at the end.
func (h Histogram) Trimmed() Histogram {
	for len(h) > 0 && h[len(h)-1] == 0 {
		h = h[:len(h)-1]
	}
	return append(Histogram(nil), h...)
}

// Levels returns, rising, 0, ten levels a decade from 10^lowest to 10^highest,
// and the extra levels.
func Levels(lowest, highest int, extra ...float64) []float64 {
	levels := append([]float64{0}, extra...)
	for decade := lowest; decade <= highest; decade++ {
		for _, step := range []int{10, 13, 16, 20, 25, 32, 40, 50, 63, 80} {
			// Parsing gives the same float as the level typed by a user.
			x, _ := strconv.ParseFloat(fmt.Sprintf("%de%d", step, decade-1), 64)
			if levels = append(levels, x); decade == highest {
				break
			}
		}
	}
	slices.Sort(levels)
	return slices.Compact(levels)
}
