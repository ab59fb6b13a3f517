package verdict

import (
	"cmp"
	"fmt"
	"slices"

	"mgsim/internal/analysis/theory"
)

func (c *comparison) percent() string { return fmt.Sprintf("%.4g%%", 100*c.tolerance()) }

// isFarOff reports whether the two values at a point say more than their ratio does.
func isFarOff(p Point) bool {
	const farOff = 1000.0
	return p.Ratio > farOff || p.Ratio < 1/farOff
}

// describe says how the simulation and the formula compare at a point.
func (c *comparison) describe(p Point) string {
	place := fmt.Sprintf("at x = %g ", p.X)
	if c.IsNumber() {
		place = ""
	}
	switch {
	case p.Formula == 0:
		return fmt.Sprintf("%sthe simulation gives %.4g and the formula next to 0", place, p.Simulated)
	case c.IsNumber():
		return fmt.Sprintf("the simulation gives %.5g (%.5g to %.5g) and the formula %.5g",
			p.Simulated, p.Level.Lo, p.Level.Hi, p.Formula)
	case isFarOff(p):
		return fmt.Sprintf("%sthe simulation gives %.4g and the formula %.2g", place, p.Simulated, p.Formula)
	}
	return fmt.Sprintf("%sthe simulation is %.4g times the formula (%.4g to %.4g)", place, p.Ratio, p.Lo, p.Hi)
}

// describeCourse compares them at both ends of the window.
func (c *comparison) describeCourse(t trend) string {
	if isFarOff(t.first) || isFarOff(t.last) {
		return c.describe(t.first) + ", and " + c.describe(t.last)
	}
	return fmt.Sprintf("the simulation is %.3g times the formula at x = %g, and %.3g times (%.3g to %.3g) at x = %g",
		t.first.Ratio, t.first.X, t.last.Ratio, t.last.Lo, t.last.Hi, t.last.X)
}

// whyAgrees needs an onset. That may lie below the judged levels, of which alone the reason speaks.
func (c *comparison) whyAgrees() string {
	claim := "within " + c.percent()
	if c.Kind == theory.Bound {
		claim = "the bound holds"
	}
	pinned, judged := c.Points[c.last(isPinned)], c.Points[c.last(isJudged)]
	first := c.only(func(p Point) bool { return p.Judged && p.X >= *c.Onset })[0]
	reason := fmt.Sprintf("%s from x = %g, pinned up to x = %g", claim, first.X, pinned.X)
	if judged.X > pinned.X {
		reason += fmt.Sprintf(", and not contradicted up to x = %g", judged.X)
	}
	return reason
}

// whyOutside names the level that is furthest outside, by the near end of its interval.
func (c *comparison) whyOutside() string {
	outside := c.only(isOutside)
	distance := func(p Point) float64 { return max(p.Lo, 1/p.Hi) }
	worst := slices.MaxFunc(outside, func(a, b Point) int { return cmp.Compare(distance(a), distance(b)) })
	if c.IsNumber() {
		return c.describe(worst)
	}
	fault := "off by more than " + c.percent()
	if c.Kind == theory.Bound {
		fault = "the bound fails"
	}
	reason := fmt.Sprintf("%s at %d of %d levels; %s", fault, len(outside), len(c.only(isJudged)), c.describe(worst))
	if c.Onset != nil {
		reason += fmt.Sprintf("; it holds from x = %g", *c.Onset)
	}
	return reason
}

// whyStrays names the first level that strays beyond the last pinned one.
func (c *comparison) whyStrays() string {
	beyond := c.Points[c.last(isPinned):]
	return fmt.Sprintf("it meets the simulation at x = %g but seems to leave it again: %s",
		beyond[0].X, c.describe(beyond[slices.IndexFunc(beyond, c.strays)]))
}

// whyNotPinned names the level that comes nearest to being pinned, by the far end of its interval.
func (c *comparison) whyNotPinned() string {
	candidates := c.only(func(p Point) bool { return p.Judged && !p.ByConstruction })
	if len(candidates) == 0 {
		return "the only resolved estimates follow from the load by construction"
	}
	distance := func(p Point) float64 { return max(p.Hi, 1/p.Lo) }
	best := slices.MinFunc(candidates, func(a, b Point) int { return cmp.Compare(distance(a), distance(b)) })
	if c.IsNumber() {
		return "too uncertain for a tolerance of " + c.percent() + ": " + c.describe(best)
	}
	return "no level is pinned within " + c.percent() + " and none is outside; at best, " + c.describe(best)
}
