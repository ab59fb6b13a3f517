package theory

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"mgsim/internal/run/result"
	"mgsim/model"
)

func like(bursts, gain, cost float64) burstGroup {
	return burstGroup{burstClass: burstClass{gain: gain, cost: cost}, bursts: bursts}
}

func drainFactorOf(drift float64, groups ...burstGroup) float64 {
	budget := drainBudget
	return drainFactor(burstSet{groups: groups, drift: drift}, &budget)
}

// timeAbove draws the remaining lengths of a set's bursts, given that all exceed 1/u, and
// returns the time that the straight-line path spends above 1, times the rate at which one
// of them is the last to start: Σ α/length. Its mean is F by definition.
func timeAbove(r *rand.Rand, set burstSet) float64 {
	type burst struct{ length, gain float64 }
	var bursts []burst
	starts := 0.0
	for _, g := range set.groups {
		for range int(g.bursts) {
			length := math.Exp(r.ExpFloat64()/g.cost) / set.drift
			bursts = append(bursts, burst{length: length, gain: g.gain})
			starts += (g.cost + 1) / length
		}
	}
	slices.SortFunc(bursts, func(a, b burst) int { return cmp.Compare(a.length, b.length) })
	now, content, slope := 0.0, 0.0, set.drift
	for _, b := range bursts {
		next := content + slope*(b.length-now)
		if slope < 0 && next < 1 {
			break
		}
		now, content, slope = b.length, next, slope-b.gain
	}
	return starts * (now + (1-content)/slope - 1/set.drift)
}

func TestDrainFactorAgainstSampledPaths(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 5))
	for _, set := range []burstSet{
		{drift: 0.3, groups: []burstGroup{like(1, 1, 0.8)}},
		{drift: 0.5, groups: []burstGroup{like(3, 1, 0.3)}},
		{drift: 1.8, groups: []burstGroup{like(6, 2, 1.5)}},
		{drift: 0.7, groups: []burstGroup{like(1, 1, 0.4), like(1, 3, 0.9)}},
		{drift: 0.4, groups: []burstGroup{like(2, 0.5, 0.7), like(1, 2, 0.2), like(2, 1, 0.5)}},
	} {
		samples := make([]float64, 200_000)
		for i := range samples {
			samples[i] = timeAbove(r, set)
		}
		mean, deviation := stat.MeanStdDev(samples, nil)
		standardError := deviation / math.Sqrt(float64(len(samples)))
		near(t, fmt.Sprint(set), drainFactorOf(set.drift, set.groups...), mean, 4.5*standardError/mean)
	}
}

func TestDrainFactorInClosedForm(t *testing.T) {
	// Two bursts with β = ½, up to where the series needs 10^12 terms.
	for _, theta := range []float64{0.01, 0.5, 0.99, 0.9999, 1 - 0x1p-36} {
		near(t, fmt.Sprint("θ = ", theta), drainFactorOf(theta, like(2, 1, 0.5)), 2/((2-theta)*math.Sqrt(1-theta)),
			1e-6)
	}
	near(t, "very many", drainFactorOf(0.9, like(1e9, 1, 0.5)), math.Exp(0.9), 1e-5)
}

func paretoTrains(lambda, alpha, rate float64) string {
	return fmt.Sprintf("kind='trains';arrival_rate=%g;rate=%g;length={law='pareto',alpha=%g}", lambda, rate, alpha)
}

func paretoOnOff(count int) string {
	return fmt.Sprintf("kind='onoff';count=%d;on={law='pareto',alpha=1.5};off={law='exponential',mean=12}", count)
}

// Classes that differ by a hair go the way of mixed sets, and must give what one class does.
func TestLongBurstsOfSeveralClasses(t *testing.T) {
	for _, buffer := range []string{"", ";buffer=1e6"} {
		weight := func(capacity float64, sources ...string) float64 {
			formulas, why := longBursts(queue(fmt.Sprint("time='continuous';capacity=", capacity, buffer), sources...))
			if why != "" {
				t.Fatal(why)
			}
			return probability(formulas[0], 1)
		}
		near(t, "trains"+buffer, weight(5.5, paretoTrains(0.25, 1.5, 1), paretoTrains(0.75, 1.5, 1+1e-8)),
			weight(5.5, paretoTrains(1, 1.5, 1)), 1e-6)
		near(t, "On-Off"+buffer, weight(4, paretoOnOff(1), paretoOnOff(2), paretoOnOff(7)), weight(4, paretoOnOff(10)),
			1e-9)

		// Two slow bursts with α = 1.5 are as likely as one fast one with α = 2. Constant
		// lengths of the same mean take a class's long bursts away.
		slow, fast := paretoTrains(1, 1.5, 1), paretoTrains(0.1, 2, 5)
		const shortSlow, shortFast = "kind='trains';arrival_rate=1;length={law='constant',value=3}",
			"kind='trains';arrival_rate=0.1;rate=5;length={law='constant',value=2}"
		near(t, "a tie"+buffer, weight(5.5, slow, fast), weight(5.5, slow, shortFast)+weight(5.5, shortSlow, fast),
			1e-9)
	}
}

// With one burst it is the theorem of each paper.
func TestLongBurstsMeetsThePapers(t *testing.T) {
	for name, m := range map[string]model.Model{
		"daniels-blondia": builtin(t, "daniels-blondia-2"),
		"daniels-blondia-batch": builtin(t, "daniels-blondia-1", "source.0.kind='batches'", "source.0.rate=3",
			"queue.capacity=4"),
		"jelenkovic-lazar-one": builtin(t, "boxma-one"),
		"jelenkovic-lazar":     builtin(t, "boxma-infinite", "queue.capacity=1.5"),
	} {
		near(t, name, probability(find(t, m, "long-bursts", result.Tail), 1e9),
			probability(find(t, m, name, result.Tail), 1e9), 1e-8)
	}
	m := queue("time='continuous';buffer=1e9", "kind='batches';rate=2;load=0.8;length={law='lomax',alpha=1.7,scale=1}")
	near(t, "batch loss", find(t, m, "long-bursts", result.Loss).Value, find(t, m, "batch-loss", result.Loss).Value,
		1e-4)
}

func TestLongBurstsSaysWhyNot(t *testing.T) {
	for want, m := range map[string]model.Model{
		"one long burst fills the capacity exactly": queue("time='continuous';capacity=4", paretoTrains(1, 1.5, 1)),
		"12 long bursts fill the capacity exactly":  builtin(t, "addie-neame-zukerman-2"),
		"those with a power law cannot":             queue("time='continuous';capacity=3", paretoOnOff(3)),
		"power-law tail":                            builtin(t, "fiems-de-turck-packets"),
		"many starts or packets": queue("capacity=9",
			paretoTrains(0.1, 1.5, 1)+";packets={law='pareto',alpha=2.5}"),
	} {
		if _, why := longBursts(m); !strings.Contains(why, want) {
			t.Errorf("the reason is %q, want %q", why, want)
		}
	}
}
