package histogram

import (
	"math"
	"sort"
)

// A cell is a float64's sign, exponent and 5 more bits: at most 3.2% wide.
const cellShift = 47

// Index finds bins without a logarithm, from the leading bits of a value's
// distance above an origin.
type Index[T int64 | float64] struct {
	levels []T // with a last one that no value exceeds
	origin T
	first  int64    // the cell of guide[0]
	guide  []uint16 // the lowest bin that meets each cell
}

// NewIndex takes levels that never fall, of which the first is the origin, and a
// number that no value exceeds.
func NewIndex[T int64 | float64](levels []T, beyond T) *Index[T] {
	ix := &Index[T]{levels: append(levels[:len(levels):len(levels)], beyond), origin: levels[0]}
	lowest := sort.Search(len(levels), func(i int) bool { return levels[i] > ix.origin })
	ix.first = cell(ix.levels[lowest]-ix.origin) - 1
	bin := 0
	for c := ix.first; c <= max(cell(levels[len(levels)-1]-ix.origin), ix.first)+1; c++ {
		for c > ix.first && bin < len(levels) && cell(levels[bin]-ix.origin) < c {
			bin++
		}
		ix.guide = append(ix.guide, uint16(bin))
	}
	return ix
}

func cell[T int64 | float64](distance T) int64 {
	return int64(math.Float64bits(float64(distance))) >> cellShift
}

// Bin returns the number of levels below v.
func (ix *Index[T]) Bin(v T) int {
	bin := int(ix.guide[min(max(cell(v-ix.origin)-ix.first, 0), int64(len(ix.guide)-1))])
	step := 0
	if v > ix.levels[bin] { // compiled without a branch, which would be hard to predict
		step = 1
	}
	for bin += step; v > ix.levels[bin]; {
		bin++
	}
	return bin
}

// Bins returns the number of bins, which is one more than that of levels.
func (ix *Index[T]) Bins() int { return len(ix.levels) }

// Levels returns the upper edge of each bin.
func (ix *Index[T]) Levels() []T { return ix.levels }
