package engine

import (
	"math"

	"mgsim/internal/traffic"
)

// From one event to the next the content is a straight line, held between 0 and
// the buffer, so the time that it spends in each bin is exact. One pass over the
// events lists the lines in which the queue is not empty, and a second counts
// them. Neither has a branch that depends on chance.

const (
	pass = 512 // events at a time
	tags = 1 << traffic.TagBits
)

// line takes the content, in a span of ticks, from where the last line left it
// to a value. If that is below 0 the content stops at 0 on the way.
type line struct{ to, span float64 }

// mark is an event at which an activity period begins or ends.
type mark struct {
	key     uint64
	content float64 // below 0 for 0
}

// path is the outcome of the first pass.
type path struct {
	lines   [4 * pass]line // an event can give four
	marks   [pass]mark
	heights [4 * pass]uint16 // of the busy periods that ended, from the second pass
	nLines  uint
	nMarks  uint
}

// binSums are kept over one block, so that they stay exact enough however large
// the totals grow.
type binSums struct {
	floor float64 // the bin's lower edge
	ticks float64 // spent in the bin, less those of crossing all of it
	pace  float64 // the ticks spent on a unit of work in crossing each lower bin
}

// follow takes the queue from one tick of the block to another, through the events between.
func (f *fluid) follow(events []uint64, from, to int64) {
	f.now, f.low, f.high, f.area = from, f.bin, f.bin, 0
	net := 0.0
	for len(events) > 0 {
		n := min(len(events), pass)
		net += f.step(events[:n])
		events = events[n:]
	}
	net += f.step([]uint64{uint64(to)<<traffic.TagBits | pause})

	edges, pace, busy := f.levels.Levels(), 0.0, 0.0
	for bin := f.high; bin >= max(f.low, 1); bin-- {
		sums := &f.sums[bin]
		ticks := sums.ticks
		if bin < f.high {
			ticks += float64(pace * (edges[bin] - sums.floor))
		}
		ticks = max(ticks, 0)
		f.Content[bin] += float64(ticks * f.tick)
		pace, busy = pace+sums.pace, busy+ticks
		sums.ticks, sums.pace = 0, 0
	}
	if f.low == 0 {
		f.Content[0] += float64(max(float64(to-from)-busy, 0) * f.tick)
	}
	f.Area += float64(f.area / 2 * f.tick)
	f.Offered += net + float64(float64(f.engine.units.capacity)*f.perDrift*float64(to-from))
}

// step does both passes for some events. It returns the work offered less the capacity's.
func (f *fluid) step(events []uint64) (net float64) {
	if f.plain {
		net = f.listPlain(events)
	} else {
		net = f.listAny(events)
	}
	for _, height := range f.path.heights[:f.count(f.path.lines[:f.path.nLines])] {
		f.Excursions[height]++
		f.BusyMax[height]++
	}
	for _, m := range f.path.marks[:f.path.nMarks] {
		time, content := float64(float64(int64(m.key>>traffic.TagBits))*f.tick), max(m.content, 0)
		if m.key&traffic.End == 0 {
			f.ActivityStart[f.levels.Bin(content)]++
			f.Seen, f.Age, f.Found = true, -time, content
		} else if f.Seen {
			f.ActivityPeriod[f.levels.Bin(f.Age+time)]++
			f.ActivityIncrement[f.levels.Bin(content-f.Found)]++
		}
	}
	return net
}

func one(b bool) uint {
	if b {
		return 1
	}
	return 0
}

// listPlain is the first pass with no buffer and no batches. The content is then
// the running sum of the changes less its running minimum, and below 0 the least
// float64 has the largest bits.
func (f *fluid) listPlain(events []uint64) (net float64) {
	p, effects, perDrift := f.path, &f.effects, f.perDrift
	now, drift, active := f.now, f.drift, f.active
	sum, least := f.Left, uint64(1<<63)
	lines, marks, busy := uint(0), uint(0), one(sum > 0)
	for _, key := range events {
		span := float64(int64(key>>traffic.TagBits) - now)
		now = int64(key >> traffic.TagBits)
		sum += float64(float64(drift) * perDrift * span)
		to, bits := sum-math.Float64frombits(least), math.Float64bits(sum)
		p.lines[lines%pass] = line{to, span}
		p.marks[marks%pass] = mark{key, to}
		filled := one(bits < least)
		lines, busy, least = lines+(busy|filled), filled, max(least, bits)
		e := &effects[key%tags]
		drift += e.drift
		marks += one(active+active+e.active == 1)
		active += e.active
	}
	f.now, f.drift, f.active, p.nLines, p.nMarks = now, drift, active, lines, marks
	return sum - f.Left
}

// listAny is the first pass for any queue. A batch is a line with no span.
func (f *fluid) listAny(events []uint64) (net float64) {
	p, content, lost := f.path, f.Left, 0.0
	p.nLines, p.nMarks = 0, 0
	move := func(change, span float64) {
		to := content + change
		if net += change; to > f.buffer {
			rising := float64(span * min((f.buffer-content)/change, 1))
			if f.overloaded && content < f.buffer {
				f.Excursions[f.levels.Bin(f.buffer)]++
			}
			p.lines[p.nLines] = line{f.buffer, rising}
			p.nLines++
			lost, to, span = lost+(to-f.buffer), f.buffer, span-rising
		}
		p.lines[p.nLines] = line{to, span}
		p.nLines += one(content > 0) | one(to > 0)
		content = max(to, 0)
	}
	for _, key := range events {
		span, e := float64(int64(key>>traffic.TagBits)-f.now), &f.effects[key%tags]
		move(float64(float64(f.drift)*f.perDrift*span), span)
		if e.active == 0 && key%tags != pause {
			move(f.sources.Batch(int(key%tags)), 0)
		}
		p.marks[p.nMarks%pass] = mark{key, content}
		p.nMarks += one(f.active+f.active+e.active == 1)
		f.now, f.drift, f.active = int64(key>>traffic.TagBits), f.drift+e.drift, f.active+e.active
	}
	f.Lost += lost
	return net
}

// count is the second pass. It returns the number of busy periods that ended.
//
// A line within one bin adds its span there. Any other spends `pace` ticks on a
// unit of work, so it adds what a rise from 0 to its end would at that pace, and
// takes away what a rise from 0 to its beginning would.
func (f *fluid) count(lines []line) (ended uint) {
	levels, sums, heights := f.levels, f.sums, &f.path.heights
	from, bin, before, area := f.Left, f.bin, 0.0, 0.0
	low, high, height := f.low, f.high, f.Height
	for _, l := range lines {
		next, bits := levels.Bin(l.to), math.Float64bits(l.to)
		end := math.Float64frombits(bits &^ uint64(int64(bits)>>63))
		stays := -uint64(one(next == bin))
		pace := math.Float64frombits(math.Float64bits(l.span/(l.to-from)) &^ stays)
		within := math.Float64frombits(math.Float64bits(l.span) & stays)
		s := &sums[bin]
		s.ticks += float64((before-pace)*(from-s.floor)) + within
		s.pace += before - pace
		area += float64((from + end) * (float64(pace*(end-from)) + within))
		height = max(height, next)
		heights[ended%uint(len(heights))] = uint16(height)
		emptied := one(next == 0)
		ended, height = ended+emptied&one(bin > 0), height&(int(emptied)-1)
		low, high = min(low, next), max(high, next)
		from, bin, before = end, next, pace
	}
	sums[bin].ticks += float64(before * (from - sums[bin].floor))
	sums[bin].pace += before
	f.Left, f.bin, f.area, f.low, f.high, f.Height = from, bin, f.area+area, low, high, height
	return ended
}
