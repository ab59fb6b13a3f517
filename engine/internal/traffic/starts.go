package traffic

import "mgsim/engine/internal/kernel"

// startByLaw draws the number of starts slot by slot, lists a slot for each
// start, and scatters the list whenever it is full.
func (s *slotSource) startByLaw() {
	slots, n := &s.slots, 0
	flush := func() {
		s.whole(s.length, &s.wholes[0], n)
		for i := range (n + 1) / 2 {
			s.bits[i] = uint64(slots[2*i]) | uint64(slots[2*i+1])<<32
		}
		s.scatter(s.bits[:], &s.wholes[0], n)
		n = 0
	}
	for first := 0; first < kernel.Block; first += chunk {
		for i, count := range s.drawCounts() {
			slot := uint16(first + i)
			switch {
			case count <= 4: // the usual case needs no loop
				*(*[4]uint16)(slots[n:]) = [4]uint16{slot, slot, slot, slot}
				if n += int(count); n > chunk-4 {
					flush()
				}
			case count < crowd:
				for range count {
					if slots[n], n = slot, n+1; n > chunk-4 {
						flush()
					}
				}
			default:
				s.partition(s.length, count, func(length, times int64) { s.begin(uint64(slot), length, times) })
			}
		}
	}
	if n > 0 {
		flush()
	}
}

// drawCounts returns the numbers of starts of the next slots.
func (s *slotSource) drawCounts() *[chunk]int64 {
	counts := &s.numbers
	if s.whole(s.counts, counts, chunk); s.Repeat == 0 {
		return counts
	}
	last, repeat := s.last, uint64(s.Repeat*0x1p63)
	for i, word := range s.fill(&s.bits, chunk) {
		n := counts[i]
		if word>>1 < repeat {
			n = last
		}
		counts[i], last = n, n
	}
	s.last = last
	return counts
}
