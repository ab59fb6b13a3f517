package deep

import (
	"math"
	"slices"
	"sort"
)

// piece is a set of bursts of one class that is easy to draw from: those that
// start between from and to with a length in a range, or those in progress at time
// 0 that end between from and to.
type piece struct {
	class       int
	inProgress  bool
	from, to    float64
	most, least float64 // P(L > length) at the two ends of the range of lengths
	mass        float64 // the mean number of these bursts
	overlap     float64 // the mean time that one is active in the window
	standsFor   float64 // if not 0, they are a crowd, with one stand-in for so many
}

// covers reports whether the bursts are trains that last throughout the window.
func (p *piece) covers() bool { return p.inProgress && p.from == p.to }

// bin holds the bursts that bring about the same work into a window.
type bin struct {
	pieces []piece
	mass   float64
	work   float64 // the mean work of them all in the window
	score  float64 // the mean score of one of them
	most   float64 // the highest score
}

// window is the time from 0 to end. A train's score is its work in the window,
// counted for at most span.
type window struct {
	queue
	zones     []zone // the last one holds end
	span, end float64
}

func (q queue) window(zones []zone, span, end float64) window {
	last := sort.Search(len(zones), func(i int) bool { return zones[i].to >= end })
	return window{q, zones[:last+1], span, end}
}

// bins sorts the window's bursts by score: bin i holds those above edges[i−1] up to
// edges[i]. The last edge is infinite. Empty bins are left out.
func (w window) bins(edges []float64) []bin {
	bins := make([]bin, len(edges))
	for j, c := range w.classes {
		a := c.mark(0)
		for i, edge := range edges {
			limit := w.overlapAt(c, edge)
			for a.length < limit && a.above > 0 {
				next := limit
				if !c.batch && a.length > 0 {
					next = min(limit, 2*a.length)
				}
				if !c.batch && a.length < w.span {
					next = min(next, w.span)
				}
				b := c.mark(next)
				w.fill(&bins[i], j, a, b)
				a = b
			}
		}
	}
	for i := range bins {
		bins[i].most = edges[i]
		if bins[i].mass > 0 {
			bins[i].score /= bins[i].mass
		}
	}
	return slices.DeleteFunc(bins, func(b bin) bool { return b.mass == 0 })
}

// overlapAt returns the longest overlap with the window that gives at most a score.
func (w window) overlapAt(c *class, score float64) float64 {
	overlap := w.whole(score / c.rate)
	if !c.batch && overlap*tieBreak >= w.span {
		return w.end
	}
	return overlap
}

// fill adds the bursts of a class whose overlap with the window is above a, up to b.
// The overlap of a batch is its length.
func (w window) fill(into *bin, j int, a, b mark) {
	c := w.classes[j]
	add := func(p piece, overlap float64) {
		if p.class, p.overlap = j, overlap; p.mass > 0 {
			into.pieces, into.mass = append(into.pieces, p), into.mass+p.mass
			into.work += p.mass * c.rate * overlap
			if !c.batch {
				overlap = min(overlap, w.span)
			}
			into.score += p.mass * c.rate * overlap
		}
	}
	shift, inside := w.halfSlot(), w.end
	if !c.batch {
		inside -= b.length
	}
	w.stretches(j, 0, inside, a, func(from, to float64, a mark) {
		if a.above > b.above {
			add(piece{from: from, to: to, most: a.above, least: b.above, mass: c.starts * (to - from) * (a.above - b.above)}, meanBetween(a, b))
		}
	})
	if c.batch {
		return
	}
	w.stretches(j, inside, w.end-a.length, a, func(from, to float64, a mark) { // cut off by the window's end
		overlap := min(w.end-(from+to)/2+shift, a.length+max(a.excess-b.excess, 0)/a.above)
		add(piece{from: from, to: to, most: a.above, mass: c.starts * (to - from) * a.above}, overlap)
	})
	from := w.inProgress(j, a)
	for a.length < b.length && from.above > 0 {
		next := b
		if narrow := max(4*a.length, c.median, w.zones[0].cuts[j].length); narrow < b.length {
			next = c.mark(narrow) // keeps rejection sampling quick
		}
		to := w.inProgress(j, next)
		mass := c.starts * min(from.excess-to.excess, from.above*(next.length-a.length))
		add(piece{inProgress: true, from: a.length, to: next.length, most: from.above, mass: mass}, (a.length+next.length)/2+shift)
		a, from = next, to
	}
	if b.length == w.end {
		add(piece{inProgress: true, from: w.end, to: w.end, mass: c.starts * from.excess}, w.end)
	}
}

// stretches divides the time between from and to into stretches, in each of which
// the drawn bursts that are longer than a are those longer than shortest.
func (w window) stretches(j int, from, to float64, a mark, visit func(from, to float64, shortest mark)) {
	i := sort.Search(len(w.zones), func(i int) bool { return w.zones[i].to > from })
	if uncut := sort.Search(len(w.zones), func(i int) bool { return w.zones[i].cuts[j].length > a.length }); uncut > i {
		i = uncut - 1
	}
	for ; from < to; i++ {
		z, shortest := w.zones[i], a
		if z.cuts[j].length > a.length {
			shortest = z.cuts[j]
		}
		visit(from, min(to, z.to), shortest)
		from = z.to
	}
}

// inProgress returns, per unit of start rate, the density (above) and the number
// (excess) of the drawn trains in progress at time 0 that go on for longer than a.
func (w window) inProgress(j int, a mark) mark {
	if w.slots {
		a = w.classes[j].mark(a.length + 1) // they have had a slot already
	}
	if k := w.zones[0].cuts[j]; a.length < k.length {
		return mark{a.length, k.above, k.excess + (k.length-a.length)*k.above}
	}
	return a
}

// motion returns the mean and the variance of the Brownian motion over the window.
func (w window) motion() (mean, variance float64) {
	for _, z := range w.zones {
		length := math.Min(z.to, w.end) - z.from
		mean, variance = mean+z.mean*length, variance+z.variance*length
	}
	return mean, variance
}
