package verdict

import (
	"math"
	"slices"

	"mgsim/internal/analysis/deep"
	"mgsim/internal/analysis/facts"
	"mgsim/internal/run/result"
	"mgsim/model"
)

// ladder is the rising levels at which a curve is estimated. They depend on the model and on the
// estimates, and not on the formula, so formulas share them.
type ladder interface {
	// next returns the levels of the next step, rising, or none at the end.
	next(curve []result.Joined) []float64
	// progress says how far the steps taken so far have come.
	progress(curve []result.Joined) sampling
}

func (q *inquiry) newLadder() ladder {
	index := q.powerLawIndex()
	if index > 0 {
		return &powerLadder{steps: powerSteps(index, slowestCorrection(q.scenario.Model), q.typicalLevel())}
	}
	isLight := math.IsInf(slowestCorrection(q.scenario.Model), 1)
	return &steepLadder{start: q.typicalLevel(), ceiling: q.ceiling(), isLight: isLight}
}

// ceiling returns the level that the curve ends below.
func (q *inquiry) ceiling() float64 {
	if q.quantity.Key == result.Loss {
		return deep.MaxLevel
	}
	return min(q.scenario.Model.Buffer, deep.MaxLevel)
}

// powerLawIndex returns the κ for which the curve falls as x^−κ without end, or 0. It only chooses levels.
func (q *inquiry) powerLawIndex() float64 {
	if q.ceiling() < deep.MaxLevel {
		return 0
	}
	return facts.CheapestOverload(q.scenario.Model).TailIndex
}

// typicalLevel returns the power of ten at or below the largest median work of a burst.
func (q *inquiry) typicalLevel() float64 {
	work := 0.0
	for _, s := range q.scenario.Model.Sources {
		work = max(work, s.Rate*model.Median(s.Length))
	}
	if work <= 0 {
		return 1
	}
	return math.Pow10(decadeOf(work))
}

func decadeOf(x float64) int {
	const slack = 1e-9 // log10 of a power of ten may come out just below the whole number
	return int(math.Floor(math.Log10(x) + slack))
}

// roundLevel returns the nearest of 1, 3, 10, 30 and so on, in log scale.
func roundLevel(x float64) float64 {
	halfDecades := math.Round(2 * math.Log10(x))
	decade := math.Floor(halfDecades / 2)
	if halfDecades > 2*decade {
		return rounded(3 * math.Pow10(int(decade)))
	}
	return math.Pow10(int(decade))
}

// A power law's first step, the landing, begins this many decades above the typical level, and ends
// at twice as many. Lower levels cost the deep estimator more, since many short bursts matter there.
const lowestLanding, highestLanding = 6, 24

// farSteps follow it. The window that ends at farLevel has a level in its middle, to show that it is flat.
var farSteps = [][]float64{{1e24}, {1e32, farLevel}, {deep.MaxLevel}}

// lowDecades returns the powers of ten from the typical level up to the lowest landing, as far as the
// curve is above practicalProbability.
func (q *inquiry) lowDecades() []float64 {
	end := q.ceiling()
	for _, l := range q.curve() {
		if l.Deep && l.Hi < practicalProbability && q.powerLawIndex() == 0 {
			end = min(end, l.X)
		}
	}
	var levels []float64
	for decade := range lowestLanding {
		x := math.Pow10(decadeOf(q.typicalLevel()) + decade)
		if x < end {
			levels = append(levels, x)
		}
	}
	return levels
}

// powerLadder serves a power law, whose levels all cost about the same. It doubles ln x at each step.
type powerLadder struct {
	steps [][]float64
	taken int
}

// powerSteps returns the steps for a curve that falls as x^−index from about the typical level, with
// corrections of the order x^−delta.
func powerSteps(index, delta, typical float64) [][]float64 {
	const (
		// The deep estimator gives up at 10^−250. The rest is room for the constant.
		mostDecadesOfProbability = 200
		// The landing begins where the correction has fallen by this many decades.
		correctionDecades  = 2
		leastSpanOfLanding = 4 // decades, so that its three levels differ
	)
	base := decadeOf(typical)
	span := int(min(mostDecadesOfProbability/index, float64(decadeOf(deep.MaxLevel)-base)))
	span = max(span, leastSpanOfLanding)
	start := int(min(max(math.Round(correctionDecades/delta), lowestLanding), highestLanding))
	end := min(2*start, span)
	first := []float64{math.Pow10(base + end/2), math.Pow10(base + 3*end/4), math.Pow10(base + end)}
	steps, reached, top := [][]float64{first}, slices.Max(first), math.Pow10(base+span)
	for _, step := range farSteps {
		var levels []float64
		for _, x := range step {
			x = min(x, top)
			if x > reached {
				levels, reached = append(levels, x), x
			}
		}
		if levels != nil {
			steps = append(steps, levels)
		}
	}
	return steps
}

func (l *powerLadder) next([]result.Joined) []float64 {
	if l.taken == len(l.steps) {
		return nil
	}
	l.taken++
	return l.steps[l.taken-1]
}

func (l *powerLadder) progress([]result.Joined) sampling {
	if l.taken == 0 {
		return tooShallow
	}
	return deepening
}

// steepLadder serves any other curve. Each step goes on from the deepest estimate, as far as
// its slope says that ln P will grow by half.
type steepLadder struct {
	start, ceiling float64
	isLight        bool    // no law is heavy-tailed, so that an asymptote sets in exponentially fast
	asked          float64 // the level of the last step
}

const (
	// steepLanding is the probability from which an asymptote may agree. It is beyond a plain run.
	steepLanding = 1e-9
	// steepEnd is where the ladder ends. A light tail's levels cost more the rarer they are.
	steepEnd = 1e-100
)

// resolvedPart returns the levels above 0 that are precise enough to go on from.
func resolvedPart(curve []result.Joined) []result.Joined {
	isUseless := func(l result.Joined) bool { return l.X == 0 || precision(l.Level) > roughestUseful }
	return slices.DeleteFunc(curve, isUseless)
}

func (l *steepLadder) next(curve []result.Joined) []float64 {
	const (
		leastStep, mostStep = 1.5, 1000.0
		leastFall           = 1e-3 // of the probability, so that the first steps are not too short
	)
	curve = resolvedPart(curve)
	x := l.start
	if len(curve) > 0 {
		last := curve[len(curve)-1]
		if last.P <= steepEnd {
			return nil
		}
		step := float64(leastSpan)
		before := slices.IndexFunc(curve, func(b result.Joined) bool { return b.X >= last.X/leastStep }) - 1
		if before >= 0 && curve[before].P > last.P {
			slope := math.Log(last.P/curve[before].P) / math.Log(last.X/curve[before].X)
			step = min(max(math.Pow(min(math.Sqrt(last.P), leastFall), 1/slope), leastStep), mostStep)
			if l.isLight { // the slope steepens, so a long step would overshoot
				step = min(step, leastSpan)
			}
		}
		x = rounded(math.Round(last.X*step/math.Pow10(decadeOf(last.X*step))) * math.Pow10(decadeOf(last.X*step)))
	}
	// A step that gave no estimate leaves x where it was.
	if x <= l.asked || x >= l.ceiling {
		return nil
	}
	l.asked = x
	return []float64{x}
}

func (l *steepLadder) progress(curve []result.Joined) sampling {
	curve = resolvedPart(curve)
	if len(curve) == 0 {
		return tooShallow
	}
	switch last := curve[len(curve)-1]; {
	case last.P > steepLanding && last.X < practicalLevel:
		return tooShallow
	case l.isLight:
		return exhausted
	}
	return deepening
}
