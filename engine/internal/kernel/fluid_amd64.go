package kernel

import "mgsim/engine/internal/bins"

func countLines(p *Path, levels *bins.Index[float64], sums []BinSums) {
	countLinesAVX(p, &levels.Guide()[0], &levels.Levels()[0], &sums[0])
}

var (
	fluidAVX2   = fluidOps{list: listAVX, count: countLines}
	fluidAVX512 = fluidAVX2
)
