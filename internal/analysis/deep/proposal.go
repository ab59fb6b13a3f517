package deep

import (
	"math"
	"slices"
)

// proposal is a law under which the scores of the bursts are likely to add up to a threshold.
//
// The large bursts, which are rare, score whole steps of a lattice, so the law P(n) of their total
// is known. The small bursts and the Brownian motion must make up the rest, which they do with a
// probability of at most ψ(n), by Chernoff's bound. So n is drawn in proportion to P(n)·ψ(n), the
// large bursts given their total, and the small ones tilted exponentially as in the bound.
type proposal struct {
	small      *small
	large      *lattice
	choices    []choice  // for each n. The last stands for every total that reaches the threshold
	cumulative []float64 // the running sum of P(n)·ψ(n)
	bound      float64   // the sum of P(n)·ψ(n)

	// If the total is nearMiss, the small bursts are drawn from finer, unless that is nil.
	nearMiss int
	finer    *proposal
}

// choice is how the small bursts are drawn after a total of the large ones.
type choice struct {
	tilt   *tilt
	chance float64 // ψ
}

// goal is what a proposal aims at.
type goal struct {
	// threshold is for the score of the large bursts, plus what the small ones and the motion score
	// above their mean.
	threshold float64
	step      float64 // of the lattice
	enough    float64 // a bound that need not be improved on
	tagged    bool    // the large bursts include the one whose loss is asked for
}

const (
	smallSteps = 4 // the most that a small burst scores, unless large ones would be common
	mostLarge  = 3 // the mean number of large bursts
)

// split divides bins, by rising score, into the small and the large.
func (w *window) split(bins []bin, step float64) (small, large []bin) {
	first, mass := len(bins), 0.0
	for ; first > 0 && bins[first-1].most > smallSteps*step*tieBreak; first-- {
		if b := &bins[first-1]; w.mayBeLarge(b) {
			mass += b.mass
		}
		if mass > mostLarge {
			break
		}
	}
	small = slices.Clone(bins[:first])
	for _, b := range bins[first:] {
		if w.mayBeLarge(&b) {
			large = append(large, b)
		} else {
			small = append(small, b)
		}
	}
	return small, large
}

// mayBeLarge reports whether a bin's bursts may be proposed as a Poisson process. If they are not
// one, their weights vary, which pays only where a tilt cannot reach them.
func (w *window) mayBeLarge(b *bin) bool {
	c := b.class
	if c == nil || c.onOff == nil && c.counts == nil {
		return true
	}
	return b.longest >= c.length.heavyFrom && b.shortest >= w.lastCut(c)
}

func newProposal(rest *small, large []bin, g goal) *proposal {
	const mostNeeded = 8 * mostSteps
	if g.threshold > mostNeeded*g.step {
		g.threshold = 0 // the large bursts' own mean is most of it, so reaching it is not rare
	}
	needed := int(math.Ceil(max(g.threshold, 0) / g.step))
	p := &proposal{small: rest, large: rest.newLattice(large, g, needed)}
	p.choices = rest.chernoff(p.large.totals(), g)
	p.sum()
	p.refine(g)
	return p
}

func (p *proposal) sum() {
	p.cumulative, p.bound = p.cumulative[:0], 0
	for n, chance := range p.large.totals() {
		p.bound += chance * p.choices[n].chance
		p.cumulative = append(p.cumulative, p.bound)
	}
}

// refine deals with long bursts that fall just short of overload, so that one small burst can make
// up the rest. Chernoff's bound then pays for only a fraction of that burst, and is far too high; a
// finer lattice counts it whole.
func (p *proposal) refine(g goal) {
	const (
		nearSteps  = 4 * smallSteps // a miss by more needs many small bursts
		finerSteps = 64             // up to what is missing
	)
	totals := p.large.totals()
	needed := len(totals) - 1
	for n := max(needed-nearSteps, 1); n < needed && p.bound > g.enough; n++ {
		if totals[n]*p.choices[n].chance <= p.bound/2 {
			continue
		}
		missing := g.threshold - float64(n)*g.step
		fine := goal{threshold: missing, step: missing / finerSteps, enough: g.enough / totals[n]}
		smaller, larger := p.small.split(p.small.bins, fine.step)
		if len(larger) == 0 {
			return
		}
		for _, b := range larger {
			fine.threshold += b.mass * b.score // their mean no longer comes with the small ones
		}
		finer := newProposal(p.small.newSmall(smaller, slices.Concat(larger, p.small.large)), larger, fine)
		if finer.bound < p.choices[n].chance/2 {
			p.nearMiss, p.finer, p.choices[n].chance = n, finer, finer.bound
			p.sum()
		}
		return
	}
}

// cost returns the mean work of drawing the small bursts.
func (p *proposal) cost() float64 {
	shares := map[*tilt]float64{}
	mean := 0.0
	for n, chance := range p.large.totals() {
		share := chance * p.choices[n].chance / p.bound
		if p.finer != nil && n == p.nearMiss {
			mean += share * p.finer.cost()
		} else if share > 0 {
			shares[p.choices[n].tilt] += share
		}
	}
	for _, t := range p.small.tilts { // in order, so that the sum has the same bits each time
		if shares[t] > 0 {
			mean += shares[t] * p.small.cost(t)
		}
	}
	return mean
}
