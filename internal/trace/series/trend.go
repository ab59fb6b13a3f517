package series

import (
	"math"
	"slices"

	"mgsim/internal/base/input"
)

// fewestRows is the number of rows from which a shape is evidence: eight random
// values come in order once in 40,000 times.
const fewestRows = 8

// jitter is the share by which a step may differ from the usual one, as a poller's do.
const jitter = 0.25

// trend is how a column moves over the first rows, if it is read as times.
type trend struct {
	steps   []float64 // between neighbouring rows, sorted; nil if most cells are no times or numbers
	first   float64
	span    float64 // from the first row to the last
	whole   bool    // no cell has a fraction
	written bool    // as dates or times of day
}

func (t *table) trendOf(column int) trend {
	if known, ok := t.trends[column]; ok {
		return known
	}
	c := t.newClock(column)
	c.lenient = true
	result := trend{whole: true}
	for _, cells := range t.headCells {
		begun := c.begun
		now, err := c.read(cells)
		if err != nil {
			continue
		}
		if begun {
			result.steps = append(result.steps, now-result.span)
		}
		result.span = now
		result.whole = result.whole && c.origin.fraction == 0 && now == math.Floor(now)
	}
	result.first, result.written = c.origin.value(), c.written
	slices.Sort(result.steps)
	if 2*len(result.steps) < len(t.headCells)-1 {
		result.steps = nil
	}
	t.trends[column] = result
	return result
}

// share returns the share of the steps that pass a test.
func (r trend) share(test func(step float64) bool) float64 {
	passed := 0
	for _, step := range r.steps {
		if test(step) {
			passed++
		}
	}
	return float64(passed) / float64(max(len(r.steps), 1))
}

// nearlyAll is the share of the steps that make a rule, whatever the others do.
const nearlyAll = 0.9

// telling reports whether there are enough rows to judge the column by its shape.
func (r trend) telling() bool { return len(r.steps) >= fewestRows-1 }

// rises reports whether the column runs forwards as times do.
func (r trend) rises() bool {
	const moving = 0.01 // many packets may share one tick of a clock
	return r.share(func(step float64) bool { return step >= 0 }) >= nearlyAll &&
		r.share(func(step float64) bool { return step > 0 }) > moving
}

// falls reports whether the column runs backwards, as times do with the newest row first.
func (r trend) falls() bool {
	return r.share(func(step float64) bool { return step < 0 }) >= nearlyAll
}

// usual returns the median step; of two, the shorter.
func (r trend) usual() float64 {
	switch {
	case len(r.steps) == 0:
		return 0
	case r.falls():
		return r.steps[len(r.steps)/2]
	}
	return r.steps[(len(r.steps)-1)/2]
}

// within reports whether nearly all steps differ from the usual one by at most that share of it.
func (r trend) within(tolerance float64) bool {
	usual := r.usual()
	near := func(step float64) bool { return math.Abs(step-usual) <= tolerance*math.Abs(usual) }
	return usual != 0 && r.share(near) >= nearlyAll
}

// even reports whether the rows come at equal intervals, but for jitter and a few gaps.
func (r trend) even() bool { return r.within(jitter) }

// evenButForGaps reports whether the rows lie on a grid of equal steps, of which many may be missing.
func (r trend) evenButForGaps() bool {
	const mostly = 0.6 // of random steps, a sixth are near the usual one
	usual := r.usual()
	single := func(step float64) bool { return math.Abs(step/usual-1) <= jitter }
	multiple := func(step float64) bool { return math.Abs(step/usual-max(math.Round(step/usual), 1)) <= jitter }
	return usual != 0 && r.share(single) >= mostly && r.share(multiple) >= nearlyAll
}

// rounding is the share by which equal steps differ when times are written with a few decimals.
const rounding = 1e-6

// exact reports whether the rows come at equal intervals without jitter.
func (r trend) exact() bool { return r.within(rounding) }

// numbersRows reports whether the column counts 1, 2, 3, … from some small number.
func (r trend) numbersRows() bool {
	return r.telling() && r.whole && !r.written && r.exact() && r.usual() == 1 && !isEpoch(r.first)
}

// constant reports whether the column has one value.
func (r trend) constant() bool {
	return r.telling() && r.steps[0] == 0 && r.steps[len(r.steps)-1] == 0
}

// isEpoch reports whether a number is a date in seconds since 1970, between 1989 and 2096.
func isEpoch(seconds float64) bool { return 6e8 <= seconds && seconds <= 4e9 }

// mayBeDays reports whether the column looks like a spreadsheet's dates: days since 1900,
// in steps that are round only as seconds.
func (r trend) mayBeDays() bool {
	const (
		year1982, year2064 = 30000, 60000
		digits             = 1e-3 // to which a step is written, at least
	)
	step := math.Abs(r.usual())
	isRound := func(x float64) bool { return math.Abs(x-input.Significant(x, 2)) < digits*x }
	return !r.written && year1982 < r.first && r.first < year2064 && r.even() && isRound(step*day) && !isRound(step)
}
