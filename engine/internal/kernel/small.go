package kernel

// nearSize bounds the values of W + A that are counted one by one.
const nearSize = 1024

// tallies counts such values before they go into bins. Odd and even slots have a
// copy each, so that they need not wait for each other.
type tallies [2][nearSize]uint32

// advanceSmall equals q.Run over a whole block whose work fits an int32. While the
// content is small, a slot is one addition and one count; sums follow from the counts.
func (q *Queue) advanceSmall(sources []*Arrivals) {
	g, counts, work := merge(sources), lazy(&q.tallies), lazy(&q.work)
	var level, largest, rise int64
	for lane := range Lanes {
		cells := (*[Block]int32)(g[lane:])
		step, last, backlog, top := countSmall(cells, counts, level, q.Backlog, q.Capacity, uint64(len(q.near)))
		if level = last; step > 0 {
			rise, largest = rise+backlog-q.Backlog, max(largest, top)
			q.Backlog, q.Height = backlog, max(q.Height, top-q.Capacity)
		}
		if step < Steps {
			for i := step; i < Steps; i++ {
				level += int64(cells[i*Lanes])
				work[i] = level
			}
			q.runSlots(work[step:], narrowBound)
		}
		q.endStretch(q.Backlog)
	}
	clear(g[:])
	var totals, area int64
	for total := range min(largest+1, int64(len(q.near))) {
		n := int64(counts[0][total] + counts[1][total])
		counts[0][total], counts[1][total] = 0, 0
		q.Slots[q.near[total]] += n
		totals, area = totals+n*total, area+n*max(total-q.Capacity, 0)
	}
	q.Area.add(area, 1)
	q.Offered.add(totals-(area-rise), 1) // less the backlogs that the slots began with
}

// merge turns the grid of the first source into one of the work of all.
func merge(sources []*Arrivals) *Grid {
	g := sources[0].Grid
	if rate := int32(sources[0].Rate); rate != 1 {
		for i := range Block {
			g[i] *= rate
		}
	}
	for i, a := range sources {
		if rate := int32(a.Rate); i > 0 {
			for cell := range Block {
				g[cell] += a.Grid[cell] * rate
			}
			clear(a.Grid[:])
		}
		for _, cell := range a.lumped {
			work := int32(a.lumps[cell] * a.Rate)
			g[cell] += work
			if next := uint64(cell) + Lanes; next < Block {
				g[next] -= work
			} else if next < Block+Lanes-1 { // the first slot of the next stretch
				g[next-Block+1] -= work
			}
		}
		a.clearLumps()
	}
	return g
}

// countSmall runs pairs of slots of a stretch while W + A is below the limit. It
// returns their number, the last work and backlog, and the largest W + A. Keeping
// the backlog negated makes the chain from slot to slot three operations long.
//
//go:noinline
func countSmall(cells *[Block]int32, counts *tallies, level, backlog, capacity int64, limit uint64) (int, int64, int64, int64) {
	_, _ = cells[0], counts[0] // no check for nil in the loop
	minus, spare, top, cell := -backlog, capacity-level, int64(0), 0
	for ; cell < Block-Lanes; cell += 2 * Lanes {
		spare1 := spare - int64(cells[cell])
		spare2 := spare1 - int64(cells[cell+Lanes])
		z1 := minus + spare1
		z2 := z1&(z1>>63) + spare2
		first, second := capacity-z1, capacity-z2
		if uint64(first) >= limit || uint64(second) >= limit {
			break
		}
		counts[0][first&(nearSize-1)]++
		counts[1][second&(nearSize-1)]++
		minus, spare, top = z2&(z2>>63), spare2, max(top, first, second)
	}
	return cell / Lanes, capacity - spare, -minus, top
}
