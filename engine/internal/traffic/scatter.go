package traffic

import "mgsim/engine/internal/kernel"

// scatter places n trains or batches of any length. Each half of a word gives a slot.
func (s *slotSource) scatter(words []uint64, lengths *[chunk]int64, n int) {
	if s.batches {
		for i, length := range lengths[:n] {
			s.begin(words[i/2]>>(i%2*32)%kernel.Block, length, 1)
		}
		return
	}
	s.peak += int64(n)
	ends := &s.wholes[1]
	s.ends.pushSlots(ends[:placeTrains(s.out.Grid, words[:n/2], lengths, ends)])
	if n%2 == 1 {
		s.begin(words[n/2]%kernel.Block, lengths[n-1], 1)
	}
}

// placeTrains marks two trains for each word, and lists the ends that are beyond
// the block. It has no branch, since either case may be common.
//
//go:noinline
func placeTrains(grid *kernel.Grid, words []uint64, lengths, ends *[chunk]int64) (beyond uint) {
	_, _, _ = grid[0], lengths[0], ends[0] // no check for nil in the loop
	place := func(slot uint64, length int64) {
		end := int64(slot) + length
		inside := (end - kernel.Block) >> 63 // −1 if the end is in the block; else 0, and any cell will do
		grid[kernel.Cell(slot)]++
		grid[kernel.Cell(uint64(end))] += int32(inside)
		ends[beyond%chunk] = end // overwritten if it is inside
		beyond += uint(1 + inside)
	}
	for i, word := range words {
		at := uint(2*i) % chunk &^ 1 // 2i, in a form that needs no bounds check
		place(word%kernel.Block, lengths[at])
		place(word>>32%kernel.Block, lengths[at|1])
	}
	return beyond
}

// scatterShort places those of n trains or batches that the guide is sure of. Each
// takes half a word: its low bits pick the cell and its high ones the length.
func (s *slotSource) scatterShort(n int) {
	words := s.fill(&s.bits, (n+1)/2)[:(n+1)/2]
	if n%2 == 1 {
		words[n/2] &= 1<<32 - 1 // cell 0 of a guide is always unsure, so this drops a train
	}
	if s.batches {
		placeShortBatches(s.out.Grid, s.poisson.short, words)
		n *= kernel.Reach // the most work that they bring
	} else {
		placeShortTrains(s.out.Grid, s.poisson.short, words)
	}
	s.peak += int64(n)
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
			cell, size := half%kernel.Block, int32(short[half>>(32-guideBits)])
			grid[cell] += size
			grid[cell+kernel.Lanes] -= size
		}
	}
}
