package kernel

import (
	"math"
	"math/bits"
	"sync"
	"unsafe"

	"golang.org/x/sys/cpu"
)

const (
	// DenseCells is the number of values of a slot's random bits.
	DenseCells = 1 << 16

	buckets = 32 // the 16-bit words of an AVX-512 vector, which one permutation looks up
	// mostEscapes cells are kept free for escapes. With more, patterns would save no time.
	mostEscapes = 512
	bucketSize  = (DenseCells - mostEscapes) / buckets

	// PatternBits is the width of all fields of a pattern together. In the portable
	// kernel the bit above marks an escape.
	PatternBits = 15
	escape      = 1 << PatternBits

	// DenseSpan is the most slots that a pattern covers.
	DenseSpan = 4
)

// Pattern is what the starts of one slot bring to it and to the next slots, in
// fields of equal width from the lowest bits up. It is below 2^15.
type Pattern uint16

// Dense draws a pattern for every slot of a block, from 16 bits a slot. The low 5
// bits pick a bucket. The slot gets the bucket's pattern if its bits, as an int16,
// are below the bucket's limit, and otherwise has no starts. The assembly knows
// the order of the fields.
//
// Each pattern so gets whole cells of the 2^16, never more than its probability
// fills. As many of the highest cells as are left over are escapes, for which the caller
// draws from the leftover probabilities, so the law is exact.
type Dense struct {
	limits   [buckets]int16
	patterns [buckets]Pattern
	planes   [4][buckets]uint8 // the low and high bytes of the two, for AVX2
	width    uint64            // of a field, in bits
	mask     uint64
	lastSure int16                       // the cell below the escapes
	cells    func() *[DenseCells]Pattern // table, for the portable kernel
}

// NewDense takes patterns with their probabilities, the empty one first, and the
// width of their fields. It returns the number of cells that each pattern lacks,
// or nil if too many cells would escape.
func NewDense(patterns []Pattern, probabilities []float64, width int) (d *Dense, leftover []float64) {
	d = &Dense{width: uint64(width), mask: 1<<width - 1}
	d.cells = sync.OnceValue(d.table)
	for _, p := range probabilities {
		leftover = append(leftover, float64(p*DenseCells))
	}
	escapeCells := DenseCells - math.Floor(leftover[0]) // those that no pattern has taken yet
	leftover[0] -= math.Floor(leftover[0])
	set := func(bucket int, p Pattern, cells float64) {
		limit := int16(int(cells)*buckets + math.MinInt16)
		d.limits[bucket], d.patterns[bucket] = limit, p
		for plane, b := range []uint16{uint16(limit), uint16(limit) >> 8, uint16(p), uint16(p) >> 8} {
			d.planes[plane][bucket] = uint8(b)
		}
	}
	for bucket := range buckets { // each goes to the pattern that lacks most
		best := 0
		for i := range patterns {
			if leftover[i] > leftover[best] && patterns[i] != 0 {
				best = i
			}
		}
		cells := min(math.Floor(leftover[best]), bucketSize)
		set(bucket, patterns[best], cells)
		leftover[best] -= cells
		escapeCells -= cells
	}
	if escapeCells > mostEscapes || d.Most() > int64(d.mask) {
		return nil, nil
	}
	d.lastSure = int16(math.MaxInt16 - escapeCells)
	return d, leftover
}

// Most returns an amount that the patterns together bring to no slot.
func (d *Dense) Most() (sum int64) {
	for shift := uint64(0); shift < PatternBits; shift += d.width {
		most := uint64(0)
		for _, p := range d.patterns {
			most = max(most, uint64(p)>>shift&d.mask)
		}
		sum += int64(most)
	}
	return sum
}

// DenseScratch is working memory for Dense. Each BundleSize words of bits serve a row of the grid:
// each quarter of a word, from the lowest up, a lane.
type DenseScratch struct {
	escaped [Steps]struct {
		row   uint32
		lanes uint32 // a bit for each lane that has an escape
	}
	bits [Block / 4]uint64
}

// denseFunc adds the patterns to the grid, and returns the number of rows that it noted as escaped.
type denseFunc func(w *Bundle, g *Grid, d *Dense, s *DenseScratch) int

const (
	quarters = 0x0001_0001_0001_0001 // times a 16-bit number, puts it in each quarter of a word
	topBits  = escape * quarters
)

// Dense adds a pattern for each slot to the grid, and calls escaped with each cell that has none yet.
func (k *Kernel) Dense(d *Dense, w *Bundle, g *Grid, s *DenseScratch, escaped func(cell uint64)) {
	for _, e := range s.escaped[:k.dense(w, g, d, s)] {
		for lanes := e.lanes; lanes != 0; lanes &= lanes - 1 {
			escaped(uint64(e.row)*Lanes + uint64(bits.TrailingZeros32(lanes)))
		}
	}
}

// denseGo works on four stretches at a time, one in each quarter of a word.
func denseGo(w *Bundle, g *Grid, d *Dense, s *DenseScratch) (noted int) {
	fillGo(w, s.bits[:])
	table := d.cells()
	for row := range Steps {
		patterns := (*[BundleSize]uint64)(s.bits[row*BundleSize:])
		if lookUp(table, patterns)&topBits == 0 {
			continue
		}
		s.escaped[noted].row, s.escaped[noted].lanes = uint32(row), takeEscapes(patterns)
		noted++
	}
	words := (*[gridCells / 4]uint64)(unsafe.Pointer(g))
	for column := range BundleSize {
		spread(&s.bits, words, column, d.width, d.mask*quarters)
	}
	return noted
}

// table lists the pattern of every cell.
func (d *Dense) table() *[DenseCells]Pattern {
	t := new([DenseCells]Pattern)
	for u := range t {
		if int16(u) < d.limits[u%buckets] {
			t[u] = d.patterns[u%buckets]
		} else if int16(u) > d.lastSure {
			t[u] = escape
		}
	}
	return t
}

// lookUp replaces random words by patterns, and returns the union of those.
//
//go:noinline
func lookUp(table *[DenseCells]Pattern, words *[BundleSize]uint64) (union uint64) {
	_ = table[0] // no check for nil in the loop
	for i, w := range words {
		four := uint64(table[uint16(w)]) | uint64(table[uint32(w)>>16])<<16 |
			uint64(table[uint16(w>>32)])<<32 | uint64(table[w>>48])<<48
		words[i], union = four, union|four
	}
	return union
}

// takeEscapes clears the escapes of a row, and returns a bit for each lane that had one.
func takeEscapes(patterns *[BundleSize]uint64) (lanes uint32) {
	for i, four := range patterns {
		for found := four & topBits; found != 0; found &= found - 1 {
			lanes |= 1 << (4*i + bits.TrailingZeros64(found)/16)
		}
		patterns[i] &^= topBits
	}
	return lanes
}

// spread adds to four stretches the changes in what their patterns bring. It keeps the sum of the
// patterns so far, shifted so that its lowest field is the present slot.
//
//go:noinline
func spread(patterns *[Block / 4]uint64, grid *[gridCells / 4]uint64, column int, width, mask uint64) {
	_, _ = patterns[0], grid[0] // no check for nil in the loop
	var pending, last uint64
	step := func(at uint) {
		now := pending & mask
		grid[at] = addQuarters(grid[at], inMemoryOrder(now), inMemoryOrder(last))
		pending, last = (pending-now)>>(width%64), now
	}
	at := uint(column)
	for ; at < Block/4; at += BundleSize {
		pending += patterns[at]
		step(at)
	}
	for range DenseSpan {
		step(at)
		at += BundleSize
	}
}

// addQuarters returns a + plus − minus in each quarter, with no carry from one to the next. Each
// quarter of plus and minus is below 2^15.
func addQuarters(a, plus, minus uint64) uint64 {
	change := (plus | topBits) - minus // the change, with its top bit inverted
	return (a&^topBits + change&^topBits) ^ (a^^change)&topBits
}

// inMemoryOrder makes the lowest quarter of a word the first int16 in memory.
func inMemoryOrder(word uint64) uint64 {
	if cpu.IsBigEndian {
		const even = 0x0000_ffff_0000_ffff
		return bits.RotateLeft64(word&even<<16|word>>16&even, 32)
	}
	return word
}
