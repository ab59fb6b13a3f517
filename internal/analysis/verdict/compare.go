package verdict

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"mgsim/internal/analysis/estimate"
	"mgsim/internal/analysis/theory"
	"mgsim/internal/base/input"
	"mgsim/internal/run/result"
)

const (
	deepSpan    = 100  // two decades: the levels that speak for a formula of large x
	patience    = 10   // how many times its Reach a thorough comparison goes
	confirming  = 2    // the half-width, in tolerances, of an interval that confirms an exact value
	exactDigits = 1e-4 // the relative error of an exact formula
)

// comparison is a verdict in the making.
type comparison struct {
	Verdict
	formula   theory.Formula
	exact     *theory.Formula // of the same levels, if formula is not exact itself
	tolerance float64
	from      float64 // the least judged level
	resolved  int     // levels, with or without a value of the formula
}

// compare sets a formula beside the estimates, and marks the points.
func compare(f theory.Formula, catalogue []theory.Formula, r *result.Result, deep *result.Deep, o Options) *comparison {
	c := &comparison{
		Verdict: Verdict{Name: f.Name, Kind: f.Kind, Of: f.Of, Points: []Point{}},
		formula: f, tolerance: cmp.Or(o.Tolerance, DefaultTolerance),
	}
	if i := slices.IndexFunc(catalogue, func(g theory.Formula) bool {
		return g.Kind == theory.Exact && g.Of == f.Of
	}); i >= 0 && f.Kind != theory.Exact && !result.IsNumber(f.Of) {
		c.exact = &catalogue[i]
	}
	reach := f.Reach
	if o.Thorough {
		reach *= patience
	}
	points := estimates(f.Of, r, deep)
	for i, p := range points {
		if o.Progress != nil {
			o.Progress(float64(i)/float64(len(points)), fmt.Sprintf("%s at x = %g", f.Name, p.X))
		}
		if p.Resolved {
			c.resolved++
		}
		value := f.Value
		if !result.IsNumber(f.Of) {
			if p.X > reach {
				continue
			}
			value = math.Pow(10, f.Log10P(p.X))
		}
		if value >= 0 && !math.IsInf(value, 1) {
			c.Points = append(c.Points, p.against(value))
		}
	}
	c.from = firstJudged(f, c.Points, o)
	c.mark()
	c.findOnset()
	c.fitSlopes()
	return c
}

// estimates returns a point for each estimate of a quantity, rising.
func estimates(of string, r *result.Result, deep *result.Deep) []Point {
	var points []Point
	add := func(levels []result.Level, deep bool) {
		for _, l := range levels {
			points = append(points, Point{X: l.X, Simulated: l.P, Resolved: l.Resolved && l.P > 0, Deep: deep, level: l})
		}
	}
	if r != nil {
		add(r.Levels(of), false)
	}
	if !result.IsNumber(of) {
		add(deep.List(of), true)
	}
	slices.SortStableFunc(points, func(a, b Point) int { return cmp.Compare(a.X, b.X) })
	return points
}

// against returns the point with a formula's value, and the ratios to it.
func (p Point) against(value float64) Point {
	if !(p.level.Hi/value < 1e300) {
		return p
	}
	round := func(x float64) float64 { return input.Significant(x, 6) }
	p.Formula, p.Ratio, p.Lo, p.Hi = round(value), round(p.Simulated/value), round(p.level.Lo/value), round(p.level.Hi/value)
	return p
}

// deepStart returns where the deepest two resolved decades begin.
func deepStart(points []Point) float64 {
	start := 0.0
	for _, p := range points {
		if p.Resolved {
			start = input.Significant(p.X/deepSpan, 12)
		}
	}
	return start
}

// firstJudged returns the least level at which a formula claims to hold.
func firstJudged(f theory.Formula, points []Point, o Options) float64 {
	switch {
	case result.IsNumber(f.Of):
		return 0
	case o.From != nil:
		return *o.From
	case f.Kind == theory.Exact, f.Kind == theory.Bound && !f.Eventual:
		return 0
	}
	return deepStart(points)
}

// interval returns the interval of the simulated value that misses with the given
// probability. One that comes without its basis is scaled as a normal one.
func (p Point) interval(of string, miss float64) (lo, hi float64) {
	l := p.level
	if l.Groups > 1 && l.Index > 1 && l.Error > 0 {
		most := 1.0
		if q, _ := result.QuantityOf(of); !q.IsShare() {
			most = math.Inf(1)
		}
		return estimate.Interval(l.P, most, l.Basis, miss)
	}
	scale := distuv.UnitNormal.Quantile(miss/2) / distuv.UnitNormal.Quantile(estimate.Miss/2)
	return l.P - scale*(l.P-l.Lo), l.P + scale*(l.Hi-l.P)
}

// band returns the ratios of simulation to formula at which the formula's error
// is at most the given share of the simulated value. A bound may err any amount
// on its safe side.
func (c *comparison) band(tolerance float64) (least, most float64) {
	least, most = 1/(1+tolerance), 1/(1-tolerance)
	switch {
	case c.Kind != theory.Bound:
		return least, most
	case c.formula.Upper:
		return 0, most
	}
	return least, math.Inf(1)
}

// within reports whether all from lo to hi is in the band about a point's formula.
func (c *comparison) within(p Point, lo, hi float64) bool {
	least, most := c.band(c.tolerance)
	return p.Formula > 0 && lo >= least*p.Formula && hi <= most*p.Formula || p.Formula == 0 && least > 0 && math.IsInf(most, 1)
}

// mark sets Judged, Pinned and Outside. The judged levels share the risk of a
// false Outside (Bonferroni). Pinned takes two one-sided tests, each at that risk.
func (c *comparison) mark() {
	judged := 0
	for i := range c.Points {
		p := &c.Points[i]
		if p.Judged = p.Resolved && p.X >= c.from; p.Judged {
			judged++
		}
	}
	allowed := c.tolerance
	switch c.Kind {
	case theory.Bound:
		allowed = exactDigits
	case theory.Exact:
		allowed = max(allowed, exactDigits)
	}
	least, most := c.band(allowed)
	for i := range c.Points {
		p := &c.Points[i]
		if !p.Resolved {
			continue
		}
		lo, hi := p.interval(c.Of, estimate.Miss/float64(max(judged, 1)))
		p.Outside = hi < least*p.Formula || lo > most*p.Formula || p.Formula == 0 && !math.IsInf(most, 1)
		if c.exact != nil && !p.Outside && p.X <= c.exact.Reach {
			if exact := math.Pow(10, c.exact.Log10P(p.X)); lo <= exact && exact <= hi {
				p.Exact = input.Significant(exact, 6)
			}
		}
		lo, hi = p.interval(c.Of, 2*estimate.Miss)
		p.alone = c.within(*p, lo, hi)
		narrow := (p.level.Hi-p.level.Lo)/2 <= confirming*c.tolerance*p.Simulated
		p.Pinned = c.seemsWithin(*p) && (p.alone || p.Exact > 0 && narrow)
	}
}

// seemsWithin reports whether the best value at a point is within the tolerance.
func (c *comparison) seemsWithin(p Point) bool {
	best := cmp.Or(p.Exact, p.Simulated)
	return !p.Outside && c.within(p, best, best)
}

// last returns the index of the last point that passes a test, or −1.
func (c *comparison) last(test func(Point) bool) int {
	for i, p := range slices.Backward(c.Points) {
		if test(p) {
			return i
		}
	}
	return -1
}

// strays reports whether the formula is outside the tolerance at a point. For one
// that is not exact, less than proof will do: it may have been pinned where it
// merely crosses the truth.
func (c *comparison) strays(p Point) bool {
	switch least, most := c.band(c.tolerance); {
	case p.Outside || !p.Resolved || c.Kind == theory.Exact:
		return p.Outside
	case p.Exact > 0:
		return !c.seemsWithin(p)
	default:
		return p.level.Hi < least*p.Formula || p.level.Lo > most*p.Formula
	}
}

// findOnset looks for the deepest pinned level, with none that strays beyond it, and
// goes back from there while the estimates stay within the tolerance.
func (c *comparison) findOnset() {
	pinned := c.last(func(p Point) bool { return p.Pinned })
	if result.IsNumber(c.Of) || pinned <= c.last(c.strays) {
		return
	}
	for _, p := range slices.Backward(c.Points[:pinned+1]) {
		if !p.Resolved {
			continue
		}
		if !c.seemsWithin(p) {
			break
		}
		c.Onset = &p.X
	}
}

// fitSlopes fits lines in log-log scale over the deepest two resolved decades,
// each level weighted by its precision. Where those hold a single level, as with
// far-spaced deep estimates, they reach back to the level before.
func (c *comparison) fitSlopes() {
	var x, simulated, formula, weights []float64
	start := deepStart(c.Points)
	for _, p := range slices.Backward(c.Points) {
		if !p.Resolved || p.X == 0 {
			continue
		}
		if p.X < start && x[0] != x[len(x)-1] {
			break
		}
		width := (p.level.Hi - p.level.Lo) / p.Simulated
		x, weights = append(x, math.Log(p.X)), append(weights, 1/(width*width+0.01))
		simulated, formula = append(simulated, math.Log(p.Simulated)), append(formula, math.Log(p.Formula))
	}
	if len(x) < 2 || x[0] == x[len(x)-1] {
		return
	}
	slope := func(y []float64) *float64 {
		_, b := stat.LinearRegression(x, y, weights, false)
		if math.IsNaN(b) || math.IsInf(b, 0) {
			return nil
		}
		return new(input.Significant(b, 4))
	}
	c.FittedSlope, c.PredictedSlope = slope(simulated), slope(formula)
	if c.formula.Slope != 0 {
		c.PredictedSlope = new(c.formula.Slope)
	}
}
