package kernel

// A block of slots is cut into stretches, one for each vector lane.
const (
	Lanes = 16  // the int32 of an AVX-512 vector
	Steps = 512 // slots in a stretch
	Block = Lanes * Steps
	Reach = 32 // spare rows of a Grid, and so the longest train that needs no check for the end of a stretch
)

// Grid holds, for each slot of a block, the change in a source's number of active
// trains. Row r has step r of every stretch, so that a row is one vector. The
// spare rows continue each stretch, so that a train of length n ≤ Reach from any
// cell ends at cell + n·Lanes.
//
// Like all memory that the assembly reads, a Grid is allocated apart from any
// pointer: Go then aligns it to cache lines, which nearly doubles the speed.
type Grid [Block + Reach*Lanes]int32

// Stride finds the cell of a slot with one multiplication and one shift. A slot has 13 bits: 4 of
// its lane, then 9 of its step. Its cell has the step first. Times Block + 1 the 13 bits stand
// twice in a row, and the second factor moves the 13 that read "step, lane" to the top of 32 bits.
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
		last := &g[Block+i*Lanes+Lanes-1] // spare row i of the last stretch
		near[i], *last = -*last, 0
		g[i*Lanes] -= n
		active += n
	}
	g[0] += active
	k.fold(g)
	return active
}
