package estimate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"mgsim/internal/base/det"
	"mgsim/internal/base/input"
	"mgsim/internal/base/memo"
	"mgsim/rng"
)

// stableGrid holds the indices at which Student's statistic is simulated.
var stableGrid = []float64{2, 1.95, 1.9, 1.8, 1.7, 1.6, 1.5, 1.4, 1.3, 1.2, 1.1, 1.05}

const (
	poolBits = 13      // 2^poolBits stable values stand for the law
	trials   = 1 << 17 // samples of the statistic
	kept     = trials / 8
)

// student returns the value that Student's statistic of n normal values exceeds
// with the given probability.
func student(n int, miss float64) float64 {
	return input.Significant(-distuv.StudentsT{Sigma: 1, Nu: float64(n - 1)}.Quantile(miss), 4)
}

// multiplier returns the number of standard errors by which the mean of n values
// of a stable law, totally skewed to the right, falls short of the law's mean with
// probability miss ≤ 1/8. It is close to linear in the index's unseen share, and
// so is interpolated in that.
func multiplier(index float64, n int, miss float64) float64 {
	i := 1
	for i < len(stableGrid)-1 && stableGrid[i] > index {
		i++
	}
	a, b := stableGrid[i-1], stableGrid[i]
	at := gridMultiplier(a, n, miss)
	if index >= a {
		return at
	}
	w := (unseenShare(index) - unseenShare(a)) / (unseenShare(b) - unseenShare(a))
	if i == 1 {
		w *= w // next to the normal law it is linear in the index itself
	}
	return at + float64(w*(gridMultiplier(b, n, miss)-at))
}

type stableKey struct {
	index float64
	n     int
}

var simulated = memo.Of(func(k stableKey) []float32 { return leastStatistics(k.index, k.n) })

func gridMultiplier(index float64, n int, miss float64) float64 {
	if index == 2 {
		return student(n, miss)
	}
	least := simulated(stableKey{index, n})
	// Beyond the 20 most extreme trials, the tail is continued as Student's.
	const rarest = 20.0 / trials
	if miss < rarest {
		return gridMultiplier(index, n, rarest) * student(n, miss) / student(n, rarest)
	}
	return -float64(least[min(int(miss*trials), kept-1)])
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
			if j%(64/poolBits) == 0 {
				bits = stream.Uint64()
			}
			x := pool[bits%uint64(len(pool))]
			bits >>= poolBits
			sum += x
			squares += float64(x * x)
		}
		spread := max(float64(float64(n)*squares)-float64(sum*sum), 1e-30) / float64(n-1)
		statistics[i] = float32(sum / math.Sqrt(spread))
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
		_, u := math.Modf(float64(float64(i)*(math.Phi-1)) + 0.5)
		ratio := -det.Log(u) / sine((index-1)*angle)
		pool[i] = -sine(index*angle) * det.Pow(sine(angle), -1/index) * det.Pow(ratio, 1-1/index)
	}
	return &pool
}

// sine returns sin x for x from 0 to 2π, with the same bits on every CPU.
func sine(x float64) float64 {
	x = math.Pi - float64(x)
	sum := 1.0
	for k := 30.0; k > 0; k -= 2 {
		sum = 1 - float64(sum*x*x)/(k*(k+1))
	}
	return x * sum
}
