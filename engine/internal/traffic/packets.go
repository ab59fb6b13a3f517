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
	most        int64 // no sum so far is larger
}

// packetize turns the grid of active trains into one of their packets.
func (s *slotSource) packetize() {
	out, p := s.out, s.packet
	w := packetWalk{active: out.Base}
	for lane := range uint64(kernel.Lanes) {
		for cell := lane; ; cell += kernel.Lanes {
			if !out.Spilled() {
				var left int
				cell, left, w.active, w.sum = whileInHand(out.Grid, cell, p.totals[p.used:p.drawn+1], w.active, w.sum, w.most)
				p.used = p.drawn - int64(left)
			}
			if cell >= kernel.Block {
				break
			}
			w.active += out.Change(cell)
			sum := p.sum(&s.draws, w.active)
			if sum > MostPackets {
				out.Lump(cell, sum)
				sum = 0
			}
			out.Grid[cell] = int16(sum - w.sum)
			w.sum, w.most = sum, min(max(w.most, 2*sum), MostPackets) // doubled, so that it seldom has to rise
		}
	}
	out.Rewritten(w.most)
}

// whileInHand is the usual case of packetize, with no call in its loop. It goes down a stretch from a
// cell while the draws in hand suffice and their sum is at most `most`. It returns the cell where it
// stops, the number of draws left, and the trains and packets of the slot before.
//
//go:noinline
func whileInHand(grid *kernel.Grid, cell uint64, totals []int64, active, last, most int64) (uint64, int, int64, int64) {
	_ = grid[0] // no check for nil in the loop
	used := int64(0)
	for before := totals[0]; cell < kernel.Block; cell += kernel.Lanes {
		active += int64(grid[cell])
		used += active
		if uint64(used) >= uint64(len(totals)) || totals[used]-before > most {
			used -= active
			active -= int64(grid[cell])
			break
		}
		sum := totals[used] - before
		grid[cell] = int16(sum - last)
		before, last = totals[used], sum
	}
	return cell, len(totals) - 1 - int(used), active, last
}
