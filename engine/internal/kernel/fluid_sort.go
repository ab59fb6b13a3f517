package kernel

import (
	"math/bits"
	"slices"
)

// MostKeys is far more events than a block has, unless many fall together.
const MostKeys = 1 << 15

// Sorter is the memory for sorting the events of a block.
type Sorter struct {
	counts [MostKeys]uint16 // of each bucket
	sorted [MostKeys + sortRoom]uint64
	ranks  [MostKeys]uint16 // for the assembly: each key's place within its bucket
}

const (
	// exchanges is the number of times that the assembly puts neighbours in order, which sorts any
	// bucket of so many keys. At two keys to three buckets, one bucket in 150,000 has more.
	exchanges = 6
	// sortRoom is what the assembly writes beyond the keys: it moves them up by a place at each
	// exchange, and takes two vectors at a time.
	sortRoom = exchanges + 2*BundleSize
	// fewKeys are sorted sooner than counted. More have enough buckets to fill a vector.
	fewKeys = 16
)

// Sort returns events in order, in their own memory or the sorter's. It takes linear time if they are
// spread over the block: a counting sort on the leading bits leaves each near its place. There is
// only one order, so each kernel finds it in its own way.
func (k *Kernel) Sort(s *Sorter, keys []uint64) []uint64 {
	if len(keys) < fewKeys || len(keys) >= MostKeys {
		slices.Sort(keys)
		return keys
	}
	sorted, done := k.sort(s, keys)
	if !done && !insert(sorted) {
		slices.Sort(sorted)
	}
	return sorted
}

// buckets returns the empty counts of more than n buckets, up to twice as many, and the shift that
// turns a key into its bucket.
func (s *Sorter) buckets(n int) (counts []uint16, shift uint) {
	width := bits.Len(uint(min(n, MostKeys-1)))
	counts = s.counts[:1<<width]
	clear(counts)
	return counts, uint(TickBits + TagBits - width)
}

// sortGo is the counting sort, and leaves the order within the buckets open.
func sortGo(s *Sorter, keys []uint64) (sorted []uint64, done bool) {
	counts, shift := s.buckets(len(keys))
	s.count(keys, shift)
	// Turn the counts into the first place of each bucket, four at a time.
	for sum := uint16(0); len(counts) >= 4; counts = counts[4:] {
		a, b, c, d := counts[0], counts[1], counts[2], counts[3]
		counts[0], counts[1], counts[2], counts[3] = sum, sum+a, sum+a+b, sum+a+b+c
		sum += a + b + c + d
	}
	s.place(keys, shift)
	return s.sorted[:len(keys)], false
}

// count counts the keys of each bucket. The remainders here and in place change nothing, and spare
// the checks of the shift and the bounds.
//
//go:noinline
func (s *Sorter) count(keys []uint64, shift uint) {
	counts := &s.counts
	for _, key := range keys {
		counts[key>>(shift%64)%MostKeys]++
	}
}

// place puts each key at the next place of its bucket.
//
//go:noinline
func (s *Sorter) place(keys []uint64, shift uint) {
	counts, sorted := &s.counts, &s.sorted
	for _, key := range keys {
		at := &counts[key>>(shift%64)%MostKeys]
		sorted[*at%MostKeys] = key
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
