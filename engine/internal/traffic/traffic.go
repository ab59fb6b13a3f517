// Package traffic generates the arrivals of a model's sources, a block of time
// at a time: as grids of slots, or as the sorted events of a fluid queue.
//
// Which random numbers a source draws, and in what order, is part of the stream version. So are
// the constants that choose between two ways of drawing.
package traffic

import (
	"errors"

	"mgsim/engine/internal/kernel"
	"mgsim/internal/base/input"
	"mgsim/internal/traits"
	"mgsim/model"
	"mgsim/rng"
)

// generator is a way in which bursts start.
type generator int

const (
	noGenerator   generator = iota
	poissonStarts           // trains or batches, as a Poisson process
	lawOfStarts             // trains or batches, with a law for their number in each slot
	alternation             // On-Off sources
)

// generatorOf returns the generator that serves a source. A new kind has none until it is named here.
func generatorOf(s model.Source, continuous bool) generator {
	switch {
	case !traits.Sustained(s) && !traits.Instant(s):
		return noGenerator
	case traits.Alternating(s):
		return alternation
	case traits.PoissonStarts(s):
		return poissonStarts
	case traits.Open(s) && s.Starts != nil && !continuous:
		return lawOfStarts
	}
	return noGenerator
}

// Check refuses a model with a source that no generator serves.
func Check(m model.Model) error {
	for i, s := range m.Sources {
		if generatorOf(s, m.Continuous) == noGenerator {
			return input.Errorf("source.%d: the engine has no generator for this source of kind %q", i, s.Kind)
		}
	}
	return nil
}

// State is all that a source carries from one block to the next.
type State struct {
	Bundle kernel.Bundle `json:"wide"`             // for draws in bulk
	Stream rng.Stream    `json:"stream"`           // for single draws
	Ends   []byte        `json:"ends,omitempty"`   // of the active trains, as a packed calendar
	Starts []byte        `json:"starts,omitempty"` // of the next On periods
	// In slots, Near[i] more trains end just before slot i of the coming block.
	Near []int32 `json:"near,omitempty"`
	Last int64   `json:"last,omitempty"` // the previous slot's number of starts
}

var errState = errors.New("the state of a source does not fit its model")

// source is the working form of a State.
type source struct {
	draws
	ends   calendar
	starts *calendar // nil but for On-Off sources
}

// The roles of a source's streams, which are the third number of their paths.
const (
	roleBundle = iota
	roleSingle
)

// streamID names the streams of one source.
type streamID struct {
	seed           uint64
	replica, index int
}

// init gives the source its streams, and empty calendars.
func (s *source) init(k *kernel.Kernel, shared *scratch, id streamID, g generator) {
	s.draws = draws{
		kernel: k, scratch: shared,
		bundle: kernel.NewBundle(id.seed, uint64(id.replica), uint64(id.index), roleBundle),
		stream: rng.New(id.seed, rng.Path{uint64(id.replica), uint64(id.index), roleSingle}),
	}
	s.ends.reset(0)
	if g == alternation {
		s.starts = new(calendar)
		s.starts.reset(0)
	}
}

// state copies the source between two blocks of blockSize slots or ticks.
func (s *source) state(blockSize uint64) State {
	state := State{Bundle: s.bundle, Stream: s.stream, Ends: s.ends.pack(blockSize)}
	if s.starts != nil {
		state.Starts = s.starts.pack(blockSize)
	}
	return state
}

// restore takes the state at the start of a block. Each of the On-Off members has one next start.
func (s *source) restore(state State, block int64, blockSize uint64, members int) error {
	s.bundle, s.stream = state.Bundle, state.Stream
	sound := s.stream != rng.Stream{} && s.bundle != kernel.Bundle{} && s.ends.unpack(block, state.Ends, blockSize)
	if s.starts != nil {
		sound = sound && s.starts.unpack(block, state.Starts, blockSize) && s.starts.size == members
	} else {
		sound = sound && len(state.Starts) == 0
	}
	if !sound {
		return errState
	}
	return nil
}
