package verdict

import (
	"fmt"

	"mgsim/internal/analysis/theory"
	"mgsim/internal/run/result"
)

// lack is what keeps a verdict inconclusive.
type lack int

const (
	lacksNothing   lack = iota // it is conclusive
	lacksPrecision             // at the levels that there are
	lacksDepth                 // deeper levels
)

// leastSpan is how far an asymptote must be pinned: a decade. Over less, a formula with the
// wrong exponent may be crossing the truth.
const leastSpan = 10

// decide sets the outcome, its reason, and the ratio's limit.
func (c *comparison) decide() {
	switch {
	case c.last(isJudged) < 0:
		c.explainNothingJudged()
	case claimsLimit(c.Formula) && c.IsNumber():
		c.inconclusive(lacksDepth, "it is claimed only as the buffer grows; at this one "+c.describe(c.Points[0]))
	case claimsLimit(c.Formula):
		c.decideLimit()
		c.excuseEarlyLevels()
	default:
		c.decideLevels()
	}
	c.findLimit()
	deepest := c.last(isJudged)
	if c.sampling != storedOnly && deepest >= 0 { // a run's report says this beside every verdict
		why := c.Formula.Outside(c.Points[deepest].X)
		if why != "" {
			c.Reason += "; outside its regime: " + why
		}
	}
}

func (c *comparison) conclude(outcome Outcome, reason string) {
	c.Verdict.Verdict, c.Reason = outcome, reason
}

func (c *comparison) inconclusive(lacks lack, reason string) {
	c.conclude(Inconclusive, reason)
	c.lacks = lacks
}

// decideLevels judges a formula that claims to hold at each judged level.
func (c *comparison) decideLevels() {
	pinned := c.last(isPinned)
	switch {
	case c.last(isOutside) >= 0:
		c.conclude(Differs, c.whyOutside())
	case pinned < 0:
		c.inconclusive(lacksPrecision, c.whyNotPinned())
	case c.IsNumber():
		c.conclude(Agrees, c.describe(c.Points[pinned]))
	case c.Onset == nil:
		c.inconclusive(lacksPrecision, c.whyStrays())
	default:
		c.conclude(Agrees, c.whyAgrees())
	}
}

// decideLimit judges a formula that claims to hold as x grows.
func (c *comparison) decideLimit() {
	if c.window == nil {
		deepest := c.Points[c.last(isJudged)]
		c.inconclusive(lacksDepth, "too few levels are precise enough to show a limit; "+c.describe(deepest))
		return
	}
	t := c.trend()
	course := c.describeCourse(t)
	// A bound's ratio may go as far as it likes to the safe side.
	isLeaving := c.Kind == theory.Asymptote && t.widens() && (t.last.Lo > 1 || t.last.Hi < 1)
	holds := c.isPinnedOverDecade() && c.seemsWithin(t.last) && !isLeaving
	switch {
	case holds && c.sampling == tooShallow:
		c.inconclusive(lacksDepth, c.whyAgrees()+", but that is not deep enough to rule out a crossing")
	case holds:
		c.conclude(Agrees, c.whyAgrees())
	case c.keepsDrifting(t):
		c.conclude(Differs, "it keeps drifting from the simulation: "+course)
	case c.hasSettledAway(t):
		c.conclude(Differs, "the ratio has settled away from 1: "+course)
	case c.Onset != nil && !isLeaving && t.closes():
		c.inconclusive(lacksDepth, c.whyAgrees()+", which is less than a decade")
	case t.closes():
		c.inconclusive(lacksDepth, "not yet set in, but closing: "+course)
	case (t.widens() || t.last.Outside) && !c.isFinal(t):
		c.inconclusive(lacksDepth, "not set in, and too shallow to refute a limit: "+course)
	case t.widens() || t.last.Outside && c.decay(t) < leastDecay:
		c.inconclusive(lacksDepth, "not set in, but this queue may converge too slowly to show it: "+course)
	default:
		c.inconclusive(lacksPrecision, fmt.Sprintf("not pinned within %s over a decade: %s", c.percent(), course))
	}
}

// isPinnedOverDecade reports whether two levels from the onset on, a decade or more apart, are pinned.
func (c *comparison) isPinnedOverDecade() bool {
	if c.Onset == nil {
		return false
	}
	pinned := c.only(func(p Point) bool { return isPinned(p) && p.X >= *c.Onset && p.X > 0 })
	return len(pinned) > 1 && rounded(pinned[len(pinned)-1].X/pinned[0].X) >= leastSpan
}

// excuseEarlyLevels takes the mark Judged from the levels that had no say in the verdict on a limit.
func (c *comparison) excuseEarlyLevels() {
	if c.window == nil {
		return
	}
	start := c.window[0].X
	if c.Verdict.Verdict == Agrees {
		start = *c.Onset
	}
	for i, p := range c.Points {
		c.Points[i].Judged = p.Judged && p.X >= start
	}
}

func (c *comparison) explainNothingJudged() {
	deepest := c.last(func(p Point) bool { return p.Resolved })
	q, _ := result.QuantityOf(c.Of)
	switch {
	case len(c.Points) == 0 && c.resolved == 0:
		c.inconclusive(lacksPrecision, "there is no estimate of "+c.Of+" to compare with")
	case c.resolved == 0 && c.IsNumber():
		c.inconclusive(lacksPrecision, q.Words+" is not resolved")
	case c.resolved == 0:
		c.inconclusive(lacksPrecision, "no level is resolved")
	case deepest < 0:
		c.inconclusive(lacksPrecision, "the formula has no value, or takes too long, at the resolved levels")
	default:
		c.inconclusive(lacksDepth, fmt.Sprintf("no level from x = %g up can be judged: the deepest resolved one is %g",
			*c.From, c.Points[deepest].X))
	}
}
