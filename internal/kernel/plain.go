package kernel

type plainScratch struct {
	work [Steps]int64
	// tallies counts small values of W + A before they go into bins. Neighbouring
	// slots use different copies, so that they need not wait for each other.
	tallies [nearSize][4]uint16
}

// Run takes the queue through the slots of a block before `to`, one by one. If
// restart is not negative, counting begins anew at that slot. Run defines the result.
func (q *Queue) Run(sources []*Arrivals, restart, to int) {
	bound := q.bound(sources)
	work, first := &lazy(&q.plain).work, 0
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
	reach := float64(q.Backlog) + float64(bound*Steps)
	if reach > 1<<53 { // the sums of a stretch might not fit 64 bits
		for i := range work {
			q.recur(work[i:i+1], true)
		}
	} else {
		q.recur(work, reach > float64(q.Ceiling))
	}
}

// recur replaces the work of each slot by its y, and counts those.
func (q *Queue) recur(work []int64, capped bool) {
	first, drained := q.Backlog, q.Capacity*int64(len(work))
	var net, area, lost int64
	if capped {
		q.Backlog, net, area, lost = recurCapped(work, first, q.Capacity, q.Ceiling)
	} else {
		q.Backlog, net, area = recurFreely(work, first, q.Capacity)
	}
	q.Area.add(area, 1)
	q.Offered.add(net+drained, 1)
	q.Lost.add(lost, 1)
	q.Height = max(q.Height, q.countSlots(work))
}

//go:noinline
func recurFreely(work []int64, backlog, capacity int64) (last, net, area int64) {
	for i, a := range work {
		a -= capacity
		y := backlog + a
		work[i], backlog = y, max(y, 0)
		net, area = net+a, area+backlog
	}
	return backlog, net, area
}

//go:noinline
func recurCapped(work []int64, backlog, capacity, ceiling int64) (last, net, area, lost int64) {
	for i, a := range work {
		a -= capacity
		y := min(backlog+a, ceiling)
		lost += backlog + a - y
		work[i], backlog = y, max(y, 0)
		net, area = net+a, area+backlog
	}
	return backlog, net, area, lost
}

// countSlots adds values of y to q.Slots, and returns the largest.
func (q *Queue) countSlots(values []int64) int64 {
	tallies, capacity := &q.plain.tallies, q.Capacity
	n, union := tallyNear(values, capacity, tallies)
	high := int64(-MaxWork)
	for total := range min(union+1, int64(len(q.near))) {
		t := &tallies[total]
		if count := t[0] + t[1] + t[2] + t[3]; count > 0 {
			q.Slots[q.near[total]] += int64(count)
			high, *t = total-capacity, [4]uint16{}
		}
	}
	if values = values[n:]; len(values) == 0 {
		return high
	}
	low, top := values[0], values[0]
	for _, y := range values {
		low, top = min(low, y), max(top, y)
	}
	if bin := q.levels.Bin(low); bin == q.levels.Bin(top) {
		q.Slots[bin] += int64(len(values))
	} else {
		for _, y := range values {
			q.Slots[q.levels.Bin(y)]++
		}
	}
	return max(high, top)
}

// tallyNear counts the leading values that are small. It returns their number,
// and a total that none of them passes.
//
//go:noinline
func tallyNear(values []int64, capacity int64, tallies *[nearSize][4]uint16) (n int, union int64) {
	for ; n+4 <= len(values); n += 4 {
		four := (*[4]int64)(values[n:])
		a, b, c, d := four[0]+capacity, four[1]+capacity, four[2]+capacity, four[3]+capacity
		all := a | b | c | d
		if uint64(all) >= nearSize {
			break
		}
		tallies[a&(nearSize-1)][0]++
		tallies[b&(nearSize-1)][1]++
		tallies[c&(nearSize-1)][2]++
		tallies[d&(nearSize-1)][3]++
		union |= all
	}
	return n, union
}
