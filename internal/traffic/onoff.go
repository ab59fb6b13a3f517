package traffic

import "mgsim/internal/kernel"

// alternate takes each On-Off source that starts in this block through its
// periods, until it would start in a later one.
func (s *slotSource) alternate() {
	s.out.Peak = int64(s.Count)
	if s.cycles > 8*float64(s.Count) {
		s.alternateBySource()
	} else {
		s.alternateByRound()
	}
	s.starts.advance()
}

// alternateByRound gives each source that is due one period. Those that start
// again in this block join the end of the list. It suits long periods.
func (s *slotSource) alternateByRound() {
	on, next := &s.wholes[0], &s.wholes[1]
	for done := 0; done < len(s.starts.due()); {
		due := s.starts.due()[done:]
		n := min(len(due), chunk)
		s.whole(s.length, on, n)
		s.whole(s.off, next, n)
		for i, slot := range due[:n] {
			next[i] += int64(slot) + on[i]
		}
		s.ends.pushSlots(on[:placeTrains(s.out.Grid, due[:n], on)])
		s.starts.pushSlots(next[:n])
		done += n
	}
}

// alternateBySource finishes one source after the other. It suits short periods.
func (s *slotSource) alternateBySource() {
	var reserves [2]reserve
	due, on, off := s.starts.due(), &s.wholes[0], &s.wholes[1]
	// Draw about as many periods as the block needs, then a few at a time.
	for expected := int(s.cycles); len(due) > 0; {
		n := min(max(expected, 32), chunk)
		expected -= n
		s.rough(s.length, on, n)
		s.rough(s.off, off, n)
		for i := 0; i < n && len(due) > 0; i++ {
			if i, due[0] = walk(s.out.Grid, due[0], on[:n], off, i); i == n {
				break
			}
			// This period is unsure, or it leaves the block.
			end := due[0] + uint64(s.settle(s.length, &reserves[0], on[i]))
			next := end + uint64(s.settle(s.off, &reserves[1], off[i]))
			s.out.Grid[kernel.Cell(due[0])]++
			if end < kernel.Block {
				s.out.Grid[kernel.Cell(end)]--
			} else {
				s.ends.pushSlot(end)
			}
			if due[0] = next; next >= kernel.Block {
				s.starts.pushSlot(next)
				due = due[1:]
			}
		}
	}
}

// walk takes a source from a slot through the periods from i on, while they stay
// in the block. It returns the first period that it has not used, and its slot.
//
//go:noinline
func walk(grid *kernel.Grid, slot uint64, on []int64, off *[chunk]int64, i int) (int, uint64) {
	_, _ = grid[0], off[0] // no check for nil in the loop
	for ; uint(i) < uint(len(on)); i++ {
		end := slot + uint64(on[i])
		next := end + uint64(off[uint(i)%chunk])
		if next >= kernel.Block {
			break
		}
		grid[kernel.Cell(slot)]++
		grid[kernel.Cell(end)]--
		slot = next
	}
	return i, slot
}
