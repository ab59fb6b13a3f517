// Package rng provides splittable random streams, and exact samplers whose output is the
// same on every CPU and in every release.
//
// A stream is xoshiro256++ (Blackman and Vigna 2021). Its first state is Philox4x64-10
// (Salmon et al. 2011) of a seed and a [Path], so any stream can be made without making the
// others: give each replica and each source its own, and the result does not depend on the
// order of the work. A stream can be stored as JSON or bytes, and goes on where it was.
//
// The streams are for simulation, not for cryptography.
package rng

import (
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"math/bits"
)

// Path names one stream among those of a seed, for instance Path{replica, source}.
type Path [4]uint64

// Stream is one generator. Make it with [New], or decode it; the zero value is no generator.
// A copy repeats the numbers of the original. A Stream is not safe for concurrent use.
//
// A *Stream is a math/rand/v2.Source, so rand.New(&stream) adds that package's methods.
type Stream struct{ state [4]uint64 }

// New returns the stream of the seed at the path.
func New(seed uint64, path Path) Stream {
	return Stream{state: philox(path, [2]uint64{seed, 0})}
}

// Uint64 returns the next 64 random bits.
func (s *Stream) Uint64() uint64 {
	a, b, c, d := s.state[0], s.state[1], s.state[2], s.state[3]
	out := bits.RotateLeft64(a+d, 23) + a
	c ^= a
	d ^= b
	s.state[0], s.state[1], s.state[2], s.state[3] = a^d, b^c, c^b<<17, bits.RotateLeft64(d, 45)
	return out
}

// philox is Philox4x64 with 10 rounds. The constants are those of the paper.
func philox(counter [4]uint64, key [2]uint64) [4]uint64 {
	for range 10 {
		hi0, lo0 := bits.Mul64(0xD2E7470EE14C6C93, counter[0])
		hi1, lo1 := bits.Mul64(0xCA5A826395121157, counter[2])
		counter = [4]uint64{hi1 ^ counter[1] ^ key[0], lo1, hi0 ^ counter[3] ^ key[1], lo0}
		key[0] += 0x9E3779B97F4A7C15
		key[1] += 0xBB67AE8584CAA73B
	}
	return counter
}

// errZero is about the one state that xoshiro never leaves.
var errZero = errors.New("rng: the stream's state is all zero; make streams with rng.New")

// MarshalJSON writes the state as an array of four whole numbers.
func (s Stream) MarshalJSON() ([]byte, error) {
	if s == (Stream{}) {
		return nil, errZero
	}
	return json.Marshal(s.state)
}

// UnmarshalJSON reads what MarshalJSON wrote.
func (s *Stream) UnmarshalJSON(data []byte) error {
	var words []uint64
	if err := json.Unmarshal(data, &words); err != nil {
		return fmt.Errorf("rng: %w", err)
	}
	if len(words) != len(s.state) {
		return fmt.Errorf("rng: a stream has %d numbers, not %d", len(s.state), len(words))
	}
	return s.set([4]uint64(words))
}

// MarshalBinary writes the four numbers of the state in 32 bytes, little-endian.
func (s Stream) MarshalBinary() ([]byte, error) {
	if s == (Stream{}) {
		return nil, errZero
	}
	return binary.Append(nil, binary.LittleEndian, s.state[:])
}

// UnmarshalBinary reads what MarshalBinary wrote.
func (s *Stream) UnmarshalBinary(data []byte) error {
	var state [4]uint64
	if n, err := binary.Decode(data, binary.LittleEndian, state[:]); err != nil || n != len(data) {
		return fmt.Errorf("rng: a stream has %d bytes, not %d", binary.Size(state), len(data))
	}
	return s.set(state)
}

func (s *Stream) set(state [4]uint64) error {
	if state == [4]uint64{} {
		return errZero
	}
	s.state = state
	return nil
}
