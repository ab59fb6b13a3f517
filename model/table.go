package model

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"sort"

	"mgsim/internal/base/det"
	"mgsim/internal/base/input"
	"mgsim/rng"
)

// Table takes finitely many values. It also stands for the constant, Bernoulli
// and Poisson laws.
type Table struct {
	lightTail
	Values  []float64 // rising
	Weights []float64 // positive, with sum 1
	Poisson float64   // the mean if this is a Poisson law, else 0

	above  [3][]float64 // above[n][i] = E[L^n; L ≥ Values[i]], then a final 0
	hazard []float64    // −ln P(L > Values[i])
}

// NewTable returns the law with the given weights, which need not sum to 1.
func NewTable(values, weights []float64) *Table {
	byValue, total := map[float64]float64{}, 0.0
	for i, w := range weights {
		if w > 0 {
			byValue[values[i]] += w
			total += w
		}
	}
	t := &Table{Values: slices.Sorted(maps.Keys(byValue))}
	size := len(t.Values)
	t.Weights, t.hazard = make([]float64, size), make([]float64, size)
	for n := range t.above {
		t.above[n] = make([]float64, size+1)
	}
	for i, v := range slices.Backward(t.Values) {
		t.Weights[i] = byValue[v] / total
		t.hazard[i] = -det.Log(min(t.above[0][i+1], 1))
		for n, power := range []float64{1, v, v * v} {
			t.above[n][i] = t.above[n][i+1] + float64(t.Weights[i]*power)
		}
	}
	t.above[0][0] = 1
	return t
}

var tableFamily = family{
	keys: []string{"values", "weights"},
	build: func(p params) (Law, error) {
		values, weights := p.Lists["values"], p.Lists["weights"]
		if len(values) == 0 || len(values) != len(weights) {
			return nil, input.Errorf("%s: values has %d entries and weights %d; give one weight for each value",
				p.key, len(values), len(weights))
		}
		for i, v := range values {
			if err := p.checkValue("values", v); err != nil {
				return nil, err
			}
			if err := input.Within(p.key+".weights", weights[i], 0, input.Huge); err != nil {
				return nil, err
			}
		}
		if slices.Max(weights) == 0 {
			return nil, input.Errorf("%s.weights: all are 0; make at least one positive", p.key)
		}
		return NewTable(values, weights), nil
	},
}

var constantFamily = family{
	keys: []string{"value"},
	build: func(p params) (Law, error) {
		v, err := p.within("value", input.Tiny, input.Huge)
		if err != nil {
			return nil, err
		}
		return NewTable([]float64{v}, []float64{1}), p.checkValue("value", v)
	},
}

var bernoulliFamily = family{
	keys:      []string{"mean"},
	countOnly: true,
	build: func(p params) (Law, error) {
		mean, err := p.within("mean", input.Tiny, 1)
		if err != nil {
			return nil, err
		}
		return NewTable([]float64{0, 1}, []float64{1 - mean, mean}), nil
	},
}

var poissonFamily = family{
	keys:      []string{"mean"},
	countOnly: true,
	build: func(p params) (Law, error) {
		mean, err := p.within("mean", input.Tiny, MaxActive)
		if err != nil {
			return nil, err
		}
		return NewPoisson(mean), nil
	},
}

// NewPoisson returns the Poisson law, less the values whose probability is too
// small for a float64.
func NewPoisson(mean float64) *Table {
	var values, weights []float64
	for k := max(math.Floor(mean-float64(40*math.Sqrt(mean))), 0); ; k++ {
		logP := det.LogPoisson(k, mean)
		if logP > -det.ExpLimit {
			values, weights = append(values, k), append(weights, det.Exp(logP))
		} else if k > mean {
			break
		}
	}
	t := NewTable(values, weights)
	t.Poisson = mean
	return t
}

func (p params) checkValue(name string, v float64) error {
	least := map[Use]float64{Duration: input.Tiny, Slots: 1, Count: 0}[p.use]
	if p.use != Duration && v != math.Floor(v) {
		return input.Errorf("%s.%s = %v: slots and counts are whole numbers; round it", p.key, name, v)
	}
	return input.Within(p.key+"."+name, v, least, input.Huge)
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
