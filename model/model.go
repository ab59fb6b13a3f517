// Package model describes a queue, the sources that feed it and their laws, as
// plain values that know their moments.
//
// A [Model] is a queue with a capacity and a buffer, in slots or in continuous
// time. Each [Source] is a class of traffic made of bursts: trains (the M/G/∞
// input), batches, or the On periods of On-Off sources. A [Law] gives the lengths
// of the bursts:
//
//	length := model.Pareto{Alpha: 1.5, Scale: 1}
//	m := model.New(1, model.Source{Kind: model.Trains, ArrivalRate: 0.2, Length: length})
//	m, err := m.Resolve()
//
// [Model.Resolve] checks a model, fills in its defaults and rounds its laws for
// slots. Rates, loads and moments are those of the simulation only after that.
//
// [Define] makes a law of your own from its survival function, and [Register] lets
// scenario files name it.
package model

import (
	"math"
)

// Limits on the size of a model, which keep memory bounded. They may rise.
const (
	MaxSources = 1000 // [[source]] tables
	MaxActive  = 1e7  // mean number of active trains, over all sources
	MaxOnOff   = 1e6  // On-Off sources, over all tables
)

// Model is a queue and the traffic that feeds it. With capacity c, buffer B and
// work A in a slot, its content Q follows
//
//	Q' = min(max(Q − c, 0) + A, B), or if AfterService Q' = min(max(Q + A − c, 0), B).
//
// The zero Buffer holds nothing. [New] gives a queue without a limit.
type Model struct {
	Continuous   bool    // a fluid queue; otherwise time is in slots
	Capacity     float64 // work served per slot or time unit; above 0
	Buffer       float64 // the most work that the queue holds; +Inf if there is no limit
	AfterService bool    // in slots: Q is read after the slot's service
	Sources      []Source
}

// New returns a queue in slots with an infinite buffer.
func New(capacity float64, sources ...Source) Model {
	return Model{Capacity: capacity, Buffer: math.Inf(1), Sources: sources}
}

// Kind is the type of a source.
type Kind string

// The kinds of source.
const (
	Trains  Kind = "trains"  // each start is active for Length
	Batches Kind = "batches" // each start brings Rate·Length at once
	OnOff   Kind = "onoff"   // Count sources alternate between Length and Off
)

// Source is one class of traffic, independent of the others.
type Source struct {
	Kind   Kind
	Rate   float64 // work per slot or time unit while active; 0 stands for 1
	Length Law     // of a train, a batch or an On period

	// Trains and batches. Give ArrivalRate or Starts. The last three need slots.
	ArrivalRate float64 // mean number of starts per slot or time unit
	Starts      Law     // starts per slot; nil if they are Poisson and independent
	Repeat      float64 // probability, below 1, that a slot repeats the previous number of starts
	Packets     Law     // multiplies Rate, anew for each train in each slot; may be nil

	// On-Off sources.
	Count int // how many there are; 0 stands for 1
	Off   Law // of the pauses between On periods
}

// StartRate returns the mean number of trains, batches or On periods that begin
// per slot or time unit.
func (s Source) StartRate() float64 {
	if s.Kind == OnOff {
		return float64(s.Count) / (Mean(s.Length) + Mean(s.Off))
	}
	return s.ArrivalRate
}

// MeanActive returns the mean number of active trains or On periods, or for
// batches what it would be if they were trains.
func (s Source) MeanActive() float64 { return float64(s.StartRate() * Mean(s.Length)) }

// ActiveRate returns the mean work of one active train per slot or time unit.
func (s Source) ActiveRate() float64 {
	if s.Packets == nil {
		return s.Rate
	}
	return float64(s.Rate * Mean(s.Packets))
}

// MeanRate returns the mean work offered per slot or time unit.
func (s Source) MeanRate() float64 { return float64(s.MeanActive() * s.ActiveRate()) }

// MeanRate returns the mean work that all sources offer per slot or time unit.
func (m Model) MeanRate() float64 {
	sum := 0.0
	for _, s := range m.Sources {
		sum += s.MeanRate()
	}
	return sum
}

// StartRate returns the sum of the sources' start rates.
func (m Model) StartRate() float64 {
	sum := 0.0
	for _, s := range m.Sources {
		sum += s.StartRate()
	}
	return sum
}

// Load returns the mean offered rate as a share of the capacity.
func (m Model) Load() float64 { return m.MeanRate() / m.Capacity }

// Finite reports whether the buffer has a limit.
func (m Model) Finite() bool { return !math.IsInf(m.Buffer, 1) }

// TailIndex returns the least tail index among all laws of the model, Off
// periods included. Below 2, sums of the traffic have infinite variance.
func (m Model) TailIndex() float64 {
	alpha := math.Inf(1)
	for _, s := range m.Sources {
		for _, l := range []Law{s.Length, s.Off, s.Starts, s.Packets} {
			if l != nil {
				alpha = min(alpha, l.TailIndex())
			}
		}
	}
	return alpha
}
