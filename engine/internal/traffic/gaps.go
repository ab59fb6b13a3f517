package traffic

import (
	"math"

	"mgsim/internal/base/det"
	"mgsim/model"
)

// gapLaw says what follows a busy slot, which is one with starts, of a source with a law of starts.
// The value 0 is a busy slot that repeats the number. A value g ≥ 1 is a fresh number above 0,
// g slots on. With r the probability of a repeat and z that of a fresh 0,
//
//	P(g ≥ 1) = 1 − r,  and  P(g ≥ k) = (1 − r)·z·(1 − q)^(k−2) from k = 2 on,
//
// where q = (1 − r)(1 − z) is the probability that an idle slot is followed by a busy one.
type gapLaw struct {
	toOne, toTwo float64 // −ln P(g ≥ 1) and −ln P(g ≥ 2)
	perIdle      float64 // −ln(1 − q)
}

func newGapLaw(s model.Source) gapLaw {
	busy, toOne := s.Starts.Survival(0), -det.Log1p(-s.Repeat)
	return gapLaw{toOne: toOne, toTwo: toOne - det.Log1p(-busy), perIdle: -det.Log1p(-float64((1 - s.Repeat) * busy))}
}

// InverseHazard turns an exponential number into a draw, as that of a model.Law does.
func (l gapLaw) InverseHazard(e float64) float64 {
	switch {
	case e < l.toOne:
		return 0
	case e <= l.toTwo:
		return 1
	}
	return 2 + l.idle(e-l.toTwo)
}

// idle turns an exponential number into the number of idle slots that follow an idle one.
func (l gapLaw) idle(e float64) float64 { return math.Floor(e / l.perIdle) }
