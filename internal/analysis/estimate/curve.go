package estimate

import (
	"mgsim/histogram"
	"mgsim/internal/base/input"
	"mgsim/internal/run/result"
)

// LeastExcursions is the number of separate excursions that resolve a level. A
// Poisson count of 50 has a relative error of 14%, and is nearly normal.
const LeastExcursions = 50

// weights holds one replica's total weight, and then its weight above each level.
// The weights are times for the tail, and numbers of periods for the other curves.
type weights []float64

func cumulate(h histogram.Histogram) weights {
	w := make(weights, len(h)+1)
	for bin := len(h) - 1; bin >= 0; bin-- {
		w[bin] = w[bin+1] + h[bin]
	}
	return w
}

func (w weights) total() float64 { return w[0] }

// above returns the weight above the i-th level. Beyond the list it is 0, as its last entry is.
func (w weights) above(i int) float64 { return w[min(i+1, len(w)-1)] }

// curve estimates P(value > x) at every level.
func (r *run) curve(q result.Quantity) []result.Level {
	var pooled histogram.Histogram
	byReplica := make([]weights, len(r.tallies))
	for i := range r.tallies {
		h := q.Counted(&r.tallies[i])
		pooled.Merge(h)
		byReplica[i] = cumulate(h)
	}
	levels := make([]result.Level, len(r.levels))
	for i, x := range r.levels {
		if i > 0 && levels[i-1].P == 0 {
			levels[i] = result.Level{X: x, Basis: levels[i-1].Basis}
			continue
		}
		p, basis := ratio(len(byReplica), func(replica int) (part, whole float64) {
			return byReplica[replica].above(i), byReplica[replica].total()
		})
		if p > 0 {
			basis.Excursions = r.excursionsAbove(q, i, pooled)
			basis.Index, basis.IndexBelow = r.curveIndices(q, basis.Excursions)
		}
		p = roundShare(p)
		basis.Method, basis.Counted = result.Counting, result.CountedAs(p)
		levels[i] = result.Level{X: x, P: p, Basis: basis}
	}
	if q.Key == result.Tail {
		r.improveTail(levels, byReplica)
	}
	for i, bias := range r.startBias(q, levels) {
		if !seesLongBursts(levels[i].Method) { // else it has a margin for both ends of a replica
			levels[i].Bias = bias
		}
	}
	r.setIntervals(q, levels, total(pooled))
	return levels
}

func roundShare(p float64) float64 { return min(input.Significant(p, valueDigits), 1) }

// excursionsAbove returns the number of separate occasions on which a quantity passed the i-th level.
func (r *run) excursionsAbove(q result.Quantity, i int, pooled histogram.Histogram) float64 {
	switch {
	case q.Key == result.Tail:
		return r.excursions.Above(i)
	case q.Correlated:
		return min(pooled.Above(i), r.excursions.Above(i))
	}
	return pooled.Above(i)
}

// setIntervals completes the levels of a histogram with the given total weight.
func (r *run) setIntervals(q result.Quantity, levels []result.Level, total float64) {
	var deepest result.Level // the last resolved level so far
	hiBefore := 1.0          // the upper end at the level before, which holds for this one too
	for i := range levels {
		l := &levels[i]
		if l.X >= r.ceiling(q) {
			// The value is exactly 0, and the interval says what counting alone shows.
			l.Hi = input.Significant(min(poissonUpper(0)/total, 1), valueDigits)
			continue
		}
		if l.Groups < leastReplicas {
			l.Hi = 1
			continue
		}
		if l.P > 0 {
			l.Error = max(l.Error, oneExcursion(*l))
			l.Lo, l.Hi = Interval(l.P, 1, l.Basis, Miss)
		}
		hidden := q.Correlated && !seesLongBursts(l.Method) && r.hides(l.P, l.Hi)
		l.Resolved = l.Excursions >= LeastExcursions && l.Bias+l.Margin < l.P && !hidden
		switch {
		case l.Resolved:
			deepest = *l
		case !seesLongBursts(l.Method):
			missed := float64(missedExcursions(l.Excursions) * r.excursionShare(q, l.X, total, deepest))
			_, hi := outward(l.P, 0, missed+l.Bias, 1)
			hi = max(hi, l.Hi)
			if hidden {
				hi = input.Significant(hi+r.unseenTime(), valueDigits)
			}
			l.Hi = min(hi, max(hiBefore, l.P))
		}
		hiBefore = l.Hi
	}
}

// oneExcursion returns the least standard error of a level: replicas that happen
// to be equal still leave the doubt of one excursion more or less.
func oneExcursion(l result.Level) float64 {
	rarer := min(l.P, 1-l.P)
	if l.P == 1 {
		rarer = 1
	}
	return input.Significant(rarer/max(l.Excursions, 1), errorDigits)
}

// excursionShare returns what one more excursion past x would add to an estimate.
// It is not taken from the few that came, which may be shorter than is usual.
func (r *run) excursionShare(q result.Quantity, x, total float64, deepestResolved result.Level) float64 {
	if !q.Correlated {
		return 1 / total
	}
	share := max(r.drainTime(x), r.meanLength) / r.time
	if q.Key != result.Tail {
		share = max(share, 1/total) // it has at least one period
	}
	if deepestResolved.Resolved {
		// An excursion stays above a level at least as long as it does above a resolved
		// one, and under a power law longer in proportion to the level.
		stay := deepestResolved.Counted.Value / deepestResolved.Excursions
		share = max(share, stay)
		if deepestResolved.X > 0 {
			share = max(share, stay*x/deepestResolved.X)
		}
	}
	return share
}
