package model

import (
	"fmt"

	"mgsim/internal/base/det"
	"mgsim/rng"
)

// Lognormal is Scale·exp(Sigma·Z) for a standard normal Z.
type Lognormal struct {
	lightTail
	Sigma, Scale float64
}

var lognormalFamily = family{
	keys: []string{"sigma", "mean"},
	build: func(p params) (Law, error) {
		sigma, err := p.within("sigma", 1e-3, 10)
		if err != nil {
			return nil, err
		}
		return p.scaled("mean", func(scale float64) Law { return Lognormal{Sigma: sigma, Scale: scale} })
	},
}

func (l Lognormal) score(t float64) float64 { return det.Log(max(t, 0)/l.Scale) / l.Sigma }

// Survival implements Law.
func (l Lognormal) Survival(t float64) float64 { return det.NormalTail(l.score(t)) }

// InverseHazard implements Law.
func (l Lognormal) InverseHazard(e float64) float64 {
	return float64(l.Scale * det.Exp(float64(l.Sigma*det.NormalQuantile(e))))
}

// Moment implements Law.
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
