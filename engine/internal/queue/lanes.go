package queue

import (
	"math"
	"unsafe"

	"mgsim/engine/internal/kernel"
)

// laneScratch is the working memory of advanceLanes.
type laneScratch[T kernel.Lane] struct {
	x         [kernel.Block]T // A − capacity for each slot, and then its y
	stretches kernel.Stretches[T]
	totals    [kernel.Lanes]int32
}

// advanceLanes equals q.Run over a whole block, with a stretch in each vector lane. A stretch maps
// its first backlog W to W + Net, held between FromEmpty and FromFull. So one pass finds those, a
// scan over the lanes finds each first backlog, and a second pass runs the slots.
func advanceLanes[T kernel.Lane](q *Slotted, ops *kernel.Recursion[T], scratch *laneScratch[T],
	sources []*kernel.Arrivals,
) {
	x, s := &scratch.x, &scratch.stretches
	// The part of the backlog that the block cannot drain stays outside the lanes.
	base := max(q.Backlog-q.capacity*kernel.Block, 0)
	capped := q.ceiling-base < ops.Exact/2 // or else the block cannot reach the ceiling
	if capped {
		for lane := range kernel.Lanes {
			s.Ceiling[lane] = T(q.ceiling - base)
		}
	}

	// The first pass sums the sources' work, and takes the capacity from the first of them.
	add, drain := kernel.TakeLumps(sources, x), T(q.capacity)
	for i, a := range sources {
		q.lanes.Totals(a.Grid, &scratch.totals)
		rate, active := T(a.Rate), int32(0)
		for lane, total := range &scratch.totals {
			s.Offset[lane] = T(T(active)*rate) - drain //nolint:unconvert // it forbids fusing
			active += total
		}
		ops.Compose(a.Grid, x, s, rate, add, capped && i == len(sources)-1)
		add, drain = true, 0
	}

	var backlogs [kernel.Lanes + 1]T // before each stretch, and after the last
	backlog := T(q.Backlog - base)
	for lane := range kernel.Lanes {
		backlogs[lane] = backlog
		backlog = max(backlog+s.Net[lane], s.FromEmpty[lane])
		if capped {
			backlog = min(backlog, s.FromFull[lane])
		}
	}
	backlogs[kernel.Lanes] = backlog
	s.Start = [kernel.Lanes]T(backlogs[:])
	ops.Run(x, s, capped)

	low, high := int64(kernel.MaxWork), int64(-kernel.MaxWork) // of y − base
	offered, area, lost := q.capacity*kernel.Block, int64(0), int64(0)
	for lane := range kernel.Lanes {
		least := s.Low[lane]
		if !capped { // no y is below the first backlog plus the least running sum
			least = s.Start[lane] + s.Net[lane] - s.FromEmpty[lane]
		}
		low, high = min(low, int64(least)), max(high, int64(s.High[lane]))
		q.Height = max(q.Height, base+int64(s.High[lane]))
		q.endStretch(base + int64(backlogs[lane+1]))
		offered += int64(s.Net[lane])
		area += int64(s.Area[lane])
		lost += int64(s.Lost[lane])
	}
	if high >= ops.Exact/kernel.Steps { // the lanes' sums may have overflowed
		area = 0
		for _, y := range x {
			area += max(int64(y), 0)
		}
	}
	q.Backlog = base + int64(backlog)
	q.Area.add(area, 1)
	q.Area.add(base, kernel.Block)
	q.Offered.add(offered, 1)
	if capped {
		q.Lost.add(lost, 1)
	}
	countLevels(q, ops, x, base, max(low, -q.capacity), high)
}

// mostLimits is the number of levels in a block's range from which on finding the bin of each
// slot is faster than a pass over the block for each level.
const mostLimits = 512

// keyScratch is the working memory of countLevels.
type keyScratch struct {
	keys   [kernel.Block]int32
	count  kernel.CountScratch
	limits [mostLimits]int32
}

// countLevels adds a block to q.Slots. Its values are base + y, with y from low
// to high; only the levels in that range cost anything.
func countLevels[T kernel.Lane](q *Slotted, ops *kernel.Recursion[T], y *[kernel.Block]T, base, low, high int64) {
	first, last := q.bin(base+low), q.bin(base+high)
	if first == last {
		q.Slots[first] += kernel.Block
		return
	}
	wide, unit := ops.Keys != nil, q.levelUnit
	const keyRange = math.MaxInt32 - 2 // the origin of the keys is up to two units below low
	if last-first > mostLimits || wide && (high-low)/unit >= keyRange {
		for _, v := range y {
			q.Slots[q.levels.Bin(base+int64(v))]++
		}
		return
	}

	// Turn values into keys and levels into limits: a value is at most a level
	// if its key is below the limit.
	levels, scratch := q.levels.Levels()[first:last], lazy(&q.keys)
	keys, limits := &scratch.keys, scratch.limits[:0]
	if wide {
		origin := levels[0] - ((levels[0]-base-low)/unit+1)*unit // below every value, by whole units from a level
		ops.Keys(y, keys, float64(origin-base)+0.5, 1/float64(unit))
		for _, level := range levels {
			limits = append(limits, int32((level-origin)/unit))
		}
	} else {
		keys = (*[kernel.Block]int32)(unsafe.Pointer(y)) // T is int32
		for _, level := range levels {
			limits = append(limits, int32(level-base+1))
		}
	}
	q.lanes.CountBelow(keys, &scratch.count, limits)

	below := int32(0)
	for i, n := range limits {
		q.Slots[first+i] += int64(n - below)
		below = n
	}
	q.Slots[last] += int64(kernel.Block - below)
}
