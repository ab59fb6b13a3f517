package deep

import (
	"cmp"
	"math"
	"slices"
	"sort"
)

// The lattice proposes the large On periods of a class as a Poisson process. Each is given to a source
// that has no other then, and the source is drawn around it:
//
//   - The first of a source, if it is in progress at time 0 or begins where periods are exact, has
//     fresh Off periods on both sides (the Palm law of a renewal process).
//   - A later one there waits for the source's next On period. Its weight is the mean cycle over the
//     gap in which it could have been proposed.
//   - Elsewhere the source must be free. Its weight is 1 over the chance of that.
//
// A sample whose periods cannot be arranged so has the weight 0.

// planted is a large On period with its source.
type planted struct {
	*burst
	source int
	at     float64 // its start, on a continuous clock; negative if it is in progress at time 0
}

// sourceDraw draws one class of On-Off sources.
type sourceDraw struct {
	*sampler
	t     *sourceTables
	plant []planted // what the present source has still to place
}

// drawSources draws all sources of a class. If fresh, one of them begins an Off period at time 0.
func (s *sampler) drawSources(t *sourceTables, fresh bool) {
	d := sourceDraw{sampler: s, t: t}
	used := d.assign(fresh)
	rest := s.planted
	for source := 0; source < used && !s.void(); source++ {
		n := 0
		for n < len(rest) && rest[n].source == source {
			n++
		}
		d.plant, rest = rest[:n], rest[n:]
		switch {
		case fresh && source == 0:
			d.alternate(0, false)
		case d.plant[0].at < t.exactUntil:
			d.aroundFirst()
		default:
			s.logRatio += t.logOpenings
			d.open(&t.openings[s.pick(t.cumulative)])
		}
	}
	if !s.void() {
		d.plant = nil
		d.drawOthers(int64(t.class.onOff.count) - int64(used))
	}
}

// assign gives the large periods to sources, sorts them by source and time, and returns the number
// of sources that are used.
func (d *sourceDraw) assign(fresh bool) int {
	d.planted, d.busyUntil = d.planted[:0], d.busyUntil[:0]
	if fresh {
		d.busyUntil = append(d.busyUntil, 0)
	}
	for i := range d.large {
		b := &d.large[i]
		if b.class != d.t.class {
			continue
		}
		p := planted{burst: b, at: b.start}
		if b.inProgress {
			p.at = -1
		} else if d.slots {
			p.at += d.stream.Uniform()
		}
		d.planted = append(d.planted, p)
	}
	slices.SortFunc(d.planted, func(a, b planted) int { return cmp.Compare(a.at, b.at) })
	count := d.t.class.onOff.count
	for i := range d.planted {
		p, idle := &d.planted[i], count
		for _, until := range d.busyUntil {
			if until > p.at {
				idle--
			}
		}
		d.logRatio += math.Log(idle / count)
		if idle == 0 {
			return 0
		}
		left := d.stream.Uniform() * idle
		for p.source = 0; p.source < len(d.busyUntil); p.source++ {
			if d.busyUntil[p.source] <= p.at {
				left--
			}
			if left < 0 {
				break
			}
		}
		if p.source == len(d.busyUntil) {
			d.busyUntil = append(d.busyUntil, 0)
		}
		d.busyUntil[p.source] = p.end
	}
	slices.SortStableFunc(d.planted, func(a, b planted) int { return cmp.Compare(a.source, b.source) })
	return len(d.busyUntil)
}

// drawOthers draws the n sources that have no large period.
func (d *sourceDraw) drawOthers(n int64) {
	const mostSingly = 8 // fewer sources are quicker drawn than counted
	t := d.t
	d.logRatio += float64(n) * t.logOpenings
	cumulative := t.cumulative
	for len(cumulative) > len(t.cumulative)-bulkOpenings && n > mostSingly {
		last := len(cumulative) - 1
		some := n
		if last > 0 {
			some = d.stream.Binomial(n, 1-cumulative[last-1]/cumulative[last])
		}
		if some > 0 {
			d.openMany(&t.openings[last], float64(some))
		}
		n, cumulative = n-some, cumulative[:last]
	}
	for range n {
		d.open(&t.openings[d.pick(cumulative)])
	}
}

// openMany draws n sources with one of the bulk openings.
func (d *sourceDraw) openMany(o *opening, n float64) {
	t := d.t
	d.logRatio -= n * o.exponent
	if o.band != nil {
		d.busy[t.class.index] += n
		if o.on {
			d.rate += n * t.class.rate
		}
		return
	}
	// The hazards of the free sources are laid end to end, so that those with no period cost nothing.
	last := &t.stretches[len(t.stretches)-1]
	for {
		hazard := d.random.ExpFloat64()
		silent := min(math.Floor(hazard/last.hazard), n)
		d.logRatio -= silent * last.surplusHazard
		if silent == n {
			return
		}
		d.followFree(t.exactUntil, max(hazard-silent*last.hazard, 0))
		n -= silent + 1
	}
}

// open draws a source from its state at time 0.
func (d *sourceDraw) open(o *opening) {
	t := d.t
	d.logRatio -= o.exponent
	if o.band == nil {
		d.followFree(t.exactUntil, d.random.ExpFloat64())
		return
	}
	left, length := math.Inf(1), math.Inf(1)
	if first := &t.zones[0].classes[t.class.index]; !math.IsInf(o.band.to.length, 1) {
		l, k := t.off.lengths, first.offCut
		if o.on {
			l, k = t.on.lengths, first.cut
		}
		left, length = d.inProgress(l, o.band.from, o.band.to, k.mark)
	}
	d.alternate(d.period(o.on, 0, left, length), !o.on)
}

// aroundFirst draws a source outward from its first large period.
func (d *sourceDraw) aroundFirst() {
	first := d.plant[0]
	d.plant = d.plant[1:]
	on := false
	for left := first.start; left > 0; on = !on {
		length := d.exactPeriod(on, left)
		if on {
			d.period(true, max(left-length, 0), left, length)
		}
		left -= length
	}
	if d.of == OfActivityStart { // given that the source is off at time 0
		d.logRatio -= math.Log1p(-d.t.class.onOff.onShare)
		if !on {
			d.makeVoid()
		}
	}
	d.alternate(d.period(true, first.start, first.end, first.length), false)
}

// exactPeriod draws a period that is not large, with the time tau left.
func (d *sourceDraw) exactPeriod(on bool, tau float64) float64 {
	tables := d.t.offTables
	if on {
		tables = d.t.onTables
	}
	table := &tables[d.t.cellOf(tau)]
	length, exponent := table.at(d.stream.Uniform() * table.cumulative[len(table.cumulative)-1])
	d.logRatio += table.logTotal - exponent
	return length
}

// alternate draws a source from a time at which a period begins, to the window's end.
func (d *sourceDraw) alternate(now float64, on bool) {
	t := d.t
	gapFrom := now // a large period proposed since then begins with the next On period
	for ; now < t.exactUntil; on = !on {
		if !on || len(d.plant) == 0 || d.plant[0].at >= now {
			before := d.logRatio
			length := d.exactPeriod(on, t.end-now)
			d.record(now, d.logRatio-before)
			if on {
				gapFrom = now
			}
			now = d.period(on, now, now+length, length)
			continue
		}
		length := d.plant[0].length
		d.plant = d.plant[1:]
		if t.end-now <= t.longest || len(d.plant) > 0 && d.plant[0].at < now+length {
			d.makeVoid()
			return
		}
		d.logRatio += math.Log(t.class.onOff.cycle / (now - gapFrom))
		now = d.period(true, now, now+length, length)
		gapFrom = now
	}
	if now < t.end || len(d.plant) > 0 {
		d.followFree(now, d.random.ExpFloat64())
	}
}

// followFree draws a source from a time at which it is free, to the window's end. Hazard is an
// exponential number, for its first period.
func (d *sourceDraw) followFree(now, hazard float64) {
	t := d.t
	for ; now < t.end; hazard = d.random.ExpFloat64() {
		until := t.end
		if len(d.plant) > 0 {
			until = d.plant[0].at
		}
		if until < now {
			break
		}
		from := t.stretchAt(now)
		hazard += from.hazard + from.rate*(now-from.from)
		start := math.Inf(1)
		s := &t.stretches[sort.Search(len(t.stretches)-1, func(i int) bool { return t.stretches[i+1].hazard > hazard })]
		if s.rate > 0 {
			start = max(s.from+(hazard-s.hazard)/s.rate, now)
		}
		if start >= until {
			start, s = until, t.stretchAt(until)
		}
		d.logRatio -= s.surplusAt(start) - from.surplusAt(now)
		switch {
		case start < until:
			now = d.freePeriod(s, start)
		case len(d.plant) == 0:
			return
		default:
			d.logRatio -= math.Log(s.free)
			now = d.periodFrom(true, start, d.plant[0].length)
			d.plant = d.plant[1:]
		}
	}
	if len(d.plant) > 0 {
		d.makeVoid()
	}
}

func (t *sourceTables) stretchAt(time float64) *stretch {
	return &t.stretches[sort.Search(len(t.stretches)-1, func(i int) bool { return t.stretches[i+1].from > time })]
}

func (s *stretch) surplusAt(time float64) float64 { return s.surplusHazard + s.surplus*(time-s.from) }

// freePeriod draws a period that a free source begins, and returns when the source is free again.
func (d *sourceDraw) freePeriod(s *stretch, start float64) float64 {
	on := s.off == 0 || d.stream.Uniform()*(s.on+s.off) < s.on
	table, mass := &d.t.offTables[s.cell], s.off
	if on {
		table, mass = &d.t.onTables[s.cell], s.on
	}
	length, exponent := table.at(d.stream.Uniform() * mass)
	d.logRatio -= exponent
	return d.periodFrom(on, start, length)
}

// periodFrom adds a period of a free source. In slots the source keeps a continuous clock, which makes
// its rates exact, and only the events are moved to whole slots.
func (d *sourceDraw) periodFrom(on bool, start, length float64) float64 {
	first := start
	if d.slots {
		first = math.Floor(start)
	}
	end := d.period(on, first, first+length, length)
	if end == first+length {
		return start + length
	}
	return max(end, start)
}

// period adds the events of a period, and returns its end. That is early if a zone replaces periods
// of its length.
func (d *sourceDraw) period(on bool, start, end, length float64) float64 {
	c, rate := d.t.class, 0.0
	if end > d.t.exactUntil {
		end = min(end, max(d.replacedFrom(c, length, !on), start))
	}
	if on {
		rate = c.rate
	} else if end <= d.t.exactUntil {
		return end // it changes no rate, and there is no motion yet
	}
	d.addActive(c, start, end, rate)
	return end
}
