package model

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"sort"

	"mgsim/internal/base/det"
	"mgsim/rng"
)

// Table is a law with finitely many values:
//
//	P(L = Values[i]) = Weights[i].
//
// It also stands for the constant, Bernoulli and Poisson laws. Make one with
// [NewTable] or [NewPoisson], and do not change it.
type Table struct {
	lightTail
	Values  []float64 // rising; above 0, but a count may be 0; whole in slots
	Weights []float64 // positive, with sum 1
	Poisson float64   // the mean if this is a Poisson law, else 0

	above  [3][]float64 // above[n][i] = E[L^n; L ≥ Values[i]], then a final 0
	hazard []float64    // −ln P(L > Values[i])
}

// NewTable returns the law that takes each value with a probability in proportion
// to its weight. Values may come in any order, and may repeat. If the lists differ
// in length, or no weight is positive, or one is negative, the result is no law,
// and [Model.Check] says why.
func NewTable(values, weights []float64) *Table {
	if checkWeights("", values, weights) != nil || slices.ContainsFunc(values, math.IsNaN) {
		return &Table{Values: values, Weights: weights}
	}
	t := &Table{}
	var order []int // of the entries that have weight
	total := 0.0
	for i, weight := range weights {
		if weight > 0 {
			order = append(order, i)
			total += weight
		}
	}
	slices.SortFunc(order, func(i, j int) int { return cmp.Or(cmp.Compare(values[i], values[j]), i-j) })
	for _, i := range order {
		last := len(t.Values) - 1
		if last >= 0 && t.Values[last] == values[i] {
			t.Weights[last] += weights[i]
			continue
		}
		t.Values = append(t.Values, values[i])
		t.Weights = append(t.Weights, weights[i])
	}
	for i := range t.Weights {
		t.Weights[i] /= total
	}
	t.sumFromTheTop()
	return t
}

// sumFromTheTop fills above and hazard. In this order small tails keep their digits.
func (l *Table) sumFromTheTop() {
	l.hazard = make([]float64, len(l.Values))
	for n := range l.above {
		l.above[n] = make([]float64, len(l.Values)+1)
	}
	for i, v := range slices.Backward(l.Values) {
		l.hazard[i] = -det.Log(min(l.above[0][i+1], 1))
		for n, power := range [3]float64{1, v, v * v} {
			l.above[n][i] = l.above[n][i+1] + float64(l.Weights[i]*power)
		}
	}
	l.above[0][0] = 1
}

// NewPoisson returns the Poisson law, less the values whose probability is too
// small for a float64. Its mean must be above 0 and at most [MaxActive]; otherwise
// the result is no law, and [Model.Check] says why.
func NewPoisson(mean float64) *Table {
	if !(mean > 0 && mean <= MaxActive) {
		return &Table{Poisson: mean}
	}
	const deviations = 40 // below the mean, where the probability is under e^−800
	var values, weights []float64
	for k := max(math.Floor(mean-float64(deviations*math.Sqrt(mean))), 0); ; k++ {
		logP := det.LogPoisson(k, mean)
		if logP > -det.ExpLimit {
			values = append(values, k)
			weights = append(weights, det.Exp(logP))
		} else if k > mean {
			break
		}
	}
	t := NewTable(values, weights)
	t.Poisson = mean
	return t
}

// after returns the index of the first value above t.
func (l *Table) after(t float64) int {
	return sort.Search(len(l.Values), func(i int) bool { return l.Values[i] > t })
}

// Survival implements Law.
func (l *Table) Survival(t float64) float64 { return min(l.above[0][l.after(t)], 1) }

// InverseHazard implements Law.
func (l *Table) InverseHazard(e float64) float64 { return l.Values[sort.SearchFloat64s(l.hazard, e)] }

// Moment implements Law.
func (l *Table) Moment(n int, t float64) float64 { return l.above[n][l.after(t)] }

// Residual implements Law: a uniform share of a length-biased draw.
func (l *Table) Residual(s *rng.Stream) float64 {
	target := l.above[1][0] * s.Uniform()
	i := sort.Search(len(l.Values), func(i int) bool { return l.above[1][i+1] < target })
	return float64(l.Values[i] * s.Uniform())
}

func (l *Table) String() string {
	switch {
	case l.Poisson > 0:
		return fmt.Sprintf("Poisson (mean %.6g)", l.Poisson)
	case len(l.Values) == 1:
		return fmt.Sprintf("constant (%.6g)", l.Values[0])
	case slices.Equal(l.Values, []float64{0, 1}):
		return fmt.Sprintf("Bernoulli (mean %.6g)", l.Weights[1])
	}
	return fmt.Sprintf("a table of %d values (mean %.6g)", len(l.Values), Mean(l))
}
