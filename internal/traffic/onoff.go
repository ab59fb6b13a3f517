package traffic

import "mgsim/internal/kernel"

// alternate takes each On-Off source that starts in this block through its
// periods, until it would start in a later one.
func (s *slotSource) alternate() {
	s.out.Peak = int64(s.Count)
	due := s.starts.due()
	// Draw about as many periods as the block needs, then a few at a time.
	expected := int(min(s.cycles, 1<<40))
	for len(due) > 0 {
		n := min(max(expected, 4*8), chunk)
		expected -= n
		s.whole(s.length, &s.wholes[0], n)
		s.whole(s.off, &s.wholes[1], n)
		due = s.walk(due, s.wholes[0][:n], s.wholes[1][:n])
	}
	s.starts.advance()
}

// walk uses the periods on the sources in turn, and returns those that are not done.
func (s *slotSource) walk(due []uint64, on, off []int64) []uint64 {
	grid := &s.out.Grid
	slot := due[0]
	off = off[:len(on)]
	for i, length := range on {
		end := slot + uint64(length)
		grid[kernel.Cell(slot)]++
		if slot = end + uint64(off[i]); slot < kernel.Block {
			grid[kernel.Cell(end)]--
			continue
		}
		if end < kernel.Block {
			grid[kernel.Cell(end)]--
		} else {
			s.ends.pushSlot(end)
		}
		s.starts.pushSlot(slot)
		if due = due[1:]; len(due) == 0 {
			return nil
		}
		slot = due[0]
	}
	due[0] = slot
	return due
}
