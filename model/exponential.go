package model

import (
	"fmt"

	"mgsim/internal/base/det"
	"mgsim/internal/base/input"
	"mgsim/rng"
)

// Exponential is the continuous law without memory:
//
//	P(L > t) = exp(−t/Mean).
//
// In slots it stands for the [Geometric] law of the same mean.
type Exponential struct {
	lightTail
	Mean float64 // above 0; in slots at least 1
}

func init() {
	Register(Family{
		Name:    "exponential",
		Formula: "P(L > t) = exp(−t/mean); in slots, geometric",
		Keys:    []Key{meanKey},
		build: func(p parameters) (Law, error) {
			if p.use != Duration {
				return buildGeometric(p) // an exponential law rounded up is geometric
			}
			mean, err := p.within("mean", input.Tiny, input.Huge)
			return Exponential{Mean: mean}, err
		},
	})
}

func (l Exponential) spec() Spec {
	return Spec{Family: "exponential", Numbers: map[string]float64{"mean": l.Mean}}
}

// Survival implements Law.
func (l Exponential) Survival(t float64) float64 { return det.Exp(-max(t, 0) / l.Mean) }

// InverseHazard implements Law.
func (l Exponential) InverseHazard(e float64) float64 { return float64(l.Mean * e) }

// Moment implements Law.
func (l Exponential) Moment(n int, t float64) float64 {
	return shiftedMoment(l, n, t, l.Mean, float64(2*l.Mean*l.Mean))
}

// Residual implements Law.
func (l Exponential) Residual(s *rng.Stream) float64 { return Draw(l, s) }

func (l Exponential) String() string { return fmt.Sprintf("exponential (mean %.6g)", l.Mean) }
