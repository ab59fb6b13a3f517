package kernel

import "math"

const (
	// AliasCells is the number of values of the random bits of a draw.
	AliasCells = 1 << 16
	// AliasValues is the most values that an Alias has: the 16-bit words of four AVX-512 vectors.
	AliasValues = 128
	// AliasLargest is its largest value but for math.MaxUint16. One more than each fits a byte.
	AliasLargest = math.MaxUint8 - 1
	// AliasDraws is the most that one call draws.
	AliasDraws = 512

	cellsInBucket = AliasCells / AliasValues
)

// Alias draws from a law with few values, by the alias method (Walker 1977). The low 7 of 16 random
// bits pick a bucket, which has two values and the limit on the 16 bits that chooses between them.
// The assembly knows the order of the fields.
type Alias struct {
	// A bucket has the limit in its low half. Its high half has the value below the limit and then
	// the other, each plus 1.
	buckets [AliasValues]uint32
	halves  [2][AliasValues]uint16 // of the buckets, for AVX-512
}

// NewAlias takes at most AliasValues values, and how many of the AliasCells each is to get.
func NewAlias(values []uint16, cells []int) *Alias {
	var (
		a      = new(Alias)
		left   [AliasValues]int   // the cells that each value has yet to get
		stored [AliasValues]uint8 // each value plus 1
	)
	for i, v := range values {
		left[i], stored[i] = cells[i], uint8(v+1)
	}
	set := func(bucket, own, filler int) {
		limit, pair := uint16(own*AliasValues), uint16(stored[bucket])|uint16(stored[filler])<<8
		a.buckets[bucket], a.halves[0][bucket], a.halves[1][bucket] = uint32(limit)|uint32(pair)<<16, limit, pair
	}
	// Each bucket takes all that is left of its own value, and is filled up with one that has more.
	var small, large []int
	file := func(i int) {
		if left[i] < cellsInBucket {
			small = append(small, i)
		} else {
			large = append(large, i)
		}
	}
	for i := range left {
		set(i, 0, i)
		file(i)
	}
	for len(small) > 0 {
		bucket, filler := small[0], large[0]
		small, large = small[1:], large[1:]
		set(bucket, left[bucket], filler)
		left[filler] -= cellsInBucket - left[bucket]
		file(filler)
	}
	return a
}

// At returns the value of a cell.
func (a *Alias) At(u uint16) uint16 {
	bucket := a.buckets[u%AliasValues]
	value, other := bucket>>16&math.MaxUint8, bucket>>24
	if u >= uint16(bucket) { // compiled without a branch
		value = other
	}
	return uint16(value - 1)
}

// Alias fills dst, whose length is a multiple of Lanes up to AliasDraws.
func (k *Kernel) Alias(w *Bundle, a *Alias, dst []uint16) { k.alias(w, a, dst) }

// aliasGo makes a draw of each quarter of a word, from the lowest up.
func aliasGo(w *Bundle, a *Alias, dst []uint16) {
	var bits [AliasDraws / 4]uint64
	fillGo(w, bits[:len(dst)/4])
	_ = a.buckets[0] // no check for nil in the loop
	for i, word := range bits[:len(dst)/4] {
		four := (*[4]uint16)(dst[4*i : 4*i+4])
		four[0] = a.At(uint16(word))
		four[1] = a.At(uint16(word >> 16))
		four[2] = a.At(uint16(word >> 32))
		four[3] = a.At(uint16(word >> 48))
	}
}
