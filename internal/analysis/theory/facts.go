package theory

import (
	"math"

	"mgsim/internal/base/input"
	"mgsim/model"
)

// Facts describes the traffic of a model.
type Facts struct {
	Load     float64
	MeanRate float64
	Hurst    float64 // ½ without long-range dependence

	// Bursts is the number of long bursts in the likeliest set that overloads the
	// queue. It is 0 if there is no such set, or if the load is not below 1.
	Bursts int
	// TailIndex is κ if, with an infinite buffer, P(Q > x) falls like x^−κ; else 0.
	TailIndex float64

	// Autocovariance is that of the offered rate, and Variance that of the work
	// offered in a time t. In slots their arguments are whole. They return +Inf
	// where that is the value, and NaN where it cannot be computed.
	Autocovariance func(lag float64) float64
	Variance       func(t float64) float64
}

// Describe returns the facts of a model. The curves cost nothing until they are called.
func Describe(m model.Model) Facts {
	m = withKnownMoments(m)
	facts := Facts{Load: m.Load(), MeanRate: m.MeanRate()}
	alpha := 2.0
	for _, s := range m.Sources {
		if s.Kind != model.Batches {
			alpha = min(alpha, s.Length.TailIndex(), tailIndex(s.Off))
		}
	}
	facts.Hurst = input.Tidy((3 - alpha) / 2)
	if underloaded(m) == "" {
		if o := cheapestOverload(m); !math.IsInf(o.index, 1) {
			facts.Bursts, facts.TailIndex = o.bursts, o.index
		}
	}
	facts.Autocovariance, facts.Variance = secondOrder(m)
	return facts
}
