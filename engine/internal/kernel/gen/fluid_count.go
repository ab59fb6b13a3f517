package main

import (
	. "github.com/mmcloughlin/avo/build"   //nolint:revive,staticcheck // avo is made to read like assembly
	. "github.com/mmcloughlin/avo/operand" //nolint:revive,staticcheck // likewise
)

// addLines adds the lines to the sums of their bins and to the area. A vector of AVX2 has one line of
// each turn; a wider one would gain little, since the sums of the bins go line by line.
func (v isa) addLines() {
	const partBytes, binShift = 16, 6 // a kernel.BinSums has 64 bytes, in four parts
	v.text("addLines", "the sums of countGo, after findBinsAVX", "(p *Path, sums *BinSums)")
	p := pointer("p")
	n := loadInt(at(p, pathNLines))
	MOVQ(loadInt(indexed(p, n, 8, countFrom)), at(p, pathContent))
	MOVQ(loadInt(indexed(p, n, 8, countBins)), at(p, pathBin))
	sums, area, carry := pointer("sums"), v.load(at(p, pathArea)), v.zero()
	low, high := v.op(VBROADCASTSD, at(p, pathLow)), v.op(VBROADCASTSD, at(p, pathHigh))
	INCQ(n) // the first line that goes nowhere books the end of the path
	loop(n, turns, func(i gp) {
		line := func(offset int) Mem { return indexed(p, i, 8, offset) }
		from, end, span := v.load(line(countFrom)), v.load(line(countFrom+8)), v.load(line(pathSpan))
		next, stays := v.load(line(countBins+8)), v.vec()
		VPCMPEQQ(line(countBins), next, stays)
		VPMINSD(next, low, low) // the upper halves of the lanes are 0
		VPMAXSD(next, high, high)
		pace := v.op(VANDNPD, v.op(VDIVPD, v.op(VSUBPD, from, v.load(line(pathTo))), span), stays)
		within := v.op(VANDPD, span, stays)
		moving := v.op(VADDPD, within, v.op(VMULPD, pace, v.op(VSUBPD, from, end)))
		VADDPD(v.op(VMULPD, moving, v.op(VADDPD, from, end)), area, area)

		rotated, lastPace := v.op(VPERMQ, U8(0b10_01_00_11), pace), v.vec()
		VPBLENDD(U8(0b11), carry, rotated, lastPace)
		VMOVAPD(rotated, carry)
		change := v.op(VSUBPD, pace, lastPace)
		ticks := v.op(VADDPD, within, v.op(VMULPD, change, v.op(VSUBPD, line(countFloors), from)))
		// The ticks and the pace of a line lie side by side: of lines 0 and 2, and of 1 and 3.
		pairs := [2]vec{v.op(VUNPCKLPD, change, ticks), v.op(VUNPCKHPD, change, ticks)}
		for turn := range turns {
			pair := pairs[turn%2].AsX()
			if turn >= 2 {
				pair = XMM()
				VEXTRACTF128(U8(1), pairs[turn%2], pair)
			}
			bin := loadInt(line(countBins + 8*turn))
			SHLQ(U8(binShift), bin)
			part := indexed(sums, bin, 1, partBytes*turn)
			VMOVUPD(scalar(VADDPD, part, pair), part)
		}
	})
	VMOVUPD(area, at(p, pathArea))
	v.reduce(VPMINSD, low)
	v.reduce(VPMAXSD, high)
	VMOVSD(low.AsX(), at(p, pathLow))
	VMOVSD(high.AsX(), at(p, pathHigh))
	leave()
}
