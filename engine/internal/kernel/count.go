package kernel

import (
	"encoding/binary"
	"math"
	"slices"
	"unsafe"
)

type keyScratch struct {
	words          [Block]int32
	bytes          [Block]int8
	tables         nearTables
	limits         [Steps]int32
	tabled, counts [nearLimits]int32
}

// countLevels adds a block to q.Slots. Its values are base + y, with y from low
// to high; only the levels in that range cost anything.
func countLevels[T lane](q *Queue, ops *recursion[T], y *[Block]T, base, low, high int64) {
	first, last := q.bin(base+low), q.bin(base+high)
	if first == last {
		q.Slots[first] += Block
		return
	}
	levels := q.levels.Levels()[first:last]
	if last-first > Steps || ops.keys != nil && (high-low)/q.step >= math.MaxInt32-2 {
		for _, v := range y {
			q.Slots[q.levels.Bin(base+int64(v))]++
		}
		return
	}

	// Turn values into keys and levels into limits: a value is at most a level
	// if its key is below the limit.
	scratch := lazy(&q.keys)
	keys, limits := &scratch.words, scratch.limits[:0]
	if ops.keys == nil {
		keys = (*[Block]int32)(unsafe.Pointer(y)) // T is int32
		for _, level := range levels {
			limits = append(limits, int32(level-base+1))
		}
	} else {
		origin := levels[0] - ((levels[0]-base-low)/q.step+1)*q.step
		ops.keys(y, keys, float64(origin-base)+0.5, 1/float64(q.step))
		for _, level := range levels {
			limits = append(limits, int32((level-origin)/q.step))
		}
	}
	q.kernel.lanes.countBelow(keys, scratch, limits)

	below := int32(0)
	for i, n := range limits {
		q.Slots[first+i] += int64(n - below)
		below = n
	}
	q.Slots[last] += int64(Block - below)
}

// countBelow replaces each of the rising limits by the number of keys below it.
// Where several limits are close it packs the keys into bytes, which are counted
// four times as fast.
func (ops *laneOps) countBelow(keys *[Block]int32, s *keyScratch, limits []int32) {
	for len(limits) > 0 {
		n := leading(limits, 2*math.MaxInt8)
		if n < 2 {
			ops.countWords(keys, limits[:1])
			limits = limits[1:]
			continue
		}
		origin, packed := limits[0]+math.MaxInt8, limits[:n]
		ops.pack(keys, &s.bytes, origin)
		for i := range packed {
			packed[i] -= origin
		}
		if near := min(leading(packed, len(s.tables[0])-2), nearLimits); ops.countNear != nil && near > 4 {
			s.prepare(packed[:near])
			ops.countNear(&s.bytes, &s.tables, &s.counts)
			packed = packed[copy(packed, s.counts[:near]):]
		}
		if limits = limits[n:]; len(packed) > 0 {
			ops.countBytes(&s.bytes, packed)
		}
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

const nearLimits = 24

// nearTables has, for the keys from −128 up, a bit for each limit that is above the key.
type nearTables [nearLimits / 8][64]uint8

// prepare makes the tables serve the limits. Mostly they still do.
func (s *keyScratch) prepare(limits []int32) {
	if slices.Equal(limits, s.tabled[:len(limits)]) {
		return
	}
	s.tabled, s.tables = [nearLimits]int32{}, nearTables{}
	for i, limit := range limits {
		s.tabled[i] = limit
		s.tables[i/8][limit-1-math.MinInt8] |= 1 << (i % 8)
	}
	for g := range s.tables { // each bit also holds for all lower keys
		above := uint64(0)
		for at := len(s.tables[g]) - 8; at >= 0; at -= 8 {
			word := binary.LittleEndian.Uint64(s.tables[g][at:])
			word |= word >> 8
			word |= word >> 16
			word |= word>>32 | above
			binary.LittleEndian.PutUint64(s.tables[g][at:], word)
			above = word & 0xff * 0x0101_0101_0101_0101
		}
	}
}
