package deep

import (
	"cmp"
	"slices"
	"sort"
)

// piece is a set of bursts of one class that is easy to draw from: those that start between from
// and to with a length in a range, or those in progress at time 0 that end between from and to.
type piece struct {
	class       *class
	inProgress  bool
	from, to    float64
	most, least float64 // P(L > length) at the two ends of the range of lengths
	mass        float64 // the mean number of these bursts
	overlap     float64 // the mean time that one is active in the window
	standsFor   float64 // if not 0, they are a crowd, with one stand-in for at most so many
}

// covers reports whether the bursts are trains that last throughout the window.
func (p *piece) covers() bool { return p.inProgress && p.from == p.to }

// bin holds the bursts that bring about the same work into a window. The plain classes share their
// bins, and every other class has its own.
type bin struct {
	pieces []piece
	mass   float64 // the mean number of the bursts
	work   float64 // the mean work of them all in the window
	score  float64 // the mean score of one of them
	most   float64 // the highest score

	class             *class  // nil for the plain classes
	shortest, longest float64 // with a class: the overlaps are above the one, up to the other
}

// window is the time from 0 to end. A train's overlap is the time that it is active in the window, and
// a batch's is its length. A burst's score is its gain times its overlap, which for a train counts
// up to span.
type window struct {
	queue
	zones     []zone // the last one holds end
	later     []zone // the same, and those after them
	span, end float64
	gains     []float64    // by class
	cuts      []cutLengths // by class
}

// cutLengths are the longest bursts and Off periods of a class that each zone replaces.
type cutLengths struct{ on, off []float64 }

func (q queue) newWindow(zones []zone, span, end float64) *window {
	last := sort.Search(len(zones), func(i int) bool { return zones[i].to >= end })
	w := &window{queue: q, zones: zones[:last+1], later: zones, span: span, end: end}
	w.cuts = make([]cutLengths, len(q.classes))
	for i := range w.zones {
		for j, r := range w.zones[i].classes {
			w.cuts[j].on = append(w.cuts[j].on, r.cut.length)
			if r.offCut != nil {
				w.cuts[j].off = append(w.cuts[j].off, r.offCut.length)
			}
		}
	}
	return w
}

// lastCut returns the longest length of a class that is replaced anywhere in the window.
func (w *window) lastCut(c *class) float64 {
	return w.zones[len(w.zones)-1].classes[c.index].cut.length
}

// bins sorts the window's bursts by score: a bin holds those above one edge, up to the next. The
// last edge is infinite. Empty bins are left out.
func (w *window) bins(edges []float64) []bin {
	bins := make([]bin, len(edges))
	var own []bin
	for _, c := range w.classes {
		a := c.length.at(0)
		for i, edge := range edges {
			bins[i].most = edge
			limit := w.overlapAt(c, edge)
			if c.plain() {
				a = w.fillUpTo(&bins[i], c, a, limit)
			} else if a.length < limit && a.above > 0 {
				b := bin{class: c, most: edge, shortest: a.length, longest: limit}
				a = w.fillUpTo(&b, c, a, limit)
				own = append(own, b)
			}
		}
	}
	bins = slices.DeleteFunc(append(bins, own...), func(b bin) bool { return b.mass == 0 })
	for i := range bins {
		bins[i].score /= bins[i].mass
	}
	if len(own) > 0 {
		slices.SortStableFunc(bins, func(a, b bin) int { return cmp.Compare(a.most, b.most) })
	}
	return bins
}

// overlapAt returns the longest overlap that gives at most a score.
func (w *window) overlapAt(c *class, score float64) float64 {
	overlap := w.whole(score / w.gains[c.index])
	if !c.batch && overlap*tieBreak >= w.span {
		return w.end
	}
	return overlap
}

// fillUpTo adds the bursts whose overlap is above a, up to limit, and returns the mark that it
// reached. Trains go in steps of an octave, so that those of a piece are alike.
func (w *window) fillUpTo(into *bin, c *class, a mark, limit float64) mark {
	for a.length < limit && a.above > 0 {
		next := limit
		if !c.batch && a.length > 0 {
			next = min(limit, 2*a.length)
		}
		if !c.batch && a.length < w.span {
			next = min(next, w.span)
		}
		b := c.length.at(next)
		w.fillStarting(into, c, a, b)
		if !c.batch && w.of != OfActivityStart { // no train is active as an activity period begins
			w.fillInProgress(into, c, a, b)
		}
		a = b
	}
	return a
}

func (w *window) add(into *bin, p piece) {
	if !(p.mass > 0) {
		return
	}
	into.pieces = append(into.pieces, p)
	into.mass += p.mass
	gain, counted := w.gains[p.class.index], p.overlap
	if !p.class.batch {
		counted = min(counted, w.span)
	}
	into.work += p.mass * gain * p.overlap
	into.score += p.mass * gain * counted
}

// fillStarting adds the bursts that start in the window with an overlap above a, up to b.
func (w *window) fillStarting(into *bin, c *class, a, b mark) {
	inside := w.end // those that start before this end within the window
	if !c.batch {
		inside -= b.length
	}
	w.stretches(c, 0, inside, a, func(from, to float64, a mark) {
		if a.above > b.above {
			w.add(into, piece{
				class: c, from: from, to: to, most: a.above, least: b.above,
				mass: c.starts * (to - from) * (a.above - b.above), overlap: meanBetween(a, b),
			})
		}
	})
	if c.batch {
		return
	}
	w.stretches(c, inside, w.end-a.length, a, func(from, to float64, a mark) {
		untilEnd := w.end - (from+to)/2 + w.halfSlot()
		w.add(into, piece{
			class: c, from: from, to: to, most: a.above,
			mass: c.starts * (to - from) * a.above, overlap: min(untilEnd, a.length+max(a.excess-b.excess, 0)/a.above),
		})
	})
}

// fillInProgress adds the trains in progress at time 0 with an overlap above a, up to b.
func (w *window) fillInProgress(into *bin, c *class, a, b mark) {
	const widest = 4 // the ratio of a piece's ends, which keeps rejection sampling quick
	from := w.inProgress(c, a)
	for a.length < b.length && from.above > 0 {
		next := b
		if narrow := max(widest*a.length, c.length.median, w.zones[0].classes[c.index].cut.length); narrow < b.length {
			next = c.length.at(narrow)
		}
		to := w.inProgress(c, next)
		w.add(into, piece{
			class: c, inProgress: true, from: a.length, to: next.length, most: from.above,
			mass:    c.starts * min(from.excess-to.excess, from.above*(next.length-a.length)),
			overlap: (a.length+next.length)/2 + w.halfSlot(),
		})
		a, from = next, to
	}
	if b.length == w.end {
		w.add(into, piece{class: c, inProgress: true, from: w.end, to: w.end, mass: c.starts * from.excess, overlap: w.end})
	}
}

// stretches divides the time between from and to into stretches, in each of which the drawn bursts
// that are longer than a are those longer than shortest.
func (w *window) stretches(c *class, from, to float64, a mark, visit func(from, to float64, shortest mark)) {
	cutAbove := sort.Search(len(w.zones), func(i int) bool { return w.zones[i].classes[c.index].cut.length > a.length })
	for i := max(zoneAt(w.zones, from), cutAbove-1); from < to; i++ {
		z, shortest := &w.zones[i], a
		if k := z.classes[c.index].cut; k.length > a.length {
			shortest = k.mark
		}
		visit(from, min(to, z.to), shortest)
		from = z.to
	}
}

// inProgress returns, per unit of start rate, the density (above) and the number (excess) of the
// drawn trains in progress at time 0 that go on for longer than a.
func (w *window) inProgress(c *class, a mark) mark {
	if w.slots {
		a = c.length.at(a.length + 1) // they have had a slot already
	}
	return longerThan(a, w.zones[0].classes[c.index].cut.mark)
}

// motion returns the mean and the variance over the window of the motion that stands for trains and
// batches. On-Off sources account for their own.
func (w *window) motion() motion {
	var sum motion
	for i := range w.zones {
		z := &w.zones[i]
		for _, c := range w.classes {
			if c.onOff == nil {
				sum.add(z.classes[c.index].motion, min(z.to, w.end)-z.from)
			}
		}
	}
	return sum
}
