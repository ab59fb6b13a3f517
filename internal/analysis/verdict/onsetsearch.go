package verdict

import (
	"context"
	"math"
	"slices"
)

// placeOnsets narrows the onset of each limit that agrees to half a decade, by bisection.
func (q *inquiry) placeOnsets(ctx context.Context) {
	if !q.canGoDeep() {
		return
	}
	for _, f := range q.formulas {
		for claimsLimit(f) && ctx.Err() == nil {
			v := q.judge(f)
			if v.Verdict != Agrees {
				break
			}
			samplesAnew := func(x float64) bool { return q.sampleBriefly(ctx, x) }
			if !slices.ContainsFunc(q.levelsForOnset(v), samplesAnew) {
				break
			}
		}
	}
}

// levelsForOnset returns the levels that would say more of an onset, the most useful first.
func (q *inquiry) levelsForOnset(v Verdict) []float64 {
	// The ratio may cross the tolerance on its way to a top, and be back within two decades.
	const widestGap = 100
	lowest := q.typicalLevel()
	if q.options.From != nil {
		lowest = max(lowest, *q.options.From)
	}
	firstFar := q.typicalLevel() * math.Pow10(lowestLanding)

	var levels []float64
	below := lowest
	for _, p := range v.Points {
		isSampled := p.Deep || precision(p.Level) <= q.options.tolerance()/2
		if !isSampled || p.X <= below {
			continue
		}
		holdsOnset := below < *v.Onset && *v.Onset <= p.X || below == *v.Onset && v.OnsetInterval.Hi > below
		mayHideTop := below >= *v.Onset && below < firstFar && p.X > widestGap*below
		middle := roundLevel(math.Sqrt(below * p.X))
		if (holdsOnset || mayHideTop) && below < middle && middle < p.X {
			levels = append(levels, middle)
		}
		below = p.X
	}
	slices.Reverse(levels) // the deepest is the cheapest, and may move the onset beyond the others
	return levels
}
