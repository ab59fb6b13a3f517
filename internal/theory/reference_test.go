package theory

import (
	"math"
	"testing"

	"mgsim/internal/reference"
)

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if got != want && !(math.Abs(got/want-1) <= tolerance) {
		t.Errorf("%s = %.9g, want %.9g", what, got, want)
	}
}

func probability(f Formula, x float64) float64 { return math.Pow(10, f.Log10P(x)) }

// Every exact formula that applies must give every reference value, which has 6
// digits. The slow levels of the lattice inversion are left to `bench exact`.
func TestReferenceValues(t *testing.T) {
	for _, name := range reference.Names() {
		c := reference.Get(name)
		formulas, _ := For(c.Model)
		for _, f := range formulas {
			for _, p := range c.Tail {
				if f.Kind == Exact && f.Of == Tail && p.X <= 1e4 {
					near(t, name, probability(f, p.X), p.P, 2e-5)
				}
			}
		}
	}
}
