package theory

import (
	"math"
	"strings"
	"testing"

	"mgsim/internal/analysis/facts"
	"mgsim/internal/analysis/reference"
	"mgsim/internal/run/result"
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

func TestBurstsAtAWholeRatio(t *testing.T) {
	for _, capacity := range []string{"5.866666666667", "5.866666666666666", "5.8666666666666671"} {
		m := builtin(t, "addie-neame-zukerman-2", "queue.capacity="+capacity)
		near(t, "bursts at "+capacity, float64(Describe(m).Bursts), 13, 0)
		near(t, "slope at "+capacity, find(t, m, "large-buffer", result.Tail).Slope, -3.9, 1e-12)
	}
	described := Describe(builtin(t, "addie-neame-zukerman-1"))
	near(t, "bursts", float64(described.Bursts), 3, 0)
	near(t, "Hurst", described.Hurst, 0.85, 0)
}

func TestVarianceOfParetoBursts(t *testing.T) {
	const lambda, gamma, delta, r = 64, 1.5, 0.2, 3
	variance := Describe(builtin(t, "addie-neame-zukerman-8b", "source.0.rate=3")).Variance
	near(t, "(14) below δ", variance(0.1), 2*r*r*lambda*0.01*(delta*gamma/(2*(gamma-1))-0.1/6), 1e-7)
	for _, time := range []float64{0.3, 7, 1e12} {
		near(t, "(14)", variance(time),
			2*r*r*lambda*(delta*delta*delta*gamma/(6*(3-gamma))-delta*delta*time*gamma/(2*(2-gamma))-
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
		described := Describe(m)
		sum := 100 * described.Autocovariance(0)
		for lag := 1.0; lag < 100; lag++ {
			sum += 2 * (100 - lag) * described.Autocovariance(lag)
		}
		near(t, source+": variance", described.Variance(100), sum, 1e-4)
		near(t, source+": growth", (described.Variance(1000)-described.Variance(900))/100,
			facts.AsymptoticVariance(m.Sources[0]), 2e-4)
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
