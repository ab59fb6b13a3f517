package main

import (
	. "github.com/mmcloughlin/avo/build"   //nolint:revive,staticcheck // avo is made to read like assembly
	. "github.com/mmcloughlin/avo/operand" //nolint:revive,staticcheck // likewise
	"github.com/mmcloughlin/avo/reg"
)

// Offsets in kernel.Path.
const (
	fluidNow = 8 * iota
	fluidDrift
	fluidPerDrift
	fluidActive
	fluidContent
	fluidArea
	fluidBin
	fluidLow
	fluidHigh
	fluidHeight
	fluidNLines
	fluidNMarks
	fluidNHeights
	fluidLines
	fluidMarks   = fluidLines + 16*4*pass
	fluidHeights = fluidMarks + 16*pass

	pass      = 512
	tagBits   = 11
	cellShift = 49 // of package bins
)

func fluid() {
	isa{"AVX", 16}.list()
	isa{"AVX", 16}.countLines()
}

// The routines of this file are scalar. They need half the instructions that the
// compiler gives them, and serve both vector kernels.

// scalar returns a new register that holds instruction(a, b).
func scalar(instruction func(a, b, dst Op), a, b Op) vec {
	r := XMM()
	instruction(a, b, r)
	return r
}

func variadic(instruction func(...Op)) func(a, b, dst Op) {
	return func(a, b, dst Op) { instruction(a, b, dst) }
}

var (
	addSD, subSD, mulSD, divSD = variadic(VADDSD), variadic(VSUBSD), variadic(VMULSD), variadic(VDIVSD)
	maxSD, andPD, andnPD       = variadic(VMAXSD), variadic(VANDPD), variadic(VANDNPD)
)

func loadFloat(m Mem) vec {
	r := XMM()
	VMOVSD(m, r)
	return r
}

func loadInt(m Mem) reg.GPVirtual {
	r := GP64()
	MOVQ(m, r)
	return r
}

func zeroFloat() vec {
	r := XMM()
	VXORPD(r, r, r)
	return r
}

// until runs body while it moves p up to end in strides.
func until(p, end gp, stride int, body func()) {
	top := label("loop")
	align()
	Label(top)
	body()
	ADDQ(U8(stride), p)
	CMPQ(p, end)
	JCS(LabelRef(top))
}

// list mirrors kernel.listGo.
func (v isa) list() {
	v.text("list", "listGo", "(f *Path, events []uint64, effects *[Tags]Effect) float64")
	f, effects := pointer("f"), pointer("effects")
	event, end := Load(Param("events").Base(), GP64()), Load(Param("events").Len(), GP64())
	LEAQ(indexed(event, end, 8, 0), end)
	now, drift, perDrift := loadFloat(at(f, fluidNow)), loadFloat(at(f, fluidDrift)), loadFloat(at(f, fluidPerDrift))
	sum, least, zero := loadFloat(at(f, fluidContent)), zeroFloat(), zeroFloat()
	active, lines, marks, busy := loadInt(at(f, fluidActive)), GP64(), GP64(), GP64()
	XORQ(lines, lines) // these two count halves of an entry
	XORQ(marks, marks)
	XORQ(busy, busy)
	VUCOMISD(zero, sum)
	SETHI(busy.As8())
	until(event, end, 8, func() {
		key, whole, tick := loadInt(at(event, 0)), GP64(), XMM()
		MOVQ(key, whole)
		SHRQ(U8(tagBits), whole)
		VCVTSI2SDQ(whole, zero, tick)
		span := scalar(subSD, now, tick)
		VMOVAPD(tick, now)
		change := scalar(mulSD, span, scalar(mulSD, perDrift, drift))
		VADDSD(change, sum, sum)
		to, filled := scalar(maxSD, change, scalar(subSD, least, sum)), GP64()
		VMINSD(least, sum, least)
		VMOVSD(to, indexed(f, lines, 8, fluidLines))
		VMOVSD(span, indexed(f, lines, 8, fluidLines+8))
		XORQ(filled, filled)
		VUCOMISD(zero, to)
		SETHI(filled.As8())
		ORQ(filled, busy)
		LEAQ(indexed(lines, busy, 2, 0), lines)
		MOVQ(filled, busy)

		ANDQ(U32(1<<tagBits-1), key)
		ADDQ(key, key)
		VADDSD(indexed(effects, key, 8, 0), drift, drift)
		both, plain := GP64(), label("plain")
		MOVQ(active, both)
		ADDQ(indexed(effects, key, 8, 8), active)
		ADDQ(active, both)
		CMPQ(both, U8(1))
		JNE(LabelRef(plain))
		MOVQ(loadInt(at(event, 0)), indexed(f, marks, 8, fluidMarks))
		VMOVSD(to, indexed(f, marks, 8, fluidMarks+8))
		ADDQ(U8(2), marks)
		Label(plain)
	})
	SHRQ(U8(1), lines)
	SHRQ(U8(1), marks)
	MOVQ(lines, at(f, fluidNLines))
	MOVQ(marks, at(f, fluidNMarks))
	MOVQ(active, at(f, fluidActive))
	VMOVSD(now, at(f, fluidNow))
	VMOVSD(drift, at(f, fluidDrift))
	Store(scalar(subSD, at(f, fluidContent), sum), ReturnIndex(0))
	RET()
}

// countLines mirrors kernel.countGo, with bins.Index.Bin.
func (v isa) countLines() {
	const floor, ticks, pace = 0, 8, 16 // in kernel.BinSums
	v.text("countLines", "countGo", "(f *Path, guide *uint16, edges *float64, sums *BinSums)")
	f, guide := pointer("f"), pointer("guide")
	edges, sums := pointer("edges"), pointer("sums")
	line, end, ended := GP64(), loadInt(at(f, fluidNLines)), GP64()
	LEAQ(at(f, fluidLines), line)
	SHLQ(U8(4), end) // a Line has 16 bytes
	ADDQ(line, end)
	XORQ(ended, ended)
	bin, low := loadInt(at(f, fluidBin)), loadInt(at(f, fluidLow))
	high, height := loadInt(at(f, fluidHigh)), loadInt(at(f, fluidHeight))
	from, area := loadFloat(at(f, fluidContent)), loadFloat(at(f, fluidArea))
	edge := loadFloat(indexed(edges, bin, 8, 0))
	before, zero := zeroFloat(), zeroFloat()
	// settle adds to the bin of `from`, given the change of pace there.
	settle := func(change, within vec) {
		s := GP64()
		MOVQ(bin, s)
		SHLQ(U8(5), s) // a BinSums has 32 bytes
		time := scalar(mulSD, change, scalar(subSD, indexed(sums, s, 1, floor), from))
		if within != nil {
			VADDSD(within, time, time)
		}
		VMOVSD(scalar(addSD, indexed(sums, s, 1, ticks), time), indexed(sums, s, 1, ticks))
		VMOVSD(scalar(addSD, indexed(sums, s, 1, pace), change), indexed(sums, s, 1, pace))
	}
	until(line, end, 16, func() {
		to, span, next := loadFloat(at(line, 0)), loadFloat(at(line, 8)), loadInt(at(line, 0))
		SHRQ(U8(cellShift), next)
		MOVWQZX(indexed(guide, next, 2, 0), next)
		VUCOMISD(to, loadFloat(indexed(edges, next, 8, 0)))
		higher, nextEdge := label("higher"), XMM()
		Label(higher)
		ADCQ(U8(0), next)
		VMOVSD(indexed(edges, next, 8, 0), nextEdge)
		VUCOMISD(to, nextEdge)
		JCS(LabelRef(higher))

		stays, last := XMM(), scalar(maxSD, zero, to)
		VCMPSD(U8(0), edge, nextEdge, stays) // equal
		rate := scalar(andnPD, scalar(divSD, scalar(subSD, from, to), span), stays)
		within := scalar(andPD, span, stays)
		settle(scalar(subSD, rate, before), within)
		moving := scalar(addSD, within, scalar(mulSD, rate, scalar(subSD, from, last)))
		VADDSD(scalar(mulSD, moving, scalar(addSD, from, last)), area, area)
		VMOVAPD(last, from)
		VMOVAPD(rate, before)
		VMOVAPD(nextEdge, edge)
		MOVQ(next, bin)

		for _, most := range []gp{height, high} {
			CMPQ(next, most)
			CMOVQGT(next, most)
		}
		CMPQ(next, low)
		CMOVQLT(next, low)
		MOVW(height.As16(), indexed(f, ended, 2, fluidHeights))
		CMPQ(next, U8(1))
		CMOVQCS(next, height)
		ADCQ(U8(0), ended)
	})
	settle(before, nil)
	VMOVSD(from, at(f, fluidContent))
	VMOVSD(area, at(f, fluidArea))
	for i, r := range []gp{bin, low, high, height} {
		MOVQ(r, at(f, fluidBin+8*i))
	}
	MOVQ(ended, at(f, fluidNHeights))
	RET()
}
