package theory

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"mgsim/internal/analysis/reference"
	"mgsim/model"
)

// queue builds a model from the keys of [queue] and of each source, split by ";".
func queue(keys string, sources ...string) model.Model {
	text := "[queue]\n" + keys
	for _, s := range sources {
		text += "\n[[source]]\n" + s
	}
	return reference.Scenario(strings.ReplaceAll(text, ";", "\n")).Model
}

func TestTailIndexAndInfiniteMean(t *testing.T) {
	trains := func(alpha, rate float64) string { // of mean rate 0.3·rate
		return fmt.Sprintf("kind='trains';arrival_rate=0.1;rate=%g;length={law='pareto',alpha=%g,mean=3}", rate, alpha)
	}
	onOff := func(count int) string { // each of mean rate ¼
		return fmt.Sprintf("kind='onoff';count=%d;on={law='pareto',alpha=1.4,mean=3};off={law='exponential',mean=9}", count)
	}
	const light = "kind='trains';length={law='geometric',mean=2};"
	for _, c := range []struct {
		name     string
		capacity float64
		sources  []string
		bursts   int
		index    float64
	}{
		{"one burst", 1, []string{trains(1.5, 1)}, 1, 0.5},
		{"alpha 2 diverges like a logarithm", 1, []string{trains(2, 1)}, 1, 1},
		{"finite variance", 1, []string{trains(2.5, 1)}, 1, 1.5},
		{"two bursts", 2, []string{trains(1.6, 1)}, 2, 1.2},
		{"five bursts of 0.2 make exactly 1", 5, []string{trains(1.2, 1)}, 5, 1},
		{"two fill the capacity, three overload", 2.3, []string{trains(1.6, 1)}, 3, 1.8},
		{"one fills the capacity, and chance does the rest", 1.3, []string{trains(1.6, 1)}, 1, 0.96},
		{"a fast light class is cheaper", 4, []string{trains(1.5, 1), trains(1.9, 3)}, 1, 0.9},
		{"a mixed set is cheapest", 4.7, []string{trains(1.4, 1), trains(1.9, 3)}, 2, 1.3},
		{"a batch needs no help", 50, []string{strings.Replace(trains(1.8, 1), "trains", "batches", 1)}, 1, 0.8},
		{"an On period adds its peak less its mean", 1.9, []string{onOff(4)}, 2, 0.8},
		{"the peak is the capacity", 4, []string{onOff(4)}, 0, 0},
		{"the peak is below the capacity", 5, []string{onOff(4)}, 0, 0},
		{"light traffic helps by its mean", 4.1, []string{onOff(4), light + "arrival_rate=0.1"}, 4, 1.6},
		{"heavy starts", 9, []string{light + "starts={law='pareto',alpha=1.9999}"}, 1, 0.9999},
		{"heavy packets", 9, []string{light + "arrival_rate=0.1;packets={law='pareto',alpha=2.5}"}, 1, 1.5},
		{"heavy Off periods", 0.5, []string{"kind='onoff';on={law='geometric',mean=1.1};off={law='pareto',alpha=1.2}"}, 0, 0},
		{"a cut tail", 1, []string{"kind='trains';load=0.5;length={law='pareto',alpha=1.2,max=1e9}"}, 0, 0},
	} {
		if c.name == "heavy starts" {
			c.sources[0] = strings.Replace(c.sources[0], "trains", "batches", 1) // trains would exceed the size limit
		}
		m := queue(fmt.Sprint("capacity=", c.capacity), c.sources...)
		facts := Describe(m)
		if facts.Bursts != c.bursts || math.Abs(facts.TailIndex-c.index) > 1e-12 {
			t.Errorf("%s: %d bursts and index %g, want %d and %g", c.name, facts.Bursts, facts.TailIndex, c.bursts, c.index)
		}
		if why := InfiniteMean(m); (why != "") != (c.index > 0 && c.index <= 1) {
			t.Errorf("%s: InfiniteMean = %q at index %g", c.name, why, c.index)
		}
		if m.Buffer = 1e9; InfiniteMean(m) != "" {
			t.Errorf("%s: a finite buffer has an infinite mean", c.name)
		}
	}
}

func TestBurstsAtAWholeRatio(t *testing.T) {
	for _, capacity := range []string{"5.866666666667", "5.866666666666666", "5.8666666666666671"} {
		m := builtin(t, "addie-neame-zukerman-2", "queue.capacity="+capacity)
		near(t, "bursts at "+capacity, float64(Describe(m).Bursts), 13, 0)
		near(t, "slope at "+capacity, find(t, m, "large-buffer", Tail).Slope, -3.9, 1e-12)
	}
	facts := Describe(builtin(t, "addie-neame-zukerman-1"))
	near(t, "bursts", float64(facts.Bursts), 3, 0)
	near(t, "Hurst", facts.Hurst, 0.85, 0)
}

func TestVarianceOfParetoBursts(t *testing.T) {
	const lambda, gamma, delta, r = 64, 1.5, 0.2, 3
	variance := Describe(builtin(t, "addie-neame-zukerman-8b", "source.0.rate=3")).Variance
	near(t, "(14) below δ", variance(0.1), 2*r*r*lambda*0.01*(delta*gamma/(2*(gamma-1))-0.1/6), 1e-7)
	for _, time := range []float64{0.3, 7, 1e12} {
		near(t, "(14)", variance(time), 2*r*r*lambda*(delta*delta*delta*gamma/(6*(3-gamma))-delta*delta*time*gamma/(2*(2-gamma))-
			math.Pow(time, 3-gamma)*math.Pow(delta, gamma)/((1-gamma)*(2-gamma)*(3-gamma))), 1e-7)
	}
}

// In slots the variance is a sum of covariances, and it ends by growing at the
// asymptotic rate, which has a formula of its own.
func TestSecondOrderInSlots(t *testing.T) {
	for _, source := range []string{
		"kind='trains';arrival_rate=0.3;rate=2;length={law='lognormal',sigma=0.8,mean=20};packets={law='poisson',mean=2}",
		"kind='trains';arrival_rate=0.3;length={law='pareto',alpha=1.3,max=200}",
		"kind='trains';arrival_rate=0.3;length={law='table',values=[1,50,120],weights=[3,2,1]}",
		"kind='trains';starts={law='table',values=[0,3],weights=[5,1]};repeat=0.7;length={law='geometric',mean=6}",
		"kind='batches';arrival_rate=0.3;repeat=0.6;rate=2;length={law='geometric',mean=6};packets={law='bernoulli',mean=0.5}",
		"kind='onoff';count=3;rate=2;on={law='geometric',mean=4};off={law='geometric',mean=7}",
		"kind='onoff';count=3;rate=2;on={law='table',values=[1,9],weights=[2,1]};off={law='weibull',shape=0.8,mean=7}",
	} {
		m := queue("", source)
		facts := Describe(m)
		sum := 100 * facts.Autocovariance(0)
		for lag := 1.0; lag < 100; lag++ {
			sum += 2 * (100 - lag) * facts.Autocovariance(lag)
		}
		near(t, source+": variance", facts.Variance(100), sum, 1e-4)
		near(t, source+": growth", (facts.Variance(1000)-facts.Variance(900))/100, asymptoticVariance(m.Sources[0]), 2e-4)
	}
}

func TestSecondOrderOfRenewalSources(t *testing.T) {
	const source = "kind='onoff';count=3;rate=2;off={law='exponential',mean=7};on="
	closed := Describe(queue("time='continuous'", source+"{law='exponential',mean=4}"))
	inverted := Describe(queue("time='continuous'", source+"{law='weibull',shape=1,mean=4}"))
	for _, time := range []float64{0, 0.1, 3, 10} {
		near(t, "autocovariance", inverted.Autocovariance(time), closed.Autocovariance(time), 1e-5)
		near(t, "variance", inverted.Variance(time), closed.Variance(time), 1e-5)
	}
}
