package kernel

// Bounds on the capacity plus the work of any slot, under which a block's
// numbers fit the lanes exactly.
const (
	narrowBound = 1 << 29 / Block // int32
	wideBound   = 1 << 49 / Block // whole numbers in float64
)

type lane interface{ int32 | float64 }

// stretches has one column for each stretch of a block. The assembly knows the
// order of the rows.
type stretches[T lane] struct {
	offset    [Lanes]T // in, for compose: the work of the slot before the stretch
	ceiling   [Lanes]T // in
	net       [Lanes]T // from compose: the sum of x
	fromEmpty [Lanes]T // from compose: the last backlog, had the first been 0
	fromFull  [Lanes]T // from compose, if capped: the same for max(ceiling, 0)
	start     [Lanes]T // in, for run: the first backlog
	low       [Lanes]T // from run, if capped: the least y
	high      [Lanes]T // from run: the largest y
	area      [Lanes]T // from run: the sum of the backlogs
	lost      [Lanes]T // from run, if capped
}

// recursion is Lindley's recursion with a stretch in each lane.
type recursion[T lane] struct {
	// compose sets x, or adds to it, the offset plus rate times the running total
	// down each lane of the grid, and clears the grid. It finds each stretch's map from x.
	compose func(g *Grid, x *[Block]T, s *stretches[T], rate T, add, capped bool)
	// run replaces each x by the slot's y.
	run func(x *[Block]T, s *stretches[T], capped bool)
	// keys returns ⌊(y − origin − ½)/step⌋ for each y. It is nil for narrow lanes,
	// which serve as keys themselves.
	keys  func(y *[Block]T, dst *[Block]int32, origin, perStep float64)
	exact int64 // whole numbers up to this fit a lane
}

// laneOps are the parts of a kernel that exist only in assembly.
type laneOps struct {
	totals func(g *Grid, totals *[Lanes]int32) // of each stretch
	narrow recursion[int32]
	wide   recursion[float64]
	// pack sets dst to keys − origin, held within int8, in any order.
	pack func(keys *[Block]int32, dst *[Block]int8, origin int32)
	// The counts replace each limit by the number of keys below it.
	countBytes func(keys *[Block]int8, limits []int32)
	countWords func(keys *[Block]int32, limits []int32)
	// countNear does the same for many small limits at once. It may be nil.
	countNear func(keys *[Block]int8, tables *nearTables, counts *[nearLimits]int32)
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
	// The part of the backlog that the block cannot drain stays outside the lanes.
	base := max(q.Backlog-q.Capacity*Block, 0)
	capped := q.Ceiling-base < ops.exact/2
	if capped {
		for lane := range Lanes {
			s.ceiling[lane] = T(q.Ceiling - base)
		}
	}
	add, drain := takeLumps(sources, x), T(q.Capacity)
	for i, a := range sources {
		q.kernel.lanes.totals(a.Grid, &scratch.totals)
		rate, active := T(a.Rate), int32(0)
		for lane, total := range &scratch.totals {
			s.offset[lane] = T(T(active)*rate) - drain //nolint:unconvert // it forbids fusing
			active += total
		}
		ops.compose(a.Grid, x, s, rate, add, capped && i == len(sources)-1)
		add, drain = true, 0
	}

	var backlogs [Lanes + 1]T
	backlog := T(q.Backlog - base)
	for lane := range Lanes {
		backlogs[lane] = backlog
		if backlog = max(backlog+s.net[lane], s.fromEmpty[lane]); capped {
			backlog = min(backlog, s.fromFull[lane])
		}
	}
	s.start, backlogs[Lanes] = [Lanes]T(backlogs[:]), backlog
	ops.run(x, s, capped)

	low, high := int64(MaxWork), int64(-MaxWork)
	offered, area, lost := q.Capacity*Block, int64(0), int64(0)
	for lane := range Lanes {
		least := s.low[lane]
		if !capped { // no y is below the first backlog plus the least running sum
			least = s.start[lane] + s.net[lane] - s.fromEmpty[lane]
		}
		low, high = min(low, int64(least)), max(high, int64(s.high[lane]))
		q.Height = max(q.Height, base+int64(s.high[lane]))
		q.endStretch(base + int64(backlogs[lane+1]))
		offered, area, lost = offered+int64(s.net[lane]), area+int64(s.area[lane]), lost+int64(s.lost[lane])
	}
	if q.Backlog = base + int64(backlog); !capped {
		lost = 0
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
	countLevels(q, ops, x, base, max(low, -q.Capacity), high)
}

// takeLumps puts the sources' lumps into x, and reports whether there are any.
func takeLumps[T lane](sources []*Arrivals, x *[Block]T) (some bool) {
	for _, a := range sources {
		for _, cell := range a.lumped {
			if !some {
				clear(x[:])
				some = true
			}
			x[cell] += T(a.lumps[cell] * a.Rate)
		}
		a.clearLumps()
	}
	return some
}
