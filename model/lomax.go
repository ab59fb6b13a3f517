package model

import (
	"fmt"
	"math"

	"mgsim/internal/base/det"
	"mgsim/rng"
)

// Lomax has P(L > t) = (1 + t/Scale)^−Alpha, with Alpha > 1.
type Lomax struct{ Alpha, Scale float64 }

var lomaxFamily = family{
	keys: []string{"alpha", "scale", "mean"},
	build: func(p params) (Law, error) {
		alpha, err := p.tailIndex("alpha")
		if err != nil {
			return nil, err
		}
		if !p.has("scale") && !p.has("mean") {
			return p.rounded(Lomax{alpha, 1}), nil
		}
		name, err := p.oneOf("scale", "mean")
		if err != nil {
			return nil, err
		}
		return p.scaled(name, func(scale float64) Law { return Lomax{alpha, scale} })
	},
}

// Survival implements Law.
func (l Lomax) Survival(t float64) float64 {
	return det.Exp(float64(-l.Alpha * det.Log1p(max(t, 0)/l.Scale)))
}

// InverseHazard implements Law.
func (l Lomax) InverseHazard(e float64) float64 { return float64(l.Scale * det.Expm1(e/l.Alpha)) }

// Moment implements Law. Given L > t, L − t is Lomax with scale Scale + t.
func (l Lomax) Moment(n int, t float64) float64 {
	if float64(n) >= l.Alpha {
		return math.Inf(1)
	}
	first := (l.Scale + t) / (l.Alpha - 1)
	return shiftedMoment(l, n, t, first, 2*first*(l.Scale+t)/(l.Alpha-2))
}

// shiftedMoment returns E[L^n; L > t] from the two moments of L − t given L > t.
func shiftedMoment(l Law, n int, t, first, second float64) float64 {
	if n == 1 {
		return float64(l.Survival(t) * (t + first))
	}
	return float64(l.Survival(t) * (float64(t*(t+first+first)) + second))
}

// Residual implements Law.
func (l Lomax) Residual(s *rng.Stream) float64 { return Draw(Lomax{l.Alpha - 1, l.Scale}, s) }

// TailIndex implements Law.
func (l Lomax) TailIndex() float64 { return l.Alpha }

// TailScale returns Scale. See [Law].
func (l Lomax) TailScale() float64 { return l.Scale }

func (l Lomax) String() string {
	return fmt.Sprintf("Lomax (alpha %.6g, scale %.6g)", l.Alpha, l.Scale)
}
