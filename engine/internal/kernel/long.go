package kernel

// LongBits is the number of random bits that pick the length of a long train. Their table takes 128 KB,
// which stay in the second cache.
const LongBits = 16

// LongLengths has a length for each value of those bits. The last entry is spare: the assembly reads
// two at a time.
type LongLengths [1<<LongBits + 1]uint16

// LongTrains is the most that PlaceLong takes.
const LongTrains = 512

// LongScratch is working memory for PlaceLong. The assembly knows the order of the fields.
type LongScratch struct {
	beyond [LongTrains + 16]uint32 // with room to store a whole vector after the last
	_      [LongTrains][2]uint16   // where the assembly keeps the cells of each start and end
}

// PlaceLong marks a train for each half of a word: its low bits pick the slot and its high ones the
// length. A train of length 0 cancels itself. It returns the ends that are beyond the block, in order.
// The number of words is a positive multiple of BundleSize.
func (k *Kernel) PlaceLong(g *Grid, lengths *LongLengths, words []uint64, s *LongScratch) []uint32 {
	return s.beyond[:k.placeLong(g, lengths, words, s)]
}

// placeLongGo has no branch on the end, since either case may be common.
func placeLongGo(g *Grid, lengths *LongLengths, words []uint64, s *LongScratch) (beyond int) {
	_, _, _ = g[0], lengths[0], s.beyond[0] // no check for nil in the loop
	for _, word := range words {
		for range 2 {
			slot := word % Block
			end := slot + uint64(lengths[uint32(word)>>(32-LongBits)])
			inside := int64(end-Block) >> 63 // −1 if the end is in the block; else 0, and any cell will do
			g[Cell(slot)]++
			g[Cell(end)] += int16(inside)
			s.beyond[uint(beyond)%LongTrains] = uint32(end) // overwritten if it is inside
			beyond += int(1 + inside)
			word >>= 32
		}
	}
	return beyond
}
