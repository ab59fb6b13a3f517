package model

import (
	"fmt"
	"math"

	"mgsim/internal/base/det"
	"mgsim/internal/base/input"
	"mgsim/rng"
)

// Geometric is the law without memory on 1, 2, …:
//
//	P(L > k) = (1 − 1/Mean)^k.
type Geometric struct {
	lightTail
	Mean float64 // at least 1
}

func init() {
	Register(Family{
		Name:    "geometric",
		Formula: "P(L > k) = (1 − 1/mean)^k on 1, 2, …",
		Keys:    []Key{{Name: "mean", Meaning: "at least 1", Scaled: true}},
		build:   buildGeometric,
	})
}

func buildGeometric(p parameters) (Law, error) {
	mean, err := p.within("mean", 1, input.Huge)
	return Geometric{Mean: mean}, err
}

func (l Geometric) spec() Spec {
	return Spec{Family: "geometric", Numbers: map[string]float64{"mean": l.Mean}}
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

// Moment implements Law. Given L > k, L − k has the law of L, with E[L²] = Mean·(2·Mean − 1).
func (l Geometric) Moment(n int, t float64) float64 {
	return shiftedMoment(l, n, math.Floor(t), l.Mean, float64(l.Mean*(l.Mean+l.Mean-1)))
}

// Residual implements Law: the slots left have the law of L, and part of the first has passed.
func (l Geometric) Residual(s *rng.Stream) float64 { return Draw(l, s) - s.Uniform() }

func (l Geometric) String() string { return fmt.Sprintf("geometric (mean %.6g)", l.Mean) }
