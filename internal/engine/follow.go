package engine

import "mgsim/internal/traffic"

// follow takes the content from one tick of the block to another, through the
// events between. From one event to the next it is a straight line, held between
// 0 and the buffer, so the time that it spends in each bin is exact.
func (f *fluid) follow(events []uint64, from, to int64) {
	f.low, f.high = f.bin, f.bin
	area, net := f.walk(events, from)
	now := from
	if len(events) > 0 {
		now = int64(events[len(events)-1] >> traffic.TagBits)
	}
	lastArea, lastNet := f.walk([]uint64{uint64(to)<<traffic.TagBits | pause}, now)

	edges, pace, busy := f.levels.Levels(), 0.0, 0.0
	for bin := max(f.low, 1); bin <= f.high; bin++ {
		ticks := f.within[bin]
		if pace += f.pace[bin]; bin < f.high {
			ticks += max(float64(pace*(edges[bin]-edges[bin-1])), 0)
		}
		f.Content[bin] += float64(ticks * f.tick)
		f.within[bin], f.pace[bin] = 0, 0
		busy += ticks
	}
	if f.low == 0 {
		f.Content[0] += float64(max(float64(to-from)-busy, 0) * f.tick)
	}
	f.Area += float64((area + lastArea) / 2 * f.tick)
	f.Offered += net + lastNet + float64(float64(f.engine.units.capacity)*f.perDrift*float64(to-from))
	f.Lost += f.lost
	f.lost = 0
}

// walk returns twice the area under the content, in work times ticks, and the
// work offered less the capacity's.
func (f *fluid) walk(events []uint64, now int64) (area, net float64) {
	edges := f.levels.Levels()
	for _, key := range events {
		tick := int64(key >> traffic.TagBits)
		span, slope := float64(tick-now), float64(f.drift)*f.perDrift
		change := float64(slope * span)
		now, net = tick, net+change
		if bin := f.bin; bin > 0 || f.drift > 0 {
			from := f.Left
			to := from + change
			if bin > 0 && to > edges[bin-1] && to <= edges[bin] && to <= f.buffer {
				f.within[bin] += span
				f.Left = to
				area += float64((from + to) * span)
			} else {
				area += f.cross(to, slope, span)
			}
		}
		effect := &f.effects[key%(1<<traffic.TagBits)]
		f.drift += effect.drift
		before := f.active
		if f.active += effect.active; before*f.active*effect.active == 0 {
			net += f.mark(key, before)
		}
	}
	return area, net
}

// cross follows a line that leaves the present bin, and returns twice its area.
func (f *fluid) cross(to, slope, span float64) (area float64) {
	from, perWork := f.Left, 1/slope
	end := to
	switch {
	case to <= 0:
		end = 0
	case to > f.buffer:
		end = f.buffer
	}
	moving := span
	if end != to {
		moving = min(float64((end-from)*perWork), span)
	}
	first, last, edges := f.bin, f.levels.Bin(end), f.levels.Levels()
	lower, upper, bottom, top := first, last, from, end
	if slope < 0 {
		lower, upper, bottom, top, perWork = last, first, end, from, -perWork
	}
	if lower == upper {
		f.within[lower] += moving
	} else {
		f.within[lower] += float64((edges[lower] - bottom) * perWork)
		f.within[upper] += float64((top - edges[upper-1]) * perWork)
		if upper > lower+1 {
			f.pace[lower+1] += perWork
			f.pace[upper] -= perWork
		}
	}
	area = float64((from + end) * moving)
	f.moveTo(end, last)
	if to > f.buffer {
		f.within[last] += span - moving
		area += float64((end + end) * (span - moving))
		f.overflow(from, to-end)
	} else if last == 0 && first > 0 {
		f.Excursions[f.Height]++
		f.BusyMax[f.Height]++
		f.Height = 0
	}
	return area
}

func (f *fluid) moveTo(content float64, bin int) {
	f.Left, f.bin = content, bin
	f.low, f.high, f.Height = min(f.low, bin), max(f.high, bin), max(f.Height, bin)
}

func (f *fluid) overflow(from, work float64) {
	if f.lost += work; f.overloaded && from < f.buffer {
		f.Excursions[f.Height]++
	}
}

// mark handles the rarer events: a batch, whose work it returns, and the two ends
// of an activity period.
func (f *fluid) mark(key uint64, activeBefore int64) (work float64) {
	tag, time := int(key%(1<<traffic.TagBits)), float64(float64(int64(key>>traffic.TagBits))*f.tick)
	switch {
	case tag == pause:
	case f.active > activeBefore:
		f.ActivityStart[f.bin]++
		f.Seen, f.Age, f.Found = true, -time, f.Left
	case f.active < activeBefore:
		if f.Seen {
			f.ActivityPeriod[f.levels.Bin(f.Age+time)]++
			f.ActivityIncrement[f.levels.Bin(f.Left-f.Found)]++
		}
	default:
		work = f.sources.Batch(tag)
		from := f.Left
		content := min(from+work, f.buffer)
		if f.moveTo(content, f.levels.Bin(content)); from+work > content {
			f.overflow(from, from+work-content)
		}
	}
	return work
}
