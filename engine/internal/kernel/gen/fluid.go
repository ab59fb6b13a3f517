package main

import (
	. "github.com/mmcloughlin/avo/build"   //nolint:revive,staticcheck // avo is made to read like assembly
	. "github.com/mmcloughlin/avo/operand" //nolint:revive,staticcheck // likewise
	"github.com/mmcloughlin/avo/reg"
)

// These repeat the constants of package kernel for continuous time.
const (
	tickBits = 52
	tagBits  = 11
	endBit   = 1 << (tagBits - 1)
	pauseTag = endBit - 1
	turns    = 4
	pathRoom = 1280 + 64 // kernel.room
)

// Offsets in kernel.Path.
const (
	pathNow = 8 * iota
	pathDrift
	pathIdle
	pathPerDrift
	pathContent
	pathBin
	pathLow
	pathHigh
	pathHeight
	pathNLines
	pathNMarks
	pathNHeights
	pathArea
	pathTo          = pathArea + 8*turns
	pathSpan        = pathTo + 8*pathRoom
	pathMarks       = pathSpan + 8*pathRoom
	pathMarkContent = pathMarks + 8*pathRoom
	pathHeights     = pathMarkContent + 8*pathRoom
	pathScratch     = pathHeights + 2*pathRoom
)

// floatAbove is the predicate "greater than" of VCMPPD.
const floatAbove = U8(0x1e)

// avx is for scalar routines. They need half the instructions that the compiler gives them, and
// serve both vector kernels.
var avx = isa{"AVX", 16}

func fluid() {
	avx512.pairUp()
	avx.rank()
	avx.place()
	for _, v := range []isa{avx2, avx512} {
		v.firstPlaces()
		v.exchange()
	}
	avx.list()
	avx512.listWide()
	avx.findBins()
	avx512.findLowBins()
	avx2.addLines()
}

// scalar returns a new register that holds instruction(a, b).
func scalar(instruction func(...Op), a, b Op) vec {
	r := XMM()
	instruction(a, b, r)
	return r
}

func loadFloat(m Mem) vec {
	r := XMM()
	VMOVSD(m, r)
	return r
}

func loadInt(m Op) reg.GPVirtual {
	r := GP64()
	MOVQ(m, r)
	return r
}

func zeroInt() reg.GPVirtual {
	r := GP64()
	XORL(r.As32(), r.As32())
	return r
}

func zeroFloat() vec {
	r := XMM()
	VXORPD(r, r, r)
	return r
}

// sliceParam returns the address and the length of a slice.
func sliceParam(name string) (base, n gp) {
	return Load(Param(name).Base(), GP64()), Load(Param(name).Len(), GP64())
}

// byLane returns a constant that has f(i) in its 64-bit lane i.
func (v isa) byLane(f func(lane int) uint64) vec {
	data := GLOBL(label("byLane"), RODATA|NOPTR)
	for lane := range v.width / 8 {
		DATA(8*lane, U64(f(lane)))
	}
	return v.load(data)
}

// maskOf returns a new mask register that holds instruction(operands...).
func maskOf(instruction func(...Op), operands ...Op) reg.OpmaskVirtual {
	k := K()
	instruction(append(operands, k)...)
	return k
}

// maskBits returns a mask of eight lanes as a number.
func maskBits(k Op) reg.GPVirtual {
	r := GP64()
	KMOVB(k, r.As32())
	return r
}

// maskFrom is the inverse of maskBits.
func maskFrom(bits reg.GPVirtual) reg.OpmaskVirtual {
	k := K()
	KMOVB(bits.As32(), k)
	return k
}

// keepLanes stores the lanes of x that a mask selects, side by side. It writes a whole vector, which
// is far quicker than compressing into memory.
func keepLanes(x vec, k Op, to Mem) {
	kept := ZMM()
	VPCOMPRESSQ_Z(x, k, kept)
	VMOVUPD(kept, to)
}

// addLanes adds the number of lanes in a mask to a count.
func addLanes(bits reg.GPVirtual, count gp) {
	POPCNTL(bits.As32(), bits.As32())
	ADDQ(bits, count)
}

// byEights runs body for elements i to i + 7 of n. For a last vector that is not full, `valid` has a
// bit for each element that is there; before that it is nil.
func byEights(n gp, body func(i gp, valid reg.GPVirtual)) {
	i, whole := zeroInt(), loadInt(n)
	top, rest, end := label("loop"), label("rest"), label("end")
	ANDQ(I8(-8), whole)
	JEQ(LabelRef(rest))
	align()
	Label(top)
	body(i, nil)
	ADDQ(U8(8), i)
	CMPQ(i, whole)
	JLT(LabelRef(top))
	Label(rest)
	left, valid := loadInt(n), zeroInt()
	SUBQ(i, left)
	JEQ(LabelRef(end))
	BTSQ(left, valid)
	DECQ(valid)
	body(i, valid)
	Label(end)
}
