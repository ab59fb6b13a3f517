package traffic

import "mgsim/engine/internal/kernel"

// drawSlots returns n uniform slots. Each quarter of a word gives one.
func (s *slotSource) drawSlots(n int) []uint16 {
	slots := &s.slots
	for i, w := range s.fill(&s.bits, (n+3)/4) {
		w &= (kernel.Block - 1) * 0x0001_0001_0001_0001
		*(*[4]uint16)(slots[4*i:]) = [4]uint16{uint16(w), uint16(w >> 16), uint16(w >> 32), uint16(w >> 48)}
	}
	return slots[:n]
}

// scatter places a train or batch of any length in each of at most a chunk of slots.
func (s *slotSource) scatter(slots []uint16, lengths *[chunk]int64) {
	if s.batches {
		for i, slot := range slots {
			s.begin(uint64(slot), lengths[i], 1)
		}
		return
	}
	s.out.Reserve(int64(len(slots)))
	ends := &s.wholes[1]
	s.ends.pushSlots(ends[:placeTrains(s.out.Grid, slots, lengths[:len(slots)], ends, kernel.Stride)])
}

// placeTrains marks the trains, and lists the ends that are beyond the block. It has no branch, since
// either case may be common. The stride is kernel.Stride; as a parameter it costs one instruction, not three.
//
//go:noinline
func placeTrains(grid *kernel.Grid, slots []uint16, lengths []int64, ends *[chunk]int64, stride uint64) (beyond uint) {
	_, _, lengths = grid[0], ends[0], lengths[:len(slots)] // no checks in the loop
	for i, slot := range slots {
		end := int64(slot) + lengths[i]
		inside := (end - kernel.Block) >> 63 // −1 if the end is in the block; else 0, and any cell will do
		grid[kernel.StridedCell(uint64(slot)*stride)]++
		grid[kernel.StridedCell(uint64(end)*stride)] += int16(inside)
		ends[beyond%chunk] = end // overwritten if it is inside
		beyond += uint(1 + inside)
	}
	return beyond
}

// mostShort is the most that scatterShort takes: batches of them all fit one cell.
const mostShort = min(2*chunk, kernel.GridRoom/kernel.Reach)

// scatterShort places those of n trains or batches that the guide is sure of. Each
// takes half a word: its low bits pick the cell and its high ones the length.
func (s *slotSource) scatterShort(n int) {
	words := s.fill(&s.bits, (n+1)/2)[:(n+1)/2]
	if n%2 == 1 {
		words[n/2] &= 1<<32 - 1 // cell 0 of a guide is always unsure, so this drops a train
	}
	if s.batches {
		s.out.Reserve(int64(n) * kernel.Reach) // the most work that they bring
		placeShortBatches(s.out.Grid, s.poisson.short, words)
	} else {
		s.out.Reserve(int64(n))
		placeShortTrains(s.out.Grid, s.poisson.short, words)
	}
}

// placeShortTrains marks two trains for each word. One of length 0 cancels itself.
func placeShortTrains(grid *kernel.Grid, short *[guideSize]uint8, words []uint64) {
	for _, word := range words {
		first, second := word%kernel.Block, word>>32%kernel.Block
		grid[first]++
		grid[first+uint64(short[uint32(word)>>(32-guideBits)])*kernel.Lanes]--
		grid[second]++
		grid[second+uint64(short[word>>(64-guideBits)])*kernel.Lanes]--
	}
}

// placeShortBatches marks two batches for each word, as work that lasts one slot.
func placeShortBatches(grid *kernel.Grid, short *[guideSize]uint8, words []uint64) {
	for _, word := range words {
		for _, half := range [2]uint32{uint32(word), uint32(word >> 32)} {
			cell, size := half%kernel.Block, int16(short[half>>(32-guideBits)])
			grid[cell] += size
			grid[cell+kernel.Lanes] -= size
		}
	}
}
