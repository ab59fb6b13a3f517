package traffic

import (
	"encoding/binary"

	"mgsim/engine/internal/kernel"
	"mgsim/model"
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

// startsRecipe holds the tables for a law of starts. Each slot's number of starts repeats the one
// before with probability Repeat, and is otherwise a fresh draw: a DAR(1) process.
type startsRecipe struct {
	fresh    *sampler // has no table, since only the first state needs it
	busy     *sampler // a fresh number, given that it is above 0
	gapLaw   gapLaw
	gaps     *sampler // draws from gapLaw
	perBlock float64  // mean number of busy slots
}

func newStartsRecipe(s model.Source) *startsRecipe {
	law := newGapLaw(s)
	return &startsRecipe{
		fresh: newPlainSampler(s.Starts, 0), busy: newWholeSampler(s.Starts, 1),
		gapLaw: law, gaps: (&sampler{law: law}).withTable(), perBlock: s.Starts.Survival(0) * kernel.Block,
	}
}

// startByLaw goes from one busy slot to the next, lists a slot for each start, and scatters the list
// whenever it is full. A gap that leaves the block is dropped, since idle slots have no memory.
func (s *slotSource) startByLaw() {
	gapReserve, busyReserve := s.reserves()
	r, list, gaps, numbers := s.byLaw, &s.listed, &s.codes[0], &s.codes[1]
	slot, count := int64(-1), s.last // the last busy slot, and its starts
	if count == 0 {
		slot = int64(min(r.gapLaw.idle(s.stream.Exponential()), kernel.Block))
		if slot == kernel.Block {
			return
		}
		count = s.one(r.busy)
		s.startMany(uint16(slot), count)
	}
	for expected := int(r.perBlock); ; {
		n := min(max(expected, 2*leastDraws), chunk) // about as many as the block needs, then a few at a time
		expected -= n
		s.drawCodes(r.gaps, gaps, n)
		s.drawCodes(r.busy, numbers, n)
		for i := 0; ; i++ {
			if i, slot, count = list.addFew(gaps[:n], numbers[:n], i, slot, count); i == n {
				break
			}
			gap := int64(s.settle(r.gaps, gapReserve, gaps[i]))
			if slot+max(gap, 1) >= kernel.Block {
				s.last = count * int64(kernel.One(slot == kernel.Block-1))
				s.scatterListed(1)
				return
			}
			if slot += max(gap, 1); gap > 0 {
				count = int64(s.settle(r.busy, busyReserve, numbers[i]))
			}
			s.startMany(uint16(slot), count)
		}
		s.scatterListed(chunk)
	}
}

// addFew lists the starts of busy slots, from the i-th draw until one has more than a few, is unsure
// or leaves the block. It takes and returns the index, and the busy slot before with its starts.
//
//go:noinline
func (l *startList) addFew(gaps, numbers []uint16, i int, slot, last int64) (int, int64, int64) {
	n, numbers := l.n, numbers[:len(gaps)]
	for ; uint(i) < uint(len(gaps)); i++ {
		gap, count := int64(gaps[i]), int64(numbers[i])
		if gap == 0 { // compiled without a branch
			count = last
		}
		next := slot + max(gap, 1)
		if count > fewStarts || next >= kernel.Block {
			break
		}
		at := uint(2*n) % listRoom // the remainder changes nothing, and spares a bounds check
		binary.LittleEndian.PutUint64(l.slots[at:at+8], uint64(next)*quarters)
		n, slot, last = n+int(count), next, count
	}
	l.n = n
	return i, slot, last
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
