package figure

import (
	"cmp"
	"math"
	"slices"

	"mgsim/internal/run/result"
)

// Mass turns a figure of P(Q > x) into one of P(Q = x), for a content in whole numbers. If
// whole is false it gives the density, without the atom at 0. A curve without a Mass of its
// own is treated just as the estimates are, so that like is compared with like.
func (f Figure) Mass(symbol string, whole bool) Figure {
	tail := f
	f.Estimates, f.Curves = nil, nil
	f.Y.Label = "probability density of " + symbols(symbol) + " at x"
	if whole {
		f.Y.Label = "probability P(" + symbols(symbol) + " = x)"
	}
	for _, e := range tail.Estimates {
		f.Estimates = append(f.Estimates, Estimates{
			Label:  cmp.Or(e.Label, "simulation"),
			Style:  e.Style,
			Levels: masses(e.Levels, whole),
		})
	}
	for _, c := range tail.Curves {
		mass := Curve{Label: cmp.Or(c.MassLabel, c.Label), Style: c.Style, At: c.Mass, X: c.X}
		if c.Mass == nil {
			mass.At, mass.X = c.masses(tail.levelsOf(c), whole)
		}
		f.Curves = append(f.Curves, mass)
	}
	return f
}

// levelsOf returns the levels that a curve is compared with.
func (f Figure) levelsOf(c Curve) []result.Joined {
	for _, e := range f.Estimates {
		if len(f.Estimates) == 1 || e.Style == c.Style {
			return slices.Clone(e.Levels)
		}
	}
	places := c.X
	if places == nil {
		places = f.places()
	}
	levels := make([]result.Joined, len(places))
	for i, x := range places {
		levels[i].X = x
	}
	return levels
}

// masses returns the mass of a curve as a function, and the places at which that has a value.
func (c Curve) masses(levels []result.Joined, whole bool) (at func(float64) float64, places []float64) {
	for i, l := range levels {
		levels[i].P = c.At(l.X)
	}
	values := map[float64]float64{}
	places = []float64{}
	for _, l := range masses(levels, whole) {
		values[l.X] = l.P
		places = append(places, l.X)
	}
	return func(x float64) float64 { return cmp.Or(values[x], math.NaN()) }, places
}

// masses differences a tail. Between two levels that are 1 apart, the mass is the difference
// of the tails. Across a wider gap it is the slope of the power law through both, taken at
// their geometric mean. Neighbouring estimates are correlated to an unknown degree, so no
// interval is given.
func masses(tail []result.Joined, whole bool) []result.Joined {
	var levels []result.Joined
	for i := 1; i < len(tail); i++ {
		a, b := tail[i-1], tail[i]
		// Where the method changes, the step between the two errors would pass for mass.
		if a.Deep != b.Deep && b.X < 2*a.X {
			continue
		}
		x, p := massBetween(a.X, a.P, b.X, b.P, whole)
		if p > 0 && !math.IsInf(p, 1) {
			level := result.Level{X: x, P: p, Lo: math.NaN(), Hi: math.NaN(), Resolved: a.Resolved && b.Resolved}
			levels = append(levels, result.Joined{Level: level, Deep: a.Deep || b.Deep})
		}
	}
	return levels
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
