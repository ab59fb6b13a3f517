package model

import (
	"fmt"
	"math"

	"mgsim/internal/base/det"
	"mgsim/internal/base/input"
	"mgsim/rng"
)

// Pareto has P(L > t) = (t/Scale)^−Alpha from Scale up. A value beyond Max is
// cut to Max. Alpha > 1 unless Max is finite.
type Pareto struct{ Alpha, Scale, Max float64 }

var paretoFamily = family{
	keys: []string{"alpha", "s", "hurst", "scale", "mean", "max"},
	build: func(p params) (Law, error) {
		alpha, err := p.tailIndex("alpha", "s", "hurst")
		if err != nil {
			return nil, err
		}
		limit := math.Inf(1)
		if p.has("max") {
			if limit, err = p.within("max", input.Tiny, input.Huge); err != nil {
				return nil, err
			}
			if p.use != Duration && limit != math.Floor(limit) {
				return nil, p.refuse("max", "this law is rounded to whole numbers here; give a whole number")
			}
		}
		at := func(scale float64) Law { return Pareto{alpha, min(scale, limit), limit} }
		scale, given := p.Numbers["scale"]
		if !given {
			scale = 1
		}
		if !p.has("mean") && limit < scale {
			return nil, p.refuse("max", fmt.Sprintf("it must be at least the scale, %g", scale))
		}
		if !given && !p.has("mean") {
			return p.rounded(at(1)), nil
		}
		name, err := p.oneOf("scale", "mean")
		if err != nil {
			return nil, err
		}
		return p.scaled(name, at)
	},
}

// tailIndex reads α from the one of its spellings that is given.
func (p params) tailIndex(names ...string) (float64, error) {
	name, err := p.oneOf(names...)
	if err != nil {
		return 0, err
	}
	alpha, cure := p.Numbers[name], "use an alpha above 1"
	switch name {
	case "s":
		alpha, cure = input.Tidy(alpha-1), "use an s above 2"
	case "hurst":
		alpha, cure = input.Tidy(3-alpha-alpha), "use a hurst below 1"
	}
	switch {
	case math.IsNaN(alpha) || alpha > 1e6:
		return 0, p.refuse(name, "the tail index must be a number of at most 1e6")
	case alpha <= 0 || alpha <= 1 && !p.has("max"):
		return 0, p.refuse(name, "a tail index of 1 or less gives an infinite mean; "+cure)
	}
	return alpha, nil
}

// Survival implements Law.
func (l Pareto) Survival(t float64) float64 {
	switch {
	case t >= l.Max:
		return 0
	case t <= l.Scale:
		return 1
	}
	return det.Pow(t/l.Scale, -l.Alpha)
}

// InverseHazard implements Law.
func (l Pareto) InverseHazard(e float64) float64 { return min(l.Scale*det.Exp(e/l.Alpha), l.Max) }

// Moment implements Law: it is t^n·P(L > t) + ∫ n·u^(n−1)·P(L > u) du from t up.
func (l Pareto) Moment(n int, t float64) float64 {
	if t >= l.Max {
		return 0
	}
	t = max(t, l.Scale)
	k := float64(n)
	edge := det.Pow(t, k) * det.Pow(t/l.Scale, -l.Alpha)
	return float64(edge * (1 + float64(k*powerIntegral(k-l.Alpha, det.Log(l.Max/t)))))
}

// powerIntegral returns the integral of u^(a−1) from 1 to exp(span).
func powerIntegral(a, span float64) float64 {
	if a == 0 {
		return span
	}
	return det.Expm1(float64(a*span)) / a
}

// Residual implements Law.
func (l Pareto) Residual(s *rng.Stream) float64 {
	if s.Uniform()*Mean(l) < l.Scale {
		return float64(l.Scale * s.Uniform())
	}
	a, span := 1-l.Alpha, det.Log(l.Max/l.Scale)
	switch {
	case math.IsInf(span, 1):
		return float64(l.Scale * det.Exp(-s.Exponential()/a))
	case a == 0:
		return float64(l.Scale * det.Exp(float64(span*s.Uniform())))
	}
	return float64(l.Scale * det.Exp(det.Log1p(float64(s.Uniform()*det.Expm1(float64(a*span))))/a))
}

// TailIndex implements Law.
func (l Pareto) TailIndex() float64 {
	if math.IsInf(l.Max, 1) {
		return l.Alpha
	}
	return math.Inf(1)
}

// TailScale returns Scale. See [Law].
func (l Pareto) TailScale() float64 { return l.Scale }

func (l Pareto) String() string {
	if math.IsInf(l.Max, 1) {
		return fmt.Sprintf("Pareto (alpha %.6g, scale %.6g)", l.Alpha, l.Scale)
	}
	return fmt.Sprintf("Pareto (alpha %.6g, scale %.6g, cut at %.6g)", l.Alpha, l.Scale, l.Max)
}
