package theory

import (
	"fmt"
	"math"

	"mgsim/model"
)

// mostWindowClasses bounds the cost of the formulas that search over windows.
const mostWindowClasses = 20

func fewClasses(m model.Model) string {
	return unless(len(m.Sources) <= mostWindowClasses, fmt.Sprintf("needs at most %d [[source]] tables", mostWindowClasses))
}

// windows is the range of lengths t of the window in which the work A(−t, 0) may
// most easily exceed level + c·t, and so Q exceed x.
type windows struct {
	level  float64
	lo, hi float64
	slots  bool
}

// windowsFor takes the least net rate, up or down, that may matter.
func windowsFor(m model.Model, x, drift float64) (w windows, ok bool) {
	short, long, peak := math.Inf(1), 0.0, m.Capacity
	for _, s := range m.Sources {
		short, long, peak = min(short, model.Median(s.Length)), max(long, model.Mean(s.Length)), max(peak, s.Rate)
	}
	stretch := 1 + x/drift/long
	w = windows{level: x, lo: max(1e-6*short, 1e-3*x/peak), hi: min(1e3*long*stretch*stretch, longestWindow)}
	if w.slots = !m.Continuous; w.slots {
		w.lo = 1
		if !m.AfterService {
			w.level -= m.Capacity // the last slot's service is still to come
		}
	}
	return w, x/drift < 1e-6*longestWindow
}

// best returns the window that maximises f, and that maximum. It scans two lengths
// a decade and refines the best by golden section.
func (w windows) best(f func(t float64) float64) (window, value float64) {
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
	const step, golden = math.Ln10 / 2, math.Phi - 1
	lo, hi := math.Log(w.lo), math.Log(w.hi)
	for at := lo; at <= hi; at += step {
		try(math.Exp(at))
	}
	a, b := max(math.Log(window)-step, lo), min(math.Log(window)+step, hi)
	left, right := b-golden*(b-a), a+golden*(b-a)
	fLeft, fRight := try(math.Exp(left)), try(math.Exp(right))
	for b-a > 1e-4 {
		if fRight > fLeft {
			a, left, fLeft = left, right, fRight
			right = a + golden*(b-a)
			fRight = try(math.Exp(right))
		} else {
			b, right, fRight = right, left, fLeft
			left = b - golden*(b-a)
			fLeft = try(math.Exp(left))
		}
	}
	// Rounding makes plateaus, on which the section may have gone the wrong way.
	for last, n := 0.0, 0; w.slots && window != last && n < 10; n++ {
		last = window
		try(last - 1)
		try(last + 1)
	}
	return window, value
}

// logNormalTail returns ln P(Z > z) for a standard normal Z.
func logNormalTail(z float64) float64 {
	if z < 30 {
		return math.Log(math.Erfc(z/math.Sqrt2) / 2)
	}
	return -z*z/2 - math.Log(z) - math.Log(2*math.Pi)/2 + math.Log1p(-1/(z*z))
}
