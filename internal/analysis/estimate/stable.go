package estimate

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"mgsim/internal/base/det"
	"mgsim/internal/base/input"
	"mgsim/internal/base/memo"
	"mgsim/rng"
)

// Student's statistic of stable values has no closed form, so its quantiles are
// simulated, from a fixed seed, the first time that they are needed.

// stableGrid holds the indices at which Student's statistic is simulated.
var stableGrid = []float64{2, 1.95, 1.9, 1.8, 1.7, 1.6, 1.5, 1.4, 1.3, 1.2, 1.1, 1.05}

const (
	poolBits = 13         // 2^poolBits stable values stand for the law
	trials   = 1 << 17    // samples of the statistic; they give its 2.5% quantile to about 1%
	kept     = trials / 8 // the least of them, since no side of an interval misses more often than 1/8
)

// student returns the value that Student's statistic of n normal values exceeds
// with the given probability.
func student(n int, miss float64) float64 {
	return input.Significant(-distuv.StudentsT{Sigma: 1, Nu: float64(n - 1)}.Quantile(miss), errorDigits)
}

// multiplier returns the number of standard errors by which the mean of n values
// of a stable law, totally skewed to the right, falls short of the law's mean with
// probability miss ≤ 1/8. It is close to linear in the index's shortfall, and
// so is interpolated in that.
func multiplier(index float64, n int, miss float64) float64 {
	i := 1
	for i < len(stableGrid)-1 && stableGrid[i] > index {
		i++
	}
	lighter, heavier := stableGrid[i-1], stableGrid[i]
	atLighter := gridMultiplier(lighter, n, miss)
	if index >= lighter {
		return atLighter
	}
	weight := (shortfall(index) - shortfall(lighter)) / (shortfall(heavier) - shortfall(lighter))
	if lighter == normalIndex {
		weight *= weight // next to the normal law it is linear in the index itself
	}
	return atLighter + float64(weight*(gridMultiplier(heavier, n, miss)-atLighter))
}

type stableKey struct {
	index float64
	n     int
}

var simulated = memo.Of(func(k stableKey) []float32 { return leastStatistics(k.index, k.n) })

// Prepare simulates the quantiles that the intervals of so many replicas may need, until ctx ends.
// It changes no result: called while the replicas run, it spares the wait at their end.
func Prepare(ctx context.Context, replicas int) {
	groups := groupsOf(replicas)
	for _, index := range stableGrid[1:] {
		if ctx.Err() == nil && groups >= leastReplicas {
			simulated(stableKey{index: index, n: groups})
		}
	}
}

func gridMultiplier(index float64, n int, miss float64) float64 {
	if index == normalIndex {
		return student(n, miss)
	}
	lowest := simulated(stableKey{index: index, n: n})
	// Beyond the 20 most extreme trials, the tail is continued as Student's.
	const rarest = 20.0 / trials
	if miss < rarest {
		return gridMultiplier(index, n, rarest) * student(n, miss) / student(n, rarest)
	}
	return -float64(lowest[min(int(miss*trials), kept-1)])
}

// leastStatistics simulates Student's statistic of n stable values with mean 0,
// and returns its least values, rising.
func leastStatistics(index float64, n int) []float32 {
	pool, stream := stablePool(index), rng.New(0, rng.Path{})
	statistics := make([]float32, trials)
	for i := range statistics {
		var sum, squares float64
		var bits uint64
		for j := range n {
			if j%(64/poolBits) == 0 { // one random word picks several values
				bits = stream.Uint64()
			}
			x := pool[bits%uint64(len(pool))]
			bits >>= poolBits
			sum += x
			squares += float64(x * x)
		}
		const leastSpread = 1e-30 // for n equal picks, which would divide by 0
		varianceOfSum := max(float64(float64(n)*squares)-float64(sum*sum), leastSpread) / float64(n-1)
		statistics[i] = float32(sum / math.Sqrt(varianceOfSum))
	}
	return least(statistics)
}

// least returns the least of the statistics, rising. Sorting all would take longer than making them,
// so it first drops those above a limit that a few of them suggest.
func least(statistics []float32) []float32 {
	const pilot = 4096 // the limit is their quantile of 1/6, which is 7 standard errors above 1/8
	limit := slices.Sorted(slices.Values(statistics[:pilot]))[pilot/6]
	below := make([]float32, 0, trials/5)
	for _, t := range statistics {
		if t <= limit {
			below = append(below, t)
		}
	}
	if len(below) >= kept {
		statistics = below
	}
	slices.Sort(statistics)
	return slices.Clone(statistics[:kept])
}

// stablePool returns evenly spread values of the stable law with skewness 1 and
// mean 0, up to scale: the method of Chambers, Mallows and Stuck (1976), fed
// with a golden-ratio lattice.
func stablePool(index float64) *[1 << poolBits]float64 {
	var pool [1 << poolBits]float64
	for i := range pool {
		angle := math.Pi * (float64(i) + 0.5) / float64(len(pool))
		_, uniform := math.Modf(float64(float64(i)*(math.Phi-1)) + 0.5)
		exponential := -det.Log(uniform)
		pool[i] = -sine(index*angle) * det.Pow(sine(angle), -1/index) *
			det.Pow(exponential/sine((index-1)*angle), 1-1/index)
	}
	return &pool
}

// sine returns sin x for x from 0 to 2π, with the same bits on every CPU. It sums
// the Taylor series of sin(π − x) by Horner's rule.
func sine(x float64) float64 {
	const lastPower = 31 // π^33/33! is below the precision of a float64
	x = math.Pi - float64(x)
	sum := 1.0
	for k := lastPower - 1.0; k > 0; k -= 2 {
		sum = 1 - float64(sum*x*x)/(k*(k+1))
	}
	return x * sum
}
