package traffic

import "mgsim/engine/internal/kernel"

// startByLaw draws the number of starts slot by slot, lists a slot for each
// start, and scatters the list whenever it is full.
func (s *slotSource) startByLaw() {
	const few = 4 // starts, whose slots one store of 8 bytes lists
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
			case count <= few: // the usual case needs no loop
				*(*[few]uint16)(slots[n:]) = [few]uint16{slot, slot, slot, slot}
				n += int(count)
				if n > chunk-few {
					flush()
				}
			case count < crowd:
				for range count {
					slots[n] = slot
					n++
					if n > chunk-few {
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

// drawCounts returns the numbers of starts of the next slots. Each repeats the one before with
// probability Repeat, and is otherwise a fresh draw: a DAR(1) process.
func (s *slotSource) drawCounts() *[chunk]int64 {
	counts := &s.numbers
	s.whole(s.counts, counts, chunk)
	if s.Repeat == 0 {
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
