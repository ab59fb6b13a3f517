package traffic

import (
	"math/bits"
	"slices"
)

// sorter sorts keys that are spread over a block, in linear time.
type sorter struct {
	counts []uint32
	sorted []uint64
}

// sort returns the keys in order, in memory of its own. A counting sort on the
// leading bits leaves each key near its place, and insertion finishes.
func (s *sorter) sort(keys []uint64) []uint64 {
	n := len(keys)
	s.sorted = slices.Grow(s.sorted[:0], n)[:n]
	if n == 0 {
		return nil
	}
	width := bits.Len(uint(n))
	s.counts = slices.Grow(s.counts[:0], 1<<width)[:1<<width]
	counts, sorted, shift := s.counts, s.sorted, uint(TickBits+TagBits-width)%64
	clear(counts)
	for _, key := range keys {
		counts[key>>shift]++
	}
	var sum, union uint32
	for i, c := range counts {
		counts[i] = sum
		sum += c
		union |= c
	}
	for _, key := range keys {
		c := &counts[key>>shift]
		sorted[*c] = key
		*c++
	}
	if union >= 64 { // a crowd at one moment would make insertion quadratic
		slices.Sort(sorted)
		return sorted
	}
	insert(sorted)
	return sorted
}

// insert is an insertion sort that keeps the three largest keys so far in
// registers, so that the usual short moves need no branch.
func insert(keys []uint64) {
	if len(keys) < 4 {
		slices.Sort(keys)
		return
	}
	slices.Sort(keys[:3])
	third, second, first := keys[0], keys[1], keys[2]
	for i := 3; i < len(keys); i++ {
		key := keys[i]
		keys[i-3] = third
		if key < third {
			j := i - 3
			for ; j > 0 && keys[j-1] > key; j-- {
				keys[j] = keys[j-1]
			}
			keys[j], key = key, third
		}
		first, key = max(first, key), min(first, key)
		second, third = max(second, key), min(second, key)
	}
	keys[len(keys)-3], keys[len(keys)-2], keys[len(keys)-1] = third, second, first
}
