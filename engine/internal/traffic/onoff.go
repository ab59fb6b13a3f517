package traffic

import "mgsim/engine/internal/kernel"

// alternate takes each On-Off source that starts in this block through its
// periods, until it would start in a later one.
func (s *slotSource) alternate() {
	const manyCycles = 8 // of a member in a block, which pay for setting up its walk
	if s.cycles > manyCycles*float64(s.Count) && s.length.guide != nil && s.off.guide != nil {
		s.alternateBySource()
		s.peak = int64(s.Count)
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
		for i := 0; i < n; i++ {
			i += round(s.out.Grid, due[i:], on[i:], off[i:])
			if i < n {
				s.period(due[i], due[i]+uint64(on[i]))
			}
		}
		s.starts.pushSlots(off[:n])
		done += n
		s.peak = min(s.peak+int64(n), int64(s.Count))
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
	var onReserve, offReserve reserve
	due, on, off := s.starts.due(), s.length.guide, s.off.guide
	// Draw about as many words as the block needs, at two cycles each, then a few at a time.
	for expected := int(s.cycles / 2); len(due) > 0; {
		words := s.fill(&s.bits, min(max(expected, leastDraws), chunk))
		expected -= len(words)
		for len(due) > 0 {
			used, next := walk(s.out.Grid, on, off, words, due[0], kernel.Stride)
			due[0] = next
			if used == len(words) {
				break
			}
			// One of this word's periods is unsure, or leaves the block.
			for _, half := range [2]uint32{uint32(words[used]), uint32(words[used] >> 32)} {
				if len(due) == 0 {
					break
				}
				end := due[0] + s.settle(s.length, &onReserve, on[half%guideSize])
				s.period(due[0], end)
				due[0] = end + s.settle(s.off, &offReserve, off[half>>(32-guideBits)])
				if due[0] >= kernel.Block {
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
// The stride is kernel.Stride; as a parameter it costs one instruction, not three.
//
//go:noinline
func walk(grid *kernel.Grid, on, off *[guideSize]uint16, words []uint64, slot, stride uint64) (int, uint64) {
	_, _, _ = grid[0], on[0], off[0] // no check for nil in the loop
	start, limit := slot*stride, kernel.Block*stride
	for i, w := range words {
		end := start + uint64(on[w%guideSize])*stride
		again := end + uint64(off[uint32(w)>>(32-guideBits)])*stride
		last := again + uint64(on[w>>32%guideSize])*stride
		next := last + uint64(off[w>>(64-guideBits)])*stride
		if next >= limit { // as it is after an unsure entry
			return i, start / kernel.Stride
		}
		grid[kernel.StridedCell(start)]++
		grid[kernel.StridedCell(end)]--
		grid[kernel.StridedCell(again)]++
		grid[kernel.StridedCell(last)]--
		start = next
	}
	return len(words), start / kernel.Stride
}
