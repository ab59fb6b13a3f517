package estimate

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"mgsim/model"
)

// A totally skewed stable law with mean 0 has E[exp(−sX)] = exp(s^α).
func TestPoolHasTheStableLaplaceTransform(t *testing.T) {
	for _, index := range stableGrid[1:] {
		pool := stablePool(index)
		for _, s := range []float64{0.2, 0.7} {
			sum := 0.0
			for _, x := range pool {
				sum += math.Exp(-s * x)
			}
			if got, want := sum/float64(len(pool)), math.Exp(math.Pow(s, index)); math.Abs(got/want-1) > 0.005 {
				t.Errorf("index %g, s = %g: transform %g, want %g", index, s, got, want)
			}
		}
	}
}

// The indices lie between those of the grid, and gonum draws the stable values.
func TestMultipliersMissAsOftenAsAsked(t *testing.T) {
	const runs = 40_000
	for _, c := range []struct {
		index float64
		n     int
	}{{1.03, 8}, {1.25, 16}, {1.55, 3}, {1.75, 16}, {1.97, 8}} {
		law := distuv.AlphaStable{Alpha: c.index, Beta: 1, C: 1, Src: rand.NewPCG(1, 2)}
		values, statistics := make([]float64, c.n), make([]float64, runs)
		for i := range statistics {
			for j := range values {
				values[j] = law.Rand()
			}
			mean, spread := stat.MeanStdDev(values, nil)
			statistics[i] = mean / stat.StdErr(spread, float64(c.n))
		}
		for _, miss := range []float64{0.025, 0.001} {
			k, missed := multiplier(c.index, c.n, miss), 0.0
			for _, s := range statistics {
				if s < -k {
					missed++
				}
			}
			if want := miss * runs; math.Abs(missed-want) > 4*math.Sqrt(want*(1+float64(runs)/trials)) {
				t.Errorf("%+v: multiplier %.3g missed %g times, want %g", c, k, missed, want)
			}
		}
	}
}

func TestMultiplierGrowsWithConfidenceAndSkew(t *testing.T) {
	before := 0.0
	for miss := 0.05; miss > 1e-7; miss /= 3 {
		k := multiplier(1.5, 16, miss)
		if k <= before || k <= multiplier(1.8, 16, miss) || multiplier(1.8, 16, miss) <= student(16, miss) {
			t.Errorf("miss %g: multiplier %g is out of order", miss, k)
		}
		before = k
	}
}

func TestIndexOfALaw(t *testing.T) {
	pareto := func(alpha, most float64) model.Law { return model.Pareto{Alpha: alpha, Scale: 1, Max: most} }
	inf := math.Inf(1)
	sumIndex := func(l model.Law, count, top float64) float64 { return draws{law: l, count: count}.sumIndex(top) }
	areaIndex := func(l model.Law, count, full float64) float64 {
		return draws{law: l, count: count}.areaIndex(1, full)
	}
	for name, c := range map[string]struct{ got, least, most float64 }{
		"Pareto 1.2":                  {sumIndex(pareto(1.2, inf), 1e12, 1e12), 1.19, 1.21},
		"Pareto 1.5":                  {sumIndex(pareto(1.5, inf), 1e12, 1e12), 1.49, 1.51},
		"Pareto 2 is not yet normal":  {sumIndex(pareto(2, inf), 1e6, 1e6), 1.8, 1.95},
		"Pareto 3":                    {sumIndex(pareto(3, inf), 1e9, 1e9), 1.99, 2},
		"the top 50 of Pareto 3":      {sumIndex(pareto(3, inf), 1e9, 50), 1.7, 1.9},
		"a cut that the run reaches":  {sumIndex(pareto(1.5, 1e3), 1e9, 1e9), 1.99, 2},
		"a cut that it does not":      {sumIndex(pareto(1.5, 1e12), 1e9, 1e9), 1.49, 1.51},
		"areas halve the index":       {areaIndex(pareto(3, inf), 1e12, inf), 1.49, 1.51},
		"a buffer restores the index": {areaIndex(pareto(1.5, inf), 1e12, 10), 1.49, 1.51},
	} {
		if !(c.got >= c.least && c.got <= c.most) {
			t.Errorf("%s: index %g, want %g to %g", name, c.got, c.least, c.most)
		}
	}
}
