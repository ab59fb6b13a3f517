package kernel

// A block of slots is cut into stretches, one for each vector lane.
const (
	Lanes = 16
	Steps = 512 // slots in a stretch
	Block = Lanes * Steps
	Reach = 32 // spare rows of a Grid
)

// Grid holds, for each slot of a block, the change in a source's number of active
// trains. Row r has step r of every stretch, so that a row is one vector. The
// spare rows continue each stretch, so that a train of length n ≤ Reach from any
// cell ends at cell + n·Lanes.
//
// Like all memory that the assembly reads, a Grid is allocated apart from any
// pointer: Go then aligns it to cache lines, which nearly doubles the speed.
type Grid [Block + Reach*Lanes]int32

// Stride times a slot of the block writes the slot's bits twice, so that the
// top of the low 32 bits has them rotated: first the step, then the lane.
const Stride = (Block + 1) * (1 << 32 / Block / Steps)

// StridedCell returns the index in a Grid of a slot that is given times Stride.
func StridedCell(strided uint64) uint32 { return uint32(strided) / (1 << 32 / Block) }

// Cell returns the index in a Grid of a slot of the block.
func Cell(slot uint64) uint64 { return uint64(StridedCell(slot * Stride)) }

// Fold moves the spare rows into the stretches that follow. On entry, near[i]
// trains from the block before end at slot i; on return, the same for the next block.
// It returns the number that came in.
func (k *Kernel) Fold(g *Grid, near *[Reach]int32) (active int32) {
	for i, n := range near {
		last := &g[Block+i*Lanes+Lanes-1]
		near[i], *last = -*last, 0
		g[i*Lanes] -= n
		active += n
	}
	g[0] += active
	k.fold(g)
	return active
}

// MaxWork is the ceiling on any amount of work, in a queue's whole units.
const MaxWork = 1 << 61

// Arrivals is the work that one source brings in a block: in each slot, Rate
// times the sum of the running total of Grid and of the slot's lump. Reading it
// clears it.
type Arrivals struct {
	Grid *Grid
	Rate int64
	Peak int64 // no running total of Grid is larger

	level  int64         // the work of the last slot that Gather has read
	lumps  *[Block]int64 // by cell
	lumped []uint16      // the cells that have a lump
}

// NewArrivals returns arrivals with no work.
func NewArrivals(rate int64) *Arrivals { return &Arrivals{Grid: new(Grid), Rate: rate} }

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

// Gather calls visit with the work of the slots of each stretch in turn, which it
// may overwrite. It reports whether any was cut to MaxWork.
func Gather(sources []*Arrivals, work *[Steps]int64, visit func()) (cut bool) {
	for lane := range Lanes {
		for i, a := range sources {
			a.level = a.gather((*[Block]int32)(a.Grid[lane:]), work, i > 0)
		}
		for _, a := range sources {
			for step := 0; step < Steps && len(a.lumped) > 0; step++ {
				switch lump := a.lumps[step*Lanes+lane]; {
				case lump == 0:
				case lump >= (MaxWork-work[step])/a.Rate:
					work[step], cut = MaxWork, true
				default:
					work[step] += lump * a.Rate
				}
			}
		}
		visit()
	}
	for _, a := range sources {
		clear(a.Grid[:])
		a.level = 0
		a.clearLumps()
	}
	return cut
}

// gather sets work, or adds to it, and returns the last level.
func (a *Arrivals) gather(cells *[Block]int32, work *[Steps]int64, add bool) int64 {
	rate, level := a.Rate, a.level
	if add {
		for step := range work {
			level += int64(cells[step*Lanes]) * rate
			work[step] += level
		}
		return level
	}
	for step := 0; step < Steps-1; step += 2 {
		level += int64(cells[step*Lanes]) * rate
		work[step] = level
		level += int64(cells[step*Lanes+Lanes]) * rate
		work[step+1] = level
	}
	return level
}

func (a *Arrivals) clearLumps() {
	for _, cell := range a.lumped {
		a.lumps[cell] = 0
	}
	a.lumped = a.lumped[:0]
}
