// Package histogram measures the tail P(X > x) of a heavy-tailed quantity, at levels x
// that span many decades.
//
// Start with [Distribution]: make one from [Levels], add values with their weights, read
// the tail, merge it with those of other replicas, and store it as JSON. No value is ever
// dropped or clamped: one bin takes all that lies beyond the last level, and what cannot
// be counted is an error.
//
// [Histogram] is the bare list of weights, for callers that keep one list of levels for
// many histograms, as package engine does.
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

// Add adds a weight to a bin, and lengthens the histogram if it has to.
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

// Above returns the weight above level i. Above(−1) is the total. The sum begins with the
// deepest bin, so that a small tail keeps its digits.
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

// tenths are the levels of one decade, in tenths of its first: 10^(k/10) to two digits.
var tenths = [...]int{10, 13, 16, 20, 25, 32, 40, 50, 63, 80}

// Levels returns, in rising order and without repeats: 0, ten levels a decade from
// 10^lowest to 10^highest, and the extra levels.
func Levels(lowest, highest int, extra ...float64) []float64 {
	levels := append([]float64{0}, extra...)
	for decade := lowest; decade <= highest; decade++ {
		steps := tenths[:]
		if decade == highest {
			steps = steps[:1]
		}
		for _, step := range steps {
			// Parsing gives the same float64 as a level that a user types; 13 × 0.01 does not.
			// Its only error is an overflow to +Inf, a level that New refuses.
			x, _ := strconv.ParseFloat(fmt.Sprintf("%de%d", step, decade-1), 64)
			levels = append(levels, x)
		}
	}
	slices.Sort(levels)
	return slices.Compact(levels)
}
