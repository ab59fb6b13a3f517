package theory

import (
	"encoding/json"
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"mgsim/internal/analysis/facts"
	"mgsim/internal/analysis/reference"
	"mgsim/internal/run/result"
	"mgsim/internal/run/scenario"
	"mgsim/model"
)

func pick[T any](r *rand.Rand, choices ...T) T { return choices[r.IntN(len(choices))] }

// agree compares all exact formulas of one quantity, and returns how many pairs it compared.
func agree(t *testing.T, name string, m model.Model, levels ...float64) (pairs int) {
	t.Helper()
	formulas, _ := For(m)
	for i, f := range formulas {
		for _, g := range formulas[:i] {
			if f.Kind != Exact || g.Kind != Exact || f.Of != g.Of {
				continue
			}
			pairs++
			what := fmt.Sprintf("%s\n%s against %s, %s", name, f.Name, g.Name, f.Of)
			near(t, what, f.Value, g.Value, 1e-6)
			for _, x := range levels {
				if f.Log10P != nil && (f.Log10P(x) > -5 || g.Log10P(x) > -5) {
					near(t, fmt.Sprint(what, " at ", x), probability(f, x), probability(g, x), 5e-5)
				}
			}
		}
	}
	return pairs
}

// The generating function, the Markov chain and the two formulas of the mean share no method.
func TestExactFormulasAgreeInSlots(t *testing.T) {
	r, pairs := rand.New(rand.NewPCG(1, 1)), 0
	for range 60 {
		c := pick(r, 1, 0.5, 3)
		var sources []string
		for range 1 + r.IntN(2) {
			length := fmt.Sprintf("{law='geometric',mean=%g}", pick(r, 1, 1.5, 4))
			load := fmt.Sprintf("load=%.2f;", 0.05+0.4*r.Float64())
			sources = append(sources, pick(r,
				fmt.Sprintf("kind='trains';rate=%g;length=%s;%s", c, length, load),
				fmt.Sprintf("kind='trains';rate=%g;length=%s;%spackets={law='table',values=[1,2],weights=[2,1]}", c,
					length, load),
				fmt.Sprintf("kind='trains';rate=%g;length=%s;starts={law='bernoulli',mean=0.05};repeat=0.6", 2*c,
					length),
				fmt.Sprintf("kind='batches';rate=%g;length=%s;%s", pick(r, c, 2*c), length, load),
				fmt.Sprintf("kind='batches';rate=%g;length={law='table',values=[2,40],weights=[9,1]};%s", c, load),
				fmt.Sprintf("kind='batches';rate=%g;length=%s;%srepeat=0.3", c, length, load),
				fmt.Sprintf("kind='onoff';count=2;rate=%g;on=%s;off={law='geometric',mean=40}", 2*c, length)))
		}
		keys := fmt.Sprintf("capacity=%g;observe='%s-service'", c, pick(r, "before", "after"))
		pairs += agree(t, keys+"\n"+strings.Join(sources, "\n"), queue(keys, sources...), 0, 0.7, 1, 2.5, 9, 40, 41,
			130)
	}
	if pairs < 60 {
		t.Errorf("only %d pairs were compared", pairs)
	}
}

// A Weibull law of shape 1 is exponential, but takes the way of every other law.
func TestExactFormulasAgreeInFluid(t *testing.T) {
	const source = "kind='onoff';rate=3;off={law='exponential',mean=5};on="
	spectral := queue("time='continuous';capacity=2", source+"{law='exponential',mean=2}")
	general := queue("time='continuous';capacity=2", source+"{law='weibull',shape=1,mean=2}")
	if agree(t, "one source", spectral, 0, 0.01, 1, 20) != 2 {
		t.Error("the tail and the mean were not both compared")
	}
	for _, x := range []float64{0.01, 1, 20} {
		near(t, "Weibull", probability(find(t, general, "boxma-exact", result.Tail), x),
			probability(find(t, spectral, "anick-mitra-sondhi", result.Tail), x), 1e-5)
		// In an M/M/1 queue P(V_max > x) = (1 − σ)·e^(−θx)/(1 − σ·e^(−θx)), θ = (1 − σ)/E[B].
		const sigma = 0.2
		decay := math.Exp(-(1 - sigma) * x / 2)
		near(t, "maximum", probability(find(t, general, "boxma-exact", result.BusyMax), x),
			(1-sigma)*decay/(1-sigma*decay), 1e-5)
	}
}

func TestExcessTransformOfPowerLaws(t *testing.T) {
	for _, law := range []model.Law{
		model.Pareto{Alpha: 2, Scale: 0.5, Max: math.Inf(1)}, model.Pareto{Alpha: 0.8, Scale: 1, Max: 7},
		model.Lomax{Alpha: 1.3, Scale: 2}, model.Lognormal{Sigma: 0.05, Scale: 3},
	} {
		for _, s := range []complex128{0.3, 0.3 + 2i, 2 + 30i} {
			var want complex128
			for u := 0.0; u < 120; u += 0.125 {
				fineRule.each(u, u+0.125, func(v, weight float64) {
					want += complex(weight*model.Excess(law, v), 0) * cmplx.Exp(-s*complex(v, 0))
				})
			}
			if got := newTransform(law).excess(s); !(cmplx.Abs(got/want-1) < 1e-9) {
				t.Errorf("%v at %v: %v, want %v", law, s, got, want)
			}
		}
	}
}

// With one source a finite buffer has a closed form. A state without drift must
// give the limit of a slight drift.
func TestFluidBuffer(t *testing.T) {
	const wake, sleep, up, down, buffer = 0.2, 0.5, 1.0, 2.0, 3.0
	m := queue("time='continuous';capacity=2;buffer=3",
		"kind='onoff';rate=3;off={law='exponential',mean=5};on={law='exponential',mean=2}")
	decay := math.Exp(-(sleep/up - wake/down) * buffer)
	ratio := wake * up / (sleep * down)
	near(t, "loss", find(t, m, "anick-mitra-sondhi", result.Loss).Value, up/3*(1-ratio)*decay/(1-ratio*decay), 1e-9)

	at := func(capacity string) float64 {
		m := reference.Get("onoff-exponential", "queue.buffer=4", "queue.capacity="+capacity).Model
		return probability(find(t, m, "anick-mitra-sondhi", result.Tail), 1)
	}
	near(t, "a state without drift", at("3"), at("3.000001"), 1e-5)
}

// What is not lost is served: before service, min(Q, c) a slot.
func TestFiniteBuffersConserveWork(t *testing.T) {
	for _, set := range []string{"queue.buffer=1", "queue.buffer=2", "queue.buffer=7.5", "source.0.arrival_rate=0.8",
		"source.0.arrival_rate=3"} {
		for _, buffer := range []string{"queue.buffer=30", "queue.buffer=3000"} {
			if strings.HasPrefix(set, "queue") && buffer != "queue.buffer=30" {
				continue
			}
			m := reference.Get("finite-buffer", buffer, set).Model
			tail, served := find(t, m, "markov-exact", result.Tail), 0.0
			for x := 0.0; x < 2; x += 0.5 {
				served += probability(tail, x) / 2
			}
			near(t, set+" "+buffer, served, m.MeanRate()*(1-find(t, m, "markov-exact", result.Loss).Value), 1e-9)
		}
	}
}

func randomScenario(r *rand.Rand) string {
	law := func() string {
		mean := pick(r, 1.001, 2.5, 30, 1e6)
		return pick(r,
			fmt.Sprintf("{law='pareto',alpha=%g}", pick(r, 1.0001, 1.5, 2, 3, 1e4)),
			fmt.Sprintf("{law='pareto',alpha=%g,max=%g}", pick(r, 0.5, 1.5), pick(r, 1, 50, 1e12)),
			fmt.Sprintf("{law='lomax',alpha=%g,mean=%g}", pick(r, 1.2, 2.5, 500), mean),
			fmt.Sprintf("{law='lognormal',sigma=%g,mean=%g}", pick(r, 0.001, 1, 10), mean),
			fmt.Sprintf("{law='weibull',shape=%g,mean=%g}", pick(r, 0.05, 0.5, 100), mean),
			fmt.Sprintf("{law='exponential',mean=%g}", mean), fmt.Sprintf("{law='exponential',mean=%g}", mean),
			fmt.Sprintf("{law='constant',value=%g}", pick(r, 1, 7, 1e9)))
	}
	slots := r.IntN(2) == 0
	text := "[queue]\n" + map[bool]string{false: "time='continuous'",
		true: pick(r, "", "observe='after-service'")}[slots] +
		fmt.Sprintf("\ncapacity=%g\n", pick(r, 1, 1, 1, 2, 3.7, 1e-3, 1e5)) + pick(r, "", "", "", "buffer=0",
		"buffer=20", "buffer=1e15")
	for range pick(r, 1, 1, 1, 2, 3) {
		text += fmt.Sprintf("\n[[source]]\nrate=%g\n", pick(r, 1, 1, 1, 2, 0.2, 1e4))
		if r.IntN(3) == 0 {
			text += fmt.Sprintf("kind='onoff'\ncount=%d\non=%s\noff=%s", pick(r, 1, 1, 5, 200, 100000), law(), law())
			continue
		}
		text += fmt.Sprintf("kind='%s'\nlength=%s\nload=%g\n", pick(r, "trains", "trains", "batches"), law(),
			pick(r, 1e-9, 0.3, 0.3, 0.9999, 1, 5))
		if slots {
			text += pick(r, "", "", "", "repeat=0.5", "packets={law='bernoulli',mean=0.3}", "packets="+law())
		}
	}
	return text
}

// checkScenario reports whether the text is a valid scenario.
func checkScenario(t *testing.T, text string) bool {
	t.Helper()
	study, err := scenario.Parse("random", strings.NewReader(text))
	if err != nil {
		return false
	}
	s, err := study.Single()
	if err != nil {
		return false
	}
	formulas, skipped := For(s.Model)
	for _, e := range catalogue {
		if slices.ContainsFunc(formulas, func(f Formula) bool { return f.Name == e.name }) ==
			slices.ContainsFunc(skipped, func(s Skip) bool { return s.Name == e.name }) {
			t.Errorf("%s\n%s must either apply or be skipped", text, e.name)
		}
	}
	for _, f := range formulas {
		if f.Value < 0 || f.Of == result.Loss && f.Kind != Asymptote && f.Value > 1 || f.Of == result.Mean &&
			facts.InfiniteMean(s.Model) != "" {
			t.Errorf("%s\n%s gives the %s %g", text, f.Name, f.Of, f.Value)
		}
		e := Selection{Levels: []float64{0, 1e-300, 0.5, 30, 1e4, 1e18, 1e300}}.evaluate(f, f.Reach)
		if _, err := json.Marshal(e); err != nil {
			t.Errorf("%s\n%s: %v", text, f.Name, err)
		}
		last := 1.0
		for _, p := range e.Points {
			if f.Kind == Exact && p.P > last*(1+1e-4) {
				t.Errorf("%s\n%s: P(%s > %g) = %g after %g", text, f.Name, f.Of, p.X, p.P, last)
			}
			last = p.P
		}
	}
	described := Describe(s.Model)
	if v := described.Variance(10); v < -1e-9*described.MeanRate*described.MeanRate {
		t.Errorf("%s\nthe variance is %g", text, v)
	}
	return true
}

func TestExtremeScenarios(t *testing.T) {
	batches := queue("time='continuous'", "kind='batches';load=0.3;length={law='constant',value=1}")
	near(t, "the least level", probability(find(t, batches, "batch-exact", result.Tail), 1e-300), 0.3, 1e-9)
	r := rand.New(rand.NewPCG(2, 2))
	for valid := 0; valid < 100; {
		if checkScenario(t, randomScenario(r)) {
			valid++
		}
	}
}

// Euler's method assumes a smooth tail. Near kinks it must still match the whole
// sum, or give no value.
func TestInversionNearKinks(t *testing.T) {
	for _, source := range []string{
		"kind='batches';load=0.6;length={law='constant',value=300}",
		"kind='batches';load=0.9;length={law='table',values=[2,200],weights=[50,1]}",
		"kind='trains';load=0.6;length={law='constant',value=300}",
		"kind='trains';load=0.3;length={law='pareto',alpha=1.2,max=300}",
		"kind='batches';load=0.5;length={law='pareto',alpha=1.5,scale=300}",
	} {
		m := queue("", source)
		exact, _ := applyAll(m, solvers[:2], 1)
		whole := newLatticeQueue(m)
		whole.smooth = false
		for _, x := range []float64{100, 290, 299, 300, 301, 320, 600} {
			near(t, fmt.Sprint(source, " at ", x), probability(exact[0], x), whole.tail(x), 5e-5)
		}
	}

	// Erlang's formula for the M/D/1 queue.
	const load = 0.7
	f := find(t, queue("time='continuous'", "kind='batches';load=0.7;length={law='constant',value=1}"), "batch-exact",
		result.Tail)
	for _, x := range []float64{0.5, 0.9, 0.99, 0.999, 1, 1.001, 1.01, 1.1, 2, 5} {
		want := 1.0
		for k := 0.0; k <= x; k++ {
			want -= (1 - load) * math.Pow(load*(k-x), k) / math.Gamma(k+1) * math.Exp(load*(x-k))
		}
		if got := probability(f, x); !math.IsNaN(got) || math.Abs(x-1) > 0.05 {
			near(t, fmt.Sprint("M/D/1 at ", x), got, want, 1e-4)
		}
	}
}

// Two Poisson classes of one law are one class, and the unit of work is arbitrary.
func TestSplittingAndScalingChangeNothing(t *testing.T) {
	for _, time := range []string{"slots", "continuous"} {
		for _, kind := range []string{"trains", "batches"} {
			for _, law := range []string{"{law='pareto',alpha=1.6}", "{law='lomax',alpha=2.5,scale=2}",
				"{law='exponential',mean=2}"} {
				source := func(load, rate float64) string {
					return fmt.Sprintf("kind='%s';length=%s;load=%g;rate=%g", kind, law, load, rate)
				}
				one, _ := For(queue("time='"+time+"'", source(0.6, 1)))
				two := queue("capacity=8;time='"+time+"'", source(0.45, 8), source(0.15, 8))
				for _, f := range one {
					if f.Name == "markov-exact" || f.Name == "anick-mitra-sondhi" {
						continue // two classes have too many states
					}
					g, what := find(t, two, f.Name, f.Of),
						fmt.Sprint(time, " ", kind, " ", law, ": ", f.Name, " ", f.Of)
					switch f.Of {
					case result.Mean:
						near(t, what, g.Value, 8*f.Value, 1e-9)
					case result.ActivityPeriod:
						near(t, what, probability(g, 20), probability(f, 20), 1e-6)
					default:
						near(t, what, probability(g, 160), probability(f, 20), 1e-6)
					}
				}
			}
		}
	}
}
