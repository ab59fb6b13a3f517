package model

import (
	"math"
	"slices"

	"mgsim/internal/base/input"
)

func init() {
	Register(Family{
		Name:    "table",
		Formula: "P(L = values[i]) is in proportion to weights[i]",
		Keys: []Key{
			{Name: "values", Meaning: "a list; whole in slots, and 0 only in a count", Scaled: true, List: true},
			{Name: "weights", Meaning: "a list, one for each value", List: true},
		},
		build: buildTable,
	})
	Register(Family{
		Name:    "constant",
		Formula: "L = value",
		Keys:    []Key{{Name: "value", Meaning: "above 0; whole in slots", Scaled: true}},
		build:   buildConstant,
	})
	Register(Family{
		Name:      "bernoulli",
		Formula:   "L is 1 with probability mean, and else 0; for starts and packets",
		Keys:      []Key{{Name: "mean", Meaning: "above 0, at most 1"}},
		build:     buildBernoulli,
		countOnly: true,
	})
	Register(Family{
		Name:      "poisson",
		Formula:   "P(L = k) = exp(−mean)·mean^k/k!; for starts and packets",
		Keys:      []Key{{Name: "mean", Meaning: "above 0, at most 1e7"}},
		build:     buildPoisson,
		countOnly: true,
	})
}

func buildTable(p parameters) (Law, error) {
	values, weights := p.Lists["values"], p.Lists["weights"]
	if err := checkWeights(p.key, values, weights); err != nil {
		return nil, err
	}
	if err := checkValues(p.key+".values", values, p.use); err != nil {
		return nil, err
	}
	return NewTable(values, weights), nil
}

func buildConstant(p parameters) (Law, error) {
	value, err := p.within("value", input.Tiny, input.Huge)
	if err != nil {
		return nil, err
	}
	values := []float64{value}
	return NewTable(values, []float64{1}), checkValues(p.key+".value", values, p.use)
}

func buildBernoulli(p parameters) (Law, error) {
	mean, err := p.within("mean", input.Tiny, 1)
	if err != nil {
		return nil, err
	}
	return NewTable([]float64{0, 1}, []float64{1 - mean, mean}), nil
}

func buildPoisson(p parameters) (Law, error) {
	mean, err := p.within("mean", input.Tiny, MaxActive)
	if err != nil {
		return nil, err
	}
	return NewPoisson(mean), nil
}

func (l *Table) spec() Spec {
	switch {
	case l.Poisson != 0:
		return Spec{Family: "poisson", Numbers: map[string]float64{"mean": l.Poisson}}
	case len(l.Values) == 1 && l.hazard != nil:
		return Spec{Family: "constant", Numbers: map[string]float64{"value": l.Values[0]}}
	}
	return Spec{Family: "table", Lists: map[string][]float64{"values": l.Values, "weights": l.Weights}}
}

// checkWeights refuses weights that give the values no probabilities.
func checkWeights(key string, values, weights []float64) error {
	if len(values) == 0 || len(values) != len(weights) {
		return input.Errorf("%s: values has %d entries and weights %d; give one weight for each value",
			key, len(values), len(weights))
	}
	key += ".weights"
	for _, weight := range weights {
		if err := input.Within(key, weight, 0, input.Huge); err != nil {
			return err
		}
	}
	if slices.Max(weights) == 0 {
		return input.Errorf("%s: all are 0; make at least one positive", key)
	}
	return nil
}

// checkValues refuses values that a law of this use cannot take.
func checkValues(key string, values []float64, use Use) error {
	least := [...]float64{Duration: input.Tiny, Slots: 1, Count: 0}[use]
	for _, v := range values {
		if use != Duration && v != math.Floor(v) {
			return input.Errorf("%s = %v: slots and counts are whole numbers; round it", key, v)
		}
		if err := input.Within(key, v, least, input.Huge); err != nil {
			return err
		}
	}
	return nil
}
