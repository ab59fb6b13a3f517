package kernel

import (
	"math"
	"unsafe"
)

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
		a    = new(Alias)
		left [AliasValues]int // the cells that each value has yet to get
		all  [AliasValues]uint16
	)
	copy(left[:], cells)
	copy(all[:], values)
	set := func(bucket, own, filler int) {
		limit, pair := uint16(own*AliasValues), (all[bucket]+1)|(all[filler]+1)<<8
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
	return uint16(uint8(bucket>>(16+8*One(u >= uint16(bucket))))) - 1
}

// Alias fills dst, whose length is a multiple of Lanes up to AliasDraws.
func (k *Kernel) Alias(w *Bundle, a *Alias, dst []uint16) { k.alias(w, a, dst) }

// aliasGo makes a draw of each quarter of a word, from the lowest up. It is At for four at once.
func aliasGo(w *Bundle, a *Alias, dst []uint16) {
	var bits [AliasDraws / 4]uint64
	fillGo(w, bits[:len(dst)/4])
	a.atEach(bits[:len(dst)/4])
	copy(dst, (*[AliasDraws]uint16)(unsafe.Pointer(&bits))[:])
}

// atEach replaces each word by its four values, in the order of memory.
//
//go:noinline
func (a *Alias) atEach(words []uint64) {
	const evenQuarters, lowBytes = 0x0000_ffff_0000_ffff, 0xff * quarters
	_ = a.buckets[0] // no check for nil in the loop
	for i, u := range words {
		even := uint64(a.buckets[u%AliasValues]) | uint64(a.buckets[u>>32%AliasValues])<<32
		odd := uint64(a.buckets[u>>16%AliasValues]) | uint64(a.buckets[u>>48%AliasValues])<<32
		limits, pairs := even&evenQuarters|odd&evenQuarters<<16, even>>16&evenQuarters|odd&^evenQuarters
		// A limit's lowest bit is 0. So halved, both leave the top bits free to take the borrows.
		notBelow := ((u>>1 | topBits) - limits>>1) & topBits
		values := pairs ^ (pairs^pairs>>8)&(notBelow>>7-notBelow>>15)
		words[i] = inMemoryOrder(((values&lowBytes | topBits) - quarters) ^ topBits)
	}
}
