package deep

import (
	"math"

	"gonum.org/v1/gonum/mathext"
)

// fewestSummed is the mean number of covering trains from which it pays to sum over their number N,
// instead of drawing it (conditional Monte Carlo). They raise W by N·r·t, so a range of N makes the path
// pass first in the slice. Where thousands are active they carry much of the variance.
const fewestSummed = 2

// maySumOver reports whether the number of a class's covering trains may be summed over.
func (s *sampler) maySumOver(c *class) bool {
	return s.covering == nil && c.plain() && !s.finite() && !s.stopsRatio
}

// mostCovering returns a number that a Poisson number with that mean exceeds with a chance below 10^−13.
func mostCovering(mean float64) float64 { return math.Ceil(mean + 8*math.Sqrt(mean) + 12) }

// poissonBetween returns P(above < N ≤ upTo) for a Poisson number N.
func poissonBetween(mean, above, upTo float64) float64 {
	if upTo <= above {
		return 0
	}
	exceeds := func(n float64) float64 {
		if n < 0 {
			return 1
		}
		return mathext.GammaIncReg(n+1, mean)
	}
	return max(exceeds(above)-exceeds(upTo), 0)
}
