package verdict

import (
	"slices"

	"mgsim/internal/analysis/theory"
)

// seemsWithin reports whether the estimate at a point is within the tolerance.
func (c *comparison) seemsWithin(p Point) bool {
	return !p.Outside && c.within(p, p.Simulated, p.Simulated)
}

// seemsOutside reports whether a point's own 95% interval is outside the tolerance. Among many
// levels that is less than proof.
func (c *comparison) seemsOutside(p Point) bool {
	return p.Resolved && (p.Outside || c.beyond(p, p.Level.Lo, p.Level.Hi, c.tolerance()))
}

// strays reports whether a level speaks against a formula that is pinned at lower ones. One that is
// not exact may have been pinned where it merely crosses the truth, so less than proof will do.
func (c *comparison) strays(p Point) bool {
	if c.Kind == theory.Exact {
		return isOutside(p)
	}
	return p.Judged && c.seemsOutside(p)
}

// isVague reports whether an estimate outside the tolerance may well be so by chance.
func (c *comparison) isVague(p Point) bool {
	coversFormula := p.Lo <= 1 && 1 <= p.Hi
	return !p.Outside && (coversFormula || precision(p.Level) > c.tolerance())
}

// findOnset looks for the deepest pinned level, with none that strays beyond it, and
// goes back from there while the estimates stay within the tolerance.
func (c *comparison) findOnset() {
	deepestPinned := c.last(isPinned)
	if deepestPinned <= c.last(c.strays) {
		return
	}
	var onset Interval
	for _, p := range slices.Backward(c.Points[:deepestPinned+1]) {
		if !p.Resolved || !c.seemsWithin(p) && c.isVague(p) {
			continue
		}
		if !c.seemsWithin(p) {
			break
		}
		onset.Value = p.X
		if p.Pinned {
			onset.Hi = p.X
		}
	}
	lastOutside := c.last(func(p Point) bool { return p.X < onset.Value && c.seemsOutside(p) })
	if lastOutside >= 0 {
		onset.Lo = c.Points[lastOutside].X
	}
	c.Onset, c.OnsetInterval = &onset.Value, &onset
}
