package theory

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"mgsim/internal/run/result"
	"mgsim/model"
)

// powerTable has the values 1 to n, with the weights of a power law of index 1.5.
func powerTable(n int) (values, weights []float64) {
	for v := 1.0; v <= float64(n); v++ {
		values, weights = append(values, v), append(weights, math.Pow(v, -2.5))
	}
	return values, weights
}

func TestTreeOfAtomsEqualsTheirSum(t *testing.T) {
	r := rand.New(rand.NewPCG(6, 6))
	var values, weights []float64
	for v := 0.01; len(values) < 3000; v += r.ExpFloat64() * v / 200 {
		values, weights = append(values, v), append(weights, r.Float64()/(1+v*v))
	}
	checkTree(t, r, values, weights)
	values, weights = powerTable(3000)
	checkTree(t, r, values, weights)
}

func checkTree(t *testing.T, r *rand.Rand, values, weights []float64) {
	t.Helper()
	tree := newAtomTree(values, weights)
	for range 200 {
		x := math.Pow(10, 9*r.Float64()-2)
		s := complex(damping/2/x, math.Pi*float64(r.IntN(usualTerms))/x)
		if r.IntN(4) == 0 { // as for a tilted tail
			s -= complex(largestExponent/values[len(values)-1], 0)
		}
		var want complex128
		for i, v := range values {
			want += complex(weights[i], 0) * constantExcess(v, s)
		}
		if got := tree.excess(s); !(cmplx.Abs(got/want-1) < 1e-11) {
			t.Errorf("at %v: %v, want %v", s, got, want)
		}
	}
}

// The work for one level must hardly grow with the table.
func TestWorkDoesNotGrowWithATable(t *testing.T) {
	for _, n := range []int{10_000, 100_000} {
		values, weights := powerTable(n)
		tree, most := newAtomTree(values, weights), 0
		for x := 1.0; x < 1e7; x *= 3 {
			evaluations := 0
			tree.cover(complex(damping/2/x, math.Pi*firstTerms/x), func(node *atomTree) {
				evaluations += min(len(node.values), leafValues)
			})
			most = max(most, evaluations)
		}
		if most > 4000 {
			t.Errorf("%d values: a point of an inversion takes %d exponentials", n, most)
		}

		source := model.Source{Kind: model.Trains, Rate: 1, ArrivalRate: 0.3, Length: model.NewTable(values, weights)}
		jumps := 0
		newOverlapNodes(source, true).shortWork(float64(n), func(float64, float64) { jumps++ })
		if jumps > 400 {
			t.Errorf("%d values: a window of many-sources has %d jumps", n, jumps)
		}
	}
}

// A table that spells out a law must get that law's formulas, by the ways of a large table.
func TestLargeTableEqualsItsLaw(t *testing.T) {
	const longest = 5000
	values, weights := powerTable(longest)
	for i, v := range values {
		weights[i] = math.Pow(v, -1.5) - math.Pow(v+1, -1.5)
	}
	weights[longest-1] = math.Pow(longest, -1.5)
	law := queue("capacity=2", "kind='trains';arrival_rate=0.4;length={law='pareto',alpha=1.5,max=5000}")
	table := queue("capacity=2", "kind='trains';arrival_rate=0.4;length={law='constant',value=1}")
	table.Sources[0].Length = model.NewTable(values, weights)
	for _, name := range []string{"gaussian", "quasi-stationary", "many-sources"} {
		for _, x := range []float64{10, 300, 1e4} {
			got, want := find(t, table, name, result.Tail), find(t, law, name, result.Tail)
			near(t, fmt.Sprint(name, ": log10 P at ", x), got.Log10P(x), want.Log10P(x), 2e-3)
		}
	}
}

// Work in whole units makes a ripple in the tail, which a wide table must not lose. The
// trapezoidal rule follows F′(x) = λ·(F(x) − E F(x − L)) up from 0.
func TestLargeTableInContinuousTime(t *testing.T) {
	const lambda, steps, last = 0.3, 40, 400
	m := queue("time='continuous'", "kind='batches';arrival_rate=0.3;length={law='constant',value=1}")
	law := model.NewTable(powerTable(20_000))
	m.Sources[0].Length = law
	cdf := []float64{1 - m.Load()}
	slope := lambda * cdf[0]
	for i := 1; i <= last*steps; i++ {
		earlier, jump := 0.0, 0.0
		for k := 1; k*steps < i; k++ {
			earlier += law.Weights[k-1] * cdf[i-k*steps]
		}
		if i%steps == 0 {
			jump = law.Weights[i/steps-1] * cdf[0]
		}
		cdf = append(cdf, (cdf[i-1]+(slope-lambda*earlier)/(2*steps))/(1-lambda/(2*steps)))
		slope = lambda * (cdf[i] - earlier - jump)
	}
	f := find(t, m, "batch-exact", result.Tail)
	for _, x := range []float64{10, 50, 50.5, 120, 200, 200.5, last} {
		near(t, fmt.Sprint("tail at ", x), probability(f, x), 1-cdf[int(x*steps)], 1e-4)
	}
}
