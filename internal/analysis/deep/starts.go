package deep

import (
	"math"
	"slices"

	"mgsim/model"
)

// With `starts` or `repeat`, the numbers K(t) of trains that start in the slots of age t = 1, 2, …
// are a Markov chain, and no Poisson process. Up to some age they are drawn exactly. Older trains
// reach the window only if they are long, and so rare that they are nearly Poisson.
//
// The Poisson proposal runs as for any class. Of the young trains that it draws, the small ones are
// dropped and the large ones kept. If j(t) large ones have age t, and z(t) = E[the tilt's factor;
// the train is not large], then K is drawn in proportion to
//
//	P(K) · Π K(t)!/(K(t) − j(t))! · z(t)^(K(t) − j(t)),
//
// by filtering forward and sampling backward. The sum Z of these terms enters the likelihood ratio.

// startCounts is the law of the number of starts in a slot.
type startCounts struct {
	*counts
	repeat   float64
	survival []float64 // P(L > t) for whole t, since each sample needs it many times
}

// mostAges is the oldest age whose survival is tabulated; a sample with more slots is too slow anyway.
const mostAges = 1 << 16

func newStartCounts(s model.Source, l *lengths) *startCounts {
	c := &startCounts{counts: tabulateCounts(s.Starts), repeat: s.Repeat}
	for t, above := 0.0, 1.0; t < mostAges && above > 0; t++ {
		above = l.survival(t)
		c.survival = append(c.survival, above)
	}
	return c
}

// runFactor returns what repeats multiply the variance of a long sum of starts by.
func (c *startCounts) runFactor() float64 { return (1 + c.repeat) / (1 - c.repeat) }

// overdispersion returns how far the variance of the starts, per slot of a long time, exceeds a
// Poisson process's.
func (c *startCounts) overdispersion() float64 { return c.variance*c.runFactor() - c.mean }

// clumping returns about the number of trains that start as one.
func (c *startCounts) clumping() float64 {
	if c.variance == 0 {
		return 1
	}
	return max(math.Abs(c.third)/c.variance, math.Sqrt(c.variance/c.mean), 1) * c.runFactor()
}

// startWindow is the young trains of one class in a window.
type startWindow struct {
	class           *class
	end             float64
	oldest          int       // the age up to which starts are exact
	bins            []*bin    // the class's small ones
	values, weights []float64 // of K, without those too rare to matter
	untilted        float64   // beyondPoisson at θ = 0
}

func (w *window) newStartWindow(c *class, small []bin) *startWindow {
	const (
		// rarerBy is the hazard, beyond the answer's, from which a number of starts is left out. It
		// allows for a million slots.
		rarerBy = 25
		// pairShare is the error in the variance of the number of active trains that older ones may
		// cause, times the rarity.
		pairShare = 1e-4
	)
	s := &startWindow{class: c, end: w.end}
	oldest := w.end
	if !c.batch {
		dispersion := math.Abs(c.counts.overdispersion()) + c.counts.variance*(c.counts.runFactor()-1)
		matters := func(k *cut) bool { return dispersion*k.above*k.excess*min(w.rarity, rarerBy) > pairShare }
		oldest += c.length.cuts[min(c.length.lastCut(matters)+1, len(c.length.cuts)-1)].length
	}
	if last := &w.later[len(w.later)-1]; !last.classes[c.index].exact() {
		oldest = min(oldest, exactUntil(w.later, c.index))
	}
	s.oldest = int(min(oldest, w.end+mostAges, math.MaxInt32))
	for i := range small {
		if small[i].class == c {
			s.bins = append(s.bins, &small[i])
		}
	}
	for i, weight := range c.counts.weights {
		if weight > math.Exp(-w.rarity-rarerBy) {
			s.values, s.weights = append(s.values, c.counts.values[i]), append(s.weights, weight)
		}
	}
	return s
}

// cost returns about the work of a draw, in bursts.
func (w *startWindow) cost() float64 {
	const valuesABurst = 16
	return float64(w.oldest) * (w.class.starts + (4+float64(len(w.values)))/valuesABurst)
}

func (w *startWindow) survival(t float64) float64 {
	if table := w.class.counts.survival; t < float64(len(table)) {
		return table[int(t)]
	}
	return w.class.length.survival(t)
}

// geometry returns, for a train of an age, the slots that pass before it enters the window and the
// longest overlap that it can have.
func (w *startWindow) geometry(age float64) (outside, longest float64) {
	if w.class.batch {
		return 0, math.Inf(1)
	}
	return max(age-w.end, 0), min(age, w.end)
}

// lengthsIn returns P(L > length) at the two ends of the lengths that put a train in a bin.
func (w *startWindow) lengthsIn(b *bin, outside, longest float64) (most, least float64) {
	switch {
	case b.shortest >= longest:
		return 0, 0
	case b.longest >= longest:
		return w.survival(outside + b.shortest), 0
	}
	return w.survival(outside + b.shortest), w.survival(outside + b.longest)
}

// startTable is the young trains under a tilt.
type startTable struct {
	exponents, factors []float64 // by bin
	z                  []float64 // by age − 1
}

func (w *startWindow) table(t *tilt) startTable {
	table := startTable{z: make([]float64, w.oldest)}
	for _, b := range w.bins {
		table.exponents = append(table.exponents, t.exponent(b))
		table.factors = append(table.factors, math.Exp(t.exponent(b)))
	}
	whole, wholeSum := 0, 0.0 // the bins that lie wholly below the age, while that is in the window
	for i := range table.z {
		outside, longest := w.geometry(float64(i + 1))
		if outside > 0 {
			whole, wholeSum = 0, 1-w.survival(outside)
		}
		z := wholeSum
		for j := whole; j < len(w.bins) && w.bins[j].shortest < longest; j++ {
			most, least := w.lengthsIn(w.bins[j], outside, longest)
			z += (most - least) * table.factors[j]
			if outside == 0 && (w.bins[j].longest < longest || w.class.batch) {
				whole, wholeSum = j+1, z
			}
		}
		table.z[i] = z
	}
	return table
}

// filter returns ln Z less its value for Poisson starts. Large holds j(t), by age − 1, or is nil if
// all are 0. Row t − 1 of filtered becomes the law of K(t) given the terms up to age t; if it has
// room for one row only, it is overwritten.
func (w *startWindow) filter(z, large, filtered []float64) float64 {
	const rescale = 1e100 // a product is folded into the logarithm before it leaves the range of numbers
	n, repeat := len(w.values), w.class.counts.repeat
	before := w.weights
	logSum, product := 0.0, 1.0
	for t, z := range z {
		row := filtered[t*n%len(filtered):][:n]
		j := 0.0
		if large != nil {
			j = large[t]
		}
		// Powers of z are taken from the value with the largest, so that none overflows.
		first, direction, ratio := 0, 1, z
		if z > 1 {
			first, direction, ratio = n-1, -1, 1/z
		}
		power, sum := 1.0, 0.0
		for i := first; i >= 0 && i < n; i += direction {
			if i != first {
				power *= wholePower(ratio, math.Abs(w.values[i]-w.values[i-direction]))
			}
			term := power * (repeat*before[i] + (1-repeat)*w.weights[i])
			for k := 0.0; k < j; k++ {
				term *= max(w.values[i]-k, 0) / w.class.starts
			}
			row[i] = term
			sum += term
		}
		if !(sum > 0) {
			return math.Inf(-1)
		}
		for i := range row {
			row[i] /= sum
		}
		if w.values[first] != j {
			logSum += (w.values[first] - j) * math.Log(z)
		}
		logSum -= w.class.starts * (z - 1)
		product *= sum
		if product < 1/rescale || product > rescale {
			logSum, product = logSum+math.Log(product), 1
		}
		before = row
	}
	return logSum + math.Log(product)
}

func wholePower(x, n float64) float64 {
	if n == 1 {
		return x
	}
	return math.Pow(x, n)
}

// beyondPoisson returns what the young trains add to the cumulant of a tilt, beyond Poisson ones.
// It must be called for θ = 0 first.
func (w *startWindow) beyondPoisson(t *tilt) float64 {
	const (
		leastShare = 1.0 / 8 // of the window; fewer slots are hardly tilted
		mostTerms  = 2e6     // with more, a sample is too slow anyway
	)
	if float64(w.oldest) < leastShare*w.end || float64(w.oldest)*float64(len(w.values)) > mostTerms {
		return 0
	}
	logSum := w.filter(w.table(t).z, nil, make([]float64, len(w.values)))
	if t.theta == 0 {
		w.untilted = logSum
	}
	return logSum - w.untilted
}

// young reports whether a burst of the Poisson proposal has an age whose starts are drawn exactly. It
// draws the end of a covering train if it is.
func (s *sampler) young(w *startWindow, b *burst) bool {
	oldest, l := float64(w.oldest), w.class.length
	if math.IsInf(b.end, 1) && oldest > w.end {
		// A train in progress has had a slot already, hence the shifts by 1.
		from, to := l.at(w.end+1), l.at(oldest+1)
		if s.stream.Uniform()*from.excess > to.excess {
			left, length := s.inProgress(l, from, to, l.at(0))
			b.end, b.length = left-1, length
		}
	}
	return b.end <= oldest
}

// drawStarts draws the young small trains of a class, given its large ones.
func (s *sampler) drawStarts(w *startWindow, table *startTable) {
	s.largeByAge = slices.Grow(s.largeByAge[:0], w.oldest)[:w.oldest]
	clear(s.largeByAge)
	for i := range s.large {
		if b := &s.large[i]; b.class == w.class && s.young(w, b) {
			s.largeByAge[int(b.end)-1]++
		}
	}
	n := len(w.values)
	s.filtered = slices.Grow(s.filtered[:0], w.oldest*n)[:w.oldest*n]
	logSum := w.filter(table.z, s.largeByAge, s.filtered)
	s.logRatio += logSum
	if math.IsInf(logSum, -1) {
		return
	}
	repeat, k := w.class.counts.repeat, 0
	for t := w.oldest - 1; t >= 0; t-- {
		row := s.filtered[t*n:][:n]
		same := repeat * row[k]
		if t == w.oldest-1 || repeat == 0 || s.stream.Uniform()*(same+(1-repeat)*w.weights[k]) >= same {
			left := s.stream.Uniform()
			for i := 0; i < n && left >= 0; i++ {
				if row[i] > 0 {
					k = i
					left -= row[i]
				}
			}
		}
		for range int(w.values[k] - s.largeByAge[t]) {
			s.drawYoung(w, table, t)
		}
	}
}

// drawYoung draws a small train of the age t + 1.
func (s *sampler) drawYoung(w *startWindow, table *startTable, t int) {
	age := float64(t + 1)
	outside, longest := w.geometry(age)
	left := s.stream.Uniform()*table.z[t] - (1 - w.survival(outside))
	for j := 0; j < len(w.bins) && left >= 0; j++ {
		most, least := w.lengthsIn(w.bins[j], outside, longest)
		left -= (most - least) * table.factors[j]
		if left < 0 {
			length := w.class.length.exceeded(least + s.stream.Uniform()*(most-least))
			s.logRatio -= table.exponents[j]
			s.place(&burst{class: w.class, start: max(age-length, 0), end: age, length: length}, 1)
		}
	}
}
