package figure

import (
	"math"

	"mgsim/internal/run/result"
)

// Mass returns P(Q = x) from estimates of P(Q > x), for a content in whole numbers. If
// whole is false it returns the density of Q, without the atom at 0.
//
// Between two levels that are 1 apart, the mass is the difference of the tails. Across a
// wider gap it is the slope of the power law through both, taken at their geometric mean.
// Neighbouring estimates are correlated to an unknown degree, so no interval is given.
func Mass(tail []result.Joined, whole bool) []result.Joined {
	var masses []result.Joined
	for i := 1; i < len(tail); i++ {
		a, b := tail[i-1], tail[i]
		// Where the method changes, the step between the two errors would pass for mass.
		if a.Deep != b.Deep && b.X < 2*a.X {
			continue
		}
		x, p := massBetween(a.X, a.P, b.X, b.P, whole)
		if p > 0 && !math.IsInf(p, 1) {
			level := result.Level{X: x, P: p, Lo: math.NaN(), Hi: math.NaN(), Resolved: a.Resolved && b.Resolved}
			masses = append(masses, result.Joined{Level: level, Deep: a.Deep || b.Deep})
		}
	}
	return masses
}

// massBetween returns the mass p at a place x between the levels x1 and x2, whose tails are p1 and p2.
func massBetween(x1, p1, x2, p2 float64, whole bool) (x, p float64) {
	if whole {
		x1, x2 = math.Floor(x1), math.Floor(x2)
		if x2 == x1+1 {
			return x2, p1 - p2
		}
		// The whole number n stands for the stretch from n − ½ to n + ½.
		x1, x2 = x1+0.5, x2+0.5
	}
	if x1 == 0 {
		return x2 / 2, (p1 - p2) / x2
	}
	x = math.Sqrt(x1 * x2)
	exponent := math.Log(p1/p2) / math.Log(x2/x1)
	return x, exponent * math.Sqrt(p1*p2) / x
}

// MassOf is Mass for a formula of the tail. For a whole content it is taken at the nearest whole number.
func MassOf(tail func(x float64) float64, whole bool) func(x float64) float64 {
	// The relative step of a numerical derivative. Exact formulas have about 6 digits, and lose 2 by it.
	const step = 0.01
	return func(x float64) float64 {
		below, above := x*(1-step), x*(1+step)
		if whole {
			above = max(math.Round(above), 1)
			below = min(math.Round(below), above-1)
		}
		return (tail(below) - tail(above)) / (above - below)
	}
}
