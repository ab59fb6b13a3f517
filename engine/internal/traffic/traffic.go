// Package traffic generates the arrivals of a model's sources, a block of time
// at a time: as grids of slots, or as the sorted events of a fluid queue.
package traffic

import (
	"errors"

	"mgsim/engine/internal/kernel"
	"mgsim/rng"
)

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
	ends, starts calendar
}

// The roles of a source's streams.
const (
	roleWide = iota
	roleSingle
)

func (s *source) seed(k *kernel.Kernel, scratch *scratch, seed uint64, replica, index int) {
	s.ends.reset(0)
	s.starts.reset(0)
	s.draws = draws{
		kernel: k, scratch: scratch,
		bundle: kernel.NewBundle(seed, uint64(replica), uint64(index), roleWide),
		stream: rng.New(seed, rng.Path{uint64(replica), uint64(index), roleSingle}),
	}
}

func (s *source) state() State {
	return State{Bundle: s.bundle, Stream: s.stream, Ends: s.ends.pack(), Starts: s.starts.pack()}
}

// restore takes the state at the start of a block. Offsets lie below size.
func (s *source) restore(state State, block int64, size uint64, onOff int) error {
	s.bundle, s.stream = state.Bundle, state.Stream
	if !s.ends.unpack(block, state.Ends, size) || !s.starts.unpack(block, state.Starts, size) || s.starts.size != onOff ||
		s.stream == (rng.Stream{}) || s.bundle == (kernel.Bundle{}) {
		return errState
	}
	return nil
}
