package kernel

import "math"

// Lane is the number in one vector lane: narrow or wide. Wide lanes hold whole numbers too.
type Lane interface{ int16 | float64 }

// The whole numbers up to these fit a lane, and so does the sum of two.
const (
	narrowRoom = math.MaxInt16 / 2
	wideRoom   = 1 << 51
)

// Stretches has one column for each stretch of a block. In it x is a slot's work less the
// capacity, and y = min(W + x, Ceiling) for the backlog W before the slot, which leaves max(y, 0).
// The assembly knows the order of the rows.
type Stretches[T Lane] struct {
	Offset    [Lanes]T // for Compose: the x of the slot before the stretch
	Ceiling   [Lanes]T // for both, if capped
	Net       [Lanes]T // from Compose: the sum of x
	Fall      [Lanes]T // from Compose, but not if wide and capped: the least running sum of x, or 0
	Rise      [Lanes]T // from Compose, if narrow: the largest running sum of x, or 0
	FromEmpty [Lanes]T // from Compose, if capped: the last backlog, had the first been 0
	FromFull  [Lanes]T // likewise, had it been max(Ceiling, 0)
	Start     [Lanes]T // for Run: the first backlog
	Low       [Lanes]T // from Run, if capped: the least y
	High      [Lanes]T // from Run: the largest y
}

// Recursion is Lindley's recursion with a stretch in each lane. In the loops below, a lane's
// cells are lane, lane + Lanes, …, and the Ceiling is infinite unless capped is set.
type Recursion[T Lane] struct {
	// Compose turns a grid into x, clears it, and finds the map of each stretch. For each lane:
	//
	//	work, Net, Fall, Rise, FromEmpty, FromFull = Offset, 0, 0, 0, 0, max(Ceiling, 0)
	//	for each cell {
	//		work += rate * g[cell]
	//		g[cell] = 0
	//		if add { x[cell] += work } else { x[cell] = work }
	//		Net += x[cell]
	//		Fall, Rise = min(Fall, Net), max(Rise, Net)
	//		FromEmpty = max(min(FromEmpty+x[cell], Ceiling), 0)
	//		FromFull = max(min(FromFull+x[cell], Ceiling), 0)
	//	}
	//
	// In narrow lanes Net stops at the ends of an int16, so that Rise − Fall shows an overflow.
	Compose func(g *Grid, x *[Block]T, s *Stretches[T], rate T, add, capped bool)

	// Run replaces each x by the slot's y, and sums over all lanes. For each lane:
	//
	//	W, Low, High = Start, +∞, −∞
	//	for each cell {
	//		y := min(W+x[cell], Ceiling)
	//		lost += W + x[cell] - y
	//		x[cell], W = y, max(y, 0)
	//		Low, High, area = min(Low, y), max(High, y), area+W
	//	}
	//
	// In wide lanes the area holds only if that of each lane is below Room.
	Run func(x *[Block]T, s *Stretches[T], capped bool) (area, lost int64)

	Room int64 // whole numbers up to this fit a lane
}

// LaneOps are the parts of a kernel that exist only in assembly. Package queue holds what it
// builds from them to its slot-by-slot recursion.
type LaneOps struct {
	// Totals sums each stretch:
	//
	//	*totals = [Lanes]int16{}
	//	for cell := range Block { totals[cell%Lanes] += g[cell] }
	Totals func(g *Grid, totals *[Lanes]int16)
	Narrow Recursion[int16]
	Wide   Recursion[float64]

	// Keys turns wide lanes into keys. Narrow lanes serve as keys themselves.
	//
	//	for i := range y { dst[i] = int32((y[i] - origin) * scale) }
	Keys       func(y *[Block]float64, dst *[Block]int32, origin, scale float64)
	NarrowKeys Counter[int16]
	WideKeys   Counter[int32]
}
