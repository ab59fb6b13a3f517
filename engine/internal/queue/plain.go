package queue

import "mgsim/engine/internal/kernel"

// NoRestart is the restart of a block in which counting does not begin anew. So is any negative one.
const NoRestart = -1

// Run takes the queue through the slots of a block before `to`, one by one. Counting begins anew
// at the slot `restart`. Run defines the result.
func (q *Slotted) Run(sources []*kernel.Arrivals, restart, to int) {
	bound, work := q.bound(sources), lazy(&q.work)
	first := 0 // slot of the stretch
	cut := kernel.Gather(sources, work, func() {
		from, end := 0, min(max(to-first, 0), kernel.Steps)
		if restart >= first && restart < first+kernel.Steps {
			from = restart - first
			q.runSlots(work[:from], bound)
			q.restart()
		}
		q.runSlots(work[from:end], bound)
		first += kernel.Steps
		if end == kernel.Steps && first%(lookEvery*kernel.Steps) == 0 {
			q.Height = q.look(q.Height, q.Backlog)
		}
	})
	q.Cut = q.Cut || cut
}

// runSlots takes at most a stretch, in which no slot brings more than bound.
func (q *Slotted) runSlots(work []int64, bound float64) {
	if len(work) == 0 {
		return
	}
	const safeBacklog = 1 << 53 // the sum of a stretch's 2^8 backlogs fits an int64
	if float64(q.Backlog)+float64(bound*kernel.Steps) < safeBacklog {
		q.recur(work)
		return
	}
	for i := range work {
		q.recur(work[i : i+1])
	}
}

// recur runs slots whose sums fit 64 bits. It replaces the work of each by its y.
func (q *Slotted) recur(work []int64) {
	backlog, offered, area, lost := lindley(work, q.Backlog, q.capacity, q.ceiling)
	q.Backlog = backlog
	q.Offered.add(offered, 1)
	q.Area.add(area, 1)
	q.Lost.add(lost, 1)
	low, high := work[0], work[0]
	for _, y := range work {
		low, high = min(low, y), max(high, y)
	}
	q.Height = max(q.Height, high)
	q.countRange(work, low, high)
}

// lindley is the recursion of [SlotRules]. Like the other hot loops it is kept from being
// inlined, so that it has the registers to itself.
//
//go:noinline
func lindley(work []int64, backlog, capacity, ceiling int64) (last, offered, area, lost int64) {
	for i, a := range work {
		unbounded := backlog + (a - capacity)
		y := min(unbounded, ceiling)
		work[i], backlog = y, max(y, 0)
		offered += a
		area += backlog
		lost += unbounded - y
	}
	return backlog, offered, area, lost
}

// countRange adds to q.Slots values of y that lie from low to high.
//
//go:noinline
func (q *Slotted) countRange(values []int64, low, high int64) {
	levels, slots := q.levels, q.Slots
	if bin := levels.Bin(low); bin == levels.Bin(high) {
		slots[bin] += int64(len(values))
		return
	}
	for _, y := range values {
		slots[levels.Bin(y)]++
	}
}
