package model

import (
	"fmt"
	"math"

	"mgsim/internal/base/det"
	"mgsim/internal/base/input"
	"mgsim/rng"
)

// Pareto is the power law
//
//	P(L > t) = (t/Scale)^−Alpha for t ≥ Scale,  E[L] = Scale·Alpha/(Alpha − 1).
//
// Its variance is infinite if Alpha ≤ 2, and trains of such lengths are long-range
// dependent with the Hurst parameter (3 − Alpha)/2. A value beyond Max is cut to Max.
type Pareto struct {
	Alpha float64 // the tail index: above 1, or above 0 if the law is cut
	Scale float64 // the least value, above 0
	Max   float64 // at least Scale, and whole in slots; 0 or +Inf for no cut
}

func init() {
	Register(Family{
		Name:    "pareto",
		Formula: "P(L > t) = (t/scale)^−alpha from scale up; rounded down in slots",
		Keys: []Key{
			{Name: "alpha", Meaning: "the tail index, above 1 unless max is given"},
			{Name: "s", Meaning: "alpha + 1, in place of alpha"},
			{Name: "hurst", Meaning: "(3 − alpha)/2, in place of alpha"},
			unitScaleKey,
			meanKey,
			{Name: "max", Meaning: "optional: larger values are cut to this", Scaled: true},
		},
		build: buildPareto,
	})
}

func buildPareto(p parameters) (Law, error) {
	alpha, err := p.tailIndex("alpha", "s", "hurst")
	if err != nil {
		return nil, err
	}
	cut := math.Inf(1)
	if p.has("max") {
		cut, err = p.within("max", input.Tiny, input.Huge)
		if err != nil {
			return nil, err
		}
		if p.use != Duration && cut != math.Floor(cut) {
			return nil, p.refuse("max", "this law is rounded to whole numbers here; give a whole number")
		}
	}
	scale := 1.0
	if p.has("scale") {
		scale = p.Numbers["scale"]
	}
	if !p.has("mean") && cut < scale {
		return nil, p.refuse("max", fmt.Sprintf("it must be at least the scale, %g", scale))
	}
	withScale := func(scale float64) Law { return Pareto{Alpha: alpha, Scale: min(scale, cut), Max: cut} }
	if !p.has("scale") && !p.has("mean") {
		return p.rounded(withScale(1)), nil
	}
	return p.scaled(withScale)
}

func (l Pareto) spec() Spec {
	numbers := map[string]float64{"alpha": l.Alpha}
	if l.Scale != 1 { // so that the usual law has the hash of the usual scenario
		numbers["scale"] = l.Scale
	}
	if !math.IsInf(l.cut(), 1) {
		numbers["max"] = l.Max
	}
	return Spec{Family: "pareto", Numbers: numbers}
}

// cut returns Max, or +Inf if the law is not cut.
func (l Pareto) cut() float64 {
	if l.Max == 0 {
		return math.Inf(1)
	}
	return l.Max
}

// Survival implements Law.
func (l Pareto) Survival(t float64) float64 {
	switch {
	case t >= l.cut():
		return 0
	case t <= l.Scale:
		return 1
	}
	return det.Pow(t/l.Scale, -l.Alpha)
}

// InverseHazard implements Law.
func (l Pareto) InverseHazard(e float64) float64 { return min(l.Scale*det.Exp(e/l.Alpha), l.cut()) }

// Moment implements Law: it is t^n·P(L > t) + ∫ n·u^(n−1)·P(L > u) du from t up.
func (l Pareto) Moment(n int, t float64) float64 {
	if t >= l.cut() {
		return 0
	}
	t = max(t, l.Scale)
	k := float64(n)
	edge := det.Pow(t, k) * det.Pow(t/l.Scale, -l.Alpha)
	return float64(edge * (1 + float64(k*powerIntegral(k-l.Alpha, det.Log(l.cut()/t)))))
}

// powerIntegral returns the integral of u^(a−1) from 1 to exp(span).
func powerIntegral(a, span float64) float64 {
	if a == 0 {
		return span
	}
	return det.Expm1(float64(a*span)) / a
}

// Residual implements Law. Its density is flat below Scale, and above it falls as
// u^−Alpha, whose integral is inverted.
func (l Pareto) Residual(s *rng.Stream) float64 {
	if s.Uniform()*Mean(l) < l.Scale {
		return float64(l.Scale * s.Uniform())
	}
	a, span := 1-l.Alpha, det.Log(l.cut()/l.Scale)
	switch {
	case math.IsInf(span, 1): // Pareto, with the index Alpha − 1
		return float64(l.Scale * det.Exp(-s.Exponential()/a))
	case a == 0: // the logarithm is uniform
		return float64(l.Scale * det.Exp(float64(span*s.Uniform())))
	}
	return float64(l.Scale * det.Exp(det.Log1p(float64(s.Uniform()*det.Expm1(float64(a*span))))/a))
}

// TailIndex implements Law.
func (l Pareto) TailIndex() float64 {
	if math.IsInf(l.cut(), 1) {
		return l.Alpha
	}
	return math.Inf(1)
}

// TailScale returns Scale. See [Law].
func (l Pareto) TailScale() float64 { return l.Scale }

func (l Pareto) String() string {
	if math.IsInf(l.cut(), 1) {
		return fmt.Sprintf("Pareto (alpha %.6g, scale %.6g)", l.Alpha, l.Scale)
	}
	return fmt.Sprintf("Pareto (alpha %.6g, scale %.6g, cut at %.6g)", l.Alpha, l.Scale, l.Max)
}
