package kernel

// A block of slots is cut into stretches, one for each vector lane.
const (
	Lanes = 16
	Steps = 256 // slots in a stretch
	Block = Lanes * Steps
	Reach = 32 // spare rows of a Grid
)

// Grid holds, for each slot of a block, the change in a source's number of active
// trains. Row r has step r of every stretch, so that a row is one vector. The
// spare rows continue each stretch, so that a train of length n ≤ Reach from any
// cell ends at cell + n·Lanes.
type Grid [Block + Reach*Lanes]int32

// Cell returns the index in a Grid of a slot of the block.
func Cell(slot uint64) uint64 { return (slot*Lanes | slot/Steps) % Block }

// Slot is the inverse of Cell.
func Slot(cell uint64) uint64 { return (cell*Steps | cell/Lanes) % Block }

// Fold moves the spare rows into the stretches that follow. On entry, near[i]
// trains from the block before end at slot i; on return, the same for the next block.
func (k *Kernel) Fold(g *Grid, near *[Reach]int32) {
	active := int32(0)
	for i, n := range near {
		last := &g[Block+i*Lanes+Lanes-1]
		near[i], *last = -*last, 0
		g[i*Lanes] -= n
		active += n
	}
	g[0] += active
	k.fold(g)
}

// MaxWork is the ceiling on any amount of work, in a queue's whole units.
const MaxWork = 1 << 61

// Arrivals is the work that one source brings in a block: in each slot, Rate
// times the sum of the running total of Grid and of the slot's lump. Reading it
// clears it.
type Arrivals struct {
	Grid Grid
	Rate int64
	Peak int64 // no running total of Grid is larger

	lumps  *[Block]int64 // by cell
	lumped []uint16      // the cells that have a lump
}

// Lump adds an amount of at most MaxWork to one cell alone.
func (a *Arrivals) Lump(cell uint64, amount int64) {
	if a.lumps == nil {
		a.lumps = new([Block]int64)
	}
	if a.lumps[cell] == 0 && amount > 0 {
		a.lumped = append(a.lumped, uint16(cell))
	}
	a.lumps[cell] = min(a.lumps[cell]+amount, MaxWork)
}

// bound returns an amount of work that no slot exceeds.
func (a *Arrivals) bound() float64 {
	largest := int64(0)
	for _, cell := range a.lumped {
		largest = max(largest, a.lumps[cell])
	}
	return float64(float64(a.Peak+largest) * float64(a.Rate))
}

// Gather reads the work of each slot, in the order of time. It reports whether
// any was cut to MaxWork.
func Gather(sources []*Arrivals, work *[Block]int64) (cut bool) {
	clear(work[:])
	for _, a := range sources {
		rate, active := a.Rate, int64(0)
		for lane := range Lanes {
			stretch := (*[Steps]int64)(work[lane*Steps:])
			cells := (*[Block]int32)(a.Grid[lane:])
			for step := range stretch {
				active += int64(cells[step*Lanes])
				stretch[step] += active * rate
			}
		}
		clear(a.Grid[:])
	}
	for _, a := range sources {
		for _, cell := range a.lumped {
			slot := &work[Slot(uint64(cell))]
			if a.lumps[cell] >= (MaxWork-*slot)/a.Rate {
				*slot, cut = MaxWork, true
			} else {
				*slot += a.lumps[cell] * a.Rate
			}
			a.lumps[cell] = 0
		}
		a.lumped = a.lumped[:0]
	}
	return cut
}
