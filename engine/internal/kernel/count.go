package kernel

import (
	"encoding/binary"
	"math"
	"slices"
)

const (
	nearLimits = 24 // that countNear takes at once: three tables with a bit for each of 8
	nearKeys   = 64 // entries of a table: the bytes of one vector
	// nearSpan is the most that the last of those limits may lie above the first, which is −127.
	// The last entry of a table must stay 0, since it serves all higher keys.
	nearSpan = nearKeys - 2
	// fewLimits are counted one by one in the time that countNear takes.
	fewLimits = 4
)

// nearTables has, for the keys from −128 up, a bit for each limit that is above the key.
type nearTables [nearLimits / 8][nearKeys]uint8

// Counter counts the keys of a block against limits.
type Counter[K int16 | int32] struct {
	// countKeys and countBytes replace each limit by the number of keys below it:
	//
	//	for i, limit := range limits {
	//		limits[i] = 0
	//		for _, key := range keys { limits[i] += One(key < limit) }
	//	}
	countKeys  func(keys *[Block]K, limits []int32)
	countBytes func(keys *[Block]int8, limits []int32)

	// pack does this, but leaves dst in an order of its own:
	//
	//	for i, key := range keys { dst[i] = int8(max(-128, min(key-origin, 127))) }
	pack func(keys *[Block]K, dst *[Block]int8, origin int32)

	// countNear is countBytes for the limits that made the tables. It may be nil.
	//
	//	*counts = [nearLimits]int32{}
	//	for i := range counts {
	//		for _, key := range keys { counts[i] += tables[i/8][min(key+128, 63)] >> (i%8) & 1 }
	//	}
	countNear func(keys *[Block]int8, tables *nearTables, counts *[nearLimits]int32)
}

// CountScratch is working memory for CountBelow.
type CountScratch struct {
	bytes  [Block]int8
	tables nearTables
	tabled [nearLimits]int32 // the limits that made the tables
	counts [nearLimits]int32
}

// CountBelow replaces each of the rising limits by the number of keys below it.
// Where several limits are close it packs the keys into bytes, which are counted
// two or four times as fast.
func (ops *Counter[K]) CountBelow(keys *[Block]K, s *CountScratch, limits []int32) {
	for len(limits) > 0 {
		n := leading(limits, 2*math.MaxInt8)
		if n == 1 {
			ops.countKeys(keys, limits[:1])
		} else {
			ops.countPacked(keys, s, limits[:n])
		}
		limits = limits[n:]
	}
}

// countPacked is CountBelow for limits that can be shifted to lie from −127 to 127.
func (ops *Counter[K]) countPacked(keys *[Block]K, s *CountScratch, limits []int32) {
	origin := limits[0] + math.MaxInt8
	ops.pack(keys, &s.bytes, origin)
	for i := range limits {
		limits[i] -= origin
	}
	near := min(leading(limits, nearSpan), nearLimits)
	if ops.countNear != nil && near > fewLimits {
		s.prepare(limits[:near])
		ops.countNear(&s.bytes, &s.tables, &s.counts)
		copy(limits, s.counts[:near])
		limits = limits[near:]
	}
	if len(limits) > 0 {
		ops.countBytes(&s.bytes, limits)
	}
}

// leading returns the number of limits that are at most span above the first.
func leading(limits []int32, span int) int {
	n := len(limits)
	for int(limits[n-1]-limits[0]) > span {
		n--
	}
	return n
}

// prepare makes the tables serve the limits. Mostly they still do.
func (s *CountScratch) prepare(limits []int32) {
	if slices.Equal(limits, s.tabled[:len(limits)]) {
		return
	}
	s.tabled, s.tables = [nearLimits]int32{}, nearTables{}
	for i, limit := range limits { // set each limit's bit at the key just below it
		s.tabled[i] = limit
		s.tables[i/8][limit-1-math.MinInt8] |= 1 << (i % 8)
	}
	// Each bit also holds for all lower keys: table[k] |= table[k+1], eight entries at a time.
	const eachByte = 0x0101_0101_0101_0101
	for t := range s.tables {
		table, above := &s.tables[t], uint64(0)
		for at := nearKeys - 8; at >= 0; at -= 8 {
			word := binary.LittleEndian.Uint64(table[at:])
			word |= word >> 8
			word |= word >> 16
			word |= word>>32 | above
			binary.LittleEndian.PutUint64(table[at:], word)
			above = (word & 0xff) * eachByte
		}
	}
}
