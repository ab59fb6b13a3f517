package theory

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"mgsim/internal/run/result"
)

// geometricTable spells out the geometric law.
func geometricTable(mean float64) string {
	var values, weights []string
	for k := 1.0; k < 30*mean; k++ {
		values, weights = append(values, fmt.Sprint(k)), append(weights, fmt.Sprint(math.Pow(1-1/mean, k)))
	}
	return fmt.Sprintf("{law='table',values=[%s],weights=[%s]}", strings.Join(values, ","), strings.Join(weights, ","))
}

// For whole service times W has the distribution function F with F′(x) = λ·(F(x) − E F(x − L)),
// which the trapezoidal rule follows up from 0.
func TestGeometricLawInContinuousTime(t *testing.T) {
	const mean, lambda, steps = 3.7, 0.1, 400
	cdf, slope := []float64{1 - lambda*mean}, []float64{lambda * (1 - lambda*mean)}
	for i := 1; i <= 41*steps; i++ {
		earlier, jump := 0.0, 0.0
		for k := 1; k*steps <= i; k++ {
			term := math.Pow(1-1/mean, float64(k-1)) / mean * cdf[i-k*steps]
			if k*steps == i {
				jump = term
			} else {
				earlier += term
			}
		}
		cdf = append(cdf, (cdf[i-1]+(slope[i-1]-lambda*earlier)/(2*steps))/(1-lambda/(2*steps)))
		slope = append(slope, lambda*(cdf[i]-earlier-jump))
	}
	const law = "{law='geometric',mean=3.7}"
	batches := find(t, queue("time='continuous'", "kind='batches';arrival_rate=0.1;length="+law), "batch-exact",
		result.Tail)
	maximum := find(t, queue("time='continuous'", "kind='onoff';rate=2;off={law='exponential',mean=10};on="+law),
		"boxma-exact", result.BusyMax)
	for _, x := range []float64{0.25, 1, 2, 2.5, 20, 20.25, 40.5} {
		i := int(x * steps)
		near(t, fmt.Sprint("tail at ", x), probability(batches, x), 1-cdf[i], 1e-4)
		near(t, fmt.Sprint("maximum at ", x), probability(maximum, x), slope[i]/lambda/cdf[i], 1e-4)
	}
	for _, source := range []string{"kind='trains';load=0.5;length=",
		"kind='onoff';rate=2;off={law='exponential',mean=10};on="} {
		got, want := Describe(queue("time='continuous'", source+law)),
			Describe(queue("time='continuous'", source+geometricTable(mean)))
		for _, window := range []float64{0.5, 2.5, 50} {
			near(t, fmt.Sprint(source, " variance at ", window), got.Variance(window), want.Variance(window), 1e-4)
		}
	}
}

// A busy period of a constant burst rises above that burst's own increment only if
// the next one begins before that has drained.
func TestMaximumAtAJump(t *testing.T) {
	for _, on := range []string{"{law='constant',value=2}", "{law='table',values=[2],weights=[1]}"} {
		f := find(t, queue("time='continuous'", "kind='onoff';rate=2;off={law='exponential',mean=5};on="+on),
			"boxma-exact", result.BusyMax)
		near(t, "before the jump", probability(f, 1.9), 1, 1e-5)
		near(t, "at the jump", probability(f, 2), -math.Expm1(-2.0/5), 1e-4)
	}
	for _, on := range []string{"{law='constant',value=2}", "{law='geometric',mean=2}",
		"{law='pareto',alpha=1.2,max=2}"} {
		f := find(t, queue("time='continuous'", "kind='onoff';rate=2;off={law='exponential',mean=9};on="+on,
			"kind='onoff';rate=3;off={law='exponential',mean=20};on={law='exponential',mean=0.7}"), "boxma-exact",
			result.BusyMax)
		if p := probability(f, 2); !math.IsNaN(p) {
			near(t, on+" among others", p, probability(f, 2.0001), 1e-3)
		}
	}
}

func TestLightTailsReachDesignTargets(t *testing.T) {
	batches := find(t, queue("time='continuous'", "kind='batches';load=0.6;length={law='exponential',mean=2}"),
		"batch-exact", result.Tail)
	for _, x := range []float64{100, 140, 1000} {
		near(t, "M/M/1", probability(batches, x), 0.6*math.Exp(-0.2*x), 1e-5)
	}
	// Cutting at another rarity must change nothing.
	fluid := queue("time='continuous';capacity=9.4", "kind='trains';arrival_rate=1;length={law='exponential',mean=2}")
	slots := queue("capacity=3", "kind='trains';arrival_rate=0.6;length={law='geometric',mean=2.5}")
	finerFluid, _ := solveFluid(fluid, 1e-34)
	finerSlots, _ := solveChain(slots, 1e-34)
	for _, x := range []float64{5, 15, 20, 30, 35} {
		near(t, fmt.Sprint("fluid at ", x), probability(find(t, fluid, "anick-mitra-sondhi", result.Tail), x),
			math.Exp(finerFluid.logTail(x)), 5e-5)
		near(t, fmt.Sprint("slots at ", 4.5*x), probability(find(t, slots, "markov-exact", result.Tail), 4.5*x),
			math.Exp(finerSlots.logTail(4.5*x)), 5e-5)
	}
}
