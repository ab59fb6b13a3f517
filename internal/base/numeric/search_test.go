package numeric

import (
	"math"
	"testing"
)

func TestBisectionBracketsTheChange(t *testing.T) {
	below := func(x float64) bool { return x < math.Pi }
	above := func(x float64) bool { return x >= math.Pi }
	before := math.Nextafter(math.Pi, 0)
	if in, out := Bisect(-7, 100, 0, below); in != before || out != math.Pi {
		t.Errorf("upwards: %v, %v", in, out)
	}
	if in, out := Bisect(100, -7, 1e-3, above); in < math.Pi || out >= math.Pi || in-out > 1e-3 || in-out < 4e-4 {
		t.Errorf("downwards, to 1e-3: %v, %v", in, out)
	}
	steps := 0
	in, out := BisectLog(0, math.Inf(1), 0, func(x float64) bool { steps++; return below(x) })
	if in != before || out != math.Pi || steps > 63 {
		t.Errorf("over all floats: %v, %v in %d steps", in, out, steps)
	}
	if in, out := BisectLog(1e300, 1e-300, 1e-6, above); in < math.Pi || out >= math.Pi || in/out > 1+1e-6 {
		t.Errorf("downwards, to 1e-6: %v, %v", in, out)
	}
}

func TestGoldenSectionFindsTheDip(t *testing.T) {
	for _, tolerance := range []float64{1e-2, 1e-9, 0} {
		for _, dip := range []float64{-3, 0.7, 5} {
			x, least := Minimize(-3, 5, tolerance, func(x float64) float64 { return math.Abs(x - dip) })
			if least != math.Abs(x-dip) || least > tolerance+1e-14 {
				t.Errorf("dip at %g, tolerance %g: %v at %v", dip, tolerance, least, x)
			}
		}
	}
}
