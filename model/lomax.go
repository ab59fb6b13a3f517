package model

import (
	"fmt"
	"math"

	"mgsim/internal/base/det"
	"mgsim/rng"
)

// Lomax is the Pareto law shifted to begin at 0:
//
//	P(L > t) = (1 + t/Scale)^−Alpha,  E[L] = Scale/(Alpha − 1).
//
// Its variance is infinite if Alpha ≤ 2.
type Lomax struct {
	Alpha float64 // the tail index, above 1
	Scale float64 // above 0
}

func init() {
	Register(Family{
		Name:    "lomax",
		Formula: "P(L > t) = (1 + t/scale)^−alpha; rounded up in slots",
		Keys:    []Key{{Name: "alpha", Meaning: "the tail index, above 1"}, unitScaleKey, meanKey},
		build: func(p parameters) (Law, error) {
			alpha, err := p.tailIndex("alpha")
			if err != nil {
				return nil, err
			}
			withScale := func(scale float64) Law { return Lomax{Alpha: alpha, Scale: scale} }
			if !p.has("scale") && !p.has("mean") {
				return p.rounded(withScale(1)), nil
			}
			return p.scaled(withScale)
		},
	})
}

func (l Lomax) spec() Spec {
	return Spec{Family: "lomax", Numbers: map[string]float64{"alpha": l.Alpha, "scale": l.Scale}}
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

// Residual implements Law. The residual is Lomax too, with the index Alpha − 1.
func (l Lomax) Residual(s *rng.Stream) float64 {
	return Draw(Lomax{Alpha: l.Alpha - 1, Scale: l.Scale}, s)
}

// TailIndex implements Law.
func (l Lomax) TailIndex() float64 { return l.Alpha }

// TailScale returns Scale. See [Law].
func (l Lomax) TailScale() float64 { return l.Scale }

func (l Lomax) String() string {
	return fmt.Sprintf("Lomax (alpha %.6g, scale %.6g)", l.Alpha, l.Scale)
}
