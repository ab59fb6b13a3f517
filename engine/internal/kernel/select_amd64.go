package kernel

import (
	"unsafe"

	"golang.org/x/sys/cpu"
)

func vectorKernels() []*Kernel {
	var kernels []*Kernel
	if !cpu.X86.HasPOPCNT { // every real CPU with AVX2 has it, but a virtual one may hide it
		return nil
	}
	if cpu.X86.HasAVX2 {
		kernels = append(kernels, &avx2)
	}
	if cpu.X86.HasAVX512F && cpu.X86.HasAVX512BW && cpu.X86.HasAVX512DQ && cpu.X86.HasAVX512VL {
		kernels = append(kernels, &avx512)
	}
	return kernels
}

func init() {
	if cpu.X86.HasAVX512VBMI && cpu.X86.HasAVX512GFNI && cpu.X86.HasAVX512BITALG { // Ice Lake, Zen 4 and later
		avx512.Lanes.NarrowKeys.countNear, avx512.Lanes.WideKeys.countNear = countNearAVX512, countNearAVX512
	}
}

// denseAfterFill serves AVX2, which has too few registers to draw the bits as it goes.
func denseAfterFill(w *Bundle, g *Grid, d *Dense, s *DenseScratch) int {
	fillAVX2(w, s.bits[:])
	return denseAVX2(w, g, d, s)
}

// aliasAfterFill does likewise.
func aliasAfterFill(w *Bundle, a *Alias, dst []uint16) {
	fillAVX2(w, unsafe.Slice((*uint64)(unsafe.Pointer(&dst[0])), len(dst)/4))
	aliasAVX2(w, a, dst)
}

var avx2 = Kernel{
	Name: "avx2", fill: fillAVX2, hazards: hazardsAVX2, logs: logsAVX2, exps: expsAVX2, wholes: wholesAVX2,
	dense: denseAfterFill, fold: foldAVX2, alias: aliasAfterFill, alternate: alternateAMD64, packetize: packetizeAMD64,
	placeShort: placeShortAMD64, placeLong: placeLongGo, fluidOps: fluidAVX2,
	Lanes: &LaneOps{
		Totals: totalsAVX2,
		Narrow: Recursion[int16]{Compose: composeNarrowAVX2, Run: runNarrowAVX2, Room: narrowRoom},
		Wide:   Recursion[float64]{Compose: composeWideAVX2, Run: runWideAVX2, Room: wideRoom},
		Keys:   keysAVX2,
		NarrowKeys: Counter[int16]{
			countKeys: count16AVX2, countBytes: count8AVX2, pack: pack16AVX2, countLowest: countLowestAVX2,
		},
		WideKeys: Counter[int32]{
			countKeys: count32AVX2, countBytes: count8AVX2, pack: pack32AVX2, countLowest: countLowestAVX2,
		},
	},
}

var avx512 = Kernel{
	Name: "avx512", fill: fillAVX512, hazards: hazardsAVX512, logs: logsAVX512, exps: expsAVX512, wholes: wholesAVX512,
	dense: denseAVX512, fold: foldAVX512, alias: aliasAVX512, alternate: alternateAMD64, packetize: packetizeAMD64,
	placeShort: placeShortAMD64, placeLong: placeLongAVX512, fluidOps: fluidAVX512,
	Lanes: &LaneOps{
		Totals: totalsAVX512,
		Narrow: Recursion[int16]{Compose: composeNarrowAVX512, Run: runNarrowAVX512, Room: narrowRoom},
		Wide:   Recursion[float64]{Compose: composeWideAVX512, Run: runWideAVX512, Room: wideRoom},
		Keys:   keysAVX512,
		NarrowKeys: Counter[int16]{
			countKeys: count16AVX512, countBytes: count8AVX512, pack: pack16AVX512, countLowest: countLowestAVX512,
		},
		WideKeys: Counter[int32]{
			countKeys: count32AVX512, countBytes: count8AVX512, pack: pack32AVX512, countLowest: countLowestAVX512,
		},
	},
}
