package deep

import (
	"math"
	"slices"
	"sort"
)

// A source is tilted by exp(θ·work in the window), and has no large period. With τ the time left in
// the window, let exp G(τ) be the mean of that factor if an Off period begins, and exp(G(τ) + D(τ)) if
// an On period does. They solve the renewal equations
//
//	exp(G(τ) + D(τ)) = E[exp(θ·r·o + G(τ − o)); not large],   o = min(L, τ),
//	exp G(τ)         = E[exp(G(τ − o) + D(τ − o))],           o = min(O, τ).
//
// Drawing each period in proportion to its term here gives the tilted source (Doob's h-transform).
// The equations are solved on a coarse grid, which affects the variance alone, since each period is
// weighed by the very factor that it was drawn with.

// band is a range of lengths that get one factor.
type band struct {
	from, to       mark
	mean, variance float64
	left           float64 // the mean of what is left of the periods in progress that end in the range
}

// leftVariance is that of a uniform law from the band's lower end, with the mean of what is left.
func (b band) leftVariance() float64 {
	half := b.left - b.from.length
	return half * half / 3
}

// bands is a law of periods, from the longest range to the shortest. The first is unbounded.
type bands struct {
	*lengths
	ranges     []band
	masses     []float64 // the probability of each range
	inProgress []float64 // the integral of P(L > t) over each
}

// newBands divides the lengths up to top, with an edge at also.
func (w *window) newBands(l *lengths, top, also float64) bands {
	const (
		fineBelow = 16 // bands are narrow down to top over this, and to the median over this
		bodyMeans = 64 // and again up to so many means
	)
	b := bands{lengths: l}
	top = min(top, l.cuts[len(l.cuts)-1].length)
	to := l.at(top)
	b.add(band{from: to, to: l.at(math.Inf(1)), mean: math.Inf(1), left: math.Inf(1)}, to.excess)
	for to.length > 0 {
		edge := to.length / quarterOctave
		switch {
		case edge < min(l.median, top)/fineBelow:
			edge = 0
		case edge < top/fineBelow && edge > bodyMeans*l.mean:
			edge = max(edge*math.Sqrt(edge*fineBelow/top)/2, bodyMeans*l.mean)
		case edge < top/fineBelow && edge < l.mean:
			edge /= quarterOctave
		}
		if edge < also && also < to.length {
			edge = also
		}
		r := band{from: l.at(w.whole(edge)), to: to}
		width, mass := to.length-r.from.length, max(r.from.above-to.above, 0)
		r.mean = to.length
		if mass > 0 {
			r.mean, r.variance = meanBetween(r.from, to), l.varianceBetween(r.from.length, to.length)
		}
		within := r.mean - r.from.length
		if integral := to.above*width + mass*within; integral > 0 {
			r.left = r.from.length + (to.above*width*width+mass*(within*within+r.variance))/integral/2 + w.halfSlot()
			b.add(r, integral)
		}
		to = r.from
	}
	return b
}

func (b *bands) add(r band, integral float64) {
	b.ranges = append(b.ranges, r)
	b.masses = append(b.masses, max(r.from.above-r.to.above, 0))
	b.inProgress = append(b.inProgress, integral)
}

// sourceWindow is one class of On-Off sources in a window, without its large periods.
type sourceWindow struct {
	*window
	class      *class
	longest    float64 // overlap of an On period that is not large
	exactUntil float64 // at most the window's end
	scale      float64 // the score of a unit of work
	on, off    bands
	shortOn    []float64 // on.masses, without the unbounded range
	grid       []float64 // of τ, from 0 to the window's end
	firstMass  []float64 // the chance of each range of on and then of off, for the period at time 0
	firstLarge float64   // and that it is large

	untilted *sourceTilt
	work     float64 // the mean of all the sources
}

func (w *window) newSourceWindow(c *class, longest float64) *sourceWindow {
	const (
		instant   = 1e-3 // a span below this share of the window scores the rate, and not the work
		smallTilt = 1e-5 // θ·work at which the cumulant's slope is its mean
	)
	s := &sourceWindow{window: w, class: c, longest: longest, scale: 1}
	s.exactUntil = min(exactUntil(w.zones, c.index), w.end)
	if w.span < instant*w.end {
		s.scale = w.span / w.end
	}
	s.on = w.newBands(c.length, min(longest, w.end), 0)
	s.off = w.newBands(c.onOff.off.length, w.end, s.exactUntil)
	s.shortOn = append([]float64{0}, s.on.masses[1:]...)
	s.makeGrid()

	s.firstMass = slices.Concat(s.on.inProgress, s.off.inProgress)
	total := c.onOff.cycle
	if w.of == OfActivityStart {
		clear(s.firstMass[:len(s.on.ranges)])
		total = s.off.mean
	}
	for i := range s.firstMass {
		s.firstMass[i] /= total
	}
	if longest < w.end {
		s.firstLarge, s.firstMass[0] = s.firstMass[0], 0
	}

	s.untilted = s.solve(0)
	theta := smallTilt / (c.rate * w.end)
	s.work = c.onOff.count * (s.solve(theta).logMoment - s.untilted.logMoment) / theta
	return s
}

// makeGrid puts points where G and D bend: at the scales of the periods, and of the window.
func (s *sourceWindow) makeGrid() {
	const (
		manyCycles = 256 // in a longer window, the periods of ordinary length have no scale of their own
		mostPoints = 12  // each costs a few passes over the bands, for every tilt
		closest    = 1.1 // the least ratio of neighbouring points
	)
	points := []float64{s.end / 4, s.end / 2}
	if longest := s.on.ranges[0].from.length; longest < s.end/4 {
		points = append(points, longest/2, 2*longest)
	} else {
		points = append(points, s.end/8, s.end*3/8, s.end*3/4)
	}
	if s.end < manyCycles*s.class.onOff.cycle {
		for t := min(s.on.mean, s.off.mean) / 2; t < s.end/4 && len(points) < mostPoints; t *= 2 {
			points = append(points, t)
		}
	}
	s.grid = []float64{0, s.end}
	if s.longest < s.end {
		s.grid = append(s.grid, s.longest)
	}
	for _, t := range points {
		t = s.whole(t)
		if t < s.end && !slices.ContainsFunc(s.grid, func(u float64) bool { return t <= u*closest && u <= t*closest }) {
			s.grid = append(s.grid, t)
		}
	}
	slices.Sort(s.grid)
	s.grid = slices.Compact(s.grid)
}

// cost returns about the periods that a sample draws.
func (s *sourceWindow) cost() float64 {
	const exactCost = 1.5 // an Off period makes no events
	periods := 0.0
	for i := range s.zones {
		z := &s.zones[i]
		r, drawn := &z.classes[s.class.index], exactCost
		if !r.exact() {
			drawn = r.cut.above + r.offCut.above
		}
		periods += s.class.starts * (min(z.to, s.end) - z.from) * drawn
	}
	return periods
}

// sourceTilt is G and D at the points of the grid, for one θ. Both are linear in between.
type sourceTilt struct {
	*sourceWindow
	gain      float64 // θ·r
	g, d      []float64
	slopes    []float64 // of G, below each point
	logMoment float64   // ln E[exp(θ·work); no large period] for one stationary source
}

// tilt returns the tilted sources, and the cumulant of their score less its mean.
func (s *sourceWindow) tilt(theta float64) (*sourceTilt, float64) {
	if theta == 0 {
		return s.untilted, 0
	}
	theta *= s.scale
	t := s.solve(theta)
	return t, s.class.onOff.count*(t.logMoment-s.untilted.logMoment) - theta*s.work
}

// cellOf returns the index of the first point of the grid that is at least τ, which is positive.
func (s *sourceWindow) cellOf(tau float64) int {
	return 1 + sort.SearchFloat64s(s.grid[1:len(s.grid)-1], tau)
}

// ahead returns G(τ − o) − G(τ) and D(τ − o), for τ in cell k. The difference is not formed by
// subtraction within a cell, where o may be 10^−100 of τ.
func (t *sourceTilt) ahead(k int, tau, o float64) (g, d float64) {
	inCell, then := tau-t.grid[k-1], k
	if o <= inCell {
		g = -t.slopes[k] * o
	} else {
		for then > 1 && t.grid[then-1] > tau-o {
			then--
		}
		g = t.g[then-1] + t.slopes[then]*(tau-o-t.grid[then-1]) - t.g[k-1] - t.slopes[k]*inCell
	}
	share := (tau - o - t.grid[then-1]) / (t.grid[then] - t.grid[then-1])
	return g, t.d[then-1] + share*(t.d[then]-t.d[then-1])
}

// exponent returns the logarithm of the factor of a period that begins with τ left, in cell k.
func (t *sourceTilt) exponent(on bool, k int, tau, mean, variance float64) float64 {
	o := min(mean, tau)
	x, d := t.ahead(k, tau, o)
	slope := -t.slopes[k]
	if on {
		x, slope = x+t.gain*o, slope+t.gain
	} else {
		x += d
	}
	if mean < tau {
		x += uniformCumulant(slope * slope * variance) // the lengths of a band differ
	}
	return x
}

// uniformCumulant returns ln E[exp(X)] for a uniform X with mean 0 and the given variance. Under a steep
// tilt it tends to the end of the range, so that a source can come as near its peak rate as it truly does.
func uniformCumulant(variance float64) float64 {
	const slight = 0.01 // the first term of the series is then right to three digits
	if variance < slight {
		return variance / 2
	}
	half := math.Sqrt(3 * variance)
	return half + math.Log(-math.Expm1(-2*half)/(2*half))
}

// exponents sets those of all ranges of a law.
func (t *sourceTilt) exponents(into []float64, on bool, k int, tau float64) {
	ranges := t.off.ranges
	if on {
		ranges = t.on.ranges
	}
	for i := range ranges {
		into[i] = t.exponent(on, k, tau, ranges[i].mean, ranges[i].variance)
	}
}

// onMasses returns the chances of the On periods that may begin in a cell, and that of the large ones.
func (s *sourceWindow) onMasses(k int) (masses []float64, large float64) {
	if s.grid[k] > s.longest {
		return s.shortOn, s.on.masses[0]
	}
	return s.on.masses, 0
}

// firstExponents returns the logarithms of the factors of the period at time 0, as in firstMass.
func (t *sourceTilt) firstExponents() []float64 {
	exponents, k := newExponents(len(t.firstMass))[:0], len(t.grid)-1
	for _, r := range t.on.ranges {
		exponents = append(exponents, t.exponent(true, k, t.end, r.left, r.leftVariance()))
	}
	for _, r := range t.off.ranges {
		exponents = append(exponents, t.exponent(false, k, t.end, r.left, r.leftVariance()))
	}
	return exponents
}

// solve finds the slope of G in one cell after another, by Newton's method. The second equation is
// convex and falling in that slope, once the first has given D.
func (s *sourceWindow) solve(theta float64) *sourceTilt {
	const (
		mostSteps = 50
		digits    = 1e-4 // of G's change over a cell, in the last step; the error is about its square
	)
	n := len(s.grid)
	values := make([]float64, 3*n)
	t := &sourceTilt{sourceWindow: s, gain: theta * s.class.rate, g: values[:n], d: values[n : 2*n], slopes: values[2*n:]}
	on, off := newExponents(len(s.on.ranges)), newExponents(len(s.off.ranges))
	t.slopes[0] = t.gain * s.class.onOff.onShare
	for k := 1; k < n; k++ {
		tau, width := s.grid[k], s.grid[k]-s.grid[k-1]
		masses, large := s.onMasses(k)
		t.slopes[k] = t.slopes[k-1]
		for range mostSteps {
			t.exponents(on, true, k, tau)
			t.d[k] = logMean(masses, on, large)
			t.exponents(off, false, k, tau)
			residual := logMean(s.off.masses, off, 0)

			onTime, offTime := s.on.timeWithin(on, width), s.off.timeWithin(off, width)
			step := residual / (offTime + (1-offTime/width)*onTime)
			t.slopes[k] += step
			t.d[k] -= step * onTime
			if !(math.Abs(step) > digits*max(math.Abs(t.slopes[k]), digits/s.end)) {
				break
			}
		}
		t.g[k] = t.g[k-1] + t.slopes[k]*width
	}
	t.logMoment = t.g[n-1] + logMean(s.firstMass, t.firstExponents(), s.firstLarge)
	return t
}

// timeWithin returns the mean of min(length, width), if the ranges have the given chances.
func (b *bands) timeWithin(chances []float64, width float64) float64 {
	mean := 0.0
	for i, chance := range chances {
		mean += chance * min(b.ranges[i].mean, width)
	}
	return mean
}
