package traits

import (
	"math"

	"mgsim/model"
)

// Inverse is an inverse hazard in a form that vector kernels evaluate. A hazard e
// becomes a value of the law, before rounding, by these steps:
//
//	x = e, ln e or Φ⁻¹(1 − exp(−e))     as Argument says
//	x = Scale·exp(Slope·x)              if Slope ≠ 0
//	x = min(x − Offset, Max)
//	x = Factor·x
type Inverse struct {
	Argument     Argument
	Slope, Scale float64
	Offset       float64
	Max          float64 // +Inf if the law is not cut
	Factor       float64
	Geometric    bool // the value is ⌊x⌋ + 1
}

// Argument is the function of the hazard e with which an Inverse begins.
type Argument int

// The arguments of an Inverse.
const (
	Hazard      Argument = iota // e
	LogHazard                   // ln e
	NormalScore                 // det.NormalQuantile(e)
)

// InverseOf returns the closed form of the inverse hazard of Unrounded(l). Without
// one, call that law's InverseHazard.
func InverseOf(l model.Law) (Inverse, bool) {
	inverse := Inverse{Max: math.Inf(1), Factor: 1}
	switch l := Unrounded(l).(type) {
	case model.Exponential:
		inverse.Factor = l.Mean
	case model.Geometric:
		inverse.Factor, inverse.Geometric = 1/l.Decay(), true
	case model.Pareto:
		inverse.Slope, inverse.Scale = 1/l.Alpha, l.Scale
		inverse.Max = model.Largest(l)
	case model.Lomax:
		inverse.Slope, inverse.Scale = 1/l.Alpha, 1
		inverse.Offset, inverse.Factor = 1, l.Scale
	case model.Weibull:
		inverse.Argument = LogHazard
		inverse.Slope, inverse.Scale = 1/l.Shape, l.Scale
	case model.Lognormal:
		inverse.Argument = NormalScore
		inverse.Slope, inverse.Scale = l.Sigma, l.Scale
	default:
		return Inverse{}, false
	}
	return inverse, true
}
