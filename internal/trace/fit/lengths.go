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

func shapeAt(classes []class, octave int) (sum float64) {
	for _, trains := range classes {
		sum += trains.share * trains.shape[octave]
	}
	return sum
}

// curve is a measured variance-time curve.
type curve struct {
	variance []float64
	spectrum spectrum
	samples  int
}

// span returns the number of octaves that reach beyond the whole trace.
func (c curve) span() int { return int(math.Log2(float64(c.samples))) + 2 }

// spread returns roughly the relative error of the variance at an octave.
func (c curve) spread(j int) float64 { return math.Sqrt(c.spectrum.errors.At(j, j)) }

// expected returns the curve that a trace of this length shows on average, for a
// variance of 1. It is measured about its own mean, which takes the variance of
// that mean from every scale; under long-range dependence that is not small.
func (c curve) expected(classes ...class) []float64 {
	at := func(j int) float64 { return shapeAt(classes, j) }
	j := c.span() - 2
	whole := at(j) * math.Pow(at(j+1)/at(j), math.Log2(float64(c.samples))-float64(j))
	expected := make([]float64, len(c.variance))
	for j := range expected {
		expected[j] = at(j) - whole
	}
	return expected
}

// slack is the relative error up to which all octaves weigh the same.
const slack = 0.05

// misfit sums the squared differences between the shapes of the two curves.
func (c curve) misfit(classes ...class) float64 {
	expected, sum := c.expected(classes...), 0.0
	for j, v := range c.variance {
		gap := math.Log(max(v/c.variance[0], 1e-12)*expected[0]/expected[j]) / math.Hypot(slack, c.spread(j))
		sum += gap * gap
	}
	return sum
}

// spectralMisfit is misfit for the wavelet spectrum. One long train raises the
// variance at every scale below its length, but leaves the spectrum there alone.
func (c curve) spectralMisfit(classes []class) float64 {
	gaps, weights := make([]float64, len(c.variance)), make([]float64, len(c.variance))
	for j, energy := range c.spectrum.energy {
		gaps[j] = math.Log(energy / math.Exp2(float64(j)) / (shapeAt(classes, j) - shapeAt(classes, j+1)))
		weights[j] = math.Pow(math.Hypot(slack, c.spread(j)), -2)
	}
	return stat.PopVariance(gaps, weights) * floats.Sum(weights)
}

// fitScale returns the best of a family of laws with scales from 2^lowest up. It
// adds a class of short, geometric trains only where one class is clearly not enough.
func (c curve) fitScale(lowest float64, family func(scale float64) lengths) []class {
	at := func(octave float64) lengths { return family(input.Significant(math.Exp2(octave), 4)) }
	top := float64(len(c.variance))
	octave, least := minimise(lowest, top, 3*int(top-lowest), func(octave float64) float64 { return c.misfit(class{at(octave), 1}) })
	single := []class{{at(octave), 1}}
	enough := (c.spectralMisfit(single) - noiseGain) / 1.5
	if enough <= 0 {
		return single
	}
	best := single
	for octave := 0.0; octave <= max(top-10, 0); octave += 0.5 {
		short := c.geometric(input.Significant(math.Exp2(octave), 2))
		for octave := 0.0; octave < top; octave += 0.25 {
			long := at(octave)
			mixed := func(logShare float64) []class {
				return []class{{long, math.Exp(logShare)}, {short, -math.Expm1(logShare)}}
			}
			if logShare, chi := minimise(-10, -0.01, 10, func(x float64) float64 { return c.misfit(mixed(x)...) }); chi < least {
				best, least = mixed(logShare), chi
			}
		}
	}
	if c.spectralMisfit(best) < enough {
		return best
	}
	return single
}

func (c curve) fitPareto(hurst float64) []class {
	// Below scale 1 most trains last one slot, so the scale also sets the white noise.
	return c.fitScale(-14, func(scale float64) lengths {
		shape, mean := pareto{3 - 2*hurst, scale, true}.deficits(c.span())
		for j, d := range shape {
			shape[j] = 1 - d/math.Exp2(float64(2*j))/mean
		}
		return lengths{law: fmt.Sprintf(`{ law = "pareto", hurst = %g, scale = %g }`, hurst, scale), shape: shape}
	})
}

func (c curve) geometric(mean float64) lengths {
	return lengths{law: fmt.Sprintf(`{ law = "geometric", mean = %g }`, mean), shape: geometricShape(mean, c.span())}
}
