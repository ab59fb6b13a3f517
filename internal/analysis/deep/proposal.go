package deep

import "math"

// proposal is a law under which the scores of the bursts are likely to add up to a
// threshold.
//
// The large bursts, which are rare, score whole steps of a lattice; the law P(n) of
// their total is known from Panjer's recursion. The small bursts and the Brownian
// motion must make up the rest, which they do with a probability of at most ψ(n), by
// Chernoff's bound. So n is drawn in proportion to P(n)·ψ(n), the large bursts given
// their total, and the small ones tilted exponentially as in the bound.
type proposal struct {
	small, large []bin
	steps        []int     // the score of each large bin, rounded up
	totals       []float64 // P(n)
	cumulative   []float64 // the running sum of P(n)·ψ(n)
	tilts        []tilt    // for each n short of the threshold
	bound        float64   // the sum of P(n)·ψ(n)

	// If the total is nearMiss, the small bursts are drawn from finer, unless that is nil.
	nearMiss int
	finer    *proposal
}

const (
	smallSteps = 4 // the most that a small burst scores, unless large ones would be common
	mostLarge  = 3 // the mean number of large bursts
)

// splitBins divides bins, by rising score, into the small and the large.
func splitBins(bins []bin, step float64) (small, large []bin) {
	i, mass := len(bins), 0.0
	for ; i > 0 && bins[i-1].most > smallSteps*step*tieBreak && mass+bins[i-1].mass <= mostLarge; i-- {
		mass += bins[i-1].mass
	}
	return bins[:i], bins[i:]
}

// newProposal aims at a threshold for the score of the large bursts plus what the
// small ones and the motion score above their mean.
func newProposal(small, large []bin, variance, threshold, step float64) *proposal {
	if threshold > 8*mostSteps*step {
		threshold = 0 // the large bursts' own mean is most of it, so reaching it is not rare
	}
	needed := int(math.Ceil(max(threshold, 0) / step))
	p := &proposal{small: small, large: large, tilts: chernoff(small, variance, threshold, step, needed)}
	for _, b := range large {
		p.steps = append(p.steps, int(max(min(math.Ceil(b.most/step/tieBreak), float64(needed)), 1)))
	}
	p.panjer()

	// When some long bursts fall just short of overload, one small burst can make
	// up the rest. Chernoff's bound then pays for only a fraction of that burst,
	// and is far too high; a finer lattice counts it whole.
	for n := max(needed-4*smallSteps, 1); n < min(needed, len(p.totals)); n++ {
		if p.totals[n]*p.tilts[n].chance <= p.bound/2 {
			continue
		}
		missing := threshold - float64(n)*step
		fine := missing / 64
		smaller, larger := splitBins(small, fine)
		if len(larger) == 0 {
			break
		}
		for _, b := range larger {
			missing += b.mass * b.score
		}
		if finer := newProposal(smaller, larger, variance, missing, fine); finer.bound < p.tilts[n].chance/2 {
			p.nearMiss, p.finer, p.tilts[n].chance = n, finer, finer.bound
			p.panjer()
		}
		break
	}
	return p
}

// panjer computes the law of the large bursts' total, n·P(n) = Σ j·mass(j)·P(n − j),
// until what remains is below one part in 10^8 of the bound. Nothing is subtracted,
// so tiny probabilities keep their digits.
func (p *proposal) panjer() {
	p.totals, p.cumulative, p.bound = p.totals[:0], p.cumulative[:0], 0
	weights, mass, longest := make([]float64, len(p.large)), 0.0, 1
	for i, b := range p.large {
		weights[i], mass, longest = float64(p.steps[i])*b.mass, mass+b.mass, p.steps[i]
	}
	chance, recent := math.Exp(-mass), 0.0
	for n := 0; ; n++ {
		if n > 0 {
			chance = 0
			for i, j := range p.steps {
				if j > n {
					break
				}
				chance += weights[i] * p.totals[n-j]
			}
			chance /= float64(n)
		}
		p.bound += chance * p.tilt(n).chance
		p.totals, p.cumulative = append(p.totals, chance), append(p.cumulative, p.bound)
		if recent += chance; (n+1)%longest == 0 {
			if recent <= 1e-8*p.bound {
				return
			}
			recent = 0
		}
	}
}

// growth returns the mean number of small bursts that the tilts add.
func (p *proposal) growth() (mean float64) {
	for n, tilt := range p.tilts[:min(len(p.tilts), len(p.totals))] {
		if share := p.totals[n] * tilt.chance / p.bound; p.finer != nil && n == p.nearMiss {
			mean += share * p.finer.growth()
		} else if share > 0 {
			mean += share * tilt.growth
		}
	}
	return mean
}

func (p *proposal) tilt(total int) tilt {
	if total < len(p.tilts) {
		return p.tilts[total]
	}
	return tilt{chance: 1}
}
