package kernel

// Lane is the number in one vector lane: narrow or wide. Wide lanes hold whole numbers too.
type Lane interface{ int32 | float64 }

// Stretches has one column for each stretch of a block. In it x is a slot's work less the
// capacity, and y = min(W + x, Ceiling) for the backlog W before the slot, which leaves max(y, 0).
// The assembly knows the order of the rows.
type Stretches[T Lane] struct {
	Offset    [Lanes]T // for Compose: the x of the slot before the stretch
	Ceiling   [Lanes]T // for both, if capped
	Net       [Lanes]T // from Compose: the sum of x
	FromEmpty [Lanes]T // from Compose: the last backlog, had the first been 0
	FromFull  [Lanes]T // from Compose, if capped: the same for max(Ceiling, 0)
	Start     [Lanes]T // for Run: the first backlog
	Low       [Lanes]T // from Run, if capped: the least y
	High      [Lanes]T // from Run: the largest y
	Area      [Lanes]T // from Run: the sum of the backlogs
	Lost      [Lanes]T // from Run, if capped
}

// Recursion is Lindley's recursion with a stretch in each lane. In the loops below, a lane's
// cells are lane, lane + Lanes, …, and the Ceiling is infinite unless capped is set.
type Recursion[T Lane] struct {
	// Compose turns a grid into x, clears it, and finds the map of each stretch. For each lane:
	//
	//	work, Net, FromEmpty, FromFull = Offset, 0, 0, max(Ceiling, 0)
	//	for each cell {
	//		work += rate * g[cell]
	//		g[cell] = 0
	//		if add { x[cell] += work } else { x[cell] = work }
	//		Net += x[cell]
	//		FromEmpty = max(min(FromEmpty+x[cell], Ceiling), 0)
	//		FromFull = max(min(FromFull+x[cell], Ceiling), 0)
	//	}
	Compose func(g *Grid, x *[Block]T, s *Stretches[T], rate T, add, capped bool)

	// Run replaces each x by the slot's y. For each lane:
	//
	//	W, Low, High, Area, Lost = Start, +∞, −∞, 0, 0
	//	for each cell {
	//		y := min(W+x[cell], Ceiling)
	//		Lost += W + x[cell] - y
	//		x[cell], W = y, max(y, 0)
	//		Low, High, Area = min(Low, y), max(High, y), Area+W
	//	}
	Run func(x *[Block]T, s *Stretches[T], capped bool)

	// Keys is nil for narrow lanes, which serve as keys themselves. For wide ones:
	//
	//	for i := range y { dst[i] = int32((y[i] - origin) * scale) }
	Keys func(y *[Block]T, dst *[Block]int32, origin, scale float64)

	Exact int64 // whole numbers up to this fit a lane
}

// LaneOps are the parts of a kernel that exist only in assembly. Package queue holds what it
// builds from them to its slot-by-slot recursion.
type LaneOps struct {
	// Totals sums each stretch:
	//
	//	*totals = [Lanes]int32{}
	//	for cell := range Block { totals[cell%Lanes] += g[cell] }
	Totals func(g *Grid, totals *[Lanes]int32)
	Narrow Recursion[int32]
	Wide   Recursion[float64]

	// pack does this, but leaves dst in an order of its own:
	//
	//	for i, key := range keys { dst[i] = int8(max(-128, min(key-origin, 127))) }
	pack func(keys *[Block]int32, dst *[Block]int8, origin int32)

	// countBytes and countWords replace each limit by the number of keys below it:
	//
	//	for i, limit := range limits {
	//		limits[i] = 0
	//		for _, key := range keys { limits[i] += One(key < limit) }
	//	}
	countBytes func(keys *[Block]int8, limits []int32)
	countWords func(keys *[Block]int32, limits []int32)

	// countNear does the same for the limits that made the tables. It may be nil.
	//
	//	*counts = [nearLimits]int32{}
	//	for i := range counts {
	//		for _, key := range keys { counts[i] += tables[i/8][min(key+128, 63)] >> (i%8) & 1 }
	//	}
	countNear func(keys *[Block]int8, tables *nearTables, counts *[nearLimits]int32)
}
