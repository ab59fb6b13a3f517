package traffic

import "mgsim/internal/kernel"

// alternate takes each On-Off source that starts in this block through its
// periods, until it would start in a later one.
func (s *slotSource) alternate() {
	if s.cycles > 8*float64(s.Count) && s.length.guide != nil && s.off.guide != nil {
		s.alternateBySource()
		s.out.Peak = int64(s.Count)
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
		due := s.bits[:copy(s.bits[:], s.starts.due()[done:])] // pushing may move the list
		for i := round(s.out.Grid, due, on, off, 0); i < n; i = round(s.out.Grid, due, on, off, i+1) {
			s.period(due[i], due[i]+uint64(on[i]))
		}
		s.starts.pushSlots(off[:n])
		done, s.out.Peak = done+n, min(s.out.Peak+int64(n), int64(s.Count))
	}
}

// round marks the periods from i on, and turns each Off period into the next
// start. It returns at the first On period that leaves the block, without marking it.
//
//go:noinline
func round(grid *kernel.Grid, due []uint64, on, off *[chunk]int64, i int) int {
	_, _, _ = grid[0], on[0], off[0] // no check for nil in the loop
	for ; uint(i) < uint(len(due)); i++ {
		start := due[i]
		end := start + uint64(on[uint(i)%chunk])
		if off[uint(i)%chunk] += int64(end); end >= kernel.Block {
			break
		}
		grid[kernel.Cell(start)]++
		grid[kernel.Cell(end)]--
	}
	return i
}

// alternateBySource finishes one source after the other. It suits short periods.
func (s *slotSource) alternateBySource() {
	var reserves [2]reserve
	due, on, off := s.starts.due(), s.length.guide, s.off.guide
	// Draw about as many words as the block needs, then a few at a time.
	for expected := int(s.cycles / 2); len(due) > 0; {
		words := s.fill(&s.bits, min(max(expected, 32), chunk))
		expected -= len(words)
		for len(due) > 0 {
			used := 0
			if used, due[0] = walk(s.out.Grid, on, off, words, due[0]); used == len(words) {
				break
			}
			// One of this word's periods is unsure, or leaves the block.
			for _, half := range [2]uint32{uint32(words[used]), uint32(words[used] >> 32)} {
				if len(due) == 0 {
					break
				}
				end := due[0] + s.settle(s.length, &reserves[0], on[half%guideSize])
				s.period(due[0], end)
				if due[0] = end + s.settle(s.off, &reserves[1], off[half>>(32-guideBits)]); due[0] >= kernel.Block {
					s.starts.pushSlot(due[0])
					due = due[1:]
				}
			}
			words = words[used+1:]
		}
	}
}

// walk takes a source from a slot through two On and Off periods for each word,
// while they stay in the block. It returns the number of words used, and the slot.
//
//go:noinline
func walk(grid *kernel.Grid, on, off *[guideSize]uint16, words []uint64, slot uint64) (int, uint64) {
	_, _, _ = grid[0], on[0], off[0] // no check for nil in the loop
	for i, w := range words {
		end := slot + uint64(on[w%guideSize])
		again := end + uint64(off[uint32(w)>>(32-guideBits)])
		last := again + uint64(on[w>>32%guideSize])
		next := last + uint64(off[w>>(64-guideBits)])
		if next >= kernel.Block { // as it is after an unsure entry
			return i, slot
		}
		grid[kernel.Cell(slot)]++
		grid[kernel.Cell(end)]--
		grid[kernel.Cell(again)]++
		grid[kernel.Cell(last)]--
		slot = next
	}
	return len(words), slot
}
