// Package model describes a queue, its sources and their laws as plain values
// that check themselves and know their moments.
package model

import (
	"fmt"
	"math"

	"mgsim/internal/base/input"
)

// Limits on the size of a model. They keep memory bounded.
const (
	MaxSources = 1000 // [[source]] tables
	MaxActive  = 1e7  // mean number of active trains, over all sources
	MaxOnOff   = 1e6  // On-Off sources, over all tables
)

// Model is a queue and the traffic that feeds it.
type Model struct {
	Continuous   bool    // a fluid queue; otherwise time is in slots
	Capacity     float64 // work served per slot or time unit
	Buffer       float64 // +Inf if there is no limit
	AfterService bool    // in slots: Q is read after the slot's service
	Sources      []Source
}

// Kind is the type of a source.
type Kind string

// The kinds of source.
const (
	Trains  Kind = "trains"  // each start is active for Length
	Batches Kind = "batches" // each start brings Rate·Length at once
	OnOff   Kind = "onoff"   // Count sources alternate between Length and Off
)

// Source is one class of traffic. In slots its laws take whole values.
type Source struct {
	Kind   Kind
	Rate   float64 // work per slot or time unit while active
	Length Law     // of a train, a batch or an On period

	// Trains and batches.
	ArrivalRate float64 // mean number of starts per slot or time unit
	Starts      Law     // starts per slot; nil if they are Poisson and independent
	Repeat      float64 // probability that a slot repeats the previous number of starts
	Packets     Law     // multiplies Rate, anew for each train in each slot; may be nil

	// On-Off sources.
	Count int
	Off   Law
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

// CheckSize refuses a model beyond the limits.
func (m Model) CheckSize() error {
	active, onOff := 0.0, 0
	for i, s := range m.Sources {
		key := fmt.Sprintf("source.%d", i)
		if onOff += s.Count; onOff > MaxOnOff {
			return input.Errorf("%s.count: %d On-Off sources in all, and the limit is %d; use fewer, or trains",
				key, onOff, int(MaxOnOff))
		}
		if s.Kind == Trains {
			active += s.MeanActive()
		}
		if active > MaxActive {
			return input.Errorf("%s: %.3g trains are active on average, and the limit is %.0e; "+
				"lower arrival_rate, load or the mean length", key, active, MaxActive)
		}
		if !m.Continuous && s.ArrivalRate > MaxActive {
			return input.Errorf("%s.arrival_rate: %.3g starts a slot, and the limit is %.0e; use shorter slots",
				key, s.ArrivalRate, MaxActive)
		}
		if s.Starts != nil && s.Kind == Trains && MostStarts(s.Starts)*Mean(s.Length) > 10*MaxActive {
			return input.Errorf("%s.starts: its largest value times the mean length is beyond the limit of %.0e; "+
				"use a law with a shorter tail, or pareto with max", key, 10*MaxActive)
		}
	}
	return nil
}

// MostStarts returns a number of starts that a slot exceeds with a probability
// below 10^-30.
func MostStarts(starts Law) float64 { return starts.InverseHazard(70) }

// CheckStable refuses a queue that grows without bound.
func (m Model) CheckStable() error {
	if load := m.Load(); input.Tidy(load) >= 1 && !m.Finite() {
		return input.Errorf("the load is %.6g, so with an infinite buffer the queue grows without bound; "+
			"lower the sources' arrival_rate, load, count or rate, raise queue.capacity above %.6g, or set queue.buffer",
			load, m.MeanRate())
	}
	return nil
}
