// Package bins finds the bin of a value among rising levels, without a logarithm or a search.
package bins

import (
	"math"
	"math/bits"
	"slices"
)

// A cell is the top 15 bits of a float64: its sign, its exponent and 3 more bits. A cell
// is at most 12.5% wide, so it holds at most one of the usual levels, ten a decade.
const (
	cellShift = 49
	cells     = 1 << (64 - cellShift)
)

// TreeSize is one more than the number of levels in a Tree. Six decades of the usual ones fit.
const TreeSize = 64

// Index finds bins from the cell of a value's distance above the first level.
type Index[T int64 | float64] struct {
	guide  [cells]uint16 // the lowest bin that meets each cell
	levels []T           // with a last one that no value exceeds
	floors []T           // the same, after a 0
	tree   [TreeSize]T
	origin T // the first level
}

// NewIndex takes levels that never fall, and a number that no value exceeds.
func NewIndex[T int64 | float64](levels []T, beyond T) *Index[T] {
	floors := slices.Concat([]T{0}, levels, []T{beyond})
	ix := &Index[T]{levels: floors[1:], floors: floors, origin: levels[0]}
	// Go down from the largest positive cell. The negative ones, in the upper half, keep bin 0.
	c := uint64(cells/2 - 1)
	for bin := len(levels); bin > 0; bin-- {
		lowerEdge := cell(levels[bin-1] - ix.origin)
		for ; c > lowerEdge; c-- {
			ix.guide[c] = uint16(bin)
		}
	}
	for node := 1; node < TreeSize; node++ {
		under := TreeSize >> (bits.Len(uint(node)) - 1) // the leaves under the node, which are bins
		ix.tree[node] = ix.levels[min(node*under-TreeSize+under/2-1, len(levels))]
	}
	return ix
}

func cell[T int64 | float64](distance T) uint64 {
	return math.Float64bits(float64(distance)) >> cellShift
}

// Bin returns the number of levels below v.
func (ix *Index[T]) Bin(v T) int {
	bin, step := int(ix.guide[math.Float64bits(float64(v-ix.origin))>>cellShift]), 0
	if v > ix.levels[bin] { // compiled without a branch, which would be hard to predict
		step = 1
	}
	for bin += step; v > ix.levels[bin]; { // only where extra levels crowd a cell
		bin++
	}
	return bin
}

// Bins returns the number of bins, which is one more than that of levels.
func (ix *Index[T]) Bins() int { return len(ix.levels) }

// Levels returns the upper edge of each bin.
func (ix *Index[T]) Levels() []T { return ix.levels }

// Floors returns 0 and then Levels: the lower edge of each bin but the first, and the upper edge of the last.
func (ix *Index[T]) Floors() []T { return ix.floors }

// Tree returns the lowest levels for a binary search, which the assembly makes. It begins at node 1, and
// goes from node k to 2k + 1 if the value is above it, and else to 2k. It ends at TreeSize plus the bin.
func (ix *Index[T]) Tree() *[TreeSize]T { return &ix.tree }

// Guide returns, for each cell, the bin at which Bin begins. The assembly reads it.
func (ix *Index[T]) Guide() []uint16 { return ix.guide[:] }
