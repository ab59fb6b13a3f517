// Package rng provides splittable random streams and exact samplers whose
// output is the same on every CPU.
//
// A stream is xoshiro256++ (Blackman and Vigna 2021). Its starting state is
// Philox4x64-10 (Salmon et al. 2011) of the seed and a path of four numbers, so
// any stream can be made without making the others.
package rng

import "math/bits"

// Path names one stream among those of a seed.
type Path [4]uint64

// Stream is the state of one generator. It satisfies math/rand/v2.Source.
type Stream [4]uint64

// New returns the stream of the seed at the path.
func New(seed uint64, path Path) Stream {
	return philox(path, [2]uint64{seed, 0})
}

// Uint64 returns the next 64 random bits.
func (s *Stream) Uint64() uint64 {
	a, b, c, d := s[0], s[1], s[2]^s[0], s[3]^s[1]
	out := bits.RotateLeft64(a+s[3], 23) + a
	s[0], s[1], s[2], s[3] = a^d, b^c, c^b<<17, bits.RotateLeft64(d, 45)
	return out
}

func philox(c [4]uint64, key [2]uint64) [4]uint64 {
	for range 10 {
		hi0, lo0 := bits.Mul64(0xD2E7470EE14C6C93, c[0])
		hi1, lo1 := bits.Mul64(0xCA5A826395121157, c[2])
		c = [4]uint64{hi1 ^ c[1] ^ key[0], lo1, hi0 ^ c[3] ^ key[1], lo0}
		key[0] += 0x9E3779B97F4A7C15
		key[1] += 0xBB67AE8584CAA73B
	}
	return c
}

// Lanes is the number of generators in a Wide.
const Lanes = 8

// Wide is eight streams side by side, laid out for vector registers:
// element [w][i] is word w of lane i.
type Wide [4][Lanes]uint64

// NewWide returns the streams whose paths are (a, b, c, lane).
func NewWide(seed, a, b, c uint64) Wide {
	var w Wide
	for lane := range uint64(Lanes) {
		for word, v := range New(seed, Path{a, b, c, lane}) {
			w[word][lane] = v
		}
	}
	return w
}

// Fill sets dst[8i+lane] to the lane's i-th next output. The length of dst must
// be a multiple of Lanes.
func (w *Wide) Fill(dst []uint64) {
	for lane := range Lanes {
		a, b, c, d := w[0][lane], w[1][lane], w[2][lane], w[3][lane]
		for i := uint(lane); i < uint(len(dst)); i += Lanes {
			dst[i] = bits.RotateLeft64(a+d, 23) + a
			c, d = c^a, d^b
			a, b, c, d = a^d, b^c, c^b<<17, bits.RotateLeft64(d, 45)
		}
		w[0][lane], w[1][lane], w[2][lane], w[3][lane] = a, b, c, d
	}
}
