package kernel

import (
	"mgsim/internal/det"
	"mgsim/internal/rng"
)

var portable = Kernel{
	Name:    "portable",
	fill:    (*rng.Wide).Fill,
	hazards: hazardsGo,
	logs:    logsGo,
	exps:    expsGo,
	dense:   denseGo,
	fold:    foldGo,
}

func hazardsGo(bits []uint64, dst []float64) (largest float64) {
	for i := range dst {
		e := -det.LogNormal(rng.Unit(bits[i]))
		if dst[i] = e; e > largest {
			largest = e
		}
	}
	return largest
}

func logsGo(x []float64) {
	for i := range x {
		x[i] = det.LogNormal(x[i])
	}
}

func expsGo(x []float64, inner, outer float64) {
	for i := range x {
		x[i] = outer * det.ExpBounded(max(-det.ExpLimit, min(float64(inner*x[i]), det.ExpLimit)))
	}
}

// denseGo compares four 15-bit numbers at a time: bit 15 of each quarter of
// limit−1+2^15−u is set where u < limit.
func denseGo(g *Grid, bits *DenseBits, limits []int16, escape, weight int16, span int, rows *[Steps]uint8) (escapes int) {
	const ones, top = 0x0001_0001_0001_0001, 0x8000_8000_8000_8000
	var spread [maxLimits]uint64
	for i, limit := range limits {
		spread[i] = uint64(limit)*ones + top - ones
	}
	used, edge := spread[:len(limits)], uint64(escape)*ones+top-ones
	for row := 0; row < Steps; row += 2 {
		starts := (*[2 * Lanes]int32)(g[row*Lanes:])
		ends := (*[2 * Lanes]int32)(g[(row+span)*Lanes:])
		inside := uint64(top)
		for i, word := range (*[rng.Lanes]uint64)(bits[row*rng.Lanes/2:]) {
			u, n := word&^top, uint64(0)
			for _, limit := range used {
				n += (limit - u) >> 15 & ones
			}
			inside &= edge - u
			n *= uint64(weight)
			a, b, c, e := int32(uint16(n)), int32(uint16(n>>16)), int32(uint16(n>>32)), int32(n>>48)
			starts[2*i] += a
			starts[2*i+1] += c
			starts[2*i+Lanes] += b
			starts[2*i+Lanes+1] += e
			ends[2*i] -= a
			ends[2*i+1] -= c
			ends[2*i+Lanes] -= b
			ends[2*i+Lanes+1] -= e
		}
		if inside != top {
			rows[escapes] = uint8(row)
			escapes++
		}
	}
	return escapes
}

func foldGo(g *Grid) {
	for i := range Reach * Lanes {
		g[i+1] += g[Block+i]
		g[Block+i] = 0
	}
}
