package theory

import (
	"math"

	"mgsim/internal/base/numeric"
	"mgsim/model"
)

// By Reich's formula Q > x exactly when, in some window of the last t slots or time units,
// the work A(t) exceeds x + c·t. The approximations take the likeliest window alone.

// longestWindow keeps t³ within range.
const longestWindow = 1e90

// windows is the range of lengths in which to seek the likeliest window.
type windows struct {
	level  float64 // x, or x − c if Q is read before the last slot's service
	lo, hi float64
	slots  bool
}

// windowsFor takes the least net rate, up or down, that may matter. It reports false if
// the windows would be too long for the arithmetic.
func windowsFor(m model.Model, x, drift float64) (w windows, ok bool) {
	const margin = 1e3 // around the time scales that are worked out here
	short, long, peak := math.Inf(1), 0.0, m.Capacity
	for _, s := range m.Sources {
		short = min(short, model.Median(s.Length))
		long = max(long, model.Mean(s.Length))
		peak = max(peak, s.Rate)
	}
	// The drift needs the time x/drift, and fluctuations without a drift its square.
	stretch := 1 + x/drift/long
	w = windows{
		level: x, slots: !m.Continuous,
		lo: max(short/margin, x/peak) / margin,
		hi: min(margin*long*stretch*stretch, longestWindow),
	}
	if w.slots {
		w.lo = 1
		w.level -= (1 - serviceShift(m)) * m.Capacity
	}
	return w, x/drift < longestWindow/(margin*margin)
}

// Tolerances of the search for a window.
const (
	sharpPeak  = 1e-4 // for a window that is shown, or at which the probability may fall steeply
	smoothPeak = 1e-2 // for the value alone, whose error at a smooth peak is the square of this
)

// best returns the window that maximises f, and that maximum. It scans two lengths
// a decade and refines the best by golden section, to a tolerance of ln t.
func (w windows) best(tolerance float64, f func(t float64) float64) (window, value float64) {
	window, value = w.lo, math.Inf(-1)
	try := func(t float64) float64 {
		if w.slots {
			t = max(math.Round(t), 1)
		}
		v := f(t)
		if v > value {
			window, value = t, v
		}
		return v
	}
	const step = math.Ln10 / 2
	lo, hi := math.Log(w.lo), math.Log(w.hi)
	for at := lo; at <= hi; at += step {
		try(math.Exp(at))
	}
	lo, hi = max(math.Log(window)-step, lo), min(math.Log(window)+step, hi)
	numeric.Minimize(lo, hi, tolerance, func(at float64) float64 { return -try(math.Exp(at)) })
	// Rounding to slots makes plateaus, on which the section may have gone the wrong way.
	const mostSteps = 10
	for last, n := 0.0, 0; w.slots && window != last && n < mostSteps; n++ {
		last = window
		try(last - 1)
		try(last + 1)
	}
	return window, value
}
