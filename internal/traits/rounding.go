package traits

import "mgsim/model"

// Rounding says how a continuous law was made whole and at least 1.
type Rounding int

// The ways of rounding.
const (
	NotRounded Rounding = iota // continuous, or whole by nature
	RoundedUp
	RoundedDown
)

// RoundingOf returns how a law was rounded.
func RoundingOf(l model.Law) Rounding {
	rounded, ok := l.(model.Rounded)
	switch {
	case !ok:
		return NotRounded
	case rounded.Down:
		return RoundedDown
	}
	return RoundedUp
}

// Unrounded returns the law that l rounds to whole numbers, or else l itself.
func Unrounded(l model.Law) model.Law {
	if rounded, ok := l.(model.Rounded); ok {
		return rounded.Base
	}
	return l
}

// Smooth returns a continuous law that runs through the middle of each step of a
// rounded one: P(L > k) = P(smooth > k + ½ + shift) for whole k ≥ 1. A law that is
// not rounded is returned as it is, with shift 0.
func Smooth(l model.Law) (smooth model.Law, shift float64) {
	switch RoundingOf(l) {
	case NotRounded:
		return l, 0
	case RoundedUp:
		return Unrounded(l), -0.5
	}
	smooth = Unrounded(l)
	if pareto, ok := smooth.(model.Pareto); ok {
		pareto.Max = model.Largest(pareto) + 0.5 // so that the last step, up to the cut, is there
		smooth = pareto
	}
	return smooth, 0.5
}
