package queue

import "mgsim/engine/internal/kernel"

// isBatch reports whether the events of a tag are batches.
func (r *FluidRules) isBatch(tag int) bool { return r.effects.Drift[tag] == 0 && tag != kernel.Pause }

// follow takes the queue from one tick of the block to another, through the events
// between. Its sums cover no more than that, so they stay exact enough however
// large the totals grow.
func (q *Fluid) follow(events []uint64, from, to int64) {
	p := q.path
	p.Now, p.Low, p.High, p.Area = float64(from), p.Bin, p.Bin, [kernel.Turns]float64{}
	net := 0.0 // the work offered less the capacity's
	for len(events) > 0 {
		n := min(len(events), kernel.Pass)
		net += q.pass(events[:n])
		events = events[n:]
	}
	q.stop[0] = kernel.Event(uint64(to), kernel.Pause)
	net += q.pass(q.stop[:])

	ticks := float64(to - from)
	q.addTimes(ticks)
	q.Area += float64((p.Area[0] + p.Area[1] + p.Area[2] + p.Area[3]) / 2 * q.tick)
	q.Offered += net + float64(float64(q.Capacity)*p.PerDrift*ticks)
	q.Left, q.Height = p.Content, p.Height
}

// addTimes empties the sums of the bins into q.Content. What they leave of all the ticks was
// spent with an empty queue.
func (q *Fluid) addTimes(allTicks float64) {
	p, edges := q.path, q.levels.Levels()
	pace := 0.0 // ticks for each unit of work, summed over the lines that cross the whole bin
	busy := 0.0
	for bin := p.High; bin >= max(p.Low, 1); bin-- {
		ticks, lowerPace := q.sums[bin].Take()
		if bin < p.High {
			ticks += float64(pace * (edges[bin] - edges[bin-1]))
		}
		ticks = max(ticks, 0) // but for rounding it is
		q.Content[bin] += float64(ticks * q.tick)
		pace += lowerPace
		busy += ticks
	}
	if p.Low == 0 {
		q.Content[0] += float64(max(allTicks-busy, 0) * q.tick)
	}
}

// pass takes at most kernel.Pass events. It returns the work offered less the capacity's.
func (q *Fluid) pass(events []uint64) (net float64) {
	p := q.path
	if q.plain {
		net = q.kernel.List(p, events, &q.effects)
	} else {
		net = q.list(events)
	}
	q.kernel.Count(p, q.levels, q.sums)
	for _, height := range p.Heights[:p.NHeights] {
		q.Excursions[height]++
		q.BusyMax[height]++
	}
	for i, mark := range p.Marks[:p.NMarks] {
		time := float64(kernel.TickOf(mark) * q.tick)
		content := max(p.MarkContent[i], 0)
		if mark&kernel.End == 0 { // an activity period begins
			q.ActivityStart[q.levels.Bin(content)]++
			q.Seen, q.Age, q.Found = true, -time, content
		} else if q.Seen {
			q.ActivityPeriod[q.levels.Bin(q.Age+time)]++
			q.ActivityIncrement[q.levels.Bin(content-q.Found)]++
		}
	}
	return net
}

// list is kernel.List for any queue. A batch is a line with no span, and a line
// that meets the buffer is split there.
func (q *Fluid) list(events []uint64) (net float64) {
	p, buffer := q.path, q.Buffer
	content, lost := p.Content, 0.0
	p.NLines, p.NMarks = 0, 0
	move := func(change, span float64) {
		net += change
		to := content + change
		if to > buffer {
			rising := float64(span * min((buffer-content)/change, 1))
			if q.Overloaded && content < buffer {
				q.Excursions[q.levels.Bin(buffer)]++
			}
			p.To[p.NLines], p.Span[p.NLines] = buffer, rising
			p.NLines += kernel.One(buffer > 0)
			lost += to - buffer
			to, span = buffer, span-rising
		}
		p.To[p.NLines], p.Span[p.NLines] = to, span
		p.NLines += kernel.One(content > 0) | kernel.One(to > 0) // a line along 0 is overwritten
		content = max(to, 0)
	}
	for _, event := range events {
		tick, tag := kernel.TickOf(event), kernel.TagOf(event)
		move(float64(float64(p.Drift)*p.PerDrift*(tick-p.Now)), tick-p.Now)
		if q.isBatch(tag) {
			move(q.sources.Batch(tag), 0)
		}
		drift := p.Drift + q.effects.Drift[tag]
		p.Marks[p.NMarks], p.MarkContent[p.NMarks] = event, content
		p.NMarks += kernel.One(p.Drift == p.Idle) ^ kernel.One(drift == p.Idle)
		p.Now, p.Drift = tick, drift
	}
	q.Lost += lost
	return net
}

// Meter sums the work that is offered to a fluid queue in each unit of time.
type Meter struct {
	q          *Fluid
	time, work float64 // of the unit of time that has begun
}

// Meter returns a meter for a queue that is not to be run.
func (q *Fluid) Meter() *Meter { return &Meter{q: q} }

// Read calls write for each unit of time that ends in a block, and reports whether it always
// returned true.
func (m *Meter) Read(events []uint64, write func(work float64) bool) bool {
	q, now := m.q, 0.0
	for _, event := range append(events, kernel.Event(kernel.Ticks, kernel.Pause)) {
		tick, tag := kernel.TickOf(event), kernel.TagOf(event)
		rate := float64(q.path.Drift+q.Capacity) / q.PerWork
		span := float64((tick - now) * q.tick)
		for m.time+span >= 1 {
			if !write(m.work + float64(rate*(1-m.time))) {
				return false
			}
			span -= 1 - m.time
			m.time, m.work = 0, 0
		}
		m.time += span
		m.work += float64(rate * span)
		now = tick
		q.path.Drift += q.effects.Drift[tag]
		if q.isBatch(tag) {
			m.work += q.sources.Batch(tag)
		}
	}
	return true
}
