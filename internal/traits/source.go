package traits

import (
	"mgsim/internal/base/input"
	"mgsim/model"
)

// Each question about a source names the kinds that answer yes. A new kind thus
// answers no to all, and gets no formula or estimator until it opts in here. Ask
// for what you need, not for the absence of something else.

// Sustained reports whether a burst brings its work at a steady rate while it
// lasts, as a train or an On period does.
func Sustained(s model.Source) bool { return s.Kind == model.Trains || s.Kind == model.OnOff }

// Instant reports whether a burst brings all its work at its start, as a batch does.
func Instant(s model.Source) bool { return s.Kind == model.Batches }

// Open reports whether bursts start at ArrivalRate however many are active, as
// from an infinite population. Starts, Repeat and Packets then apply.
func Open(s model.Source) bool { return s.Kind == model.Trains || s.Kind == model.Batches }

// Alternating reports whether the source is Count members that each alternate
// between a burst and an Off period.
func Alternating(s model.Source) bool { return s.Kind == model.OnOff }

// Overlapping reports whether any number of bursts can be active together, as the
// customers of an M/G/∞ system are.
func Overlapping(s model.Source) bool { return Open(s) && Sustained(s) }

// PoissonStarts reports whether the bursts start as a Poisson process.
func PoissonStarts(s model.Source) bool { return Open(s) && s.Starts == nil && s.Repeat == 0 }

// MostStarts returns a number of starts that no slot of a source with a law of starts will exceed.
func MostStarts(s model.Source) float64 { return s.Starts.InverseHazard(input.NeverHazard) }
