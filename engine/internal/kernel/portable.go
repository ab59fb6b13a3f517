package kernel

import (
	"mgsim/internal/base/det"
)

var portable = Kernel{
	Name:       "portable",
	fill:       fillGo,
	hazards:    hazardsGo,
	logs:       logsGo,
	exps:       expsGo,
	wholes:     wholesGo,
	dense:      denseGo,
	fold:       foldGo[int16],
	alias:      aliasGo,
	alternate:  alternateGo,
	packetize:  packetizeGo,
	placeShort: placeShortGo,
	placeLong:  placeLongGo,

	fluidOps: fluidGo,
}

func hazardsGo(bits []uint64, dst []float64) (largest float64) {
	for i := range dst {
		e := -det.LogBounded(Unit(bits[i]))
		dst[i] = e
		if e > largest {
			largest = e
		}
	}
	return largest
}

func logsGo(x []float64) {
	for i := range x {
		x[i] = det.LogBounded(x[i])
	}
}

func expsGo(x []float64, inner, outer float64) {
	for i := range x {
		x[i] = outer * det.ExpBounded(max(-det.ExpLimit, min(float64(inner*x[i]), det.ExpLimit)))
	}
}

func wholesGo(x []float64, dst []int64, factor, up, least float64) (fit bool) {
	plus, lowest := int64(up), int64(least)
	for i, v := range x[:len(dst)] {
		v *= factor
		if v < Longest {
			dst[i] = max(int64(v)+plus, lowest)
		} else {
			dst[i] = Longest
		}
	}
	return true
}
