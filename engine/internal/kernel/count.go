package kernel

import (
	"encoding/binary"
	"math"
	"slices"
)

const (
	nearLimits = 24  // that countNear takes at once: three tables with a bit for each of 8
	nearKeys   = 128 // entries of a table: the bytes of two vectors
	// nearSpan is the most that the last of those limits may lie above the first, which is −127.
	// The last entry of a table must stay 0, since it serves all higher keys.
	nearSpan = nearKeys - 2
	// fewLimits are counted one by one in the time that countNear takes.
	fewLimits = 4
)

const (
	lowestLimits = 16 // that countLowest takes at once: the entries of a byte shuffle
	// fewOfLowest limits are counted one by one in the time that countLowest takes.
	fewOfLowest = 9
	// lowestTurn is the bytes that countLowest takes at a time with the widest vectors: 15 of them,
	// whose count fills half a byte.
	lowestTurn = 15 * 64
)

// paddedBytes are the keys of a block, and after them keys of 0, which no limit of countLowest is above.
type paddedBytes [(Block + lowestTurn - 1) / lowestTurn * lowestTurn]int8

// lowestScratch has room for a vector of sums for each limit, and then for a turn.
type lowestScratch [lowestLimits*64 + lowestTurn]byte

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

	// countLowest is countBytes for the 16 limits from −127 up.
	countLowest func(keys *paddedBytes, scratch *lowestScratch, counts *[lowestLimits]int32)

	// countNear is countBytes for the limits that made the tables. It may be nil.
	//
	//	*counts = [nearLimits]int32{}
	//	for i := range counts {
	//		for _, key := range keys { counts[i] += tables[i/8][min(key+128, 127)] >> (i%8) & 1 }
	//	}
	countNear func(keys *[Block]int8, tables *nearTables, counts *[nearLimits]int32)
}

// CountScratch is working memory for CountBelow.
type CountScratch struct {
	bytes  paddedBytes
	lowest lowestScratch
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
	bytes := (*[Block]int8)(s.bytes[:])
	ops.pack(keys, bytes, origin)
	for i := range limits {
		limits[i] -= origin
	}
	if ops.countNear != nil {
		if n := min(leading(limits, nearSpan), nearLimits); n > fewLimits {
			s.prepare(limits[:n])
			ops.countNear(bytes, &s.tables, &s.counts)
			limits = limits[copy(limits, s.counts[:n]):]
		}
	} else if n := leading(limits, lowestLimits-1); n > fewOfLowest {
		ops.countLowest(&s.bytes, &s.lowest, (*[lowestLimits]int32)(s.counts[:]))
		for i, limit := range limits[:n] {
			limits[i] = s.counts[limit+math.MaxInt8]
		}
		limits = limits[n:]
	}
	if len(limits) > 0 {
		ops.countBytes(bytes, limits)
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
