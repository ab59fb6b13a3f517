package main

import (
	. "github.com/mmcloughlin/avo/build"   //nolint:revive,staticcheck // avo is made to read like assembly
	. "github.com/mmcloughlin/avo/operand" //nolint:revive,staticcheck // likewise
)

// Offsets in kernel.Dense and kernel.DenseScratch.
const (
	denseLimits   = 0
	densePatterns = 64
	densePlanes   = 128
	denseWidth    = 256
	denseMask     = 264

	escapedSize = 8
	scratchBits = steps * escapedSize
	denseSpan   = 4
)

// dense mirrors kernel.denseGo. For AVX2 the caller has drawn the bits.
func (v isa) dense() {
	v.text("dense", "denseGo", "(w *Bundle, grid *Grid, d *Dense, s *DenseScratch) int")
	grid, d, s, noted := pointer("grid"), pointer("d"), pointer("s"), GP64()
	XORQ(noted, noted)
	draw, done := v.patternsByShuffle(d, s), func() {}
	if v.masks() {
		draw, done = v.patternsByPermute(d)
	}
	width, mask, shift := v.op(VPBROADCASTW, at(d, denseWidth)), v.op(VPBROADCASTW, at(d, denseMask)), VPSRLVW
	if !v.masks() {
		width, shift = XMM(), VPSRLW
		VMOVQ(at(d, denseWidth), width)
	}
	var pending, last []vec
	for range row / v.width {
		pending, last = append(pending, v.zero()), append(last, v.zero())
	}
	spread := func(i gp, first int, patterns []vec) {
		for p := range pending {
			shift(width, pending[p], pending[p])
			if patterns != nil {
				VPADDW(patterns[p], pending[p], pending[p])
			}
			now := v.op(VANDPD, mask, pending[p])
			change := v.op(VPSUBW, last[p], now)
			VMOVUPD(now, last[p])
			cells := indexed(grid, i, 1, first*row+p*v.width)
			VMOVUPD(v.op(VPADDW, cells, change), cells)
		}
	}
	number := GP32() // of the row
	XORL(number, number)
	// note lists a row in DenseScratch.escaped. The entry is overwritten unless the row has an
	// escape, since a branch on that would be hard to predict.
	note := func(escaped gp) {
		MOVL(number, indexed(s, noted, escapedSize, 0))
		MOVL(escaped, indexed(s, noted, escapedSize, 4))
		INCL(number)
		NEGL(escaped) // which sets the carry unless it is 0
		ADCQ(U8(0), noted)
	}
	const together = 2 // rows in a turn of the loop
	loop(U32(steps*row), together*row, func(i gp) {
		for r := range together {
			patterns, escaped := draw(i, r)
			note(escaped)
			spread(i, r, patterns)
		}
	})
	loop(U32(denseSpan*row), row, func(i gp) { spread(i, steps, nil) })
	done()
	Store(noted, ReturnIndex(0))
	leave()
}

// A rowDrawer returns the patterns of the r-th row after the offset i, with 0 for an escape, and a
// bit for each lane that has one.
type rowDrawer func(i gp, r int) (patterns []vec, escaped gp)

// patternsByPermute draws its own bits, since the generator's latency then hides
// behind the rest of the loop.
func (v isa) patternsByPermute(d gp) (draw rowDrawer, done func()) {
	x := v.loadXoshiro(pointer("w"))
	limits, patterns := v.load(at(d, denseLimits)), v.load(at(d, densePatterns))
	fields := v.word(0x7fff * eachInt16)
	return func(gp, int) ([]vec, gp) {
		u, below, signs, out, escaped := x.next(0), K(), K(), v.vec(), GP32()
		VPCMPGTW(u, v.op(VPERMW, limits, u), below)
		VPERMW_Z(patterns, u, below, out)
		VPMOVW2M(out, signs)
		KMOVD(signs, escaped)
		return []vec{v.op(VANDPD, fields, out)}, escaped
	}, x.store
}

// patternsByShuffle packs the buckets of 32 slots into bytes, and looks up each
// byte of the limits and the patterns in two tables of 16.
func (v isa) patternsByShuffle(d, s gp) rowDrawer {
	return func(i gp, r int) ([]vec, gp) {
		u := []Mem{indexed(s, i, 1, scratchBits+r*row), indexed(s, i, 1, scratchBits+r*row+v.width)}
		low5 := v.word(0x1f * eachInt16)
		bucket := v.op(VPACKUSWB, v.op(VANDPD, u[1], low5), v.op(VANDPD, u[0], low5))
		second := v.op(VPSLLW, U8(3), bucket)
		lookUp := func(plane int) (halves []vec) {
			var bytes [2]vec
			for b := range bytes {
				var tables [2]vec
				for t := range tables {
					tables[t] = v.vec()
					VBROADCASTI128(at(d, densePlanes+(plane+b)*32+t*16), tables[t])
					VPSHUFB(bucket, tables[t], tables[t])
				}
				bytes[b] = tables[0]
				VPBLENDVB(second, tables[1], tables[0], bytes[b])
			}
			return []vec{v.op(VPUNPCKLBW, bytes[1], bytes[0]), v.op(VPUNPCKHBW, bytes[1], bytes[0])}
		}
		limits, patterns := lookUp(0), lookUp(2)
		for p := range patterns {
			VANDPD(v.op(VPCMPGTW, u[p], limits[p]), patterns[p], patterns[p])
		}
		const inOrder = U8(0b11_01_10_00) // packing interleaves the halves of its operands
		escaped := GP32()
		VPMOVMSKB(v.op(VPERMQ, inOrder, v.op(VPACKSSWB, patterns[1], patterns[0])), escaped)
		return v.with(VANDPD, v.word(0x7fff*eachInt16), patterns), escaped
	}
}
