package traffic

import (
	"encoding/binary"

	"mgsim/engine/internal/kernel"
)

// fewStarts are listed by one store of 8 bytes.
const fewStarts = 4

// listRoom is a power of two of bytes. They hold a chunk of slots with few starts each, beyond the
// chunk of starts at which a list is emptied.
const listRoom = 2 * (2 * fewStarts * chunk)

// startList has the slot of each start that has yet to get its length.
type startList struct {
	slots [listRoom + 8]byte // as in slotList
	n     int
}

// startByLaw draws the number of starts slot by slot, lists a slot for each start, and scatters the
// list whenever it is full. Each number repeats the one before with probability Repeat, and is
// otherwise a fresh draw: a DAR(1) process.
func (s *slotSource) startByLaw() {
	var freshReserve, repeatReserve reserve
	list, fresh, repeat := &s.listed, &s.codes[0], &s.codes[1]
	clear(repeat[:])
	for first := 0; first < kernel.Block; first += chunk {
		s.drawCodes(s.counts, fresh, chunk)
		if s.repeats != nil {
			s.drawCodes(s.repeats, repeat, chunk)
		}
		for i := 0; ; i++ {
			if i, s.last = list.addFew(fresh, repeat, first, i, s.last); i == chunk {
				break
			}
			if s.settle(s.repeats, &repeatReserve, repeat[i]) == 0 {
				s.last = int64(s.settle(s.counts, &freshReserve, fresh[i]))
			}
			s.startMany(uint16(first+i), s.last)
		}
		s.scatterListed(chunk)
	}
	s.scatterListed(1)
}

// addFew lists the starts of a chunk of slots, from the i-th until one has more than a few or a
// draw that is unsure. It returns that one's index, and the number of starts before it.
//
//go:noinline
func (l *startList) addFew(fresh, repeat *[chunk]uint16, first, i int, last int64) (int, int64) {
	_, _ = fresh[0], repeat[0] // no check for nil in the loop
	n := l.n
	for four := uint64(first+i) * quarters; uint(i) < chunk; i, four = i+1, four+quarters {
		count, again := int64(fresh[i]), int64(repeat[i])
		if again != 0 { // compiled without a branch
			count = last
		}
		if count|again > fewStarts {
			break
		}
		at := uint(2*n) % listRoom // the remainder changes nothing, and spares a bounds check
		binary.LittleEndian.PutUint64(l.slots[at:at+8], four)
		n, last = n+int(count), count
	}
	l.n = n
	return i, last
}

// startMany starts any number of trains or batches in a slot.
func (s *slotSource) startMany(slot uint16, count int64) {
	if count >= crowd {
		s.partition(s.length, count, func(length, times int64) { s.begin(uint64(slot), length, times) })
		return
	}
	for list := &s.listed; count > 0; count-- {
		binary.LittleEndian.PutUint16(list.slots[2*list.n:], slot)
		list.n++
		if list.n >= chunk {
			s.scatterListed(chunk)
		}
	}
}

// scatterListed gives the listed starts their lengths and places them, while there are at least so many.
func (s *slotSource) scatterListed(least int) {
	for list := &s.listed; list.n >= least; {
		n := min(list.n, chunk)
		list.n -= n
		s.whole(s.length, &s.wholes[0], n)
		s.scatter(list.slots[2*list.n:][:2*n], &s.wholes[0])
	}
}
