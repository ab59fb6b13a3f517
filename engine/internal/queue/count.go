package queue

import (
	"math"

	"mgsim/engine/internal/kernel"
)

// mostLimits is the number of levels in a block's range from which on finding the bin of each
// slot is faster than a pass over the block for each level.
const mostLimits = 512

// keyScratch is the working memory for counting levels. Values become keys and levels limits: a
// value is at most a level if its key is below the limit.
type keyScratch struct {
	keys   [kernel.Block]int32
	count  kernel.CountScratch
	limits [mostLimits]int32
}

// countNarrow adds a block to q.Slots. Its values are base + y, with y from low
// to high; only the levels in that range cost anything.
func (q *Slotted) countNarrow(y *[kernel.Block]int16, base, low, high int64) {
	first, last := q.bin(base+low), q.bin(base+high)
	if last-first > mostLimits {
		countEach(q, y, base)
		return
	}
	scratch := lazy(&q.keys)
	limits := scratch.limits[:last-first]
	for i, level := range q.levels.Levels()[first:last] {
		limits[i] = int32(level - base + 1)
	}
	q.lanes.NarrowKeys.CountBelow(y, &scratch.count, limits)
	q.addCounts(first, limits)
}

// countWide is countNarrow for wide lanes, whose keys count in the unit of the levels.
func (q *Slotted) countWide(y *[kernel.Block]float64, base, low, high int64) {
	const keyRange = math.MaxInt32 - 2 // the origin of the keys is up to two units below low
	first, last, unit := q.bin(base+low), q.bin(base+high), q.levelUnit
	if first == last {
		q.Slots[first] += kernel.Block
		return
	}
	if last-first > mostLimits || (high-low)/unit >= keyRange {
		countEach(q, y, base)
		return
	}
	levels, scratch := q.levels.Levels()[first:last], lazy(&q.keys)
	origin := levels[0] - ((levels[0]-base-low)/unit+1)*unit // below every value, by whole units from a level
	q.lanes.Keys(y, &scratch.keys, float64(origin-base)+0.5, 1/float64(unit))
	limits := scratch.limits[:len(levels)]
	for i, level := range levels {
		limits[i] = int32((level - origin) / unit)
	}
	q.lanes.WideKeys.CountBelow(&scratch.keys, &scratch.count, limits)
	q.addCounts(first, limits)
}

// countEach finds the bin of each slot.
func countEach[T kernel.Lane](q *Slotted, y *[kernel.Block]T, base int64) {
	for _, v := range y {
		q.Slots[q.levels.Bin(base+int64(v))]++
	}
}

// addCounts takes, for each bin from the first on, the slots of a block that lie in it or below.
// The rest lie in the bin after those.
func (q *Slotted) addCounts(first int, atMost []int32) {
	slots, below := q.Slots[first:][:len(atMost)+1], int32(0)
	for i, n := range atMost {
		slots[i] += int64(n - below)
		below = n
	}
	slots[len(atMost)] += int64(kernel.Block - below)
}
