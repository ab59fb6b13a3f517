package histogram

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
)

// Distribution is the empirical distribution of weighted values, known exactly at a fixed
// list of levels. A weight is 1 for a count, or a duration for a time average.
//
// Make one with [New], or decode one from JSON. It is not safe for concurrent use: give each
// goroutine its own, and merge them.
type Distribution struct {
	levels  []float64
	weights Histogram // one more than levels
}

// New returns an empty distribution. The levels must be finite and strictly rising.
func New(levels []float64) (*Distribution, error) {
	if len(levels) == 0 {
		return nil, errors.New("histogram: there are no levels")
	}
	for i, x := range levels {
		if math.IsNaN(x) || math.IsInf(x, 0) {
			return nil, fmt.Errorf("histogram: level %d is %g, which is not finite", i, x)
		}
		if i > 0 && x <= levels[i-1] {
			return nil, fmt.Errorf("histogram: the levels must rise, but %g follows %g", x, levels[i-1])
		}
	}
	return &Distribution{levels: slices.Clone(levels), weights: make(Histogram, len(levels)+1)}, nil
}

// Levels returns a copy of the levels.
func (d *Distribution) Levels() []float64 { return slices.Clone(d.levels) }

// Add counts a value with a weight. It refuses a value that is NaN, and a weight that is
// negative or not finite.
func (d *Distribution) Add(value, weight float64) error {
	if len(d.levels) == 0 {
		return errors.New("histogram: there are no levels; make the distribution with New")
	}
	if math.IsNaN(value) {
		return errors.New("histogram: the value is NaN")
	}
	if !(weight >= 0 && weight <= math.MaxFloat64) {
		return fmt.Errorf("histogram: the weight is %g, and must be finite and at least 0", weight)
	}
	bin, _ := slices.BinarySearch(d.levels, value)
	d.weights[bin] += weight
	return nil
}

// Total returns the sum of all weights.
func (d *Distribution) Total() float64 { return d.weights.Above(-1) }

// Tail returns P(X > x): the share of the total weight that lies above x. It is an error if x
// is not one of the levels, since the share is not known there, or if the total is 0.
func (d *Distribution) Tail(x float64) (float64, error) {
	i, found := slices.BinarySearch(d.levels, x)
	if !found {
		return 0, fmt.Errorf("histogram: %g is not one of the levels", x)
	}
	total := d.Total()
	if total == 0 {
		return 0, errors.New("histogram: nothing has been counted")
	}
	return d.weights.Above(i) / total, nil
}

// Merge adds what another distribution has counted. The two must have the same levels.
func (d *Distribution) Merge(other *Distribution) error {
	if !slices.Equal(d.levels, other.levels) {
		return errors.New("histogram: the distributions have different levels")
	}
	d.weights.Merge(other.weights)
	return nil
}

// stored is a Distribution in JSON.
type stored struct {
	Levels  []float64 `json:"levels"`
	Weights Histogram `json:"weights"`
}

// MarshalJSON writes {"levels": […], "weights": […]}, with the weights as in a [Histogram].
// Every number is read back exactly.
func (d Distribution) MarshalJSON() ([]byte, error) {
	return json.Marshal(stored{Levels: d.levels, Weights: d.weights.Trimmed()})
}

// UnmarshalJSON reads what MarshalJSON wrote. After an error the distribution is unchanged.
func (d *Distribution) UnmarshalJSON(data []byte) error {
	var s stored
	if err := json.Unmarshal(data, &s); err != nil {
		return fmt.Errorf("histogram: %w", err)
	}
	read, err := New(s.Levels)
	if err != nil {
		return err
	}
	if len(s.Weights) > len(read.weights) {
		return fmt.Errorf("histogram: there are %d weights for %d bins", len(s.Weights), len(read.weights))
	}
	if slices.ContainsFunc(s.Weights, func(w float64) bool { return w < 0 }) {
		return errors.New("histogram: a weight is negative")
	}
	copy(read.weights, s.Weights)
	*d = *read
	return nil
}
