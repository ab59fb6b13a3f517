package kernel

import "sync"

const (
	// AliasCells is the number of values of the random bits of a draw.
	AliasCells = 1 << 16
	// AliasValues is the most values that an Alias has: the 16-bit words of four AVX-512 vectors.
	AliasValues = 128
	// AliasDraws is the most that one call draws.
	AliasDraws = 512

	cellsInBucket = AliasCells / AliasValues
)

// Alias draws from a law with few values, by the alias method (Walker 1977). The low 7 of 16 random
// bits pick a bucket, which has two values and the limit on the 16 bits that chooses between them.
// The assembly knows the order of the fields.
type Alias struct {
	limits [AliasValues]uint16
	values [2][AliasValues]uint16     // below the limit, and from it on
	cells  func() *[AliasCells]uint16 // table, made when a kernel first needs it
}

// NewAlias takes at most AliasValues values, and how many of the AliasCells each is to get.
func NewAlias(values []uint16, cells []int) *Alias {
	var left [AliasValues]int // the cells that each value has yet to get
	copy(left[:], cells)
	a := new(Alias)
	a.cells = sync.OnceValue(a.table)
	copy(a.values[0][:], values)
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
		a.values[1][i] = a.values[0][i]
		file(i)
	}
	for len(small) > 0 {
		bucket, filler := small[0], large[0]
		small, large = small[1:], large[1:]
		a.limits[bucket], a.values[1][bucket] = uint16(left[bucket]*AliasValues), a.values[0][filler]
		left[filler] -= cellsInBucket - left[bucket]
		file(filler)
	}
	return a
}

// Alias fills dst, whose length is a multiple of Lanes up to AliasDraws.
func (k *Kernel) Alias(w *Bundle, a *Alias, dst []uint16) { k.alias(w, a, dst) }

// aliasGo makes a draw of each quarter of a word, from the lowest up.
func aliasGo(w *Bundle, a *Alias, dst []uint16) {
	var bits [AliasDraws / 4]uint64
	fillGo(w, bits[:len(dst)/4])
	a.lookUp(&bits, dst)
}

// lookUp takes the values from a list of all cells, which in scalar code is twice as fast as At.
func (a *Alias) lookUp(bits *[AliasDraws / 4]uint64, dst []uint16) {
	table := a.cells()
	_ = table[0] // no check for nil in the loop
	for i, w := range bits[:len(dst)/4] {
		four := (*[4]uint16)(dst[4*i:])
		four[0], four[1], four[2], four[3] = table[uint16(w)], table[uint32(w)>>16], table[uint16(w>>32)], table[w>>48]
	}
}

// table lists the value of every cell.
func (a *Alias) table() *[AliasCells]uint16 {
	t := new([AliasCells]uint16)
	for u := range t {
		t[u] = a.At(uint16(u))
	}
	return t
}

// At returns the value of a cell.
func (a *Alias) At(u uint16) uint16 {
	bucket := u % AliasValues
	return a.values[One(u >= a.limits[bucket])][bucket]
}
