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

// avx is for scalar routines. They need half the instructions that the compiler gives them, and
// serve both vector kernels.
var avx = isa{"AVX", 16}

func fluid() {
	avx.rank()
	avx.place()
	for _, v := range []isa{avx2, avx512} {
		v.pairUp()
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
