package traffic

import "mgsim/engine/internal/kernel"

// packets hands out sums of draws of the number of packets.
type packets struct {
	law         *sampler
	codes       [chunk]uint16
	reserve     reserve
	totals      [chunk + 1]int64 // of the draws before each
	used, drawn int64
	walk        kernel.PacketWalk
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
	for n < chunk {
		p.totals[n+1] = p.totals[n] + int64(d.settle(p.law, &p.reserve, unsure))
		if n++; p.totals[n] >= kernel.Longest { // the rest are dropped unseen
			break
		}
		n = p.sumSure(n)
	}
	p.used, p.drawn = 0, int64(n)
}

// sumSure adds to the totals from the n-th draw on, and returns the index of the first that is unsure.
//
//go:noinline
func (p *packets) sumSure(n uint) uint {
	total := p.totals[n]
	for ; n < chunk-3; n += 4 { // four at a time, while none is
		a, b, c, d := int64(p.codes[n]), int64(p.codes[n+1]), int64(p.codes[n+2]), int64(p.codes[n+3])
		if a|b|c|d == unsure {
			break
		}
		p.totals[n+1], p.totals[n+2], p.totals[n+3], p.totals[n+4] = total+a, total+a+b, total+a+b+c, total+a+b+c+d
		total += a + b + c + d
	}
	for ; n < chunk && p.codes[n] != unsure; n++ {
		total += int64(p.codes[n])
		p.totals[n+1] = total
	}
	return n
}

// MostPackets is the most that a slot has in a grid. Larger amounts go as lumps, which cannot overflow.
const MostPackets = kernel.GridRoom

// packetize turns the grid of active trains into one of their packets.
func (s *slotSource) packetize() {
	out, p, w := s.out, s.packet, &s.packet.walk
	*w = kernel.PacketWalk{Active: out.Base}
	for lane := range uint64(kernel.Lanes) {
		for w.Cell = lane; w.Cell < kernel.Block; {
			if !out.Spilled() {
				w.Used = p.used
				s.kernel.Packetize(w, out.Grid, p.totals[:p.drawn+1])
				p.used = w.Used
			}
			all := int64(0)
			for step := 0; step < kernel.PacketSteps && w.Cell < kernel.Block; step++ {
				w.Active += out.Change(w.Cell)
				sum := p.sum(&s.draws, w.Active)
				if sum > MostPackets {
					out.Lump(w.Cell, sum)
					sum = 0
				}
				out.Grid[w.Cell] = int16(sum - w.Sum)
				w.Cell, w.Sum, all = w.Cell+kernel.Lanes, sum, all+sum
			}
			w.Most = min(max(w.Most, 2*all), MostPackets) // doubled, so that it seldom has to rise
		}
	}
	out.Rewritten(w.Most)
}
