package kernel

import (
	"math"
	"unsafe"
)

type keyScratch struct {
	words  [Block]int32
	bytes  [Block]int8
	limits []int32
}

// countLevels adds a block to q.Slots. Its values are base + y, with y from low
// to high; only the levels in that range cost anything.
func countLevels[T lane](q *Queue, ops *recursion[T], y *[Block]T, base, low, high int64) {
	first, last := q.levels.Bin(base+low), q.levels.Bin(base+high)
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
	scratch.limits = limits
	q.kernel.lanes.countBelow(keys, &scratch.bytes, limits)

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
func (ops *laneOps) countBelow(keys *[Block]int32, bytes *[Block]int8, limits []int32) {
	for len(limits) > 0 {
		n := 1
		for n < len(limits) && limits[n]-limits[0] <= 2*math.MaxInt8 {
			n++
		}
		if n < 3 {
			n = 1
			ops.countWords(keys, limits[:n])
		} else {
			origin := limits[0] + math.MaxInt8
			for i := range limits[:n] {
				limits[i] -= origin
			}
			ops.pack(keys, bytes, origin)
			ops.countBytes(bytes, limits[:n])
		}
		limits = limits[n:]
	}
}
