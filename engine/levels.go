package engine

import (
	"math"
	"slices"

	"mgsim/engine/internal/kernel"
	"mgsim/histogram"
	"mgsim/model"
)

// levels returns the usual levels, from a decade that suits the model's scale, and the spec's own.
// They are part of the format of a State.
func levels(spec Spec, u units) []float64 {
	if spec.Model.Continuous {
		return fluidLevels(spec)
	}
	return slotLevels(spec, u)
}

// fluidLevels serve both work and time. They begin a decade below the smallest typical burst.
func fluidLevels(spec Spec) []float64 {
	const highest = 30 // beyond the content that any run can build up
	smallest := 1.0
	for _, s := range spec.Model.Sources {
		// The median of a very skewed law lies far below anything that matters to the queue.
		typical := max(model.Median(s.Length), model.Mean(s.Length)/1000)
		smallest = min(smallest, typical, typical*s.Rate)
	}
	return histogram.Levels(decadeBelow(smallest)-1, highest, spec.Levels...)
}

// slotLevels have every small whole number too, and end where the whole units do.
func slotLevels(spec Spec, u units) []float64 {
	const lastWhole = 16
	extra := slices.Clone(spec.Levels)
	for x := range lastWhole + 1 {
		extra = append(extra, float64(x))
	}
	smallest := min(1, spec.Model.Capacity)
	for _, s := range spec.Model.Sources {
		smallest = min(smallest, s.Rate)
	}
	lowest := decadeBelow(smallest)
	if u.perWork <= 1 && math.Mod(1/u.perWork, 1) == 0 {
		lowest = 1 // the content is a whole number
	}
	highest := 1
	for next := 100.0; next*u.perWork < kernel.MaxWork/2; next *= 10 {
		highest++
	}
	return histogram.Levels(lowest, highest, extra...)
}

// decadeBelow returns ⌊log₁₀ x⌋ for x up to 1, with the same result on every CPU.
func decadeBelow(x float64) int {
	const rounding = 1e-9 // more than the divisions lose
	decade := 0
	for power := 1.0; power*(1-rounding) > x; power /= 10 {
		decade--
	}
	return decade
}
