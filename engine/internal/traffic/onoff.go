package traffic

import "mgsim/engine/internal/kernel"

// alternate takes each On-Off source that starts in this block through its
// periods, until it would start in a later one.
func (s *slotSource) alternate() {
	const manyCycles = 8 // of a member in a block, which pay for setting up its walk
	if s.cycles > manyCycles*float64(s.Count) && s.length.tabled() && s.off.tabled() {
		s.alternateBySource()
	} else {
		s.alternateByRound()
	}
	s.starts.advance()
}

// period marks an On period, which may end beyond the block.
func (s *slotSource) period(start, end uint64) {
	s.out.Grid[kernel.Cell(start)]++
	if end < kernel.Block {
		s.out.Grid[kernel.Cell(end)]--
	} else {
		s.ends.pushSlot(end)
	}
}

// alternateByRound gives each source that is due one period. Those that start
// again in this block join the end of the list. It suits long periods.
func (s *slotSource) alternateByRound() {
	on, off := &s.wholes[0], &s.wholes[1]
	for done := 0; done < len(s.starts.due()); {
		n := min(len(s.starts.due())-done, chunk)
		s.whole(s.length, on, n)
		s.whole(s.off, off, n)
		due := s.starts.due()[done:][:n]
		s.out.Reserve(int64(n))
		for i := 0; i < n; i++ {
			i += round(s.out.Grid, due[i:], on[i:], off[i:])
			if i < n {
				s.period(due[i], due[i]+uint64(on[i]))
			}
		}
		pushSlots(s.starts, off[:n])
		done += n
	}
}

// round marks the On periods, and turns each Off period into the next start. It
// stops at an On period that leaves the block, and returns the number marked.
//
//go:noinline
func round(grid *kernel.Grid, due []uint64, on, off []int64) int {
	_, on, off = grid[0], on[:len(due)], off[:len(due)] // no checks in the loop
	for i, start := range due {
		end := start + uint64(on[i])
		off[i] += int64(end)
		if end >= kernel.Block {
			return i
		}
		grid[kernel.Cell(start)]++
		grid[kernel.Cell(end)]--
	}
	return len(due)
}

// alternateBySource finishes one source after the other. It suits short periods.
func (s *slotSource) alternateBySource() {
	onReserve, offReserve := s.reserves()
	on, off := &s.codes[0], &s.codes[1]
	used, drawn, expected := 0, 0, int(s.cycles)
	for _, slot := range s.starts.due() {
		s.out.Reserve(1)
		for slot < kernel.Block {
			if used == drawn { // draw about as many as the block needs, then a few at a time
				used, drawn = 0, min(max(expected, 2*leastDraws), chunk)
				expected -= drawn
				s.drawCodes(s.length, on, drawn)
				s.drawCodes(s.off, off, drawn)
			}
			var cycles int
			cycles, slot = s.kernel.Alternate(s.out.Grid, on[used:drawn], off[used:drawn], slot)
			if used += cycles; used < drawn { // this cycle leaves the block, or seems to since it is unsure
				end := slot + s.settle(s.length, onReserve, on[used])
				s.period(slot, end)
				slot = end + s.settle(s.off, offReserve, off[used])
				used++
			}
		}
		s.starts.pushSlot(slot)
	}
}
