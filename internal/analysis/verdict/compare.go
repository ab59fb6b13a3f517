package verdict

import (
	"fmt"
	"math"
	"slices"

	"mgsim/internal/analysis/estimate"
	"mgsim/internal/analysis/theory"
	"mgsim/internal/base/input"
	"mgsim/internal/run/result"
)

const (
	// patience is how many times its Reach an Examiner evaluates a built-in formula, which may take seconds.
	patience = 10
	// exactDigits is the relative error of an exact formula or a bound, from its numerical evaluation.
	exactDigits = 1e-4

	// An approximation is judged on the deepest two decades of the levels that a design may ask
	// about: up to practicalLevel, and down to practicalProbability.
	approximationSpan    = 100
	practicalLevel       = 1e12
	practicalProbability = 1e-12
)

// comparison is a verdict in the making.
type comparison struct {
	Verdict
	Options
	resolved    int     // how many levels are, with or without a value of the formula
	beyondReach bool    // a resolved level is deeper than the formula can be evaluated
	window      []Point // see findWindow
}

// compare sets a formula beside the estimates, marks the points, and measures the ratio's course.
func compare(f theory.Formula, r *result.Result, deep *result.Deep, o Options) *comparison {
	c := &comparison{Options: o}
	c.Verdict = Verdict{Name: f.Name, Kind: f.Kind, Claim: kindOf(f), Of: f.Of, Points: []Point{}, Formula: f}
	levels := curve(f.Of, r, deep, o)
	if f.Of == result.Loss && o.Model != nil {
		isOtherBuffer := func(l result.Joined) bool { return l.X != o.Model.Buffer }
		c.AlongBuffer = f.Log10P != nil && (!o.Model.Finite() || slices.ContainsFunc(levels, isOtherBuffer))
		if !c.AlongBuffer {
			levels = slices.DeleteFunc(levels, isOtherBuffer)
		}
	}
	for _, l := range levels {
		c.addPoint(l)
	}
	c.chooseJudged()
	c.mark()
	if !c.IsNumber() {
		c.findOnset()
		c.findWindow()
		c.fitSlopes()
	}
	return c
}

// curve returns the one curve of a quantity. That of the loss runs along the buffer.
func curve(of string, r *result.Result, deep *result.Deep, o Options) []result.Joined {
	plain := r.Levels(of)
	switch {
	case of == result.Loss && o.Model == nil: // the run's own buffer is unknown
		return result.Join(plain, nil)
	case of == result.Loss && len(plain) > 0:
		plain[0].X = o.Model.Buffer
		return result.Join(plain, deep.List(of), o.Model.Buffer)
	}
	return result.Join(plain, deep.List(of))
}

// addPoint adds a level, if the formula has a value there.
func (c *comparison) addPoint(l result.Joined) {
	if isResolved(l.Level) {
		c.resolved++
	}
	value := c.Formula.Value
	if c.IsNumber() {
		l.X = 0
	} else {
		if l.X > c.reach() {
			c.beyondReach = c.beyondReach || isResolved(l.Level)
			return
		}
		if c.progress != nil {
			c.progress(fmt.Sprintf("%s at x = %g", c.Name, l.X))
		}
		value = math.Pow(10, c.Formula.Log10P(l.X))
	}
	if value >= 0 && !math.IsInf(value, 1) {
		c.Points = append(c.Points, newPoint(l, value))
	}
}

// reach returns the highest level at which the formula is evaluated.
func (c *comparison) reach() float64 {
	if c.sampling == storedOnly || c.IsUsers() {
		return c.Formula.Reach
	}
	return patience * c.Formula.Reach
}

// chooseJudged marks the resolved levels at which the formula claims to hold.
func (c *comparison) chooseJudged() {
	claimed := func(Point) bool { return true }
	switch {
	case c.From != nil:
		claimed = func(p Point) bool { return c.IsNumber() || p.X >= *c.From }
	case c.Kind == theory.Approximation:
		claimed = c.approximationRange()
	}
	for i, p := range c.Points {
		c.Points[i].Judged = p.Resolved && claimed(p)
	}
}

// approximationRange returns the test for the deepest two decades that are of practical interest
// and within the approximation's regime. It drops either condition if no level meets it.
func (c *comparison) approximationRange() func(Point) bool {
	inRegime := func(p Point) bool { return p.Resolved && c.Formula.Outside(p.X) == "" }
	if c.last(inRegime) < 0 {
		inRegime = func(p Point) bool { return p.Resolved }
	}
	deepest := c.last(func(p Point) bool {
		return inRegime(p) && p.X <= practicalLevel && p.Simulated >= practicalProbability
	})
	if deepest < 0 {
		return inRegime
	}
	end := c.Points[deepest].X
	start := input.Tidy(end / approximationSpan)
	return func(p Point) bool { return inRegime(p) && start <= p.X && p.X <= end }
}

// Band returns the ratios at which the formula's error is at most the given share of the
// simulated value. A bound may err any amount on its safe side.
func (v Verdict) Band(tolerance float64) (least, most float64) {
	least, most = 1/(1+tolerance), 1/(1-tolerance)
	switch {
	case v.Kind != theory.Bound:
		return least, most
	case v.Formula.Upper:
		return 0, most
	}
	return least, math.Inf(1)
}

// within reports whether all simulated values from lo to hi are within the tolerance at a point.
func (c *comparison) within(p Point, lo, hi float64) bool {
	least, most := c.Band(c.tolerance())
	if p.Formula == 0 {
		return math.IsInf(most, 1) // 0 is a lower bound, and nothing else
	}
	return least*p.Formula <= lo && hi <= most*p.Formula
}

// beyond reports whether all simulated values from lo to hi are outside a tolerance at a point.
func (c *comparison) beyond(p Point, lo, hi, tolerance float64) bool {
	least, most := c.Band(tolerance)
	if p.Formula == 0 {
		return !math.IsInf(most, 1)
	}
	return hi < least*p.Formula || lo > most*p.Formula
}

// refutingError returns the error that makes a level count against the formula.
func (c *comparison) refutingError() float64 {
	if c.Kind == theory.Bound && !c.Formula.Eventual {
		return exactDigits
	}
	return max(c.tolerance(), exactDigits)
}

// sharedRisk returns each judged level's share of the risk of a false Outside (Bonferroni).
func (c *comparison) sharedRisk() float64 {
	return estimate.Miss / float64(max(len(c.only(isJudged)), 1))
}

// mark sets Outside, and Pinned, which takes two one-sided tests at the full risk each.
func (c *comparison) mark() {
	risk := c.sharedRisk()
	for i := range c.Points {
		p := &c.Points[i]
		if !p.Resolved {
			continue
		}
		lo, hi := p.interval(c.Of, risk)
		p.Outside = c.beyond(*p, lo, hi, c.refutingError())
		lo, hi = p.interval(c.Of, 2*estimate.Miss)
		p.Pinned = !p.Outside && !p.ByConstruction && c.within(*p, lo, hi)
	}
}

// noteExactValues sets Point.Exact.
func (c *comparison) noteExactValues(exact theory.Formula) {
	risk := c.sharedRisk()
	for i, p := range c.Points {
		if !p.Resolved || p.Outside || p.X > exact.Reach {
			continue
		}
		lo, hi := p.interval(c.Of, risk)
		value := math.Pow(10, exact.Log10P(p.X))
		if lo <= value && value <= hi {
			c.Points[i].Exact = rounded(value)
		}
	}
}

func isJudged(p Point) bool  { return p.Judged }
func isPinned(p Point) bool  { return p.Judged && p.Pinned }
func isOutside(p Point) bool { return p.Judged && p.Outside }

// last returns the index of the last point that passes a test, or −1.
func (c *comparison) last(test func(Point) bool) int {
	for i, p := range slices.Backward(c.Points) {
		if test(p) {
			return i
		}
	}
	return -1
}

// only returns the points that pass a test.
func (c *comparison) only(test func(Point) bool) []Point {
	return slices.DeleteFunc(slices.Clone(c.Points), func(p Point) bool { return !test(p) })
}
