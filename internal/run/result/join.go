package result

import (
	"cmp"
	"math"
	"slices"
)

// Joined is a level of the one curve that a plain run and the deep estimator make together.
type Joined struct {
	Level
	Deep bool // it comes from the deep estimator
}

// neighbourhood is the factor in x within which a deep estimate stands in for a less
// precise level of the plain run. It is a little over half a decade, so that deep
// levels a decade apart cover all between them.
const neighbourhood = 3.2

// Join returns one rising curve from the plain run's levels and the deep estimator's,
// both rising. Either may be nil.
//
// At a level that both have, it takes the more precise estimate. Any other level of the
// plain run gives way if it is unresolved and a resolved deep level lies beyond it, or
// if a deep level near it is more precise. The levels in keep never give way to another.
func Join(plain, deep []Level, keep ...float64) []Joined {
	var curve []Joined
	for _, l := range plain {
		replaces := func(d Level) bool {
			switch {
			case d.X == l.X:
				return morePrecise(d, l)
			case !d.Resolved || slices.Contains(keep, l.X):
				return false
			case !l.Resolved && d.X > l.X:
				return true
			}
			return max(d.X/l.X, l.X/d.X) <= neighbourhood && morePrecise(d, l)
		}
		// A level that has a deep twin is compared with that alone, so that one of the two stays.
		rivals := deep
		if twin := slices.IndexFunc(deep, func(d Level) bool { return d.X == l.X }); twin >= 0 {
			rivals = deep[twin : twin+1]
		}
		if !slices.ContainsFunc(rivals, replaces) {
			curve = append(curve, Joined{Level: l})
		}
	}
	for _, d := range deep {
		if !slices.ContainsFunc(curve, func(j Joined) bool { return j.X == d.X }) {
			curve = append(curve, Joined{Level: d, Deep: true})
		}
	}
	slices.SortFunc(curve, func(a, b Joined) int { return cmp.Compare(a.X, b.X) })
	return curve
}

// morePrecise reports whether a is a better estimate than b: resolved where b is
// not, or else with a narrower interval relative to its value.
func morePrecise(a, b Level) bool {
	if a.Resolved != b.Resolved {
		return a.Resolved
	}
	return relativeWidth(a) < relativeWidth(b)
}

func relativeWidth(l Level) float64 {
	if l.P <= 0 {
		return math.Inf(1)
	}
	return (l.Hi - l.Lo) / l.P
}
