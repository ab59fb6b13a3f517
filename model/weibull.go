package model

import (
	"fmt"

	"mgsim/internal/base/det"
	"mgsim/rng"
)

// Weibull has P(L > t) = exp(−(t/Scale)^Shape).
type Weibull struct {
	lightTail
	Shape, Scale float64
}

var weibullFamily = family{
	keys: []string{"shape", "mean"},
	build: func(p params) (Law, error) {
		shape, err := p.within("shape", 0.05, 100)
		if err != nil {
			return nil, err
		}
		return p.scaled("mean", func(scale float64) Law { return Weibull{Shape: shape, Scale: scale} })
	},
}

func (l Weibull) hazard(t float64) float64 { return det.Pow(max(t, 0)/l.Scale, l.Shape) }

// Survival implements Law.
func (l Weibull) Survival(t float64) float64 { return det.Exp(-l.hazard(t)) }

// InverseHazard implements Law.
func (l Weibull) InverseHazard(e float64) float64 { return float64(l.Scale * det.Pow(e, 1/l.Shape)) }

// Moment implements Law.
func (l Weibull) Moment(n int, t float64) float64 {
	a := 1 + float64(n)/l.Shape
	return float64(det.Pow(l.Scale, float64(n)) * det.Exp(det.Lgamma(a)) * det.GammaTail(a, l.hazard(t)))
}

// Residual implements Law: a uniform share of a length-biased draw.
func (l Weibull) Residual(s *rng.Stream) float64 {
	return float64(l.InverseHazard(s.Gamma(1+1/l.Shape)) * s.Uniform())
}

// Subexponential reports whether Shape < 1. See [Law].
func (l Weibull) Subexponential() bool { return l.Shape < 1 }

func (l Weibull) String() string {
	return fmt.Sprintf("Weibull (shape %.6g, scale %.6g)", l.Shape, l.Scale)
}
