package engine

import "mgsim/engine/internal/kernel"

// follow takes the queue from one tick of the block to another, through the events
// between. Its sums cover no more than that, so they stay exact enough however
// large the totals grow.
func (f *fluid) follow(events []uint64, from, to int64) {
	p := f.path
	p.Now, p.Low, p.High, p.Area = float64(from), p.Bin, p.Bin, 0
	net := 0.0
	for len(events) > 0 {
		n := min(len(events), kernel.Pass)
		net += f.step(events[:n])
		events = events[n:]
	}
	f.stop[0] = uint64(to)<<kernel.TagBits | pause
	net += f.step(f.stop[:])

	edges, pace, busy := f.levels.Levels(), 0.0, 0.0
	for bin := p.High; bin >= max(p.Low, 1); bin-- {
		sums := &f.sums[bin]
		ticks := sums.Ticks
		if bin < p.High {
			ticks += float64(pace * (edges[bin] - sums.Floor))
		}
		ticks = max(ticks, 0)
		f.Content[bin] += float64(ticks * f.tick)
		pace, busy = pace+sums.Pace, busy+ticks
		sums.Ticks, sums.Pace = 0, 0
	}
	if p.Low == 0 {
		f.Content[0] += float64(max(float64(to-from)-busy, 0) * f.tick)
	}
	f.Area += float64(p.Area / 2 * f.tick)
	f.Offered += net + float64(float64(f.engine.units.capacity)*p.PerDrift*float64(to-from))
	f.Left, f.Height = p.Content, p.Height
}

// step takes at most kernel.Pass events. It returns the work offered less the capacity's.
func (f *fluid) step(events []uint64) (net float64) {
	p, k := f.path, f.engine.kernel
	if f.plain {
		net = k.List(p, events, &f.effects)
	} else {
		net = f.list(events)
	}
	k.Count(p, f.levels, f.sums)
	for _, height := range p.Heights[:p.NHeights] {
		f.Excursions[height]++
		f.BusyMax[height]++
	}
	for _, m := range p.Marks[:p.NMarks] {
		time := float64(float64(int64(m.Key>>kernel.TagBits)) * f.tick)
		content := max(m.Content, 0)
		if m.Key&kernel.End == 0 {
			f.ActivityStart[f.levels.Bin(content)]++
			f.Seen, f.Age, f.Found = true, -time, content
		} else if f.Seen {
			f.ActivityPeriod[f.levels.Bin(f.Age+time)]++
			f.ActivityIncrement[f.levels.Bin(content-f.Found)]++
		}
	}
	return net
}

// list is kernel.List for any queue. A batch is a line with no span, and a line
// that meets the buffer is split there.
func (f *fluid) list(events []uint64) (net float64) {
	p := f.path
	content, lost := p.Content, 0.0
	p.NLines, p.NMarks = 0, 0
	move := func(change, span float64) {
		to := content + change
		if net += change; to > f.buffer {
			rising := float64(span * min((f.buffer-content)/change, 1))
			if f.overloaded && content < f.buffer {
				f.Excursions[f.levels.Bin(f.buffer)]++
			}
			p.Lines[p.NLines] = kernel.Line{To: f.buffer, Span: rising}
			p.NLines += kernel.One(f.buffer > 0)
			lost, to, span = lost+(to-f.buffer), f.buffer, span-rising
		}
		p.Lines[p.NLines] = kernel.Line{To: to, Span: span}
		p.NLines += kernel.One(content > 0) | kernel.One(to > 0)
		content = max(to, 0)
	}
	for _, key := range events {
		tick, e := float64(int64(key>>kernel.TagBits)), &f.effects[key%kernel.Tags]
		move(float64(p.Drift*p.PerDrift*(tick-p.Now)), tick-p.Now)
		if e.Active == 0 && key%kernel.Tags != pause {
			move(f.sources.Batch(int(key%kernel.Tags)), 0)
		}
		if p.Active+p.Active+e.Active == 1 {
			p.Marks[p.NMarks] = kernel.Mark{Key: key, Content: content}
			p.NMarks++
		}
		p.Now, p.Drift, p.Active = tick, p.Drift+e.Drift, p.Active+e.Active
	}
	f.Lost += lost
	return net
}
