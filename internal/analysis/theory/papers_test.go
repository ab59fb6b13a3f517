package theory

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mathext"

	"mgsim/internal/analysis/reference"
	"mgsim/internal/run/result"
	"mgsim/model"
)

func detail(t *testing.T, details []Detail, key string) float64 {
	t.Helper()
	i := slices.IndexFunc(details, func(d Detail) bool { return d.Key == key })
	if i < 0 {
		t.Fatalf("no detail %s in %v", key, details)
	}
	return details[i].Value
}

func TestDanielsBlondia(t *testing.T) {
	const lambda, s = 0.4, 2.8
	rho := lambda * mathext.Zeta(s-1, 1)
	f := find(t, builtin(t, "daniels-blondia-1"), "daniels-blondia", result.Tail)
	near(t, "(4)", probability(f, 1e3), lambda*math.Pow(rho, s-2)/((s-2)*(1-rho))*math.Pow(1e3, 2-s), 1e-9)
	near(t, "P(Q = k)", math.Pow(10, f.Log10Mass(50)), lambda*math.Pow(rho, s-2)/(1-rho)*math.Pow(50, 1-s), 1e-9)
	near(t, "example 2 as printed", builtin(t, "daniels-blondia-2", "source.0.arrival_rate=0.2").Load(), 0.522, 1e-3)

	for name, formula := range map[string]string{
		"two-classes": "daniels-blondia", "trains-1.5": "jelenkovic-lazar", "batches-1.8": "daniels-blondia-batch",
	} {
		c := reference.Get(name)
		last := c.Tail[len(c.Tail)-1]
		near(t, name, probability(find(t, c.Model, formula, result.Tail), last.X), last.P, 3e-4)
	}
}

func TestFiemsDeTurckMeans(t *testing.T) {
	plain := builtin(t, "fiems-de-turck-packets", "source.0.packets={law='constant',value=1}")
	for _, name := range []string{"train-mean", "regenerative-mean", "markov-exact"} {
		near(t, name+" (5)", find(t, plain, name, result.Mean).Value, 1.5, 1e-9)
		near(t, name+" (9)", find(t, builtin(t, "fiems-de-turck-autoregressive"), name, result.Mean).Value, 4.625, 1e-9)
		near(t, name+" (11)", find(t, builtin(t, "fiems-de-turck-packets"), name, result.Mean).Value, 11.0/3, 1e-9)
	}
}

// If the three coefficients are right, the error is of the order q⁴.
func TestLightTrafficSeries(t *testing.T) {
	const tabled = "[[source]]\nkind='trains'\nlength={law='geometric',mean=3}\npackets={law='bernoulli',mean=1}\n" +
		"starts={law='table',values=[0,1,3],weights=[8,1,1]}"
	for name, at := range map[string]func(set string) model.Model{
		"Poisson": func(set string) model.Model { return builtin(t, "fiems-de-turck-thinned", set) },
		"table":   func(set string) model.Model { return reference.Scenario(tabled, set).Model },
	} {
		gap := func(q float64) float64 {
			m := at(fmt.Sprint("source.0.packets.mean=", q))
			return find(t, m, "markov-exact", result.Mean).Value - find(t, m, "light-traffic", result.Mean).Value
		}
		near(t, name+": fall of the error when q is halved", gap(0.002)/gap(0.001), 16, 0.01)
	}
}

func TestJelenkovicLazarExperiment(t *testing.T) {
	for name, want := range map[string]float64{"jelenkovic-lazar-20": 4.14, "jelenkovic-lazar-25": 48.04} {
		f := find(t, builtin(t, name), "jelenkovic-lazar-n", result.Tail)
		near(t, name, math.Floor(100*detail(t, f.Details(), "density_weight"))/100, want, 1e-12)
		near(t, name+" (15)", probability(f, 1e5), want/2e10, 1e-3)
	}
}

// Each asymptote must meet the exact formula far out.
func TestAsymptotesMeetExactValues(t *testing.T) {
	for _, m := range []model.Model{
		builtin(t, "boxma-one", "queue.capacity=0.7"),
		builtin(t, "boxma-one", "source.0.on={law='lomax',alpha=1.6,scale=0.5}"),
		builtin(t, "boxma-two", "queue.capacity=1.2", "source.1.count=2"),
		reference.Get("batches-1.8", "queue.time='continuous'", "queue.capacity=5", "source.0.rate=3").Model,
	} {
		formulas, _ := For(m)
		met := 0
		for _, f := range formulas {
			for _, exact := range formulas {
				if f.Kind == Asymptote && exact.Kind == Exact && f.Of == exact.Of {
					met++
					near(t, f.Name+" "+f.Of, probability(f, 2e5), probability(exact, 2e5), 3e-3)
					near(t, f.Name+" slope", f.Slope, exact.Slope, 1e-12)
				}
			}
		}
		if met == 0 {
			t.Errorf("nothing to compare for %+v", m)
		}
	}
}

func TestBoxmaActivity(t *testing.T) {
	const alpha, lambda = 1.7, 0.2
	mean := alpha / (alpha - 1)
	f := find(t, builtin(t, "boxma-infinite", "source.0.rate=1"), "boxma-activity", result.ActivityPeriod)
	near(t, "(7.6)", probability(f, 100), math.Exp(lambda*mean)*math.Pow(100, -alpha), 1e-12)
	period := math.Expm1(lambda*mean) / lambda
	near(t, "E[C]", detail(t, f.Details(), "mean_activity_period"), period, 1e-12)
	near(t, "E[B]", detail(t, f.Details(), "mean_activity_increment"), mean*math.Exp(lambda*mean)-period, 1e-12)
}

func TestHeavyTrafficLimit(t *testing.T) {
	// E_½(−y) = e^(y²)·erfc(y).
	for _, y := range []float64{1e-3, 1, 20} {
		near(t, "Mittag-Leffler", math.Exp(logMittagLeffler(0.5, math.Log(y))), math.Exp(y*y)*math.Erfc(y), 1e-5)
	}
	for _, c := range []struct {
		m     model.Model
		exact string
		x     float64
	}{
		{reference.Get("one-pareto-source", "queue.capacity=0.39085").Model, "boxma-exact", 1e6},
		{reference.Get("onoff-exponential", "queue.capacity=2.86").Model, "anick-mitra-sondhi", 1e3},
		{reference.Get("autoregressive", "source.0.length.mean=7.13").Model, "markov-exact", 1e4},
	} {
		near(t, c.exact, probability(find(t, c.m, "heavy-traffic", result.Tail), c.x),
			probability(find(t, c.m, c.exact, result.Tail), c.x), 0.02)
	}
}

func TestAddieNeameZukermanFigures(t *testing.T) {
	one, two := builtin(t, "addie-neame-zukerman-1"), builtin(t, "addie-neame-zukerman-2")
	near(t, "0.9σ₁", 0.9*math.Sqrt(Describe(one).Variance(1)), 0.509117, 1e-6)
	for name, want := range map[string]float64{"8a": 2.79089, "8b": 55.9271, "8c": 19591.9} {
		facts := Describe(builtin(t, "addie-neame-zukerman-"+name))
		near(t, "capacity in "+name, facts.MeanRate+3*math.Sqrt(facts.Variance(0.2))/0.2, want, 3e-6)
	}
	// The paper reads 10^6 off its figure 1.
	near(t, "log10 of the onset", math.Log10(detail(t, find(t, one, "large-buffer", result.Tail).Details(),
		"onset_slope")), 6, 0.05)
	far := reference.Scenario("[queue]\ntime='continuous'\ncapacity=4.5\n" +
		"[[source]]\nkind='trains'\narrival_rate=1\nlength={law='pareto',alpha=1.5}").Model
	for _, c := range []struct {
		m                  model.Model
		x, want, tolerance float64
	}{
		{one, 1e3, -2.693, 5e-4}, {one, 1e6, -4.956, 5e-4}, {two, 10, -5.454, 5e-4}, {two, 1e3, -10.886, 5e-4},
		{far, 10, math.Log10(0.025), 0.009}, {far, 100, math.Log10(0.0035), 0.007},
	} {
		near(t, fmt.Sprint("log10 P at ", c.x), find(t, c.m, "quasi-stationary", result.Tail).Log10P(c.x), c.want,
			-c.tolerance/c.want)
	}
}

// Far out, (9) is the Poisson term of which (30) takes Stirling's form.
func TestQuasiStationaryMeetsLargeBuffer(t *testing.T) {
	m := builtin(t, "addie-neame-zukerman-8b")
	quasi, large := find(t, m, "quasi-stationary", result.Tail), find(t, m, "large-buffer", result.Tail)
	near(t, "log10 P", quasi.Log10P(1e60), large.Log10P(1e60)-math.Log10(2*math.Pi*18)/2, 1e-5)
	if deep := find(t, builtin(t, "addie-neame-zukerman-8c"), "quasi-stationary",
		result.Tail).Log10P(1e12); !finite(deep) || deep > -1000 {
		t.Errorf("log10 P = %g, want a number below -1000", deep)
	}
	onset, at := detail(t, large.Details(), "onset"), quasi.DetailsAt
	if before, after := detail(t, at(0.98*onset), "long_bursts"),
		detail(t, at(1.02*onset), "long_bursts"); before == 18 || after != 18 {
		t.Errorf("around the onset %g there are %g and %g long bursts, and 18 overload", onset, before, after)
	}
}

// The search must find what a scan of every number of bursts finds.
func TestQuasiStationarySearch(t *testing.T) {
	for _, name := range []string{"1", "2", "8a", "8b"} {
		m := builtin(t, "addie-neame-zukerman-"+name)
		q := newBurstSplit(m)
		for x := 0.1; x < 1e7; x *= 7 {
			best := math.Inf(-1)
			for tau := x / 100; tau < 1e5*x; tau *= 1.05 {
				s := q.at(tau)
				best = max(best, logNormalTail((x+q.slack*tau)/math.Sqrt(q.variance(tau))))
				for eta := 1.0; eta <= 80; eta++ {
					short := x + (m.Capacity-eta*q.rate)*tau
					best = max(best, logPoissonTail(eta, s.logLong)+q.logShortTail(s, tau, short))
				}
			}
			if got := q.likeliest(x).logP; got < best-1e-4 || got > best+0.2 {
				t.Errorf("%s at %g: ln P = %g, and a scan gives %g", name, x, got, best)
			}
		}
	}
}

// With trains of one slot the work in t slots is Poisson, and I(x) has a closed form.
func TestManySources(t *testing.T) {
	const lambda, c, x = 8, 10, 60
	m := reference.Get("multi-server", "queue.capacity=10", "source.0.arrival_rate=8", "source.0.length.mean=1").Model
	want := math.Inf(1)
	for slots := 1.0; slots < 1000; slots++ {
		work, mean := x+c*slots, lambda*slots
		want = min(want, work*math.Log(work/mean)-work+mean)
	}
	near(t, "I(x)", -math.Ln10*find(t, m, "many-sources", result.Tail).Log10P(x), want, 1e-6)

	// For exponential bursts, I(x) grows like the exact decay rate.
	m = reference.Get("bursts-exponential").Model
	many, exact := find(t, m, "many-sources", result.Tail), find(t, m, "anick-mitra-sondhi", result.Tail)
	near(t, "decay", many.Log10P(100)-many.Log10P(80), exact.Log10P(100)-exact.Log10P(80), 1e-3)
}

func TestLossBounds(t *testing.T) {
	c := reference.Get("finite-buffer")
	open := reference.Get("finite-buffer", "queue.buffer=inf").Model
	bound := find(t, c.Model, "loss-bound", result.Loss)
	near(t, "(32)", bound.Value, probability(find(t, open, "markov-exact", result.Tail), 30)/0.75, 1e-12)
	if bound.Value < c.Loss {
		t.Errorf("the bound %g is below the loss %g", bound.Value, c.Loss)
	}

	// λ = 1, γ = 1.5, δ = r = 1, C = 4.5: E d = 3, k = 2, ρ* = ½.
	m := builtin(t, "addie-neame-zukerman-8a", "source.0.length.scale=1", "queue.capacity=4.5", "queue.buffer=1e6")
	bounds, _ := tsybakovGeorganas(m)
	a := math.Exp(2) + math.Exp(2)*math.Pow(2, 5.5)/math.Gamma(6.5)
	near(t, "(2)", probability(bounds[0], 1e6), a*1.5*1.5*8*6.5/(3*2)/1e6, 1e-12)
	near(t, "(4)", probability(bounds[1], 1e6), 1.5*1.5/(3*1.5*0.25*math.Pow(2+1/(1-math.Exp(-0.5/3)), 3.5))/1e6, 1e-12)

	// The same queue with a unit of time five times as long.
	m = builtin(t, "addie-neame-zukerman-8a", "source.0.arrival_rate=5", "queue.capacity=4.5", "queue.buffer=2e5")
	scaled, _ := tsybakovGeorganas(m)
	near(t, "(4) for short bursts", probability(scaled[1], 2e5), probability(bounds[1], 1e6), 1e-12)
}

func TestJelenkovicLazarTheorems(t *testing.T) {
	const lambda, alpha, r, c, x = 0.2, 1.7, 1.2, 1.1, 50
	m := builtin(t, "boxma-infinite", "queue.capacity=1.1")
	mean := alpha / (alpha - 1)
	rho := lambda * r * mean
	length := x / (r + rho - c)
	integral := math.Pow(length, 1-alpha) / (alpha - 1)
	for of, want := range map[string]float64{
		result.ActivityIncrement: math.Exp(lambda*mean) * math.Pow(length, -alpha), // Theorem 2
		result.ActivityStart:     lambda * (r/(c-rho) - 1) * integral,              // Theorem 7
		result.Tail:              lambda * r / (c - rho) * integral,                // Theorem 8
	} {
		near(t, of, probability(find(t, m, "jelenkovic-lazar", of), x), want, 1e-12)
	}
	m.Capacity = 1.5
	if f := find(t, m, "jelenkovic-lazar", result.Tail); f.Kind != Bound || f.Upper || !f.Eventual {
		t.Errorf("for r < c < r + ρ it is %+v, not the lower bound of Theorem 6", f)
	}
	m.Capacity = 1.8
	if formulas, _ := jelenkovicLazar(m); formulas != nil {
		t.Error("it applies although one burst cannot overload the queue")
	}
}

// Figure 4 has λ = 10.65, δ = r = 1, γ = 1.5, and C = ρ + 3σ₁, which 16 long bursts overload.
func TestCurvesForEachNumberOfLongBursts(t *testing.T) {
	const lambda, x = 10.65, 1e4
	variance := func(t float64) float64 { return 2 * lambda * (1.0/6 - 1.5*t + math.Pow(t, 1.5)/0.375) } // (14)
	slack := 3 * math.Sqrt(variance(1))
	m := queue(fmt.Sprint("time='continuous';capacity=", 3*lambda+slack), paretoTrains(lambda, 1.5, 1))
	poisson := func(k, t float64) float64 { // (23)
		mean := 2 * lambda / math.Sqrt(t)
		return math.Pow(mean, k) * math.Exp(-mean) / math.Gamma(k+1)
	}
	parts := find(t, m, "quasi-stationary", result.Tail).Parts
	if len(parts) != 9 || parts[0].Name != "16-long-bursts" || parts[8].Title != "k = 8" {
		t.Fatalf("the parts are %+v", parts)
	}
	near(t, "(26)", probability(parts[0], x), poisson(16, x/(16-slack)), 1e-6)
	window := 3 * x / (slack - 14) // (22), with H = ¾
	normal := math.Erfc((x+(slack-14)*window)/math.Sqrt(2*variance(window))) / 2
	near(t, "(24)", probability(parts[2], x), poisson(14, window)*normal, 1e-4)
}

// The Weibull law is the least exponent over all windows, for the variance σ_δ²·(t/δ)^2H.
func TestFractionalBrownian(t *testing.T) {
	const x, delta = 40, 0.2
	m := builtin(t, "addie-neame-zukerman-8b")
	scale, want := Describe(m).Variance(delta), math.Inf(1)
	for window := 0.01; window < 1e4; window *= 1.001 {
		rise := x + (m.Capacity-m.MeanRate())*window
		want = min(want, rise*rise/(2*scale*math.Pow(window/delta, 1.5)))
	}
	near(t, "exponent", -math.Ln10*find(t, m, "fractional-brownian", result.Tail).Log10P(x), want, 1e-6)
}

func TestLossBoundsAreUnclippedAlongTheBuffer(t *testing.T) {
	m := builtin(t, "addie-neame-zukerman-8b", "queue.buffer=1")
	upper := find(t, m, "tsybakov-georganas", result.Loss)
	if unclipped := detail(t, upper.Details(), "log10_unclipped"); upper.Value != 1 || unclipped < 10 ||
		upper.Log10P(1) != unclipped {
		t.Errorf("the upper bound is %g, and 10^%g before the cut", upper.Value, unclipped)
	}
}

// The quasi-stationary event lies within one whose Chernoff bound many-sources is.
func TestManySourcesLiesAboveQuasiStationary(t *testing.T) {
	for _, name := range []string{"1", "2", "8a", "8b", "8c"} {
		m := builtin(t, "addie-neame-zukerman-"+name)
		above, below := find(t, m, "many-sources", result.Tail), find(t, m, "quasi-stationary", result.Tail)
		for x := 0.1; x < 1e9; x *= 30 {
			if !(above.Log10P(x) > below.Log10P(x)) {
				t.Errorf("%s at %g: log10 P is %g against %g", name, x, above.Log10P(x), below.Log10P(x))
			}
		}
	}
}
