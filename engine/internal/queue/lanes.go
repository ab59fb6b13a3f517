package queue

import (
	"slices"

	"mgsim/engine/internal/kernel"
)

// maxNarrowLevelUnit is the largest levelUnit for narrow lanes. They count y itself, and wide ones
// count y/levelUnit. With a larger unit, a block would seldom fit them.
const maxNarrowLevelUnit = 10

// wideAfterOverflow is the number of blocks that go straight to wide lanes after one that overflowed
// narrow ones. An overflow wastes about the time of a block, and seldom comes alone.
const wideAfterOverflow = 16

// advanceLanes equals q.Run over a whole block, with a stretch in each vector lane. A stretch maps
// its first backlog W to W + Net, held between two bounds. So one pass finds those maps, a scan over
// the lanes finds each first backlog, and a second pass runs the slots. No slot has more than bound.
func (q *Slotted) advanceLanes(sources []*kernel.Arrivals, bound float64) {
	q.stayWide = max(q.stayWide-1, 0)
	if bound >= narrowBound || q.levelUnit > maxNarrowLevelUnit || q.stayWide > 0 {
		wide := lazy(&q.wide)
		wide.compose(q, &q.lanes.Wide, sources, kernel.Extras(sources, &wide.x), q.capacity)
		q.finishWide()
		return
	}
	narrow := lazy(&q.narrow)
	narrow.compose(q, &q.lanes.Narrow, sources, kernel.Extras(sources, &narrow.x), q.capacity)
	if narrow.scan(q, q.lanes.Narrow.Room) {
		low, high := narrow.run(q, &q.lanes.Narrow)
		q.countNarrow(&narrow.x, narrow.base, low, high)
		return
	}
	// The sums overflowed, but each x is right. Wide lanes add them to a grid that is empty now.
	wide := lazy(&q.wide)
	for cell, x := range &narrow.x {
		wide.x[cell] = float64(x)
	}
	wide.compose(q, &q.lanes.Wide, sources[:1], true, 0)
	q.finishWide()
	q.stayWide = wideAfterOverflow
}

// finishWide takes a block on from compose. Below wideBound it always fits.
func (q *Slotted) finishWide() {
	q.wide.scan(q, q.lanes.Wide.Room)
	low, high := q.wide.run(q, &q.lanes.Wide)
	q.countWide(&q.wide.x, q.wide.base, low, high)
}

// laneScratch is a block on its way through lanes of one width.
type laneScratch[T kernel.Lane] struct {
	x         [kernel.Block]T // A − capacity for each slot, and then its y less base
	stretches kernel.Stretches[T]
	totals    [kernel.Lanes]int16

	base     int64                   // the part of the backlog that stays outside the lanes
	capped   bool                    // the lanes know of the ceiling
	backlogs [kernel.Lanes + 1]int64 // before each stretch, and after the last
	net      int64                   // the sum of x
	low      int64                   // unless capped: no y is lower
}

// compose is the first pass. It sets x to the work of the sources' grids less drain, or adds that to
// x, and clears the sources.
func (l *laneScratch[T]) compose(q *Slotted, ops *kernel.Recursion[T], sources []*kernel.Arrivals,
	add bool, drain int64,
) {
	s := &l.stretches
	l.base = max(q.Backlog-q.capacity*kernel.Block, 0) // what the block cannot drain
	l.capped = q.ceiling-l.base <= ops.Room
	if l.capped {
		for lane := range kernel.Lanes {
			s.Ceiling[lane] = T(q.ceiling - l.base)
		}
	}
	for i, a := range sources {
		q.lanes.Totals(a.Grid, &l.totals)
		rate := a.Rate
		x := a.Base*rate - drain
		for lane, total := range &l.totals {
			s.Offset[lane] = T(x)
			x += int64(total) * rate
		}
		ops.Compose(a.Grid, &l.x, s, T(rate), add, l.capped && i == len(sources)-1)
		a.Reset()
		add, drain = true, 0
	}
}

// scan finds the first backlog of each stretch. It reports whether the sums of compose held, and
// whether each y will fit the lanes and, unless they are capped, stay within the ceiling.
func (l *laneScratch[T]) scan(q *Slotted, room int64) (fits bool) {
	s, backlog := &l.stretches, q.Backlog
	var net, swing int64 // the swing is the widest range of a stretch's running sum
	if l.capped {
		for lane := range kernel.Lanes {
			l.backlogs[lane] = backlog
			change := int64(s.Net[lane])
			backlog = min(max(backlog+change, l.base+int64(s.FromEmpty[lane])), l.base+int64(s.FromFull[lane]))
			net, swing = net+change, max(swing, int64(s.Rise[lane])-int64(s.Fall[lane]))
		}
		l.backlogs[kernel.Lanes], l.net = backlog, net
		return swing <= room
	}
	low, high := backlog, backlog
	for lane := range kernel.Lanes {
		l.backlogs[lane] = backlog
		change, fall, rise := int64(s.Net[lane]), int64(s.Fall[lane]), int64(s.Rise[lane])
		low = min(low, backlog+fall)
		backlog = max(backlog, -fall) // as if it had begun with enough to stay busy
		high = max(high, backlog+rise)
		backlog += change
		net += change
	}
	l.backlogs[kernel.Lanes], l.net, l.low, l.base = backlog, net, low, max(low, 0)
	return high-l.base <= room && high <= q.ceiling
}

// run is the second pass. It counts all but the levels, and returns the range of y less base.
func (l *laneScratch[T]) run(q *Slotted, ops *kernel.Recursion[T]) (low, high int64) {
	s, base := &l.stretches, l.base
	for lane := range kernel.Lanes {
		s.Start[lane] = T(l.backlogs[lane] - base)
	}
	area, lost := ops.Run(&l.x, s, l.capped)

	low, high = max(l.low-base, -q.capacity), -kernel.MaxWork
	if l.capped {
		low = kernel.MaxWork
		for _, y := range &s.Low {
			low = min(low, int64(y))
		}
	}
	if !l.capped && l.low > 0 && q.fullEnds == 0 { // the excursion goes on through the block
		high = int64(slices.Max(s.High[:]))
		q.Height = max(q.Height, base+high)
	} else {
		var two [2]T // as many as lookEvery, which the compiler checks
		height := q.Height
		for lane := 0; lane <= kernel.Lanes-lookEvery; lane += lookEvery {
			two = [lookEvery]T(s.High[lane:])
			top := max(int64(two[0]), int64(two[1]))
			high, height = max(high, top), q.look(max(height, base+top), l.backlogs[lane+lookEvery])
		}
		q.Height = height
	}
	if high >= q.lanes.Wide.Room/kernel.Steps { // the lanes' sums may have overflowed
		area = 0
		for _, y := range &l.x {
			area += max(int64(y), 0)
		}
	}
	q.Backlog = l.backlogs[kernel.Lanes]
	q.Area.add(area, 1)
	q.Area.add(base, kernel.Block)
	q.Offered.add(l.net+q.capacity*kernel.Block, 1)
	q.Lost.add(lost, 1)
	return low, high
}
