package kernel

// Run takes the queue through the slots of a block before `to`, one by one. If
// restart is not negative, counting begins anew at that slot. Run defines the result.
func (q *Queue) Run(sources []*Arrivals, restart, to int) {
	bound := q.bound(sources)
	work, first := lazy(&q.work), 0
	cut := Gather(sources, work, func() {
		from, end := 0, min(max(to-first, 0), Steps)
		if restart >= first && restart < first+Steps {
			from = restart - first
			q.runSlots(work[:from], bound)
			q.Restart()
		}
		if q.runSlots(work[from:end], bound); end == Steps {
			q.endStretch(q.Backlog)
		}
		first += Steps
	})
	q.Cut = q.Cut || cut
}

// runSlots takes at most a stretch, in which no slot brings more than bound.
func (q *Queue) runSlots(work []int64, bound float64) {
	if len(work) == 0 {
		return
	}
	if float64(q.Backlog)+float64(bound*Steps) < 1<<53 {
		q.recur(work)
		return
	}
	for i := range work {
		q.recur(work[i : i+1])
	}
}

// recur runs slots whose sums fit 64 bits. It replaces the work of each by its y.
func (q *Queue) recur(work []int64) {
	backlog, offered, area, lost := lindley(work, q.Backlog, q.Capacity, q.Ceiling)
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

//go:noinline
func lindley(work []int64, backlog, capacity, ceiling int64) (last, offered, area, lost int64) {
	for i, a := range work {
		unbounded := backlog + (a - capacity)
		y := min(unbounded, ceiling)
		work[i], backlog = y, max(y, 0)
		offered, area, lost = offered+a, area+backlog, lost+unbounded-y
	}
	return backlog, offered, area, lost
}

//go:noinline
func (q *Queue) countRange(values []int64, low, high int64) {
	levels, slots := q.levels, q.Slots
	if bin := levels.Bin(low); bin == levels.Bin(high) {
		slots[bin] += int64(len(values))
		return
	}
	for _, y := range values {
		slots[levels.Bin(y)]++
	}
}
