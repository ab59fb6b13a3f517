package model

import (
	"fmt"
	"math"

	"mgsim/internal/base/det"
	"mgsim/internal/base/input"
	"mgsim/rng"
)

// Geometric lives on 1, 2, … with P(L > k) = (1 − 1/Mean)^k and Mean ≥ 1.
type Geometric struct {
	lightTail
	Mean float64
}

var geometricFamily = family{
	keys: []string{"mean"},
	build: func(p params) (Law, error) {
		mean, err := p.within("mean", 1, input.Huge)
		return Geometric{Mean: mean}, err
	},
}

// Decay returns −ln P(L > 1).
func (l Geometric) Decay() float64 { return -det.Log1p(-1 / l.Mean) }

// Survival implements Law.
func (l Geometric) Survival(t float64) float64 {
	if t < 1 {
		return 1
	}
	return det.Exp(float64(-math.Floor(t) * l.Decay()))
}

// InverseHazard implements Law.
func (l Geometric) InverseHazard(e float64) float64 {
	if l.Mean == 1 {
		return 1
	}
	return max(math.Ceil(e/l.Decay()), 1)
}

// Moment implements Law.
func (l Geometric) Moment(n int, t float64) float64 {
	return shiftedMoment(l, n, math.Floor(t), l.Mean, float64(l.Mean*(l.Mean+l.Mean-1)))
}

// Residual implements Law.
func (l Geometric) Residual(s *rng.Stream) float64 { return Draw(l, s) - s.Uniform() }

func (l Geometric) String() string { return fmt.Sprintf("geometric (mean %.6g)", l.Mean) }
