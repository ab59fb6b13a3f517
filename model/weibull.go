package model

import (
	"fmt"

	"mgsim/internal/base/det"
	"mgsim/rng"
)

// Weibull is the law with
//
//	P(L > t) = exp(−(t/Scale)^Shape),  E[L] = Scale·Γ(1 + 1/Shape).
//
// It has all its moments, and is subexponential if Shape < 1.
type Weibull struct {
	lightTail
	Shape float64 // from 0.05 to 100
	Scale float64 // above 0
}

func init() {
	Register(Family{
		Name:    "weibull",
		Formula: "P(L > t) = exp(−(t/scale)^shape); rounded up in slots",
		Keys:    []Key{{Name: "shape", Meaning: "0.05 to 100"}, meanKey, scaleKey},
		build: func(p parameters) (Law, error) {
			shape, err := p.within("shape", 0.05, 100)
			if err != nil {
				return nil, err
			}
			return p.scaled(func(scale float64) Law { return Weibull{Shape: shape, Scale: scale} })
		},
	})
}

func (l Weibull) spec() Spec {
	return Spec{Family: "weibull", Numbers: map[string]float64{"shape": l.Shape, "scale": l.Scale}}
}

func (l Weibull) hazard(t float64) float64 { return det.Pow(max(t, 0)/l.Scale, l.Shape) }

// Survival implements Law.
func (l Weibull) Survival(t float64) float64 { return det.Exp(-l.hazard(t)) }

// InverseHazard implements Law.
func (l Weibull) InverseHazard(e float64) float64 { return float64(l.Scale * det.Pow(e, 1/l.Shape)) }

// Moment implements Law: it is Scale^n·Γ(1 + n/Shape, (t/Scale)^Shape).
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
