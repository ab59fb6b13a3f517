package traffic

import "mgsim/engine/internal/kernel"

// packets hands out sums of draws of the number of packets.
type packets struct {
	law     *sampler
	scratch *scratch // apart, since batches draw packets while the other is in use
	values  [chunk]int64
	totals  [chunk + 1]int64 // of the values before each
	used    int64            // values
	summed  int64            // the totals up to here have not overflowed
}

// forget drops the draws in hand, since a checkpoint holds none.
func (p *packets) forget() { p.used, p.summed = chunk, 0 }

// sum returns the sum of n draws, or kernel.MaxWork if that is less.
func (p *packets) sum(d *draws, n int64) (total int64) {
	if n >= crowd {
		d.partition(p.law, n, func(value, times int64) { total = addTimes(total, value, times) })
		return total
	}
	for n > 0 {
		if p.used == chunk {
			p.refill(d)
		}
		taken := min(n, p.summed-p.used)
		if taken > 0 {
			total += p.totals[p.used+taken] - p.totals[p.used]
		} else { // beyond the totals, one at a time
			total, taken = total+p.values[p.used], 1
		}
		total = min(total, kernel.MaxWork)
		n -= taken
		p.used += taken
	}
	return total
}

// refill draws a chunk of values, and sums them as far as that is safe.
func (p *packets) refill(d *draws) {
	shared := d.scratch
	d.scratch = p.scratch
	d.whole(p.law, &p.values, chunk)
	d.scratch, p.used = shared, 0
	n, total := 0, int64(0)
	for ; n < chunk && total < kernel.Longest; n++ {
		total += p.values[n]
		p.totals[n+1] = total
	}
	p.summed = int64(n)
}

// MostPackets is the most that a slot has in a grid. Larger amounts go as lumps, which cannot overflow.
const MostPackets = 1 << 15

// packetize turns the grid of active trains into one of their packets.
func (s *slotSource) packetize() {
	grid, p := s.out.Grid, s.packet
	var active, previous, peak int64
	for slot := range uint64(kernel.Block) {
		cell := kernel.Cell(slot)
		active += int64(grid[cell])
		var sum int64
		if next := p.used + active; next <= p.summed {
			sum, p.used = p.totals[next]-p.totals[p.used], next
		} else {
			sum = p.sum(&s.draws, active)
		}
		if sum > MostPackets {
			s.out.Lump(cell, sum)
			sum = 0
		}
		grid[cell] = int32(sum - previous)
		previous, peak = sum, max(peak, sum)
	}
	s.peak = peak
}
