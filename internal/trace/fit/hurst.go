package fit

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// Hurst is an estimate of the Hurst parameter with its 95% interval.
type Hurst struct {
	Value float64 `json:"value"`
	Lo    float64 `json:"lo"`
	Hi    float64 `json:"hi"`
	From  int     `json:"from_scale"` // the scales used, in intervals
	To    int     `json:"to_scale"`

	poor   bool // no range of scales follows either curve
	white  bool // the spectrum is level at every scale
	drifts bool // the trace varies more over its whole length than the spectrum accounts for
}

// Memory says what a Hurst parameter's interval shows.
type Memory string

// The kinds of memory.
const (
	LongRange Memory = "long-range"
	Short     Memory = "short-range"
	Undecided Memory = "undecided"
)

// weakest is the least H that counts as long-range dependence. No finite trace can rule
// out every H above ½, and the traffic in the literature has 0.6 or more.
const weakest = 0.6

func (h Hurst) memory() Memory {
	switch {
	case h.Hi < weakest && (h.white || h.Lo <= 0.5):
		return Short
	case h.Lo > 0.5 && !h.white && !h.drifts:
		return LongRange
	}
	return Undecided
}

// highest is the largest estimate. At 1 the mean length of a train is infinite.
const highest = 0.95

const (
	fewestScales  = 6     // four parameters, and two to test them
	rejection     = 0.002 // the chance that a right curve is rejected
	lineRejection = 0.05  // likewise for a line, which a slight bend is enough to tilt
	chi95         = 3.84  // the 95% point of χ² with one degree of freedom
)

// hurst fits the spectrum over the widest range of scales, up to the coarsest,
// that follows one of two curves. One is the straight line of Abry and Veitch. The
// other is that of Pareto trains plus white noise, which nears its line only as
// m^(1−2H): at H = 0.6 the slope is too steep at every scale that a trace can have.
func (w spectrum) hurst() Hurst {
	last := max(len(w.energy)-fewestScales, 0)
	for from := 0; ; from++ {
		h := w.over(from).hurst()
		if !h.poor || from == last {
			h.Value = min(max(h.Value, 0), highest)
			h.Lo = min(max(h.Lo, 0), highest)
			h.Hi = min(max(h.Hi, 0), 1)
			return h
		}
	}
}

// hurst is the spectrum's estimate, held against the scales beyond the spectrum.
//
// The spectrum sees only differences between neighbouring windows, and so misses a rate
// that drifts. The variance V of a window's mean does not: with E the energy at the same
// scale m, neighbouring windows have the correlation ρ = 1 − E/(m·V). Without long memory
// that nears 0, with a standard error of one over the root of the number of windows; with
// it, ρ = 2^(2H−1) − 1.
func (c curve) hurst() Hurst {
	const (
		coarsest   = 2   // octaves that are tested
		deviations = 3.3 // as in straight
	)
	h := c.spectrum.hurst()
	if h.Hi >= weakest && !h.white {
		return h
	}
	for j := max(len(c.variance)-coarsest, 0); j < len(c.variance); j++ {
		m := math.Exp2(float64(j))
		if c.variance[j] <= negligible*c.variance[0] { // a strict period
			continue
		}
		rho := 1 - c.spectrum.energy[j]/(m*c.variance[j])
		if rho > deviations*math.Sqrt(m/float64(c.samples)) {
			h.white, h.drifts = false, true
			h.Hi = max(h.Hi, (1+math.Log2(1+rho))/2)
		}
	}
	return h
}

// Further parameters must lower χ² by this much to be used.
const (
	curveGain  = 4
	noiseGain  = 9
	memoryGain = 12
	// Without this much evidence against white noise, faint trains of any H would fit.
	signalGain = 18
)

const (
	// vague is the width of an interval at which the trains' curve tells nothing: it
	// has put its knee among the coarse scales. A line over fewer scales says more.
	vague = 0.4
	// otherSources widens the interval for traffic that bends the spectrum a little
	// differently, as On-Off sources do (`go run ./bench fit`).
	otherSources = 0.025
)

// straight returns the estimate from the line, its χ², and that of a level line.
func (b *band) straight() (h Hurst, chi, level float64) {
	slope, deviation, chi, level := b.line()
	half := math.Sqrt(chi95*inflation(chi, b.size()-2)) * deviation
	h = Hurst{Value: slope, Lo: slope - half, Hi: slope + half, From: 1 << b.from, To: 1 << len(b.energy)}
	const deviations = 3.3 // beyond which white noise lies once in 1000 traces
	fits := chance(chi, b.size()-2)
	h.white = b.from == 0 && fits > rejection && math.Abs(slope-0.5) < deviations*deviation
	h.poor = !h.white && fits < lineRejection
	return h, chi, level
}

// hurst estimates H from one band of scales.
func (b *band) hurst() Hurst {
	const kneeMargin = 2 // octaves above a knee that are needed to see it
	h, chiLine, chiLevel := b.straight()
	if b.size() < fewestScales || h.Hi < 0.5 && !h.poor {
		return h
	}
	// The estimate is that of the simplest curve that will do, and the interval
	// allows for white noise in any case.
	chosen, wide := b.trains(nothing, kneeMargin), b.trains(whiteNoise, kneeMargin)
	if chiLevel-min(chosen.chi, wide.chi) < signalGain {
		return h
	}
	h.white = false
	score := chosen.chi // χ², plus the price of further parameters
	if wide.chi+noiseGain < score {
		chosen, score = wide, wide.chi+noiseGain
	}
	if b.from == 0 && b.size() >= 2*fewestScales && wide.chi > memoryGain {
		richest := b.trains(shortMemory, fewestScales)
		if richest.chi+noiseGain+memoryGain < score {
			chosen, wide, score = richest, richest, richest.chi+noiseGain+memoryGain
		}
	}
	straight := chiLine < score+curveGain
	if straight { // a knee near the top mimics any line, so it is not assumed without cause
		wide = b.trains(whiteNoise, fewestScales)
	}
	lo, hi := wide.interval()
	switch {
	case straight: // the line's estimate stands
	case hi-lo > vague:
		h.poor = h.poor || chiLine > wide.chi+noiseGain
	default:
		h.Value = max(chosen.h, 0.5)
		h.poor = chance(wide.chi, wide.freedom) < rejection
		h.Lo, h.Hi = h.Value, h.Value
		// A curve that fails at fine scales or rests on short memory cannot overrule
		// the slope at the coarsest.
		if b.from > 0 || chosen.h < 0.5 || chosen.with == shortMemory {
			coarse, _, _ := b.over(len(b.energy) - fewestScales).straight()
			h.Lo, h.Hi = min(h.Lo, max(coarse.Value, 0.5)), max(h.Hi, coarse.Hi)
		}
	}
	h.Lo, h.Hi = min(h.Lo, max(lo-otherSources, 0.5)), max(h.Hi, hi+otherSources)
	return h
}

// chance returns the probability of so large a χ² from a right curve.
func chance(chi float64, freedom int) float64 {
	return distuv.ChiSquared{K: float64(freedom)}.Survival(chi)
}

// inflation widens an interval by as much as the points scatter beyond their errors.
func inflation(chi float64, freedom int) float64 { return max(chi/float64(freedom), 1) }
