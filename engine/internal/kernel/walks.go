package kernel

// The loops of this file write to a grid one cell at a time. They are the usual cases of package
// traffic, which takes the steps that they cannot.

// Alternate takes an On-Off source from a slot through On and Off periods, and marks the On periods,
// while both stay in the block. It returns the number of cycles, and the slot after them.
func (k *Kernel) Alternate(g *Grid, on, off []uint16, slot uint64) (cycles int, next uint64) {
	cycles, next = k.alternate(g, on, off[:len(on)], slot*Stride, Stride)
	return cycles, next / Stride
}

// alternateGo takes and returns the slot times Stride. The stride is that constant: as a parameter,
// multiplying by it costs one instruction, not three.
func alternateGo(g *Grid, on, off []uint16, start, stride uint64) (int, uint64) {
	_, off = g[0], off[:len(on)] // no checks in the loop
	limit := Block * stride
	for i := range on {
		end := start + uint64(on[i])*stride
		next := end + uint64(off[i])*stride
		if next >= limit {
			return i, start
		}
		g[StridedCell(start)]++
		g[StridedCell(end)]--
		start = next
	}
	return len(on), start
}

// PacketWalk turns a grid of active trains into one of their packets, in place. The assembly knows the
// order of the fields.
type PacketWalk struct {
	Cell   uint64 // the next one
	Active int64  // trains in the slot before it
	Sum    int64  // of their packets
	Used   int64  // draws of the number of packets
	Most   int64  // that the sums of PacketSteps slots may come to; at most GridRoom
}

// PacketSteps is the number of slots that Packetize takes at a time.
const PacketSteps = 4

// Packetize goes down a stretch, from a step that is a multiple of PacketSteps, while the draws in hand
// suffice for so many slots and their sum is at most w.Most. totals[i] is the sum of the first i draws.
func (k *Kernel) Packetize(w *PacketWalk, g *Grid, totals []int64) {
	_ = totals[w.Used] // the assembly checks no bounds
	k.packetize(w, g, totals)
}

func packetizeGo(w *PacketWalk, g *Grid, totals []int64) {
	for ; w.Cell < Block; w.Cell += PacketSteps * Lanes {
		cells := (*[PacketSteps * Lanes]int16)(g[w.Cell:])
		active1 := w.Active + int64(cells[0])
		active2 := active1 + int64(cells[Lanes])
		active3 := active2 + int64(cells[2*Lanes])
		active4 := active3 + int64(cells[3*Lanes])
		used1 := w.Used + active1
		used2 := used1 + active2
		used3 := used2 + active3
		used4 := used3 + active4
		if used4 >= int64(len(totals)) || totals[used4]-totals[w.Used] > w.Most {
			return
		}
		sum1, sum2 := totals[used1]-totals[w.Used], totals[used2]-totals[used1]
		sum3, sum4 := totals[used3]-totals[used2], totals[used4]-totals[used3]
		cells[0], cells[Lanes] = int16(sum1-w.Sum), int16(sum2-sum1)
		cells[2*Lanes], cells[3*Lanes] = int16(sum3-sum2), int16(sum4-sum3)
		w.Active, w.Sum, w.Used = active4, sum4, used4
	}
}

// ShortBits is the number of random bits that pick the length of a short train. Their table takes
// 4 KB, which stay in the first cache beside the grid.
const ShortBits = 12

// ShortLengths has a length of at most Reach for each value of those bits.
type ShortLengths [1 << ShortBits]uint8

// PlaceShort marks a train for each half of a word: its low bits pick the cell and its high ones
// the length. A train of length 0 cancels itself. There is at least one word.
func (k *Kernel) PlaceShort(g *Grid, lengths *ShortLengths, words []uint64) {
	k.placeShort(g, lengths, words)
}

func placeShortGo(g *Grid, lengths *ShortLengths, words []uint64) {
	_, _ = g[0], lengths[0] // no check for nil in the loop
	for _, word := range words {
		first, second := word%Block, word>>32%Block
		g[first]++
		g[first+uint64(lengths[uint32(word)>>(32-ShortBits)])*Lanes]--
		g[second]++
		g[second+uint64(lengths[word>>(64-ShortBits)])*Lanes]--
	}
}
