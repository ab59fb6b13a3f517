package kernel

import "golang.org/x/sys/cpu"

func vectorKernels() []*Kernel {
	var kernels []*Kernel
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
		avx512.Lanes.countNear = countNearAVX512
	}
}

// denseAfterFill serves AVX2, which has too few registers to draw the bits as it goes.
func denseAfterFill(w *Bundle, g *Grid, d *Dense, s *DenseScratch) int {
	fillAVX2(w, s.bits[:])
	return denseAVX2(w, g, d, s)
}

var avx2 = Kernel{
	Name: "avx2", fill: fillAVX2, hazards: hazardsAVX2, logs: logsAVX2, exps: expsAVX2,
	dense: denseAfterFill, fold: foldAVX2, wholes: wholesAVX2, fluidOps: fluidAVX2,
	Lanes: &LaneOps{
		Totals: totalsAVX2,
		Narrow: Recursion[int32]{Compose: composeNarrowAVX2, Run: runNarrowAVX2, Exact: 1 << 31},
		Wide:   Recursion[float64]{Compose: composeWideAVX2, Run: runWideAVX2, Keys: keysAVX2, Exact: 1 << 53},
		pack:   packAVX2, countBytes: countBytesAVX2, countWords: countWordsAVX2,
	},
}

var avx512 = Kernel{
	Name: "avx512", fill: fillAVX512, hazards: hazardsAVX512, logs: logsAVX512, exps: expsAVX512,
	dense: denseAVX512, fold: foldAVX512, wholes: wholesAVX512, fluidOps: fluidAVX512,
	Lanes: &LaneOps{
		Totals: totalsAVX512,
		Narrow: Recursion[int32]{Compose: composeNarrowAVX512, Run: runNarrowAVX512, Exact: 1 << 31},
		Wide:   Recursion[float64]{Compose: composeWideAVX512, Run: runWideAVX512, Keys: keysAVX512, Exact: 1 << 53},
		pack:   packAVX512, countBytes: countBytesAVX512, countWords: countWordsAVX512,
	},
}
