package queue

import "mgsim/engine/internal/kernel"

// smallTotals bounds the values of W + A that are counted one by one. Their counts then take 8 KB,
// and stay in the first cache.
const smallTotals = 1024

// totalCounts counts slots by capacity − W − A, modulo smallTotals, before they go into bins. Odd and
// even slots have a copy each, so that they need not wait for each other.
type totalCounts [2][smallTotals]uint32

// advanceSmall equals q.Run over a whole block whose work fits an int16. While the
// content is small, a slot is one addition and one count; sums follow from the counts.
func (q *Slotted) advanceSmall(sources []*kernel.Arrivals) {
	grid, work := kernel.Merge(sources) // the work is that of the last slot
	counts, rest := lazy(&q.totalCounts), lazy(&q.work)
	var (
		largest int64 // W + A
		rise    int64 // of the backlog, over the slots that countSmall ran
	)
	for lane := range kernel.Lanes {
		cells := (*[kernel.Block]int16)(grid[lane:])
		steps, last, backlog, top := countSmall(cells, counts, work, q.Backlog, q.capacity, int64(len(q.smallBins)))
		work = last
		if steps > 0 {
			rise += backlog - q.Backlog
			largest = max(largest, top)
			q.Backlog, q.Height = backlog, max(q.Height, top-q.capacity)
		}
		if steps < kernel.Steps { // the content grew too large
			for step := steps; step < kernel.Steps; step++ {
				work += int64(cells[step*kernel.Lanes])
				rest[step] = work
			}
			q.runSlots(rest[steps:], narrowBound)
		}
		if (lane+1)%lookEvery == 0 {
			q.Height = q.look(q.Height, q.Backlog)
		}
	}
	clear(grid[:])

	var sumOfTotals, area int64
	for total := range min(largest+1, int64(len(q.smallBins))) {
		at := (q.capacity - total) & (smallTotals - 1)
		n := int64(counts[0][at] + counts[1][at])
		counts[0][at], counts[1][at] = 0, 0
		q.Slots[q.smallBins[total]] += n
		sumOfTotals += n * total
		area += n * max(total-q.capacity, 0)
	}
	q.Area.add(area, 1)
	q.Offered.add(sumOfTotals-(area-rise), 1) // ΣA = Σ(W + A) − ΣW, and ΣW = ΣW′ − rise
}

// countSmall runs pairs of slots of a stretch while W + A is below the limit. It returns the
// number of slots, the last work and backlog, and the largest W + A.
//
// It keeps −W and capacity − A, whose sum is −y. Then −W′ = min(−y, 0) is z & (z >> 63), and
// the chain from one slot to the next is three operations long.
//
//go:noinline
func countSmall(cells *[kernel.Block]int16, counts *totalCounts, work, backlog, capacity, limit int64,
) (steps int, lastWork, lastBacklog, top int64) {
	_, _ = cells[0], counts[0] // no check for nil in the loop
	minusW, spare, cell := -backlog, capacity-work, 0
	lowest, floor := capacity, capacity-limit // of z
	for ; cell < kernel.Block-kernel.Lanes; cell += 2 * kernel.Lanes {
		spare1 := spare - int64(cells[cell])
		spare2 := spare1 - int64(cells[cell+kernel.Lanes])
		z1 := minusW + spare1
		z2 := z1&(z1>>63) + spare2
		lower := min(z1, z2)
		if lower <= floor {
			break
		}
		counts[0][z1&(smallTotals-1)]++
		counts[1][z2&(smallTotals-1)]++
		minusW, spare, lowest = z2&(z2>>63), spare2, min(lowest, lower)
	}
	return cell / kernel.Lanes, capacity - spare, -minusW, capacity - lowest
}
