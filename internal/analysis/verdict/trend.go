package verdict

import (
	"cmp"
	"math"
	"slices"

	"mgsim/internal/base/input"
)

// This file follows the gap |ln R(x)| over the window, which is the deeper half of the curve: from
// where the probability is √P to the deepest level, where it is P. For a power law that is about
// from √x to x, and for an exponential tail from x/2 to x. A right asymptote's gap tends to 0.

const (
	// roughestUseful is the precision beyond which an estimate says little of a trend.
	roughestUseful = 0.15
	// clearly widens a 95% interval to three standard errors. The trend is asked for at each step
	// of the sampling, and chance must not often be taken for one.
	clearly = 1.5
	// mostKept is the share of its gap that a right asymptote may keep over the window. A correction
	// of 1/ln x, which is slower than any power, keeps a half.
	mostKept = 0.6
	// leastDecay is the least δ·ln(x₂/x₁), over a window from x₁ to x₂, at which a correction x^−δ
	// would be seen to shrink: it keeps 22%, well below mostKept.
	leastDecay = 1.5

	// farLevel is the depth at which the course of the ratio is taken to be final. A correction as
	// slow as x^−0.05 has fallen to 0.4% there.
	farLevel = 1e48
	// rareEnough stands in for farLevel where no deeper level can be estimated.
	rareEnough = 1e-4

	// mostLeft is the size of x^−δ, at a far level, below which a correction is taken to have died
	// out even if its weight is large. Until then the ratio of a right asymptote may be rising to a top.
	mostLeft = 1e-6
	// A gap is no correction at all if it is beyond grossGap, a factor of 1000, and has grown by
	// grossGrowth over the window. That of a wrong exponent doubles.
	grossGap    = 3 * math.Ln10
	grossGrowth = 1.5
)

// findWindow sets the window, or leaves it nil if it would have fewer than two levels.
func (c *comparison) findWindow() {
	points := c.trendPoints()
	if len(points) < 2 {
		return
	}
	deepest := len(points) - 1
	halfDepth := math.Log(points[deepest].Simulated) / 2
	c.window = points[nearest(points[:deepest], halfDepth):]
}

// trendPoints returns the levels that are precise enough to show a trend.
func (c *comparison) trendPoints() []Point {
	return c.only(func(p Point) bool {
		claimed := c.From == nil || p.X >= *c.From
		return claimed && p.X > 0 && precision(p.Level) <= max(roughestUseful, c.tolerance())
	})
}

// nearest returns the index of the point whose ln P is nearest to a value.
func nearest(points []Point, logP float64) int {
	distance := func(p Point) float64 { return math.Abs(math.Log(p.Simulated) - logP) }
	best := slices.MinFunc(points, func(a, b Point) int { return cmp.Compare(distance(a), distance(b)) })
	return slices.IndexFunc(points, func(p Point) bool { return p.X == best.X })
}

// trend is the course of the ratio over the window.
type trend struct {
	first, last Point
	side        float64 // 1 if the ratio ends above 1, and else −1
	gap         float64 // |ln R| at the end
	gapBefore   float64 // at the start; negative if the ratio was on the other side of 1
	noise       float64 // a change of the gap up to this size may be chance
}

// trend needs a window.
func (c *comparison) trend() trend {
	t := trend{first: c.window[0], last: c.window[len(c.window)-1]}
	t.side = math.Copysign(1, t.last.logRatio())
	t.gap, t.gapBefore = t.side*t.last.logRatio(), t.side*t.first.logRatio()
	t.noise = clearly * margin([]Point{t.first, t.last}, 1, 1)
	return t
}

func (t trend) widens() bool { return math.IsInf(t.gap, 1) || t.gap-t.gapBefore > t.noise }
func (t trend) closes() bool { return t.gapBefore-t.gap > t.noise }

// slowest returns the δ of the slowest correction x^−δ that the model may have, or 0 if that is unknown.
func (c *comparison) slowest() float64 {
	if c.Model == nil {
		return 0
	}
	return slowestCorrection(*c.Model)
}

// decay returns by how much the logarithm of that correction falls over the window.
func (c *comparison) decay(t trend) float64 { return c.slowest() * math.Log(t.last.X/t.first.X) }

// isFinal reports whether the window is deep enough to refute a limit.
func (c *comparison) isFinal(t trend) bool {
	isLast := c.sampling == exhausted || c.sampling != storedOnly && c.beyondReach
	return t.last.X >= farLevel || isLast && t.last.Simulated <= rareEnough
}

// flatFrom returns the first level from which the ratio is that of the last, as far as can be told.
func (c *comparison) flatFrom(last Point) Point {
	first := last
	for _, p := range slices.Backward(c.trendPoints()) {
		if !(math.Abs(p.logRatio()-last.logRatio()) <= clearly*margin([]Point{p, last}, 1, 1)) {
			break
		}
		first = p
	}
	return first
}

// hasSettledAway reports whether the ratio has come to rest outside the tolerance.
func (c *comparison) hasSettledAway(t trend) bool {
	flat := c.flatFrom(t.last)
	if !t.last.Outside || !c.isFinal(t) || flat.X > t.first.X {
		return false
	}
	if t.last.X < farLevel { // the window may be short, so all that is flat counts
		t.first, t.gapBefore = flat, t.side*flat.logRatio()
	}
	keepsTooMuch := t.gap-mostKept*t.gapBefore > clearly*margin([]Point{t.first, t.last}, mostKept, 1)
	return keepsTooMuch && c.decay(t) >= leastDecay
}

// keepsDrifting reports whether the ratio is outside the tolerance and on its way further out.
func (c *comparison) keepsDrifting(t trend) bool {
	if !t.last.Outside || !c.isFinal(t) || !t.widens() {
		return false
	}
	isGross := t.gap > grossGap && t.gap >= grossGrowth*t.gapBefore
	if t.last.X < farLevel {
		return !c.slowsDown(t) && (isGross || c.decay(t) >= leastDecay)
	}
	return isGross || math.Pow(t.last.X, -c.slowest()) <= mostLeft
}

// slowsDown reports whether the gap grows more slowly against ln x than it did. The ratio
// of a right asymptote may rise before it falls, and that is how its top begins.
func (c *comparison) slowsDown(t trend) bool {
	if math.IsInf(t.gap, 1) {
		return false
	}
	early, middle := t.first, c.window[len(c.window)/2]
	if len(c.window) == 2 {
		points := c.trendPoints()
		if len(points) == 2 {
			return true // for all that is known
		}
		early, middle = points[nearest(points[:len(points)-2], math.Log(t.first.Simulated)/2)], t.first
	}
	// The middle of a concave gap lies above the chord between its ends.
	share := math.Log(middle.X/early.X) / math.Log(t.last.X/early.X)
	chord := (1-share)*early.logRatio() + share*t.last.logRatio()
	noise := clearly * margin([]Point{early, middle, t.last}, 1-share, 1, share)
	return t.side*(middle.logRatio()-chord) > noise
}

// findLimit sets the limit of a ratio that stands still, or has come within the tolerance. It is the
// deepest ratio, and its interval allows for the way that a ratio in motion may have left to go.
func (c *comparison) findLimit() {
	if c.IsNumber() && len(c.Points) == 1 && c.Points[0].Resolved && c.Points[0].Formula > 0 {
		p := c.Points[0]
		c.Limit = &Interval{Value: p.Ratio, Lo: p.Lo, Hi: p.Hi}
	}
	if c.window == nil {
		return
	}
	t := c.trend()
	hasArrived := t.closes() && c.Verdict.Verdict == Agrees && t.gap <= c.tolerance()
	if t.widens() || t.closes() && !hasArrived || t.first.Formula == 0 {
		return
	}
	c.Limit = &Interval{Value: t.last.Ratio, Lo: t.last.Lo, Hi: t.last.Hi}
	if hasArrived {
		// A correction that keeps this share over the window has kept/(1 − kept) times as far to go.
		kept := min(mostKept, math.Exp(-c.decay(t)))
		rest := math.Pow(t.last.Ratio/t.first.Ratio, kept/(1-kept))
		c.Limit.Lo, c.Limit.Hi = rounded(t.last.Lo*min(rest, 1)), rounded(t.last.Hi*max(rest, 1))
	}
}

// fitSlopes fits lines to the simulation and to the formula over the window, in log-log scale.
func (c *comparison) fitSlopes() {
	if c.window == nil {
		return
	}
	const digits = 4
	weights := slopeWeights(c.window)
	var simulated, predicted float64
	for i, p := range c.window {
		simulated += weights[i] * math.Log(p.Simulated)
		predicted += weights[i] * math.Log(p.Formula)
	}
	halfWidth := margin(c.window, weights...)
	c.Exponent = &Interval{
		Value: rounded(simulated), Lo: rounded(simulated - halfWidth), Hi: rounded(simulated + halfWidth),
	}
	c.FittedSlope = new(input.Significant(simulated, digits))
	switch {
	case c.Formula.Slope != 0:
		c.PredictedSlope = new(c.Formula.Slope)
	case !math.IsNaN(predicted) && !math.IsInf(predicted, 0):
		c.PredictedSlope = new(input.Significant(predicted, digits))
	}
}

// slopeWeights returns the w for which Σ w[i]·y[i] is the slope of y against ln x by weighted least squares.
func slopeWeights(points []Point) []float64 {
	// No curve is quite straight, so no level counts as more precise than this.
	const finest = 0.02
	weights := make([]float64, len(points))
	var total, centre float64
	for i, p := range points {
		width := max(precision(p.Level), finest)
		weights[i] = 1 / (width * width)
		total += weights[i]
		centre += weights[i] * math.Log(p.X)
	}
	centre /= total
	spread := 0.0
	for i, p := range points {
		offset := math.Log(p.X) - centre
		spread += weights[i] * offset * offset
		weights[i] *= offset
	}
	for i := range weights {
		weights[i] /= spread
	}
	return weights
}
