package kernel

import "math"

// A block of slots is cut into stretches, one for each vector lane.
const (
	Lanes = 32  // the int16 of an AVX-512 vector
	Steps = 256 // slots in a stretch
	Block = Lanes * Steps
	Reach = 32 // spare rows of a Grid, and so the longest train that needs no check for the end of a stretch

	gridCells = Block + Reach*Lanes
)

// Grid holds, for each slot of a block, the change in a source's number of active
// trains. Row r has step r of every stretch, so that a row is one vector. The
// spare rows continue each stretch, so that a train of length n ≤ Reach from any
// cell ends at cell + n·Lanes.
//
// Like all memory that the assembly reads, a Grid is allocated apart from any
// pointer: Go then aligns it to cache lines, which nearly doubles the speed.
type Grid [gridCells]int16

// GridRoom is the largest running total that a Grid holds. [Arrivals] moves what is more elsewhere.
const GridRoom = math.MaxInt16

// Stride finds the cell of a slot with one multiplication and one shift. A slot has 13 bits: 5 of
// its lane, then 8 of its step. Its cell has the step first. Times Block + 1 the 13 bits stand
// twice in a row, and the second factor moves the 13 that read "step, lane" to the top of 32 bits.
const Stride = (Block + 1) * (1 << 32 / Block / Steps)

// StridedCell returns the index in a Grid of a slot that is given times Stride.
func StridedCell(strided uint64) uint32 { return uint32(strided) / (1 << 32 / Block) }

// Cell returns the index in a Grid of a slot of the block.
func Cell(slot uint64) uint64 { return uint64(StridedCell(slot * Stride)) }

// Fold moves the spare rows into the stretches that follow. On entry, near[i]
// trains from the block before end at slot i; on return, the same for the next block.
func (k *Kernel) Fold(a *Arrivals, near *[Reach]int32) {
	active := int64(0)
	for _, n := range near {
		active += int64(n)
	}
	a.Base += active
	if a.Reserve(active); a.spilled {
		a.spill()
		passNear(a.large, near)
		foldGo(a.large)
	} else {
		passNear((*[gridCells]int16)(a.Grid), near)
		k.fold((*[gridCells]int16)(a.Grid))
	}
}

// passNear takes the ends for the next block out of the spare rows of the last stretch, and puts those
// from the block before in their place. One cell on from there is the first stretch, one step on.
func passNear[T int16 | int32](g *[gridCells]T, near *[Reach]int32) {
	g[0] -= T(near[0])
	for i := range Reach - 1 {
		last := &g[Block+i*Lanes+Lanes-1]
		near[i], *last = -int32(*last), -T(near[i+1])
	}
	near[Reach-1], g[gridCells-1] = -int32(g[gridCells-1]), 0
}

// foldGo adds the spare rows of each stretch to the first rows of the next, which is one cell on.
func foldGo[T int16 | int32](g *[gridCells]T) {
	for i := range Reach * Lanes {
		g[i+1] += g[Block+i]
	}
	clear(g[Block:])
}
