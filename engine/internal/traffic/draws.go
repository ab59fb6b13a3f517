package traffic

import (
	"math"
	"math/bits"

	"mgsim/engine/internal/kernel"
	"mgsim/internal/base/det"
	"mgsim/internal/traits"
	"mgsim/rng"
)

// chunk is the most numbers drawn at a time; it keeps the buffers in the first cache.
const chunk = min(kernel.AliasDraws, kernel.LongTrains)

// leastDraws is the fewest that are worth a call of a kernel.
const leastDraws = 32

// scratch is working memory that the sources of one replica share.
type scratch struct {
	bits   [chunk]uint64 // for positions
	fine   [chunk]uint64 // for hazards and guides
	hard   [chunk]int64  // the values of the missed draws
	reals  [2][chunk]float64
	wholes [2][chunk]int64
	codes  [2][chunk]uint16
	short  [chunk]uint16 // the codes that are to become wholes
	slots  [2 * chunk]byte
	missed [chunk]uint16 // the draws that a table left unsure
	listed startList
	placed kernel.LongScratch
	spare  [2]reserve // one for each of codes
	dense  kernel.DenseScratch
}

// draws makes a source's random numbers, at most a chunk at a time. What is drawn
// and not used is dropped, which biases nothing, since the draws are independent.
type draws struct {
	kernel *kernel.Kernel
	*scratch
	bundle kernel.Bundle
	stream rng.Stream
}

// padded rounds n up to what a bundle draws at a time.
func padded(n int) int { return (n + kernel.BundleSize - 1) &^ (kernel.BundleSize - 1) }

// fill returns at least n random words in buffer.
func (d *draws) fill(buffer *[chunk]uint64, n int) []uint64 {
	words := buffer[:padded(n)]
	d.kernel.Fill(&d.bundle, words)
	return words
}

// continuous draws n values. They are dst[i] times the factor.
func (d *draws) continuous(s *sampler, dst *[chunk]float64, n int) (factor float64) {
	factor = d.invert(s, d.fill(&d.fine, n), dst[:padded(n)])
	if s.inverse != nil && s.inverse.Geometric {
		for i, v := range dst[:n] {
			dst[i] = math.Floor(v*factor) + 1
		}
		return 1
	}
	return factor
}

// invert is the law's InverseHazard of each word's exponential number, but for
// rounding to whole numbers and a factor.
func (d *draws) invert(s *sampler, words []uint64, x []float64) (factor float64) {
	if d.kernel.Hazards(words, x) > kernel.DeepTail {
		for i, e := range x {
			x[i] = kernel.Deepen(&d.stream, e)
		}
	}
	if s.hazard > 0 {
		for i := range x {
			x[i] += s.hazard
		}
	}
	inverse := s.inverse
	if inverse == nil {
		for i, e := range x {
			x[i] = s.law.InverseHazard(e)
		}
		return 1
	}
	switch inverse.Argument {
	case traits.Hazard:
	case traits.LogHazard:
		d.kernel.Logs(x)
	case traits.NormalScore:
		for i, e := range x {
			x[i] = det.NormalQuantile(e)
		}
	}
	if inverse.Slope != 0 {
		d.kernel.Exps(x, inverse.Slope, inverse.Scale)
	}
	if offset := inverse.Offset; offset != 0 {
		for i := range x {
			x[i] -= offset
		}
	}
	if most := inverse.Max; most <= math.MaxFloat64 {
		for i := range x {
			x[i] = min(x[i], most)
		}
	}
	return inverse.Factor
}

// invertWhole is invert with the rounding, for the first len(dst) of d.fine. It
// may write as far as the next multiple of kernel.BundleSize.
func (d *draws) invertWhole(s *sampler, dst []int64) {
	n := padded(len(dst))
	x := d.reals[0][:n]
	d.kernel.Wholes(x, dst[:n], d.invert(s, d.fine[:], x), float64(s.up), float64(s.least))
}

// hardValues draws values given that they fall in a cell that is unsure; without a table, any is.
// One word picks such a cell, and what is left of it a point within.
func (d *draws) hardValues(s *sampler, dst []int64) {
	words := d.fill(&d.fine, len(dst))[:len(dst)]
	if s.tabled() {
		for i, word := range words {
			pick, rest := bits.Mul64(word, uint64(len(s.open)))
			words[i] = uint64(s.open[pick])<<(64-s.cellBits) | rest>>s.cellBits
		}
	}
	d.invertWhole(s, dst)
}

// reserve holds hard values, which are cheaper by the dozen.
type reserve struct {
	values [leastDraws]int64
	left   int
}

// reserves returns two empty reserves. A checkpoint holds none, so they last a block at most.
func (d *draws) reserves() (first, second *reserve) {
	d.spare[0].left, d.spare[1].left = 0, 0
	return &d.spare[0], &d.spare[1]
}

// settle returns the value that a code stands for.
func (d *draws) settle(s *sampler, r *reserve, v uint16) uint64 {
	if v != unsure {
		return uint64(v)
	}
	if r.left == 0 {
		d.hardValues(s, r.values[:])
		r.left = len(r.values)
	}
	r.left--
	return uint64(r.values[r.left])
}

// drawCodes draws n codes into dst: each is a value, or unsure.
func (d *draws) drawCodes(s *sampler, dst *[chunk]uint16, n int) {
	switch {
	case s.alias != nil:
		d.kernel.Alias(&d.bundle, s.alias, dst[:(n+kernel.Lanes-1)&^(kernel.Lanes-1)])
	case s.guide != nil:
		lookUp(s.guide, d.fill(&d.fine, (n+3)/4), dst)
	default:
		for i := range n {
			dst[i] = unsure
		}
	}
}

// lookUp reads four codes from each word.
//
//go:noinline
func lookUp(guide *[guideSize]uint16, words []uint64, dst *[chunk]uint16) {
	_, _ = guide[0], dst[0] // no check for nil in the loop
	for i, w := range words {
		at := uint(4*i) % chunk &^ 3 // 4i, in a form that needs no bounds check
		dst[at], dst[at|1] = guide[w%guideSize], guide[uint32(w)>>(32-guideBits)]
		dst[at|2], dst[at|3] = guide[w>>32%guideSize], guide[w>>(64-guideBits)]
	}
}

// one draws a single value.
func (d *draws) one(s *sampler) int64 {
	code := uint16(unsure)
	switch {
	case s.alias != nil:
		code = s.alias.At(uint16(d.stream.Uint64()))
	case s.guide != nil:
		code = s.guide[d.stream.Uint64()%guideSize]
	}
	if code != unsure {
		return int64(code)
	}
	d.hardValues(s, d.hard[:1])
	return d.hard[0]
}

// whole draws n values into dst.
func (d *draws) whole(s *sampler, dst *[chunk]int64, n int) {
	if !s.tabled() {
		d.hardValues(s, dst[:n])
		return
	}
	d.drawCodes(s, &d.short, n)
	if misses := widen(&d.short, dst, n, &d.missed); misses > 0 {
		d.hardValues(s, d.hard[:misses])
		for i, v := range d.hard[:misses] {
			dst[d.missed[i]] = v
		}
	}
}

// widen copies n codes, rounded up to a multiple of four, and lists those that are unsure.
//
//go:noinline
func widen(codes *[chunk]uint16, dst *[chunk]int64, n int, missed *[chunk]uint16) (misses uint) {
	_, _ = codes[0], dst[0] // no check for nil in the loop
	for i := 0; i < n; i += 4 {
		at := uint(i) % chunk &^ 3 // i, in a form that needs no bounds check
		a, b, c, d := int64(codes[at]), int64(codes[at|1]), int64(codes[at|2]), int64(codes[at|3])
		dst[at], dst[at|1], dst[at|2], dst[at|3] = a, b, c, d
		if a|b|c|d == unsure { // so one of them may be
			for j := at; j < at+4; j++ {
				missed[misses%chunk] = uint16(j)
				misses += uint(dst[j%chunk]+1) >> 16 // 1 if it is unsure, without a branch
			}
		}
	}
	return misses
}
