package traffic

import (
	"math/bits"
	"slices"

	"mgsim/engine/internal/kernel"
)

// mostKeys is far more than a block has, unless many events fall together.
const mostKeys = 1 << 15

// sorter sorts keys that are spread over a block, in linear time.
type sorter struct {
	counts [mostKeys]uint16
	sorted [mostKeys]uint64
}

// sort returns the keys in order, in their own memory or the sorter's. A counting
// sort on the leading bits leaves each key near its place, and insertion finishes.
func (s *sorter) sort(keys []uint64) []uint64 {
	const fewKeys = 16 // are sorted sooner than counted
	if len(keys) < fewKeys || len(keys) >= mostKeys {
		slices.Sort(keys)
		return keys
	}
	width := bits.Len(uint(len(keys))) // leading bits, for one to two buckets a key
	shift, counts := uint(kernel.TickBits+kernel.TagBits-width), s.counts[:1<<width]
	clear(counts)
	s.count(keys, shift)
	// Turn the counts into the first place of each bucket, four at a time.
	for sum := uint16(0); len(counts) >= 4; counts = counts[4:] {
		a, b, c, d := counts[0], counts[1], counts[2], counts[3]
		counts[0], counts[1], counts[2], counts[3] = sum, sum+a, sum+a+b, sum+a+b+c
		sum += a + b + c + d
	}
	s.place(keys, shift)
	sorted := s.sorted[:len(keys)]
	if !insert(sorted) {
		slices.Sort(sorted)
	}
	return sorted
}

// count counts the keys of each bucket. The remainders here and in place change nothing, and spare
// the checks of the shift and the bounds.
//
//go:noinline
func (s *sorter) count(keys []uint64, shift uint) {
	counts := &s.counts
	for _, key := range keys {
		counts[key>>(shift%64)%mostKeys]++
	}
}

// place puts each key at the next place of its bucket.
//
//go:noinline
func (s *sorter) place(keys []uint64, shift uint) {
	counts, sorted := &s.counts, &s.sorted
	for _, key := range keys {
		at := &counts[key>>(shift%64)%mostKeys]
		sorted[*at%mostKeys] = key
		*at++
	}
}

// insert is an insertion sort that keeps the three largest keys so far in
// registers, so that the usual short moves need no branch. It gives up, with all
// keys still there, where a crowd would make it quadratic.
func insert(keys []uint64) (done bool) {
	slices.Sort(keys[:3])
	third, second, first := keys[0], keys[1], keys[2]
	const movesPerKey = 8 // about what a general sort would cost
	budget, rest := movesPerKey*len(keys), keys[3:]
	front := keys[:len(rest)]
	for i, key := range rest {
		front[i] = third
		if key < third {
			j := i
			for ; j > 0 && front[j-1] > key && budget > 0; j-- {
				front[j] = front[j-1]
				budget--
			}
			front[j], key = key, third
		}
		first, key = max(first, key), min(first, key)
		second, third = max(second, key), min(second, key)
	}
	keys[len(keys)-3], keys[len(keys)-2], keys[len(keys)-1] = third, second, first
	return budget > 0
}
