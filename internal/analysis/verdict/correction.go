package verdict

import (
	"math"
	"slices"

	"mgsim/internal/traits"
	"mgsim/model"
)

// slowestCorrection returns a cautious δ for which a right asymptote's relative error is of the order
// x^−δ. It looks only at the tails of the laws, and is +Inf if all are light.
//
// A power law with the index α has corrections from one more long burst, x^(1−α), and from the
// fluctuation of the short ones, x^(1/α−1), which is the slower; beyond α = 2 that is x^−½.
// With several indices, sets of long bursts whose exponents nearly tie give slower ones still.
func slowestCorrection(m model.Model) float64 {
	const (
		central     = 0.5  // of the central limit theorem
		mostIndices = 8    // the heaviest tails, which are those that compete
		mostBursts  = 4    // of one kind, in a set that competes with another
		tie         = 1e-9 // exponents this close are equal, and the asymptote has both terms
	)
	slowest := math.Inf(1)
	var indices []float64
	for _, s := range m.Sources {
		if power, ok := traits.PowerTail(s.Length); ok {
			indices = append(indices, power.Alpha)
			slowest = min(slowest, central, 1-1/power.Alpha)
		} else if traits.Subexponential(s.Length) {
			slowest = min(slowest, central)
		}
	}
	slices.Sort(indices)
	indices = slices.Compact(indices)
	indices = indices[:min(len(indices), mostIndices)]
	for i, heavier := range indices {
		for _, lighter := range indices[i+1:] {
			for many := 1.0; many <= mostBursts; many++ {
				for few := 1.0; few <= many; few++ {
					difference := math.Abs(many*(heavier-1) - few*(lighter-1))
					if difference > tie {
						slowest = min(slowest, difference)
					}
				}
			}
		}
	}
	return slowest
}
