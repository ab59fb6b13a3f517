package model

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"mgsim/internal/base/input"
)

func mustDefine(t testing.TB, d Definition) Law {
	t.Helper()
	law, err := Define(d)
	if err != nil {
		t.Fatal(err)
	}
	return law
}

// copyOf defines a law from nothing but the survival function and tail index of another.
func copyOf(t testing.TB, l Law) Law {
	return mustDefine(t, Definition{Name: "a copy of " + l.String(), Survival: l.Survival, TailIndex: l.TailIndex()})
}

// burr has P(L > t) = (1 + (t/3)^c)^−k.
func burr(c, k float64) Definition {
	return Definition{
		Name:      fmt.Sprintf("Burr (c %g, k %g)", c, k),
		Survival:  func(t float64) float64 { return math.Pow(1+math.Pow(t/3, c), -k) },
		TailIndex: c * k,
	}
}

var uniform = Definition{Name: "uniform on [2, 6]", Survival: func(t float64) float64 { return min(max((6-t)/4, 0), 1) }}

func wantNear(t *testing.T, l Law, what string, got, want, tolerance float64) {
	t.Helper()
	if got != want && !(math.Abs(got/want-1) <= tolerance) {
		t.Errorf("%v: %s = %.16g, want %.16g", l, what, got, want)
	}
}

func TestDerivedFunctionsEqualClosedForms(t *testing.T) {
	for _, exact := range []Law{
		Pareto{Alpha: 1.001, Scale: 7}, Pareto{Alpha: 2.01, Scale: 1e-9},
		Lomax{Alpha: 1.01, Scale: 1}, Lomax{Alpha: 1.5, Scale: 1e12}, Lomax{Alpha: 6, Scale: 2},
		Exponential{Mean: 3}, Lognormal{Sigma: 2, Scale: 5},
		Weibull{Shape: 0.2, Scale: 1}, Weibull{Shape: 30, Scale: 900},
	} {
		law := copyOf(t, exact)
		const tolerance = 1e-11
		for n := 1; n <= 2; n++ {
			wantNear(t, law, fmt.Sprintf("E[L^%d]", n), law.Moment(n, 0), exact.Moment(n, 0), tolerance)
		}
		for e := 0.01; e < 600; e *= 1.37 { // down to a probability of 10^−260
			x := exact.InverseHazard(e)
			wantNear(t, law, fmt.Sprintf("InverseHazard(%g)", e), law.InverseHazard(e), x, tolerance)
			wantNear(t, law, fmt.Sprintf("P(L > %g)", x), law.Survival(x), exact.Survival(x), tolerance)
			for n := 1; n <= 2; n++ {
				wantNear(t, law, fmt.Sprintf("E[L^%d; L > %g]", n, x), law.Moment(n, x), exact.Moment(n, x), tolerance)
			}
		}
		wantNear(t, law, "the largest value", Largest(law), math.Inf(1), 0)
	}
}

// With c = 8 the definition's own (t/3)^c overflows while P(L > t) is still 10^−46.
func TestBurrLawFromItsSurvivalAlone(t *testing.T) {
	for _, shape := range [][2]float64{{2, 0.75}, {0.5, 2.02}, {8, 0.15}} {
		c, k := shape[0], shape[1]
		law := mustDefine(t, burr(c, k))
		wantNear(t, law, "E[L]", Mean(law), 3*math.Gamma(k-1/c)*math.Gamma(1+1/c)/math.Gamma(k), 1e-11)
		wantNear(t, law, "the tail's scale", law.(*defined).TailScale(), 3, 1e-11)
		wantNear(t, law, "P(L > 1e100)", law.Survival(1e100), math.Pow(1e100/3, -c*k), 1e-11)
		for _, e := range []float64{1e-3, 0.7, 20, 90} {
			wantNear(t, law, fmt.Sprintf("InverseHazard(%g)", e), law.InverseHazard(e),
				3*math.Pow(math.Expm1(e/k), 1/c), 1e-11)
		}
	}
}

func TestBoundedLaw(t *testing.T) {
	law := mustDefine(t, uniform)
	wantNear(t, law, "E[L]", Mean(law), 4, 1e-12)
	wantNear(t, law, "E[L²; L > 5]", law.Moment(2, 5), (216-125)/12.0, 1e-12)
	wantNear(t, law, "the least value", law.InverseHazard(0), 2, 1e-12)
	wantNear(t, law, "the largest value", Largest(law), 6, 1e-12)
}

func TestPowerTimesLogarithmHasNoTailScale(t *testing.T) {
	law := mustDefine(t, Definition{
		Survival:  func(t float64) float64 { return math.Pow(1+t, -1.5) / (1 + math.Log1p(t)) },
		TailIndex: 1.5,
	})
	if scale := law.(*defined).TailScale(); scale != 0 {
		t.Errorf("the scale is %g", scale)
	}
}

func TestFaultyDefinitionsAreRefused(t *testing.T) {
	lomax := Lomax{Alpha: 1.5, Scale: 1}
	mixed := func(t float64) float64 { return (math.Exp(-t) + indicator(t < 3)) / 2 }
	for _, c := range []struct {
		Definition
		want string
	}{
		{Definition{}, "Survival is missing"},
		{Definition{Survival: lomax.Survival}, "falls as t^−1.5; set TailIndex"},
		{Definition{Survival: lomax.Survival, TailIndex: 2.5}, "TailIndex is 2.5, but Survival falls as t^−1.5"},
		{Definition{Survival: lomax.Survival, TailIndex: 1.51}, "TailIndex is 1.51, but Survival falls as t^−1.5"},
		{Definition{Survival: lomax.Survival, TailIndex: 1}, "infinite mean"},
		{Definition{Survival: func(t float64) float64 { return 1 - lomax.Survival(t) }}, "must begin at 1"},
		{Definition{Survival: func(float64) float64 { return math.NaN() }}, "must begin at 1"},
		{Definition{Survival: func(t float64) float64 { return indicator(t < 3) }}, "fall steadily"},
		{Definition{Survival: func(t float64) float64 { return 1 - (1 - lomax.Survival(t)) }, TailIndex: 1.5}, "directly"},
		{Definition{Survival: mixed}, "jumps at t = 3"},
		{Definition{Survival: func(t float64) float64 { return math.Exp(-t) * (2 + math.Cos(9*t)) / 3 }}, "must fall from 1"},
		{Definition{Survival: lomax.Survival, TailIndex: 1.5, InverseHazard: math.Expm1}, "InverseHazard(0.01) is"},
		{Definition{Survival: lomax.Survival, TailIndex: 1.5, Moment: Lomax{Alpha: 1.5, Scale: 2}.Moment},
			"Moment(1, 0) is 4"},
	} {
		_, err := Define(c.Definition)
		wantRefusal(t, err, c.want)
	}
}

func wantRefusal(t *testing.T, err error, want string) {
	t.Helper()
	if !input.IsBad(err) || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want bad input with %q", err, want)
	}
}

func TestClosedFormsAreUsed(t *testing.T) {
	exact := Lomax{Alpha: 1.5, Scale: 1}
	law := mustDefine(t, Definition{
		Survival: exact.Survival, TailIndex: 1.5, InverseHazard: exact.InverseHazard, Moment: exact.Moment,
	})
	for e := 0.1; e < 50; e++ {
		if law.InverseHazard(e) != exact.InverseHazard(e) || law.Moment(1, e) != exact.Moment(1, e) {
			t.Fatalf("at %g the law has its own digits", e)
		}
	}
}

func init() {
	Register(Family{Name: "test_burr", Keys: []Key{{Name: "c"}, {Name: "k"}},
		Define: func(p map[string]float64) (Definition, error) {
			if p["c"] <= 0 {
				return Definition{}, errors.New("c must be above 0")
			}
			d := burr(p["c"], p["k"])
			d.Name = ""
			return d, nil
		}})
}

func TestRegisteredFamily(t *testing.T) {
	law := mustLaw(t, "test_burr", Slots, numbers{"c": 2, "k": 0.75})
	spec, ok := SpecOf(law)
	if !ok || spec.Family != "test_burr" || spec.Numbers["k"] != 0.75 ||
		law.String() != "test_burr (c 2, k 0.75) rounded up" {
		t.Errorf("%v has the spec %v", law, spec)
	}
	for want, n := range map[string]numbers{
		"test_burr.k is missing":       {"c": 2},
		"test_burr.q: unknown key":     {"c": 2, "k": 1, "q": 1},
		"test_burr: c must be above 0": {"c": -2, "k": -1},
		"infinite mean":                {"c": 2, "k": 0.5},
	} {
		_, err := NewLaw("test_burr", n)
		wantRefusal(t, err, want)
	}
}

func TestMalformedFamiliesPanic(t *testing.T) {
	define := func(map[string]float64) (Definition, error) { return uniform, nil }
	for _, f := range []Family{
		{Name: "pareto", Define: define}, {Name: "Burr", Define: define}, {Name: "custom", Define: define},
		{Name: "idle"},
		{Name: "twice", Keys: []Key{{Name: "a"}, {Name: "a"}}, Define: define},
	} {
		func() {
			defer func() {
				if recover() == nil {
					t.Errorf("%s was registered", f.Name)
				}
			}()
			Register(f)
		}()
	}
}

func BenchmarkInverseHazard(b *testing.B) {
	exact := Lomax{Alpha: 1.5, Scale: 1}
	for name, law := range map[string]Law{"closed": exact, "derived": copyOf(b, exact)} {
		b.Run(name, func(b *testing.B) {
			for i := 0; b.Loop(); i++ {
				law.InverseHazard(float64(i%1000+1) / 300)
			}
		})
	}
}
