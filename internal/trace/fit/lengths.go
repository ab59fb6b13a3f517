package fit

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"mgsim/internal/base/input"
)

// lengths is a law of train lengths.
type lengths struct {
	law   string    // as a scenario gives it
	shape []float64 // for each octave, the variance of the mean over 2^j slots, over that of one slot
}

// class is the trains that bring a share of the work. All have the same rate.
type class struct {
	lengths
	share float64
}

// alone returns the one class that brings all the work.
func alone(l lengths) []class { return []class{{lengths: l, share: 1}} }

// curve is a measured variance-time curve.
type curve struct {
	variance []float64 // for each octave j, of the mean over 2^j intervals
	spectrum spectrum
	samples  int
	pace     float64 // of the trains that are fitted to it; see paces
}

func (s sums) curve() curve {
	return curve{variance: s.varianceTime(), spectrum: s.spectrum(), samples: len(s) - 1, pace: 1}
}

// atPace returns the curve, to be fitted by trains of that pace.
func (c curve) atPace(pace float64) curve {
	c.pace = pace
	return c
}

// noise returns the part of the shape that is due to single packets, and not to the trains' lengths.
func (c curve) noise(octave int) float64 { return (1 - c.pace) / math.Exp2(float64(octave)) }

// shapeAt returns the shape of all classes together, with the noise.
func (c curve) shapeAt(classes []class, octave int) float64 {
	sum := c.noise(octave)
	for _, trains := range classes {
		sum += c.pace * trains.share * trains.shape[octave]
	}
	return sum
}

// span returns the number of octaves that reach beyond the whole trace.
func (c curve) span() int { return int(math.Log2(float64(c.samples))) + 2 }

// spread returns roughly the relative error of the variance at an octave.
func (c curve) spread(j int) float64 { return math.Sqrt(c.spectrum.errors.At(j, j)) }

// expected returns the curve that a trace of this length shows on average, for a
// variance of 1. It is measured about its own mean, which takes the variance of
// that mean from every scale; under long-range dependence that is not small.
func (c curve) expected(classes ...class) []float64 {
	at := func(j int) float64 { return c.shapeAt(classes, j) }
	// The variance of the whole trace's mean lies between two octaves, on a straight line in logarithms.
	below := c.span() - 2
	whole := at(below) * math.Pow(at(below+1)/at(below), math.Log2(float64(c.samples))-float64(below))
	expected := make([]float64, len(c.variance))
	for j := range expected {
		expected[j] = at(j) - whole
	}
	return expected
}

// slack is the relative error up to which all octaves weigh the same.
const slack = 0.05

// allowance returns the relative error that is expected at an octave, where that share of the
// measure is noise. Evenly spaced packets have none of it beyond their spacing, so all is in doubt.
func (c curve) allowance(j int, noiseShare float64) float64 {
	return math.Hypot(math.Hypot(slack, c.spread(j)), noiseShare)
}

// misfit sums the squared differences between the shapes of the two curves.
func (c curve) misfit(classes ...class) float64 {
	expected, sum := c.expected(classes...), 0.0
	for j, v := range c.variance {
		measured := max(v/c.variance[0], negligible)
		gap := math.Log(measured*expected[0]/expected[j]) / c.allowance(j, c.noise(j)/measured)
		sum += gap * gap
	}
	return sum
}

// spectralMisfit is misfit for the wavelet spectrum. One long train raises the
// variance at every scale below its length, but leaves the spectrum there alone.
func (c curve) spectralMisfit(classes []class) float64 {
	gaps, weights := make([]float64, len(c.variance)), make([]float64, len(c.variance))
	for j, energy := range c.spectrum.energy {
		gaps[j] = math.Log(energy / math.Exp2(float64(j)) / (c.shapeAt(classes, j) - c.shapeAt(classes, j+1)))
		weights[j] = math.Pow(c.allowance(j, c.noise(0)*c.variance[0]/energy), -2)
	}
	return stat.PopVariance(gaps, weights) * floats.Sum(weights)
}

// fitScale returns the best of a family of laws with scales from 2^lowest up. It
// adds a class of short, geometric trains only where one class is clearly not enough.
func (c curve) fitScale(lowest float64, family func(scale float64) lengths) []class {
	at := func(octave float64) lengths { return family(input.Significant(math.Exp2(octave), 4)) }
	top := float64(len(c.variance))
	octave, least := minimise(lowest, top, stepsPerOctave*int(top-lowest), func(octave float64) float64 {
		return c.misfit(alone(at(octave))...)
	})
	single := alone(at(octave))
	// A second class must earn its parameters, and then lower the misfit by a third.
	const clearly = 1.5
	enough := (c.spectralMisfit(single) - noiseGain) / clearly
	if enough <= 0 {
		return single
	}
	if pair := c.fitPair(at, least); pair != nil && c.spectralMisfit(pair) < enough {
		return pair
	}
	return single
}

// fitPair returns the best mixture of long trains, whose law is given for each octave of
// its scale, with short geometric ones. It returns nil if no misfit is below least.
func (c curve) fitPair(longAt func(octave float64) lengths, least float64) []class {
	const (
		shortStep, longStep = 0.5, 0.25 // of the grids, in octaves
		// Short trains stay that many octaves below the coarsest scale, or they would pass for the long.
		shortMargin = 10
		// The long trains bring from e^−10 to 99% of the work.
		leastLogShare, mostLogShare = -10, -0.01
	)
	top := float64(len(c.variance))
	var best []class
	for shortOctave := 0.0; shortOctave <= max(top-shortMargin, 0); shortOctave += shortStep {
		short := c.geometric(input.Significant(math.Exp2(shortOctave), 2))
		for longOctave := 0.0; longOctave < top; longOctave += longStep {
			long := longAt(longOctave)
			mixed := func(logShare float64) []class {
				return []class{
					{lengths: long, share: math.Exp(logShare)},
					{lengths: short, share: -math.Expm1(logShare)},
				}
			}
			logShare, misfit := minimise(leastLogShare, mostLogShare, -leastLogShare, func(logShare float64) float64 {
				return c.misfit(mixed(logShare)...)
			})
			if misfit < least {
				best, least = mixed(logShare), misfit
			}
		}
	}
	return best
}

// fitPareto returns the best trains whose Pareto lengths give this Hurst parameter.
func (c curve) fitPareto(hurst float64) []class {
	// Below scale 1 most trains last one slot, so the scale also sets the white noise.
	const lowestOctave = -14 // there, under one train in 10^4 lasts longer
	return c.fitScale(lowestOctave, func(scale float64) lengths {
		shape, mean := pareto{alpha: 3 - 2*hurst, scale: scale, slotted: true}.deficits(c.span())
		for j, d := range shape {
			shape[j] = 1 - d/math.Exp2(float64(2*j))/mean
		}
		return lengths{law: fmt.Sprintf(`{ law = "pareto", hurst = %g, scale = %g }`, hurst, scale), shape: shape}
	})
}

func (c curve) geometric(mean float64) lengths {
	return lengths{law: fmt.Sprintf(`{ law = "geometric", mean = %g }`, mean), shape: geometricShape(mean, c.span())}
}
