package theory

import (
	"mgsim/internal/analysis/facts"
	"mgsim/model"
)

// Facts describes the traffic of a model.
type Facts struct {
	Load     float64
	MeanRate float64
	Hurst    float64 // ½ without long-range dependence

	facts.Overload

	// Autocovariance is that of the offered rate, and Variance that of the work
	// offered in a time t. In slots their arguments are whole. They return +Inf
	// where that is the value, and NaN where it cannot be computed.
	Autocovariance func(lag float64) float64
	Variance       func(t float64) float64
}

// Describe returns the facts of a model. The curves cost nothing until they are called.
func Describe(m model.Model) Facts {
	f := Facts{Load: m.Load(), MeanRate: m.MeanRate(), Hurst: facts.Hurst(m), Overload: facts.CheapestOverload(m)}
	curves := secondOrderOf(m)
	f.Autocovariance, f.Variance = curves.covariance, curves.variance
	return f
}

// tailSlope returns the log-log slope of P(Q > x), or 0 if it is no power law.
func tailSlope(m model.Model) float64 {
	index := facts.CheapestOverload(m).TailIndex
	if m.Finite() || index == 0 {
		return 0
	}
	return -index
}
