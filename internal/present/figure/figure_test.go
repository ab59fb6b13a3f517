package figure

import (
	"math"
	"slices"
	"strings"
	"testing"

	"mgsim/internal/analysis/theory"
	"mgsim/internal/present/chart"
	"mgsim/internal/run/result"
)

// estimates returns resolved levels of a tail, with intervals of ±10%. Those from 1000 on are deep.
func estimates(tail func(float64) float64, xs ...float64) Estimates {
	var e Estimates
	for _, x := range xs {
		p := tail(x)
		level := result.Level{X: x, P: p, Lo: 0.9 * p, Hi: 1.1 * p, Resolved: true}
		e.Levels = append(e.Levels, result.Joined{Level: level, Deep: x >= 1000})
	}
	return e
}

func inverseSquare(x float64) float64 { return 1 / ((x + 1) * (x + 1)) }

func TestMassOfAKnownTail(t *testing.T) {
	f := Figure{
		Estimates: []Estimates{estimates(inverseSquare, 0, 1, 2, 3, 16, 20, 25, 1e3, 1e4, 1e5)},
		Curves:    []Curve{{Label: "true", At: inverseSquare}},
	}
	mass := f.Mass("Q", true)
	if got := len(mass.Estimates[0].Levels); got != 9 || mass.Y.Label != "probability P(Q = x)" {
		t.Fatalf("%d values of %q", got, mass.Y.Label)
	}
	for i, l := range mass.Estimates[0].Levels {
		// Differences are exact. Across a gap, the tail is a power law only to order 1/x at its lower end.
		tolerance := 1e-12
		if i >= 3 {
			tolerance = 1 / f.Estimates[0].Levels[i].X
		}
		if want := inverseSquare(l.X-1) - inverseSquare(l.X); math.Abs(l.P/want-1) > tolerance {
			t.Errorf("at %v the mass is %v, want %v", l.X, l.P, want)
		}
		if got := mass.Curves[0].At(l.X); got != l.P {
			t.Errorf("at %v the true curve has %v, and the estimate %v", l.X, got, l.P)
		}
	}

	density := Figure{Estimates: []Estimates{estimates(func(x float64) float64 { return 1 / x }, 1, 4)}}.Mass("Q", false)
	if l := density.Estimates[0].Levels[0]; l.X != 2 || math.Abs(l.P-0.25) > 1e-15 {
		t.Errorf("the density of 1/x is %v at %v", l.P, l.X)
	}
}

func TestRatioPairsCurvesWithTheirEstimates(t *testing.T) {
	a, b := estimates(inverseSquare, 1, 3), estimates(inverseSquare, 7)
	b.Style = 1
	twice := func(x float64) float64 { return 2 * inverseSquare(x) }
	f := Figure{Estimates: []Estimates{a, b}, Curves: []Curve{{Label: "b", Style: 1, At: twice}}}
	var got []chart.Point
	for _, s := range f.Ratio(0.1).Series {
		if s.Shape == chart.Dots {
			got = append(got, s.Points...)
		}
	}
	if want := []chart.Point{{X: 7, Y: 0.5, Lo: 0.45, Hi: 0.55}}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestLegendTellsTheMethodsApart(t *testing.T) {
	f := Of(result.Quantities[0], "bytes")
	f.Estimates = []Estimates{estimates(inverseSquare, 1, 10, 1e3, 1e12)}
	asymptote := theory.Formula{Name: "n", Title: "Karamata", Kind: theory.Asymptote, Slope: -2, Reach: math.Inf(1),
		Log10P: func(x float64) float64 { return math.Log10(2.5e-7 * inverseSquare(x)) }}
	f.Curves = FormulaCurves([]theory.Formula{asymptote})
	text := strings.Join(f.Plot().Text(120, 12, false), "\n")
	for _, want := range []string{"probability P(Q > x)", "level x (bytes)", "1e12",
		"o simulation, 95% interval", "$ deep-tail estimate", "Karamata asymptote, 2.5×10^-7 x^-2"} {
		if !strings.Contains(text, want) {
			t.Errorf("no %q in\n%s", want, text)
		}
	}
}

func TestExpressionKeepsTheMeaningOfAFormula(t *testing.T) {
	for typed, want := range map[string]string{
		"lambda*rho^(alpha-1)*x**-0.8": "λ·ρ^{α−1}·x^{−0.8}",
		"mu_0*gamma(s)/x^2":            "μ_{0}·Γ(s)/x^{2}",
		"x^log(2) + mean_rate":         "x^log(2) + mean_rate",
		"x^(1/(1-alpha))":              "x^(1/(1−α))",
		"x^alpha_0":                    "x^α_{0}",
	} {
		if got := Expression(typed); got != want {
			t.Errorf("%s gives %s, want %s", typed, got, want)
		}
	}
}
