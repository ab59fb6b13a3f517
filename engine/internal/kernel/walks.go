package kernel

// The loops of this file go through a grid slot by slot. They are the usual cases of package traffic:
// each stops at what it cannot do, and its caller takes that step.

// Alternate takes an On-Off source from a slot through On and Off periods, and marks the On periods,
// while both stay in the block. It returns the number of cycles, and the slot after them.
func (k *Kernel) Alternate(g *Grid, on, off []uint16, slot uint64) (cycles int, next uint64) {
	cycles, next = k.alternate(g, on, off[:len(on)], slot*Stride, Stride)
	return cycles, next / Stride
}

// alternateGo takes and returns the slot times Stride. As a parameter that costs one instruction, not three.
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
	Most   int64  // that a sum may be; at most GridRoom
}

// Packetize goes down a stretch while the draws in hand suffice and their sum is at most w.Most.
// totals[i] is the sum of the first i draws.
func (k *Kernel) Packetize(w *PacketWalk, g *Grid, totals []int64) {
	_ = totals[w.Used] // the assembly checks no bounds
	k.packetize(w, g, totals)
}

func packetizeGo(w *PacketWalk, g *Grid, totals []int64) {
	_ = g[0] // no check for nil in the loop
	cell, active, last, used, most := w.Cell, w.Active, w.Sum, w.Used, w.Most
	for before := totals[used]; cell < Block; cell += Lanes {
		now := active + int64(g[cell])
		next := used + now
		if uint64(next) >= uint64(len(totals)) || totals[next]-before > most {
			break
		}
		sum := totals[next] - before
		g[cell] = int16(sum - last)
		active, used, before, last = now, next, totals[next], sum
	}
	w.Cell, w.Active, w.Sum, w.Used = cell, active, last, used
}
