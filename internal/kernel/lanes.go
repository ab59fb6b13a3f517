package kernel

// Bounds on the capacity plus the work of any slot, under which a block's
// numbers fit the lanes exactly.
const (
	narrowBound = 1 << 17 // int32
	wideBound   = 1 << 37 // whole numbers in float64
)

type lane interface{ int32 | float64 }

// stretches has one column for each stretch of a block. The assembly knows the
// order of the rows.
type stretches[T lane] struct {
	offset    [Lanes]T // in: added to each x of the stretch
	ceiling   [Lanes]T // in
	net       [Lanes]T // from compose: the sum of x + offset
	fromEmpty [Lanes]T // from compose: the last backlog, had the first been 0
	fromFull  [Lanes]T // from compose, if capped: the same for max(ceiling, 0)
	start     [Lanes]T // in, for run: the first backlog
	low, high [Lanes]T // in and from run: the least and the largest y
	area      [Lanes]T // from run: the sum of the backlogs
	lost      [Lanes]T // from run, if capped
}

// recursion is Lindley's recursion with a stretch in each lane.
type recursion[T lane] struct {
	// accumulate sets x, or adds to it, rate times the running total down each
	// lane of the grid. It clears the grid and returns the last totals.
	accumulate func(g *Grid, x *[Block]T, rate T, add bool, totals *[Lanes]int32)
	compose    func(x *[Block]T, s *stretches[T], capped bool)
	// run replaces each x by the slot's y.
	run func(x *[Block]T, s *stretches[T], capped bool)
	// keys returns ⌊(y − origin − ½)/step⌋ for each y. It is nil for narrow lanes,
	// which serve as keys themselves.
	keys  func(y *[Block]T, dst *[Block]int32, origin, perStep float64)
	exact int64 // whole numbers up to this fit a lane
}

// laneOps are the parts of a kernel that exist only in assembly.
type laneOps struct {
	narrow recursion[int32]
	wide   recursion[float64]
	// pack sets dst to keys − origin, held within int8, in any order.
	pack func(keys *[Block]int32, dst *[Block]int8, origin int32)
	// The counts replace each limit by the number of keys below it.
	countBytes func(keys *[Block]int8, limits []int32)
	countWords func(keys *[Block]int32, limits []int32)
}

type laneScratch[T lane] struct {
	x      [Block]T
	s      stretches[T]
	totals [Lanes]int32
}

// advanceLanes equals q.Run over a whole block. A stretch maps its first backlog
// W to W + net held between fromEmpty and fromFull. So one pass finds those, a
// scan over the lanes finds each first backlog, and a second pass runs the slots.
func advanceLanes[T lane](q *Queue, ops *recursion[T], scratch *laneScratch[T], sources []*Arrivals) {
	x, s := &scratch.x, &scratch.s
	for lane := range Lanes {
		s.offset[lane] = T(-q.Capacity)
	}
	for i, a := range sources {
		rate, active := T(a.Rate), int32(0)
		ops.accumulate(&a.Grid, x, rate, i > 0, &scratch.totals)
		for lane, total := range &scratch.totals {
			s.offset[lane] += T(T(active) * rate)
			active += total
		}
		for _, cell := range a.lumped {
			x[cell] += T(a.lumps[cell] * a.Rate)
			a.lumps[cell] = 0
		}
		a.lumped = a.lumped[:0]
	}

	// The part of the backlog that the block cannot drain stays outside the lanes.
	base := max(q.Backlog-q.Capacity*Block, 0)
	capped := q.Ceiling-base < ops.exact/2
	ceiling := min(q.Ceiling-base, ops.exact/2)
	if capped {
		for lane := range Lanes {
			s.ceiling[lane] = T(ceiling)
		}
	}
	ops.compose(x, s, capped)
	var ends [Lanes]int64
	backlog, offered := q.Backlog-base, q.Capacity*Block
	for lane := range Lanes {
		s.start[lane], s.low[lane], s.high[lane] = T(backlog), T(ops.exact/2), T(-ops.exact/2)
		offered += int64(s.net[lane])
		backlog = max(backlog+int64(s.net[lane]), int64(s.fromEmpty[lane]))
		if capped {
			backlog = min(backlog, int64(s.fromFull[lane]))
		}
		ends[lane] = backlog + base
	}
	ops.run(x, s, capped)

	low, high := int64(MaxWork), int64(-MaxWork)
	var area, lost int64
	for lane := range Lanes {
		top := int64(s.high[lane])
		low, high = min(low, int64(s.low[lane])), max(high, top)
		area += int64(s.area[lane])
		if capped {
			lost += int64(s.lost[lane])
		}
		q.Backlog, q.Height = ends[lane], max(q.Height, top+base)
		q.endStretch()
	}
	if high >= ops.exact/Steps { // the lanes' sums may have overflowed
		area = 0
		for _, y := range x {
			area += max(int64(y), 0)
		}
	}
	q.Area.add(area, 1)
	q.Area.add(base, Block)
	q.Offered.add(offered, 1)
	q.Lost.add(lost, 1)
	countLevels(q, ops, x, base, low, high)
}
