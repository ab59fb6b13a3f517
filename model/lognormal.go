package model

import (
	"fmt"

	"mgsim/internal/base/det"
	"mgsim/rng"
)

// Lognormal is the law of Scale·exp(Sigma·Z), for a standard normal Z:
//
//	P(L > t) = P(Z > ln(t/Scale)/Sigma),  E[L] = Scale·exp(Sigma²/2).
//
// It has all its moments, and is subexponential.
type Lognormal struct {
	lightTail
	Sigma float64 // the standard deviation of ln L, from 0.001 to 10
	Scale float64 // the median, above 0
}

func init() {
	Register(Family{
		Name:    "lognormal",
		Formula: "ln(L/scale) is normal with mean 0; rounded up in slots",
		Keys:    []Key{{Name: "sigma", Meaning: "the standard deviation of ln L, 0.001 to 10"}, meanKey, scaleKey},
		build: func(p parameters) (Law, error) {
			sigma, err := p.within("sigma", 1e-3, 10)
			if err != nil {
				return nil, err
			}
			return p.scaled(func(scale float64) Law { return Lognormal{Sigma: sigma, Scale: scale} })
		},
	})
}

func (l Lognormal) spec() Spec {
	return Spec{Family: "lognormal", Numbers: map[string]float64{"sigma": l.Sigma, "scale": l.Scale}}
}

// score returns the value of Z at which L is t.
func (l Lognormal) score(t float64) float64 { return det.Log(max(t, 0)/l.Scale) / l.Sigma }

// Survival implements Law.
func (l Lognormal) Survival(t float64) float64 { return det.NormalTail(l.score(t)) }

// InverseHazard implements Law.
func (l Lognormal) InverseHazard(e float64) float64 {
	return float64(l.Scale * det.Exp(float64(l.Sigma*det.NormalQuantile(e))))
}

// Moment implements Law. Weighting by L^n shifts Z by n·Sigma.
func (l Lognormal) Moment(n int, t float64) float64 {
	shift := float64(float64(n) * l.Sigma)
	return float64(det.Pow(l.Scale, float64(n)) * det.Exp(float64(shift*shift/2)) * det.NormalTail(l.score(t)-shift))
}

// Residual implements Law: a uniform share of a length-biased draw.
func (l Lognormal) Residual(s *rng.Stream) float64 {
	return float64(Draw(l, s) * det.Exp(float64(l.Sigma*l.Sigma)) * s.Uniform())
}

// Subexponential returns true. See [Law].
func (Lognormal) Subexponential() bool { return true }

func (l Lognormal) String() string {
	return fmt.Sprintf("lognormal (sigma %.6g, median %.6g)", l.Sigma, l.Scale)
}
