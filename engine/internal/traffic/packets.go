package traffic

import "mgsim/engine/internal/kernel"

// packets hands out sums of draws of the number of packets.
type packets struct {
	law         *sampler
	codes       [chunk]uint16
	reserve     reserve
	totals      [chunk + 1]int64 // of the draws before each
	used, drawn int64
}

// forget drops the draws in hand, since a checkpoint holds none.
func (p *packets) forget() { p.used, p.drawn, p.reserve.left = 0, 0, 0 }

// sum returns the sum of n draws, or kernel.MaxWork if that is less.
func (p *packets) sum(d *draws, n int64) (total int64) {
	if n >= crowd {
		d.partition(p.law, n, func(value, times int64) { total = addTimes(total, value, times) })
		return total
	}
	for n > 0 {
		if p.used == p.drawn {
			p.refill(d)
		}
		taken := min(n, p.drawn-p.used)
		total = min(total+p.totals[p.used+taken]-p.totals[p.used], kernel.MaxWork)
		n -= taken
		p.used += taken
	}
	return total
}

// refill draws a chunk of values, and keeps as many as it can sum safely.
func (p *packets) refill(d *draws) {
	d.drawCodes(p.law, &p.codes, chunk)
	n := p.sumSure(0)
	for n < chunk && p.totals[n] < kernel.Longest {
		p.totals[n+1] = p.totals[n] + int64(d.settle(p.law, &p.reserve, unsure))
		n = p.sumSure(n + 1)
	}
	p.used, p.drawn = 0, int64(n)
}

// sumSure adds to the totals from the n-th draw on, and returns the index of the first that is unsure.
//
//go:noinline
func (p *packets) sumSure(n uint) uint {
	for total := p.totals[n]; n < chunk && p.codes[n] != unsure; n++ {
		total += int64(p.codes[n])
		p.totals[n+1] = total
	}
	return n
}

// MostPackets is the most that a slot has in a grid. Larger amounts go as lumps, which cannot overflow.
const MostPackets = kernel.GridRoom

// packetWalk is where packetize stands: in the slot before the next one.
type packetWalk struct {
	active, sum int64 // trains, and their packets in the grid
	union       int64 // of the bits of all sums, so at least the largest
}

// packetize turns the active trains into their packets, and leaves no trains.
func (s *slotSource) packetize() {
	trains, out, p := s.out, s.packetsOut, s.packet
	w := packetWalk{active: trains.Base}
	for lane := range uint64(kernel.Lanes) {
		for cell := lane; ; cell += kernel.Lanes {
			if !trains.Spilled() {
				cell = w.whileInHand(trains.Grid, out.Grid, p, cell)
			}
			if cell >= kernel.Block {
				break
			}
			w.active += trains.Change(cell)
			sum := p.sum(&s.draws, w.active)
			if sum > MostPackets {
				out.Lump(cell, sum)
				sum = 0
			}
			out.Grid[cell] = int16(sum - w.sum)
			w.sum, w.union = sum, w.union|sum
		}
	}
	out.Reserve(w.union)
	clear(trains.Grid[:])
	trains.Reset()
}

// whileInHand is the usual case of packetize, with no call in its loop. It goes down a stretch from a
// cell while the draws in hand suffice and their sum fits the grid, and returns the cell where it stops.
//
//go:noinline
func (w *packetWalk) whileInHand(trains, out *kernel.Grid, p *packets, cell uint64) uint64 {
	_, _ = trains[0], out[0] // no check for nil in the loop
	active, last, union := w.active, w.sum, w.union
	totals, used := p.totals[:p.drawn+1], p.used
	for before := totals[used]; cell < kernel.Block; cell += kernel.Lanes {
		now := active + int64(trains[cell])
		next := used + now
		if uint64(next) >= uint64(len(totals)) {
			break
		}
		after := totals[next]
		sum := after - before
		if sum > MostPackets {
			break
		}
		out[cell] = int16(sum - last)
		active, used, before, last, union = now, next, after, sum, union|sum
	}
	w.active, w.sum, w.union, p.used = active, last, union, used
	return cell
}
