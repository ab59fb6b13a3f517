package model

import (
	"fmt"

	"mgsim/internal/base/det"
	"mgsim/internal/base/input"
	"mgsim/rng"
)

// Exponential has P(L > t) = exp(−t/Mean).
type Exponential struct {
	lightTail
	Mean float64
}

var exponentialFamily = family{
	keys: []string{"mean"},
	build: func(p params) (Law, error) {
		if p.use != Duration {
			return geometricFamily.build(p) // an exponential law rounded up is geometric
		}
		mean, err := p.within("mean", input.Tiny, input.Huge)
		return Exponential{Mean: mean}, err
	},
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
