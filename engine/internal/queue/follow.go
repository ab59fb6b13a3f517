package queue

import "mgsim/engine/internal/kernel"

// isBatch reports whether the events of a tag are batches.
func (r *FluidRules) isBatch(tag int) bool { return r.effects.Drift[tag] == 0 && tag != kernel.Pause }

// follow takes the queue from one tick of the block to another, through the events
// between and a pause at the end. Its sums cover no more than that, so they stay exact enough however
// large the totals grow.
func (q *Fluid) follow(events []uint64, from, to int64) {
	p := q.path
	p.Now, p.Low, p.High, p.Area = float64(from), p.Bin, p.Bin, [kernel.Turns]float64{}
	net := 0.0 // the work offered less the capacity's
	for len(events) > 0 {
		n := min(len(events), q.perPass)
		net += q.pass(events[:n])
		events = events[n:]
	}

	ticks := float64(to - from)
	q.addTimes(ticks)
	q.Area += float64((p.Area[0] + p.Area[1] + p.Area[2] + p.Area[3]) / 2 * q.tick)
	q.Offered += net + float64(float64(q.Capacity)*p.PerDrift*ticks)
	q.Left, q.Height = p.Content, p.Height
}

// addTimes empties the sums of the bins into q.Content. What they leave of all the ticks was
// spent with an empty queue.
func (q *Fluid) addTimes(allTicks float64) {
	p, tick := q.path, q.tick
	sums := q.sums[:p.High+1]
	floors, content := q.levels.Floors()[:len(sums)], q.Content[:len(sums)]
	pace := 0.0               // ticks for each unit of work, summed over the lines that cross the whole bin
	busy, ceiling := 0.0, 0.0 // no line crosses the highest bin, so its ceiling does not matter
	for bin, low := len(sums)-1, max(p.Low, 1); bin >= low; bin-- {
		ticks, lowerPace := sums[bin].Take()
		ticks = kernel.AtLeastZero(ticks + float64(pace*(ceiling-floors[bin]))) // but for rounding it is
		content[bin] += float64(ticks * tick)
		pace, busy, ceiling = pace+lowerPace, busy+ticks, floors[bin]
	}
	if p.Low == 0 {
		q.Content[0] += float64(max(allTicks-busy, 0) * q.tick)
	}
}

// pass takes at most perPass events. It returns the work offered less the capacity's.
func (q *Fluid) pass(events []uint64) (net float64) {
	p := q.path
	if q.plain {
		net = q.kernel.List(p, events, &q.effects)
	} else {
		net = q.list(events)
	}
	q.kernel.Count(p, q.levels, q.sums)
	excursions, busyMax := q.Excursions, q.BusyMax[:len(q.Excursions)]
	for _, height := range p.Heights[:p.NHeights] {
		excursions[height]++
		busyMax[height]++
	}
	q.countActivity(p.Marks[:p.NMarks], p.MarkContent[:p.NMarks])
	return net
}

// countActivity counts the activity periods that begin and end at the marks.
func (q *Fluid) countActivity(marks []uint64, contents []float64) {
	levels, tick, age, found := q.levels, q.tick, q.Age, q.Found
	for i, mark := range marks {
		time, content := float64(kernel.TickOf(mark)*tick), kernel.AtLeastZero(contents[i])
		if mark&kernel.End == 0 {
			q.ActivityStart[levels.Bin(content)]++
			q.Seen, age, found = true, -time, content
		} else if q.Seen {
			q.ActivityPeriod[levels.Bin(age+time)]++
			q.ActivityIncrement[levels.Bin(content-found)]++
		}
	}
	q.Age, q.Found = age, found
}

// list is kernel.List for any queue. A batch is a line with no span, and a line
// that meets the buffer is split there.
func (q *Fluid) list(events []uint64) (net float64) {
	p, buffer, effects := q.path, q.Buffer, &q.effects.Drift
	now, drift, content, lost := p.Now, p.Drift, p.Content, 0.0
	lines, marks := 0, 0
	for _, event := range events {
		tick, tag := kernel.TickOf(event), kernel.TagOf(event)
		change, span := float64(float64(drift)*p.PerDrift*(tick-now)), tick-now
		for batch := q.isBatch(tag); ; batch = false { // the line up to the event, and then its batch
			net += change
			to := content + change
			if to > buffer {
				rising := float64(span * min((buffer-content)/change, 1))
				if q.Overloaded && content < buffer {
					q.Excursions[q.levels.Bin(buffer)]++
				}
				p.To[lines], p.Span[lines] = buffer, rising
				lines += kernel.One(buffer > 0)
				lost += to - buffer
				to, span = buffer, span-rising
			}
			p.To[lines], p.Span[lines] = to, span
			lines += kernel.One(content > 0) | kernel.One(to > 0) // a line along 0 is overwritten
			content = kernel.AtLeastZero(to)
			if !batch {
				break
			}
			change, span = q.sources.Batch(tag), 0
		}
		next := drift + effects[tag]
		p.Marks[marks], p.MarkContent[marks] = event, content // overwritten unless it is a mark
		marks += kernel.One(drift == p.Idle) ^ kernel.One(next == p.Idle)
		now, drift = tick, next
	}
	p.Now, p.Drift, p.NLines, p.NMarks = now, drift, lines, marks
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
