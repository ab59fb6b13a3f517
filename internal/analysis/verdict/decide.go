package verdict

import (
	"fmt"
	"math"
	"slices"

	"mgsim/internal/analysis/theory"
	"mgsim/internal/run/result"
)

// decide sets the outcome and its reason.
func (c *comparison) decide() { c.Verdict.Verdict, c.Reason = c.outcome() }

func (c *comparison) outcome() (Outcome, string) {
	if !slices.ContainsFunc(c.Points, func(p Point) bool { return p.Judged }) {
		return Inconclusive, c.whyNotJudged()
	}
	if outside := c.last(func(p Point) bool { return p.Judged && p.Outside }); outside >= 0 {
		if c.Kind != theory.Asymptote && !c.formula.Eventual {
			return Differs, c.whyDiffers()
		}
		// No finite level refutes a limit, so only the levels beyond count.
		for i := range outside + 1 {
			c.Points[i].Judged = false
		}
		if c.Onset == nil {
			return Inconclusive, c.whyNotSetIn(outside)
		}
	}
	pinned := c.last(func(p Point) bool { return p.Judged && p.Pinned })
	switch {
	case pinned < 0:
		return Inconclusive, c.whyNotPinned()
	case result.IsNumber(c.Of):
		return Agrees, c.ratioAt(c.Points[pinned])
	case c.Onset == nil:
		stray := c.Points[slices.IndexFunc(c.Points[pinned:], c.strays)+pinned]
		return Inconclusive, fmt.Sprintf("it meets the simulation at x = %g but seems to leave it again: %s; use a longer horizon",
			c.Points[pinned].X, c.ratioAt(stray))
	}
	claim := "within " + c.percent()
	if c.Kind == theory.Bound {
		claim = "the bound holds"
	}
	reason := fmt.Sprintf("%s from x = %g, pinned up to x = %g", claim, *c.Onset, c.Points[pinned].X)
	if !c.Points[pinned].alone {
		reason += " with the help of " + c.exact.Name
	}
	if end := c.Points[c.last(func(p Point) bool { return p.Judged })].X; end > c.Points[pinned].X {
		reason += fmt.Sprintf(", and not contradicted up to x = %g", end)
	}
	return Agrees, reason
}

func (c *comparison) percent() string { return fmt.Sprintf("%.4g%%", 100*c.tolerance) }

// farOff is the ratio beyond which the two values say more than their ratio does.
const farOff = 1000.0

// ratioAt describes a point.
func (c *comparison) ratioAt(p Point) string {
	place := fmt.Sprintf("at x = %g ", p.X)
	switch {
	case result.IsNumber(c.Of) && p.Formula > 0:
		return fmt.Sprintf("the simulation gives %.5g (%.5g to %.5g) and the formula %.5g", p.Simulated, p.level.Lo, p.level.Hi, p.Formula)
	case result.IsNumber(c.Of):
		place = ""
	}
	if p.Formula == 0 {
		return fmt.Sprintf("%sthe simulation gives %.4g and the formula next to 0", place, p.Simulated)
	}
	if p.Ratio > farOff || p.Ratio < 1/farOff {
		return fmt.Sprintf("%sthe simulation gives %.4g and the formula %.2g", place, p.Simulated, p.Formula)
	}
	return fmt.Sprintf("%sthe simulation is %.4g times the formula (%.4g to %.4g)", place, p.Ratio, p.Lo, p.Hi)
}

func (c *comparison) whyNotJudged() string {
	deepest := c.last(func(p Point) bool { return p.Resolved })
	switch {
	case len(c.Points) == 0 && c.resolved == 0:
		return "the folder has no estimate of " + c.Of + " to compare with"
	case result.IsNumber(c.Of):
		return "the " + c.Of + " is not resolved; use a longer horizon"
	case c.resolved == 0:
		return "no level is resolved; use a longer horizon, and at least 2 replicas"
	case deepest < 0:
		return "the formula has no value, or takes too long, at the resolved levels"
	}
	return fmt.Sprintf("no level from x = %g up can be judged: the deepest resolved one is %g; use a longer horizon, or `mgsim tail`",
		c.from, c.Points[deepest].X)
}

// whyDiffers names the level that is furthest outside, by the near end of its interval.
func (c *comparison) whyDiffers() string {
	var worst Point
	judged, outside, furthest := 0, 0, 0.0
	for _, p := range c.Points {
		if !p.Judged {
			continue
		}
		if judged++; p.Outside {
			outside++
			if off := max(p.Lo, 1/p.Hi); off > furthest {
				worst, furthest = p, off
			}
		}
	}
	if result.IsNumber(c.Of) {
		return c.ratioAt(worst)
	}
	reason := fmt.Sprintf("off by more than %s at %d of %d levels; %s", c.percent(), outside, judged, c.ratioAt(worst))
	if c.Kind == theory.Bound {
		reason = fmt.Sprintf("the bound fails at %d of %d levels; %s", outside, judged, c.ratioAt(worst))
	}
	if c.Onset != nil {
		reason += fmt.Sprintf("; it holds from x = %g", *c.Onset)
	}
	return reason
}

func (c *comparison) whyNotSetIn(outside int) string {
	at := c.ratioAt(c.Points[outside])
	if result.IsNumber(c.Of) {
		return "claimed only for large buffers, and not yet met: " + at
	}
	if slices.ContainsFunc(c.Points, func(p Point) bool { return p.Judged }) {
		at += ", and deeper levels are too uncertain"
	}
	return "not yet set in: " + at + "; go deeper with a longer horizon or `mgsim tail`"
}

// whyNotPinned names the level that comes nearest to being pinned.
func (c *comparison) whyNotPinned() string {
	var best Point
	nearest := math.Inf(1)
	for _, p := range c.Points {
		if off := max(p.Hi, 1/p.Lo); p.Judged && (off < nearest || !best.Judged) {
			best, nearest = p, off
		}
	}
	lead := "no level is pinned within " + c.percent() + " and none is outside; at best, "
	if result.IsNumber(c.Of) {
		lead = "too uncertain for a tolerance of " + c.percent() + ": "
	}
	return lead + c.ratioAt(best) + "; use a longer horizon or a wider tolerance"
}
