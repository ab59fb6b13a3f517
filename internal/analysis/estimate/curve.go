package estimate

import (
	"math"
	"slices"

	"mgsim/engine"
	"mgsim/histogram"
	"mgsim/internal/base/det"
	"mgsim/internal/base/input"
	"mgsim/internal/run/result"
)

// quantity is a random value of which each replica keeps a histogram.
type quantity struct {
	of func(*engine.Tally) histogram.Histogram
	// lasting says that one long burst gives many hits in a row. Otherwise each
	// hit is a period of its own.
	lasting bool
	timed   bool                        // the weights are times, not counts
	lag     func(value float64) float64 // time that a value takes to build up
	ceiling float64                     // no value is larger
}

// periods fills the lists of continuous time.
func (r *run) periods(out *result.Result) {
	list := func(q quantity) []result.Level {
		if !slices.ContainsFunc(r.tallies, func(t engine.Tally) bool { return q.of(&t).Above(-1) > 0 }) {
			return []result.Level{}
		}
		return r.reported(r.curve(q), q.ceiling)
	}
	buffer := r.Model.Buffer
	out.ActivityStart = list(quantity{
		func(t *engine.Tally) histogram.Histogram { return t.ActivityStart }, true, false, r.drainTime, buffer})
	out.ActivityPeriod = list(quantity{
		func(t *engine.Tally) histogram.Histogram { return t.ActivityPeriod }, false, false, math.Abs, math.Inf(1)})
	out.ActivityIncrement = list(quantity{
		func(t *engine.Tally) histogram.Histogram { return t.ActivityIncrement }, false, false, r.drainTime, buffer})
	out.BusyMax = list(quantity{
		func(t *engine.Tally) histogram.Histogram { return t.BusyMax }, false, false, r.drainTime, buffer})
}

// curve estimates P(value > x) at every level.
func (r *run) curve(q quantity) []result.Level {
	var pooled histogram.Histogram
	above := make([][]float64, len(r.tallies)) // by replica: the total, then the weight above each level
	for i := range r.tallies {
		h := q.of(&r.tallies[i])
		pooled.Merge(h)
		above[i] = make([]float64, len(h)+1)
		for bin := len(h) - 1; bin >= 0; bin-- {
			above[i][bin] = above[i][bin+1] + h[bin]
		}
	}
	levels := make([]result.Level, len(r.levels))
	for i, x := range r.levels {
		if i > 0 && levels[i-1].P == 0 {
			levels[i] = result.Level{X: x, Basis: levels[i-1].Basis}
			continue
		}
		p, b := ratio(len(above), func(replica int) (part, whole float64) {
			weights := above[replica]
			return weights[min(i+1, len(weights)-1)], weights[0]
		})
		b.Excursions = pooled.Above(i)
		switch {
		case q.timed && p > 0:
			b.Excursions = r.excursions.Above(i)
		case q.lasting:
			b.Excursions = min(b.Excursions, r.excursions.Above(i))
		}
		if p > 0 {
			b.Index, b.IndexBelow = r.indices(q.lasting, b.Excursions)
		}
		levels[i] = result.Level{X: x, P: min(input.Significant(p, digits), 1), Basis: b}
	}
	r.allowForStart(q, levels)
	r.setIntervals(q, levels, pooled.Above(-1))
	return levels
}

// indices returns the stable indices of upward and downward errors in the share
// of values above a level that so many excursions reach.
func (r *run) indices(lasting bool, excursions float64) (above, below float64) {
	below = r.indexBelow()
	if !lasting {
		// Only a source that stays off ties one period to the next.
		if below == 0 || len(r.Model.Sources) == 1 && r.Model.Sources[0].Count == 1 {
			return 2, 0
		}
		return below, below
	}
	return leastOf(r.raising, func(d drawn) float64 {
		if d.sudden && float64(d.gain*d.largest()) > r.Model.Buffer {
			return 2 // the buffer cuts what such a draw can do
		}
		return sumIndex(d.law, d.count, excursions)
	}), below
}

// indexBelow returns the index of the errors that long Off periods cause, or 0
// if those are as good as normal.
func (r *run) indexBelow() float64 {
	if index := leastOf(r.lowering, func(d drawn) float64 { return sumIndex(d.law, d.count, d.count) }); index < 1.99 {
		return index
	}
	return 0
}

// drainTime returns the time that the mean drift takes to move the content by an
// amount. In a finite buffer at a load near 1, diffusion gets there first.
func (r *run) drainTime(work float64) float64 {
	if work == 0 {
		return 0
	}
	time := work / math.Abs(r.slack)
	if r.Model.Finite() {
		time = min(time, work*work/r.spread)
	}
	return time
}

// allowForStart sets each level's Bias. A replica starts with an empty queue, so
// it lacks a value y until y has had time to build up. The share of the horizon
// lost in this way is averaged over the values above the level. Under a power law
// most of it comes from values that no replica saw, so the law is continued
// from the roughly known level that gives it the most weight.
func (r *run) allowForStart(q quantity, levels []result.Level) {
	horizon := r.time / float64(len(r.tallies))
	known, weight := 0, 0.0
	for i, l := range levels {
		if q.lasting && r.decay > 0 && l.Excursions >= LeastExcursions/5 {
			if w := det.Log(l.P) + float64(r.decay*det.Log(l.X)); known == 0 || w > weight {
				known, weight = i, w
			}
		}
	}
	bias, beyond, backlog := 0.0, 0.0, 0.0
	if q.lasting {
		backlog = r.backlogTime(horizon)
	}
	for i := len(levels) - 1; i >= 0; i-- {
		l := &levels[i]
		p := l.P
		if known > 0 && i > known && l.X < q.ceiling {
			p = max(p, levels[known].P*det.Pow(l.X/levels[known].X, -r.decay))
		}
		if p > beyond {
			lag := q.lag(min(r.levels[min(i+1, len(levels)-1)], q.ceiling))
			bias += float64((p - beyond) * min(max(lag-r.Warmup, 0)/horizon, 1))
			beyond = p
		}
		l.Bias = input.Significant(bias, 3)
		if l.P > 0 {
			l.Bias = max(l.Bias, input.Significant(backlog, 3))
		}
	}
}

// setIntervals completes the levels of a histogram with the given total weight.
func (r *run) setIntervals(q quantity, levels []result.Level, total float64) {
	ceiling := 1.0   // the upper end at the level before
	var stay float64 // the weight of one excursion at the last level that many reach
	var stayAt float64
	for i := range levels {
		l := &levels[i]
		switch {
		case l.X >= q.ceiling:
			// The value is exactly 0, and the interval says what counting alone shows.
			l.Hi = input.Significant(min(poissonMost(0)/total, 1), digits)
			continue
		case l.Groups < leastReplicas:
			l.Hi = 1
			continue
		case l.P > 0:
			// Equal replicas still leave the doubt of one excursion more or less.
			one := min(l.P, 1-l.P)
			if l.P == 1 {
				one = 1
			}
			l.Error = max(l.Error, input.Significant(one/max(l.Excursions, 1), 4))
			l.Lo, l.Hi = Interval(l.P, 1, l.Basis, Miss)
		}
		hidden := q.lasting && r.hides(l.P, l.Hi)
		if l.Resolved = l.Excursions >= LeastExcursions && l.Bias < l.P && !hidden; l.Resolved {
			stay, stayAt = l.P/l.Excursions, l.X
		} else {
			// The excursions that came may be too few, and shorter than is usual.
			weight := 1 / total
			if q.lasting {
				weight = max(q.lag(l.X), r.meanLength) / r.time
				if !q.timed {
					weight = max(weight, 1/total)
				}
				weight = max(weight, stay)
				if stayAt > 0 {
					weight = max(weight, stay*l.X/stayAt)
				}
			}
			_, hi := outward(l.P, 0, float64((poissonMost(l.Excursions)-l.Excursions)*weight)+l.Bias, 1)
			if hi = max(l.Hi, hi); hidden {
				hi = input.Significant(hi+r.unseenTime(), digits)
			}
			l.Hi = min(hi, ceiling)
		}
		ceiling = l.Hi
	}
}
