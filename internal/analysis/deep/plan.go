package deep

import (
	"cmp"
	"context"
	"math"
	"slices"

	"mgsim/internal/base/input"
	"mgsim/model"
)

// DefaultResolution is the share by which replacing short bursts may change the
// answer, by a cautious reckoning.
const DefaultResolution = 0.01

const (
	// smallest is the least probability that is estimated.
	smallest = 1e-250
	// negligible is a peak of the survey that puts the answer below smallest.
	negligible = smallest / 1e30
	// mostCost limits the mean number of bursts in a sample. A model that needs
	// more gets a coarser resolution, and a wider interval.
	mostCost = 40_000
	coarsest = 0.5
)

// survey is a first look at where in the past W may be above the barrier.
type survey struct {
	times          []float64 // doubling, up to where the rest is negligible
	beyond         []float64 // the largest bound on P(W(t) > barrier) from each time on
	peak, peakTime float64
	slope          float64 // −d ln(peak)/d barrier
}

// chanceAt returns about a bound on P(W(t) > barrier).
func (q queue) chanceAt(t float64) float64 {
	z := q.newZone(0, t, func(_ int, c *class) cut { return c.harmless(1e-4, 1/q.distance(t), t) })
	return q.newSlice([]zone{z}, t, t, t).bound
}

func (q queue) survey(ctx context.Context, resolution float64) (survey, error) {
	var s survey
	// W may come near the barrier more than once, so the past ends only where W is
	// unlikely to be positive.
	positive := q
	positive.barrier = min(q.barrier, 0)
	for t := q.firstTime(); ; t *= 2 {
		if err := context.Cause(ctx); err != nil {
			return s, err
		}
		if t > farthest {
			if s.peak < negligible {
				break
			}
			return s, input.Errorf("bursts that began over %g time units ago still matter at this level, which is beyond the "+
				"range of numbers; use a larger tail index, or give the length a max", farthest)
		}
		chance := q.chanceAt(t)
		s.times, s.beyond = append(s.times, t), append(s.beyond, chance)
		if chance > s.peak {
			s.peak, s.peakTime = chance, t
		}
		if rest := max(s.peak, negligible) * resolution / 100; chance <= rest && positive.chanceAt(t) <= rest {
			break
		}
	}
	for i := len(s.beyond) - 2; i >= 0; i-- {
		s.beyond[i] = max(s.beyond[i], s.beyond[i+1])
	}
	s.slope = math.Inf(1)
	if q.barrier > 0 && s.peak >= negligible {
		twice, peak := q, 0.0
		twice.barrier *= 2
		for _, factor := range []float64{1, 2, 4} {
			peak = max(peak, twice.chanceAt(factor*s.peakTime))
		}
		s.slope = (1 + max(math.Log2(s.peak)-math.Log2(max(peak, 1e-320)), 0)) / q.barrier
	}
	return s, nil
}

// plan is a way to draw samples whose mean is P(Q > x). It is only read, so workers
// can share it.
type plan struct {
	slices     []*slice  // none if the probability is below smallest
	cumulative []float64 // the running sum of the chances with which they are picked
	bound      float64   // the sum of their bounds, and the unit of a sample
	cost       float64   // the mean number of bursts in a sample
	dearest    float64   // the same in the slice that has the most
	allowance  float64   // for bias, as a share of the answer
}

// newPlan prepares for the level x of a model that passes checkModel.
func newPlan(ctx context.Context, m model.Model, x, resolution float64) (*plan, error) {
	q := newQueue(m, x)
	if len(q.classes) == 0 {
		return &plan{}, nil
	}
	s, err := q.survey(ctx, resolution)
	if err != nil || s.peak < negligible {
		return &plan{}, err
	}
	limit := mostCost * max(DefaultResolution/resolution, 1)
	for ; resolution < coarsest; resolution *= 2 {
		if p, err := q.plan(ctx, s, resolution); err != nil || p.cost <= limit && p.dearest <= 50*limit {
			return p, err
		}
	}
	return nil, input.Errorf("at level %g a sample would need over %.0f bursts, because so many are active at once or the load is "+
		"so near 1; use `mgsim run`, or the gaussian formula of `mgsim theory`", x, limit)
}

func (q queue) plan(ctx context.Context, s survey, resolution float64) (*plan, error) {
	divider := divider{q, q.zones(s, resolution), s.peak, map[float64]float64{}}
	first := s.times[0]
	p := &plan{slices: []*slice{divider.first(first)}, allowance: resolution}
	for last := s.times[len(s.times)-1]; first < last; first *= 16 {
		if err := context.Cause(ctx); err != nil {
			return nil, err
		}
		parts, _ := divider.divide(first, min(16*first, last))
		p.slices = append(p.slices, parts...)
	}
	most := slices.MaxFunc(p.slices, func(a, b *slice) int { return cmp.Compare(a.bound, b.bound) }).bound
	p.slices = slices.DeleteFunc(p.slices, func(part *slice) bool { return part.bound < 1e-7*min(most, s.peak) })

	// A slice's share of the variance is about proportional to its bound squared,
	// so this is Neyman's allocation.
	total := 0.0
	for _, part := range p.slices {
		if part.cost() > crowdedCost {
			part.replaceCrowds(resolution)
		}
		cost := part.cost()
		chance := part.bound / s.peak / math.Sqrt(cost)
		total, p.bound, p.cost, p.dearest = total+chance, p.bound+part.bound, p.cost+chance*cost, max(p.dearest, cost)
		p.cumulative = append(p.cumulative, total)
	}
	p.cost /= total
	return p, nil
}

// divider cuts the past into slices. Wide slices have loose bounds, and narrow ones
// count the same path many times; the variance follows the sum of the bounds.
type divider struct {
	queue
	zones  []zone
	peak   float64
	points map[float64]float64 // the bounds of slices without width
}

// first returns the slice that begins at time 0. A barrier far off takes much work,
// and one near by a high rate, so the tighter of the two scores is used.
func (d divider) first(end float64) *slice {
	earliest := end * 1e-6
	if d.slots {
		earliest = 1
	}
	byWork := d.newSlice(d.zones, earliest, end, end)
	if byWork.bound < d.peak/50 {
		return byWork
	}
	if byRate := d.newSlice(d.zones, earliest, earliest, end); byRate.bound < byWork.bound {
		return byRate
	}
	return byWork
}

func (d divider) point(t float64) float64 {
	if _, ok := d.points[t]; !ok {
		d.points[t] = d.newSlice(d.zones, t, t, t).bound
	}
	return d.points[t]
}

// divide returns slices that make up (begin, end], and the sum of their bounds.
func (d divider) divide(begin, end float64) ([]*slice, float64) {
	earliest := begin
	if d.slots {
		earliest++
	}
	whole := d.newSlice(d.zones, earliest, earliest, end)
	whole.begin = begin
	middle := d.whole(max(math.Sqrt(begin*end), earliest))
	if end < 1.01*earliest || whole.bound < d.peak/50 || whole.bound < 1.5*(d.point(begin)+d.point(end)) {
		return []*slice{whole}, whole.bound
	}
	early, a := d.divide(begin, middle)
	late, b := d.divide(middle, end)
	if whole.bound <= a+b {
		return []*slice{whole}, whole.bound
	}
	return append(early, late...), a + b
}
