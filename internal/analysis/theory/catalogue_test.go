package theory

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"mgsim/histogram"
	"mgsim/internal/run/result"
	"mgsim/internal/run/scenario"
	"mgsim/model"
)

// withLengths returns a model whose first source has a law of the user's.
func withLengths(t *testing.T, m model.Model, l model.Law) model.Model {
	t.Helper()
	m.Sources = slices.Clone(m.Sources)
	m.Sources[0].Length = l
	m, err := m.Resolve()
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func define(t *testing.T, d model.Definition) model.Law {
	t.Helper()
	l, err := model.Define(d)
	if err != nil {
		t.Fatal(err)
	}
	return l
}

const lomax = "{law='lomax',alpha=1.6,scale=0.5}"

func lomaxQueues() []model.Model {
	return []model.Model{
		queue("", "kind='trains';arrival_rate=0.3;length="+lomax),
		queue("buffer=50", "kind='trains';arrival_rate=0.3;length="+lomax),
		queue("time='continuous';capacity=2.5", "kind='trains';arrival_rate=1;length="+lomax),
		queue("time='continuous'", "kind='batches';arrival_rate=0.5;length="+lomax),
		queue("time='continuous'", "kind='onoff';rate=2;off={law='exponential',mean=3};on="+lomax),
	}
}

func TestACopyOfLomaxGetsItsFormulas(t *testing.T) {
	copied := define(t, model.Definition{
		Name: "copy", TailIndex: 1.6, Survival: func(t float64) float64 { return math.Pow(1+t/0.5, -1.6) },
	})
	for _, m := range lomaxQueues() {
		want, _ := For(m)
		got, _ := For(withLengths(t, m, copied))
		if !slices.EqualFunc(got, want, func(f, g Formula) bool { return f.Name == g.Name && f.Of == g.Of }) {
			t.Fatalf("%+v: other formulas apply", m)
		}
		for i, f := range got {
			near(t, f.Name+" "+f.Of, probability(f, 30), probability(want[i], 30), 1e-4)
		}
	}
}

// P(L > t) = (1 + t²)^−¾ ~ t^−1.5, so K = 1.
func TestABurrLawGetsItsAsymptote(t *testing.T) {
	burr := define(t, model.Definition{
		Name: "Burr", TailIndex: 1.5, Survival: func(t float64) float64 { return math.Pow(1+t*t, -0.75) },
	})
	m := withLengths(t, queue("", "kind='trains';arrival_rate=0.2;length="+lomax), burr)
	rho := m.Load()
	asymptote := probability(find(t, m, "daniels-blondia", result.Tail), 1e4)
	near(t, "the asymptote", asymptote, 0.2*math.Sqrt(rho/1e4)/(0.5*(1-rho)), 1e-6)
	near(t, "the exact tail", probability(find(t, m, "train-exact", result.Tail), 1e4), asymptote, 0.01)
}

// unweighted has a tail index, and hides the weight of its tail.
type unweighted struct{ model.Law }

func TestALawWithoutAWeightGetsAReason(t *testing.T) {
	for _, m := range lomaxQueues() {
		sheet := Tabulate(withLengths(t, m, unweighted{model.Lomax{Alpha: 1.6, Scale: 0.5}}), []float64{30})
		for _, f := range sheet.Formulas {
			if len(f.Points) == 0 && f.Value == nil {
				t.Errorf("%s applies, and has no value", f.Name)
			}
		}
		if !slices.ContainsFunc(sheet.Skipped, func(s Skip) bool {
			return s.Name == "long-bursts" && strings.Contains(s.Why, "constant K")
		}) {
			t.Errorf("long-bursts does not name the missing weight: %v", sheet.Skipped)
		}
	}
}

func TestANewKindOfSourceGetsNoFormula(t *testing.T) {
	for _, name := range scenario.Builtins() {
		study, err := scenario.Open(name)
		if err != nil {
			t.Fatal(err)
		}
		m := study.Points[0].Model
		m.Sources[0].Kind = "spikes"
		formulas, skipped := For(m)
		for _, s := range skipped {
			if !strings.Contains(s.Why, "sources of kind") {
				t.Errorf("%s: %s %s", name, s.Name, s.Why)
			}
		}
		if len(formulas)+len(AlongBuffer(m)) > 0 {
			t.Errorf("%s: a formula applies", name)
		}
	}
}

// Sparse traffic and whole slots are where a normal law would put the bound too high.
func TestQuasiStationaryIsALowerBound(t *testing.T) {
	for _, keys := range []string{
		"capacity=1", "capacity=1;observe='after-service'", "capacity=2",
		"capacity=1;time='continuous'", "capacity=4.5;time='continuous'",
	} {
		for _, load := range []float64{0.02, 0.3, 0.8} {
			for _, mean := range []float64{1, 2} {
				m := queue(keys, fmt.Sprintf("kind='trains';load=%g;length={law='exponential',mean=%g}", load, mean))
				formulas, _ := For(m)
				exact, bound := formulas[0], find(t, m, "quasi-stationary", result.Tail)
				if exact.Kind != Exact || bound.Kind != Bound || bound.Upper {
					t.Fatalf("%s: comparing %+v with %+v", keys, exact, bound)
				}
				for _, x := range []float64{0, 0.1, 1, 1.26, 2, 5, 30} {
					if bound.Log10P(x) > exact.Log10P(x) {
						t.Errorf("%s, load %g, mean %g, x = %g: %g is above the true %g",
							keys, load, mean, x, probability(bound, x), probability(exact, x))
					}
				}
			}
		}
	}
}

func TestRegimesOfTheApproximations(t *testing.T) {
	sparse, dense := builtin(t, "addie-neame-zukerman-8a"), builtin(t, "addie-neame-zukerman-8c")
	for _, c := range []struct {
		name   string
		m      model.Model
		x      float64
		within bool
	}{
		{"gaussian", sparse, 1, false}, {"gaussian", dense, 100, true}, {"gaussian", dense, 1e7, false},
		{"fractional-brownian", sparse, 1, false}, {"fractional-brownian", dense, 100, true},
		{"many-sources", sparse, 1, false}, {"many-sources", dense, 100, true},
		{"large-buffer", sparse, 0.01, false}, {"large-buffer", sparse, 1e6, true}, {"large-buffer", dense, 1e6, false},
		{"heavy-traffic", builtin(t, "jelenkovic-lazar-20"), 10, false},
		{"heavy-traffic", builtin(t, "daniels-blondia-1", "source.0.arrival_rate=0.52"), 10, true},
		{"heavy-traffic", builtin(t, "fiems-de-turck-packets", "source.0.load=0.95"), 100, true},
		{"heavy-traffic", builtin(t, "fiems-de-turck-packets", "source.0.load=0.95"), 1e5, false},
		{"jelenkovic-lazar-n", builtin(t, "jelenkovic-lazar-20"), 100, true},
		{"jelenkovic-lazar-n", builtin(t, "jelenkovic-lazar-20"), 1, false},
		{"light-traffic", builtin(t, "fiems-de-turck-thinned", "source.0.packets.mean=0.1"), 0, true},
		{"light-traffic", builtin(t, "fiems-de-turck-thinned", "source.0.packets.mean=0.99"), 0, false},
	} {
		of := result.Tail
		if c.name == "light-traffic" {
			of = result.Mean
		}
		if why := find(t, c.m, c.name, of).Outside(c.x); (why == "") != c.within {
			t.Errorf("%s at %g with the load %.3g: outside = %q", c.name, c.x, c.m.Load(), why)
		}
	}
}

// BenchmarkSummary evaluates what a run's summary does: every formula, at ten levels a decade
// up to 10^6 or its Reach.
func BenchmarkSummary(b *testing.B) {
	for _, name := range scenario.Builtins() {
		study, err := scenario.Open(name)
		if err != nil {
			b.Fatal(err)
		}
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				formulas, _ := For(study.Points[0].Model)
				for _, f := range formulas {
					for _, x := range histogram.Levels(0, 6) {
						if !result.IsNumber(f.Of) && x <= f.Reach {
							f.Log10P(x)
						}
					}
				}
			}
		})
	}
}
