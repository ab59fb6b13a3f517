package model

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mathext"

	"mgsim/internal/base/input"
	"mgsim/rng"
)

type numbers = map[string]float64

func mustLaw(t *testing.T, name string, use Use, n numbers) Law {
	t.Helper()
	law, err := Spec{Family: name, Numbers: n}.Law("length", use)
	if err != nil {
		t.Fatal(err)
	}
	return law
}

func everyLaw(t *testing.T) []Law {
	laws := []Law{NewTable([]float64{5, 1, 2}, []float64{1, 2, 3}), NewPoisson(3.5)}
	for _, use := range []Use{Duration, Slots} {
		laws = append(laws,
			mustLaw(t, "pareto", use, numbers{"alpha": 1.01}),
			mustLaw(t, "pareto", use, numbers{"alpha": 2.5, "scale": 3.7}),
			mustLaw(t, "pareto", use, numbers{"alpha": 1.5, "scale": 0.4}),
			mustLaw(t, "pareto", use, numbers{"alpha": 1.2, "max": 2000}),
			mustLaw(t, "pareto", use, numbers{"alpha": 1, "max": 9}),
			mustLaw(t, "lomax", use, numbers{"alpha": 3.5, "mean": 4}),
			mustLaw(t, "lognormal", use, numbers{"sigma": 1.2, "mean": 6}),
			mustLaw(t, "weibull", use, numbers{"shape": 0.5, "mean": 6}),
			mustLaw(t, "weibull", use, numbers{"shape": 3, "mean": 900}),
			mustLaw(t, "exponential", use, numbers{"mean": 2.5}),
			mustLaw(t, "geometric", use, numbers{"mean": 1}),
			mustLaw(t, "constant", use, numbers{"value": 3}),
		)
	}
	for _, use := range []Use{Duration, Slots} {
		laws = append(laws, mustLaw(t, "lomax", use, numbers{"alpha": 1.01}))
		for _, d := range []Definition{burr(2, 0.75), burr(2, 0.501), uniform} {
			law, err := ResolveLaw("length", mustDefine(t, d), use)
			if err != nil {
				t.Fatal(err)
			}
			laws = append(laws, law)
		}
	}
	return laws
}

// Draws must follow Survival, and residuals its integral, within 4.5 binomial
// standard errors (about 550 comparisons, so a false alarm has odds of 0.4%).
func TestSamplersFollowTheirFormulas(t *testing.T) {
	const n = 60_000
	for i, law := range everyLaw(t) {
		s := rng.New(1, rng.Path{uint64(i)})
		var levels, draws, residuals [8]float64
		for j := range levels {
			levels[j] = law.InverseHazard(0.05*math.Pow(2, float64(j))) * 0.999
		}
		for range n {
			d, r := Draw(law, &s), law.Residual(&s)
			for j, x := range levels {
				draws[j] += indicator(d > x)
				residuals[j] += indicator(r > x)
			}
		}
		for j, x := range levels {
			check := func(what string, count, p float64) {
				if math.Abs(count/n-p) > 4.5*math.Sqrt(max(p*(1-p), 0)/n)+1e-12 {
					t.Errorf("%v: P(%s > %g) = %g, want %g", law, what, x, count/n, p)
				}
			}
			check("draw", draws[j], law.Survival(x))
			check("residual", residuals[j], Excess(law, x)/Mean(law))
		}
	}
}

func indicator(b bool) float64 {
	if b {
		return 1
	}
	return 0
}

// The difference of two partial moments is an integral of the survival function.
func TestMomentsIntegrateSurvival(t *testing.T) {
	for _, law := range everyLaw(t) {
		for n := 1; float64(n) < min(law.TailIndex(), 3); n++ {
			const top, step = 2500.0, 1.0 / 32
			k := float64(n)
			want := law.Moment(n, top) - math.Pow(top, k)*law.Survival(top)
			for x := 2 + step/2; x < top; x += step {
				want += k * math.Pow(x, k-1) * law.Survival(x) * step
			}
			want += math.Pow(2, k) * law.Survival(2)
			tolerance := 2e-4 // of the midpoint rule, which is exact for whole-valued laws
			if _, ok := law.(Rounded); ok {
				tolerance = 1e-9
			}
			if got := law.Moment(n, 2); math.Abs(got-want) > tolerance*want {
				t.Errorf("%v: E[L^%d; L > 2] = %.12g, want %.12g", law, n, got, want)
			}
		}
	}
}

func TestKnownValues(t *testing.T) {
	slotted := mustLaw(t, "pareto", Slots, numbers{"s": 2.8})
	scaled := mustLaw(t, "pareto", Duration, numbers{"alpha": 1.5, "scale": 10})
	for name, c := range map[string]struct{ got, want float64 }{
		"mean is zeta": {Mean(slotted), mathext.Zeta(1.8, 1)},
		"P(L ≥ 7)":     {slotted.Survival(6), math.Pow(7, -1.8)},
		"second moment": {mustLaw(t, "pareto", Slots, numbers{"alpha": 3}).Moment(2, 0),
			2*mathext.Zeta(2, 1) - mathext.Zeta(3, 1)},
		"hurst":            {mustLaw(t, "pareto", Slots, numbers{"hurst": 0.75}).TailIndex(), 1.5},
		"scale from mean":  {mustLaw(t, "pareto", Duration, numbers{"alpha": 1.5, "mean": 3}).(Pareto).Scale, 1},
		"rounded mean":     {Mean(mustLaw(t, "pareto", Slots, numbers{"alpha": 1.5, "mean": 3})), 3},
		"least at scale":   {scaled.InverseHazard(0), 10},
		"median at scale":  {Median(scaled), 10 * math.Pow(2, 1/1.5)},
		"alpha near 1":     {Mean(mustLaw(t, "pareto", Duration, numbers{"alpha": 1 + 0x1p-40})), 1 + 0x1p40},
		"alpha 1e4":        {Mean(mustLaw(t, "pareto", Slots, numbers{"alpha": 1e4})), 1},
		"cut at max":       {Largest(mustLaw(t, "pareto", Slots, numbers{"alpha": 1.5, "max": 40})), 40},
		"lognormal's mean": {Mean(mustLaw(t, "lognormal", Slots, numbers{"sigma": 2, "mean": 2})), 2},
	} {
		if !(math.Abs(c.got/c.want-1) < 1e-10) {
			t.Errorf("%s: got %.15g, want %.15g", name, c.got, c.want)
		}
	}
	if second := slotted.Moment(2, 0); !math.IsInf(second, 1) {
		t.Errorf("second moment at alpha 1.8 is %g, want +Inf", second)
	}
}

func TestPoissonVarianceEqualsMean(t *testing.T) {
	for _, mean := range []float64{1e-9, 0.3, 700, 800, 604_800, MaxActive} {
		law, variance := NewPoisson(mean), 0.0
		for i, v := range law.Values {
			variance += law.Weights[i] * (v - mean) * (v - mean)
		}
		if math.Abs(Mean(law)/mean-1) > 1e-10 || math.Abs(variance/mean-1) > 1e-8 {
			t.Errorf("Poisson %g has mean %g and variance %g", mean, Mean(law), variance)
		}
	}
}

func TestBadLawsAreRefusedByKey(t *testing.T) {
	for _, c := range []struct {
		name string
		n    numbers
		key  string
	}{
		{"pareto", numbers{"alpha": math.NaN()}, "length.alpha"},
		{"pareto", numbers{"alpha": 1}, "length.alpha"},
		{"pareto", numbers{"s": 2}, "length.s"},
		{"pareto", numbers{"hurst": 1}, "length.hurst"},
		{"pareto", numbers{"alpha": 2, "s": 3}, "alpha and s"},
		{"pareto", numbers{"alpha": 2, "scale": 3, "mean": 4}, "scale and mean"},
		{"pareto", numbers{"alpha": 2, "scale": 3, "max": 2}, "length.max"},
		{"pareto", numbers{"alpha": 2, "mean": 30, "max": 20}, "length.mean"},
		{"weibull", numbers{"shape": 2, "mean": 0.5}, "length.mean"},
		{"geometric", numbers{}, "length.mean"},
		{"constant", numbers{"value": 1.5}, "length.value"},
		{"poisson", numbers{"mean": 2}, "length.law"},
		{"paretto", numbers{}, `did you mean "pareto"`},
	} {
		_, err := Spec{Family: c.name, Numbers: c.n}.Law("length", Slots)
		if !input.IsBad(err) || !strings.Contains(fmt.Sprint(err), c.key) {
			t.Errorf("%s %v: got %v, want an error with %q", c.name, c.n, err, c.key)
		}
	}
}
