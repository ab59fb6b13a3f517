package main

import (
	"slices"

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

	escapedSize = 8 + row
	scratchBits = steps / 2 * escapedSize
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
			// The halves are a multiple of 4096 bytes apart, so a load from one would
			// seem to depend on a store to the other: both loads come first.
			upper, lower := indexed(grid, i, 1, first*row+p*v.width), indexed(grid, i, 1, (first+steps/2)*row+p*v.width)
			upperSum := v.op(VPADDD, upper, v.op(VPMADDWD, v.word(1<<32|1), change)) // the low int16 of each pair
			lowerSum := v.op(VPADDD, lower, v.op(VPSRAD, U8(16), change))            // the high one
			VMOVUPD(upperSum, upper)
			VMOVUPD(lowerSum, lower)
		}
	}
	// ifEscaped runs then if any of the patterns is an escape.
	ifEscaped := func(patterns []vec, then func()) {
		union, plain := patterns[0], label("plain")
		for _, p := range patterns[1:] {
			union = v.op(VORPD, p, union)
		}
		if v.masks() {
			k := K()
			VPMOVW2M(union, k)
			KORTESTD(k, k)
		} else {
			signs := GP32()
			VPMOVMSKB(union, signs)
			ANDL(U32(0xaaaa_aaaa), signs) // those of the high bytes
		}
		JEQ(LabelRef(plain))
		then()
		Label(plain)
	}
	// note lists a row in DenseScratch.escaped, and takes the escapes out of its patterns.
	note := func(i gp, ahead int, patterns []vec) {
		number, record := GP64(), GP64()
		LEAQ(at(i, ahead*row), number)
		SHRQ(U8(6), number) // from bytes to rows
		IMUL3Q(U8(escapedSize), noted, record)
		MOVQ(number, indexed(s, record, 1, 0))
		INCQ(noted)
		for p, part := range patterns {
			VMOVUPD(part, indexed(s, record, 1, 8+p*v.width))
			VANDPD(v.word(0x7fff_7fff_7fff_7fff), part, part)
		}
	}
	together := 1 // rows; AVX-512 has the registers to share one test among several
	if v.masks() {
		together = 4
	}
	loop(U32(steps/2*row), together*row, func(i gp) {
		rows := make([][]vec, together)
		for r := range rows {
			rows[r] = draw(i)
		}
		ifEscaped(slices.Concat(rows...), func() {
			for r, patterns := range rows {
				ifEscaped(patterns, func() { note(i, r, patterns) })
			}
		})
		for r, patterns := range rows {
			spread(i, r, patterns)
		}
	})
	loop(U32(denseSpan*row), row, func(i gp) { spread(i, steps/2, nil) })
	done()
	Store(noted, ReturnIndex(0))
	leave()
}

// patternsByPermute draws its own bits, since the generator's latency then hides
// behind the rest of the loop.
func (v isa) patternsByPermute(d gp) (draw func(i gp) []vec, done func()) {
	x := v.loadXoshiro(pointer("w"))
	limits, patterns := v.load(at(d, denseLimits)), v.load(at(d, densePatterns))
	return func(gp) []vec {
		u, below, out := x.next(0), K(), v.vec()
		VPCMPGTW(u, v.op(VPERMW, limits, u), below)
		VPERMW_Z(patterns, u, below, out)
		return []vec{out}
	}, x.store
}

// patternsByShuffle packs the buckets of 32 slots into bytes, and looks up each
// byte of the limits and the patterns in two tables of 16.
func (v isa) patternsByShuffle(d, s gp) (draw func(i gp) []vec) {
	return func(i gp) []vec {
		u := []Mem{indexed(s, i, 1, scratchBits), indexed(s, i, 1, scratchBits+v.width)}
		low5 := v.word(0x001f_001f_001f_001f)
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
		return patterns
	}
}
