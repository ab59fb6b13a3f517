package kernel

import (
	"encoding/binary"
	"math"
	"math/bits"

	"mgsim/rng"
)

// BundleSize is the number of streams in a Bundle: the 64-bit words of an AVX-512 vector.
const BundleSize = 8

// Bundle is eight streams of package rng side by side, laid out for vector registers:
// element [w][i] is word w of the state of stream i.
type Bundle [4][BundleSize]uint64

// NewBundle returns the streams whose paths are (a, b, c, i), for i from 0 to 7.
func NewBundle(seed, a, b, c uint64) Bundle {
	var bundle Bundle
	for i := range uint64(BundleSize) {
		state, _ := rng.New(seed, rng.Path{a, b, c, i}).MarshalBinary() // fails for the zero Stream only
		for w := range bundle {
			bundle[w][i] = binary.LittleEndian.Uint64(state[8*w:])
		}
	}
	return bundle
}

// fillGo sets dst[8n+i] to the n-th next output of stream i, as rng.Stream.Uint64 gives it.
func fillGo(bundle *Bundle, dst []uint64) {
	for i := range BundleSize {
		a, b, c, d := bundle[0][i], bundle[1][i], bundle[2][i], bundle[3][i]
		for at := uint(i); at < uint(len(dst)); at += BundleSize {
			dst[at] = bits.RotateLeft64(a+d, 23) + a
			c, d = c^a, d^b
			a, b, c, d = a^d, b^c, c^b<<17, bits.RotateLeft64(d, 45)
		}
		bundle[0][i], bundle[1][i], bundle[2][i], bundle[3][i] = a, b, c, d
	}
}

// Unit is rng.Stream.Uniform for 64 bits that are drawn already.
func Unit(word uint64) float64 {
	return math.Float64frombits(word>>12|1023<<52) - (1 - 0x1p-53)
}

// DeepTail is the value of −ln U beyond which fewer than 32 bits of U are left to tell values apart.
const DeepTail = 20 * math.Ln2

// Deepen turns e = −ln U into an exponential number with no upper limit, as
// rng.Stream.Exponential does: the law is memoryless, so beyond DeepTail it begins again.
func Deepen(s *rng.Stream, e float64) float64 {
	if e > DeepTail {
		return DeepTail + s.Exponential()
	}
	return e
}
