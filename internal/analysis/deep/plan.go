package deep

import (
	"context"
	"math"
	"slices"

	"mgsim/internal/base/input"
	"mgsim/model"
)

// DefaultResolution is the share by which replacing short bursts may change the answer, by a
// cautious reckoning.
const DefaultResolution = 0.01

const (
	// mostCost limits the mean number of bursts in a sample. A model that needs more gets a coarser
	// resolution, up to coarsest, and a wider interval.
	mostCost = 40_000
	coarsest = 0.5
	// dearestShare limits the cost of any one slice, in units of that limit.
	dearestShare = 50
	// leastSlice is the share of the largest bound below which a slice is left out.
	leastSlice = 1e-7
	// widestSlice is the largest ratio of a slice's end to its beginning.
	widestSlice = 16
)

// plan is a way to draw samples whose mean is the answer. Workers share it.
type plan struct {
	slices     []*slice   // none if the answer is below smallest
	weights    []float64  // about their parts of the answer, as their bounds suggest
	chances    []float64  // with which they are picked
	cumulative []float64  // their running sum
	costs      []float64  // the mean number of bursts in a sample of each
	bound      float64    // about the sum of their bounds, and the unit of a sample
	cost       float64    // the mean of costs
	allowance  float64    // for bias, as a share of the answer
	effort     float64    // about the relative variance of a sample times its cost
	runs       *plainRuns // if not nil, these take the place of the slices
	impossible bool       // the answer is exactly 0
}

// newPlan returns the cheaper way to add to a level: plain runs, or paths into the past. A level that has
// begun in one way goes on in it.
func newPlan(ctx context.Context, m model.Model, q queue, level sums) (*plan, error) {
	const leastEffort = 1000 // no plan with paths needs less at a level that plain runs reach
	if q.impossible() {
		return &plan{impossible: true}, nil
	}
	byRuns := &plan{allowance: level.Resolution, effort: math.Inf(1)}
	if level.Batches == 0 || level.byRuns() {
		byRuns.runs = newPlainRuns(m, q, level.X, level.Resolution)
	}
	if level.byRuns() {
		if byRuns.runs == nil {
			return nil, input.Errorf("deep.json has plain runs that this model does not allow; remove the file")
		}
		return byRuns, nil
	}
	if byRuns.runs != nil {
		var err error
		if byRuns.effort, err = byRuns.runs.pilot(); err != nil || byRuns.effort < leastEffort {
			return byRuns, err
		}
	}
	byPaths, err := q.planPaths(ctx, level.Resolution)
	if !math.IsInf(byRuns.effort, 1) && (input.IsBad(err) || err == nil && byRuns.effort < byPaths.effort) {
		return byRuns, nil
	}
	return byPaths, err
}

func (q queue) planPaths(ctx context.Context, resolution float64) (*plan, error) {
	s, err := q.survey(ctx, resolution)
	if err != nil || s.peak < negligible {
		return &plan{}, err
	}
	q.rarity = 1 - math.Log(s.peak)
	if p := q.wholePast(s, resolution); p != nil {
		const mostVariance = 30 // relative; slices of the past do no better with light tails
		p.effort = p.pilot(resolution)
		if p.effort <= mostVariance*p.cost {
			return p, nil
		}
	}
	limit := mostCost * max(DefaultResolution/resolution, 1)
	for ; resolution < coarsest; resolution *= 2 {
		p, err := q.plan(ctx, s, resolution)
		if err != nil || len(p.slices) == 0 {
			return p, err
		}
		if p.cost <= limit && slices.Max(p.costs) <= dearestShare*limit {
			p.effort = p.pilot(resolution)
			return p, nil
		}
	}
	return nil, input.Errorf("a sample would need over %.0f bursts, because so many are active at once or the load is "+
		"so near 1; use `mgsim run`, or the gaussian formula of `mgsim theory`", limit)
}

func (q queue) plan(ctx context.Context, s survey, resolution float64) (*plan, error) {
	d := divider{queue: q, zones: q.zones(s, resolution), peak: s.peak, points: map[float64]float64{}}
	begin := s.times[0]
	parts := []*slice{d.first(begin)}
	for last := s.times[len(s.times)-1]; begin < last; begin *= widestSlice {
		if err := context.Cause(ctx); err != nil {
			return nil, err
		}
		more, _ := d.divide(begin, min(widestSlice*begin, last))
		parts = append(parts, more...)
	}
	weights := q.weigh(parts, s)
	most := slices.Max(weights)

	// A slice's share of the variance is about proportional to its bound squared, so this is
	// Neyman's allocation.
	p := &plan{allowance: resolution}
	var chances []float64
	for i, part := range parts {
		if weights[i] <= leastSlice*min(most, s.peak) {
			continue
		}
		if part.cost() > crowdedCost {
			part.replaceCrowds(resolution)
		}
		cost := part.cost()
		p.slices, p.costs = append(p.slices, part), append(p.costs, cost)
		p.weights = append(p.weights, weights[i])
		p.bound += weights[i]
		chances = append(chances, weights[i]/most/math.Sqrt(cost))
	}
	p.allocate(chances)
	return p, nil
}

// weigh returns about the slices' parts of the answer, up to a common factor.
func (q queue) weigh(parts []*slice, s survey) []float64 {
	// The bound of On-Off sources is computed on a grid. In the first slices that they can reach, where
	// they must be near their peak rate, it may be far too low. So a slice gets this share of the next.
	const ofNext = 0.05
	onOff := slices.ContainsFunc(q.classes, func(c *class) bool { return c.onOff != nil })
	weights, next := make([]float64, len(parts)), 0.0
	for i, part := range slices.Backward(parts) {
		weights[i] = part.bound * s.stays(part.begin)
		if onOff && part.bound > 0 {
			weights[i] = max(weights[i], ofNext*next)
		}
		next = weights[i]
	}
	return weights
}

// allocate makes the chances of the slices proportional to those given.
func (p *plan) allocate(chances []float64) {
	total := 0.0
	for _, chance := range chances {
		total += chance
	}
	p.chances, p.cumulative, p.cost = nil, nil, 0
	sum := 0.0
	for i, chance := range chances {
		sum += chance / total
		p.chances, p.cumulative = append(p.chances, chance/total), append(p.cumulative, sum)
		p.cost += chance / total * p.costs[i]
	}
}

// draw returns a number whose mean is the answer over p.bound.
func (s *sampler) draw(p *plan) float64 {
	i := s.pick(p.cumulative)
	return s.sample(p.slices[i]) * p.slices[i].bound / p.bound / p.chances[i]
}

// divider cuts the past into slices. Wide slices have loose bounds, and narrow ones count the same
// path many times; the variance follows the sum of the bounds.
type divider struct {
	queue
	zones  []zone
	peak   float64
	points map[float64]float64 // the bounds of slices without width
}

// minorSlice is the share of the peak below which a slice's bound is not worth improving.
const minorSlice = 0.02

func (d divider) slice(earliest, span, end float64) *slice {
	return d.newSlice(d.zones, earliest, span, end, d.peak*leastSlice/10)
}

// first returns the slice that begins at time 0. A barrier far off takes much work, and one near by a
// high rate, so the tighter of the two scores is used.
func (d divider) first(end float64) *slice {
	const instant = 1e-6 // of the slice
	earliest := end * instant
	if d.slots {
		earliest = 1
	}
	byWork := d.slice(earliest, end, end)
	if byWork.bound < d.peak*minorSlice {
		return byWork
	}
	if byRate := d.slice(earliest, earliest, end); byRate.bound < byWork.bound {
		return byRate
	}
	return byWork
}

func (d divider) point(t float64) float64 {
	if _, ok := d.points[t]; !ok {
		d.points[t] = d.slice(t, t, t).bound
	}
	return d.points[t]
}

// divide returns slices that make up (begin, end], and the sum of their bounds.
func (d divider) divide(begin, end float64) ([]*slice, float64) {
	const (
		narrowest = 1.01 // the least ratio of a slice's ends
		tight     = 1.5  // a bound within so many times those at the two ends cannot gain much
	)
	earliest := begin + 2*d.halfSlot()
	whole := d.slice(earliest, earliest, end)
	whole.begin = begin
	if end < narrowest*earliest || whole.bound < d.peak*minorSlice || whole.bound < tight*(d.point(begin)+d.point(end)) {
		return []*slice{whole}, whole.bound
	}
	middle := d.whole(max(math.Sqrt(begin*end), earliest))
	early, earlyBound := d.divide(begin, middle)
	late, lateBound := d.divide(middle, end)
	if whole.bound <= earlyBound+lateBound {
		return []*slice{whole}, whole.bound
	}
	return append(early, late...), earlyBound + lateBound
}
