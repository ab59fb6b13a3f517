package traffic

import (
	"encoding/binary"

	"mgsim/engine/internal/kernel"
)

// slotList has a slot in every two bytes, the low byte first. So one store writes four.
type slotList []byte

func (l slotList) len() int { return len(l) / 2 }

func (l slotList) at(i int) uint64 { return uint64(binary.LittleEndian.Uint16(l[2*i : 2*i+2])) }

// quarters, times a 16-bit number, puts it in each quarter of a word.
const quarters = 0x0001_0001_0001_0001

// drawSlots returns n uniform slots. Each quarter of a word gives one.
func (s *slotSource) drawSlots(n int) slotList {
	for i, word := range s.fill(&s.bits, (n+3)/4) {
		binary.LittleEndian.PutUint64(s.slots[8*i:], word&((kernel.Block-1)*quarters))
	}
	return s.slots[:2*n]
}

// scatter places a train or batch of any length in each of at most a chunk of slots.
func (s *slotSource) scatter(slots slotList, lengths *[chunk]int64) {
	if s.batches {
		for i, length := range lengths[:slots.len()] {
			s.begin(slots.at(i), length, 1)
		}
		return
	}
	s.out.Reserve(int64(slots.len()))
	ends := &s.wholes[1]
	pushSlots(&s.ends, ends[:placeTrains(s.out.Grid, slots, lengths, ends, kernel.Stride)])
}

// placeTrains marks the trains, and lists the ends that are beyond the block. It has no branch, since
// either case may be common. The stride is kernel.Stride; as a parameter it costs one instruction, not three.
//
//go:noinline
func placeTrains(grid *kernel.Grid, slots slotList, lengths, ends *[chunk]int64, stride uint64) (beyond uint) {
	_, _, _ = grid[0], lengths[0], ends[0] // no check for nil in the loop
	for i, length := range lengths[:slots.len()] {
		slot := slots.at(i)
		end := int64(slot) + length
		inside := (end - kernel.Block) >> 63 // −1 if the end is in the block; else 0, and any cell will do
		grid[kernel.StridedCell(slot*stride)]++
		grid[kernel.StridedCell(uint64(end)*stride)] += int16(inside)
		ends[beyond%chunk] = end // overwritten if it is inside
		beyond += uint(1 + inside)
	}
	return beyond
}

// scatterTabled places those of n trains or batches that the table of lengths has. Each takes half a
// word: its low bits pick the place and its high ones the length.
func (s *slotSource) scatterTabled(n int) {
	// Cell 0 of a table is the far tail, so bits that are 0 drop a train.
	all := s.fill(&s.bits, (n+1)/2)
	words := all[:(n+1)/2]
	clear(all[len(words):])
	if n%2 == 1 {
		words[n/2] &= 1<<32 - 1
	}
	r, grid := s.poisson, s.out.Grid
	switch {
	case s.batches:
		s.out.Reserve(int64(n) * kernel.Reach) // the most work that they bring
		placeShortBatches(grid, r.short, words)
	case r.short != nil:
		s.out.Reserve(int64(n))
		s.kernel.PlaceShort(grid, r.short, words)
	default:
		s.out.Reserve(int64(n))
		pushSlots(&s.ends, s.kernel.PlaceLong(grid, r.long, all, &s.placed))
	}
}

// placeShortBatches marks two batches for each word, as work that lasts one slot.
func placeShortBatches(grid *kernel.Grid, short *kernel.ShortLengths, words []uint64) {
	for _, word := range words {
		for _, half := range [2]uint32{uint32(word), uint32(word >> 32)} {
			cell, size := half%kernel.Block, int16(short[half>>(32-kernel.ShortBits)])
			grid[cell] += size
			grid[cell+kernel.Lanes] -= size
		}
	}
}
