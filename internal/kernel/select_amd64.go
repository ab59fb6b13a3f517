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

var avx2 = Kernel{
	Name: "avx2", fill: fillAVX2, hazards: hazardsAVX2, logs: logsAVX2, exps: expsAVX2,
	dense: denseAVX2, fold: foldAVX2,
	lanes: &laneOps{
		narrow: recursion[int32]{accumulateNarrowAVX2, composeNarrowAVX2, runNarrowAVX2, nil, 1 << 31},
		wide:   recursion[float64]{accumulateWideAVX2, composeWideAVX2, runWideAVX2, keysAVX2, 1 << 53},
		pack:   packAVX2, countBytes: countBytesAVX2, countWords: countWordsAVX2,
	},
}

var avx512 = Kernel{
	Name: "avx512", fill: fillAVX512, hazards: hazardsAVX512, logs: logsAVX512, exps: expsAVX512,
	dense: denseAVX512, fold: foldAVX512,
	lanes: &laneOps{
		narrow: recursion[int32]{accumulateNarrowAVX512, composeNarrowAVX512, runNarrowAVX512, nil, 1 << 31},
		wide:   recursion[float64]{accumulateWideAVX512, composeWideAVX512, runWideAVX512, keysAVX512, 1 << 53},
		pack:   packAVX512, countBytes: countBytesAVX512, countWords: countWordsAVX512,
	},
}
