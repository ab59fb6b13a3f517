package theory

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"

	"mgsim/internal/base/det"
	"mgsim/internal/traits"
	"mgsim/model"
)

// Limits of the Markov solvers.
const (
	mostPhases   = 250  // a solution takes their cube at each level
	mostArrivals = 1000 // units of work in a slot
)

// rarity is the probability below which states and amounts are left out.
type rarity float64

// exponent is a little more than −ln rare.
func (rare rarity) exponent() float64 { return 2 - math.Log(float64(rare)) }

// floor returns the least probability that the cut does not spoil. A high level is often
// reached through rare states, so the margin is wide.
func (rare rarity) floor() float64 { return 1e8 * float64(rare) }

// phases is a Markov chain that drives the arrivals. Its functions return nil for
// one beyond the limits.
type phases struct {
	next  [][]float64 // transition probabilities
	work  [][]float64 // law of the units that arrive in a slot, by that slot's phase
	share []float64   // stationary law
	cut   bool        // rare states or amounts were left out
}

// masses returns P(L = 0), P(L = 1), … with each value multiplied by units.
func (rare rarity) masses(l model.Law, units float64) []float64 {
	last := l.InverseHazard(rare.exponent())
	if last*units > mostArrivals {
		return nil
	}
	list, above := make([]float64, int(last*units)+1), 1.0
	for k := 0.0; k <= last; k++ {
		survival := l.Survival(k)
		list[int(k*units)] = above - survival
		above = survival
	}
	return list
}

// convolve returns the law of a sum, without its rare large values.
func (rare rarity) convolve(a, b []float64) []float64 {
	if a == nil || b == nil {
		return nil
	}
	sum := make([]float64, len(a)+len(b)-1)
	for i, p := range a {
		if p != 0 {
			floats.AddScaled(sum[i:i+len(b)], p, b)
		}
	}
	// Up to mostArrivals values are dropped, which together must be rare.
	for len(sum) > 1 && sum[len(sum)-1] < float64(rare)/mostArrivals {
		sum = sum[:len(sum)-1]
	}
	if len(sum) > mostArrivals+1 {
		return nil
	}
	return sum
}

// compound returns the law of the sum of a random number of terms.
func (rare rarity) compound(count, term []float64) []float64 {
	const mostRange = 20 * mostArrivals // of the sum before rare values are dropped; a wider one would not fit
	if count == nil || term == nil || len(count)*len(term) > mostRange {
		return nil
	}
	sum := []float64{0}
	for _, p := range slices.Backward(count) { // Horner's rule
		sum = rare.convolve(sum, term)
		if sum == nil {
			return nil
		}
		sum[0] += p
	}
	return sum
}

// sums returns the laws of the sums of 0 to n terms.
func (rare rarity) sums(term []float64, n int) [][]float64 {
	list := [][]float64{{1}}
	for range n {
		list = append(list, rare.convolve(list[len(list)-1], term))
	}
	return list
}

// binomial returns the law of the number of successes in n trials.
func binomial(n int, p float64) []float64 {
	list := make([]float64, n+1)
	list[0] = 1
	for i := range n {
		for k := i + 1; k > 0; k-- {
			list[k] = list[k]*(1-p) + list[k-1]*p
		}
		list[0] *= 1 - p
	}
	return list
}

// startMasses returns the law of the number of starts in a slot.
func (rare rarity) startMasses(s model.Source) []float64 {
	if s.Starts != nil {
		return rare.masses(s.Starts, 1)
	}
	var list []float64
	for k := 0.0; k <= mostArrivals; k++ {
		logP := det.LogPoisson(k, s.ArrivalRate)
		if logP < -rare.exponent() && k > s.ArrivalRate {
			return list
		}
		list = append(list, math.Exp(logP))
	}
	return nil
}

// sourcePhases returns the chain of one source, whose rate is so many units of work.
func (rare rarity) sourcePhases(s model.Source, units float64) *phases {
	packets := s.Packets
	if packets == nil {
		packets = model.NewTable([]float64{1}, []float64{1})
	}
	each := rare.masses(packets, units) // the work of one active burst in a slot
	if traits.Alternating(s) {
		return rare.onOffPhases(s, each)
	}
	starts := rare.startMasses(s)
	if starts == nil {
		return nil
	}
	if traits.Instant(s) {
		batch := rare.compound(rare.masses(s.Length, 1), each)
		if s.Repeat == 0 { // slots are independent, and one phase will do
			return newPhases([][]float64{{1}}, [][]float64{rare.compound(starts, batch)}, true)
		}
		return rare.trainPhases(starts, s.Repeat, 0, len(starts)-1, batch) // as trains that last one slot
	}
	stay := 1 - 1/model.Mean(s.Length)
	if stay == 0 {
		return rare.trainPhases(starts, s.Repeat, 0, len(starts)-1, each)
	}
	// The limit on active trains begins where a Poisson number is about as rare as
	// usualRarity, and grows until its own state is rare.
	const growth = 1.3
	mean := s.MeanActive()
	for most := mean + 10*math.Sqrt(mean) + 16; most < mostPhases; most *= growth {
		p := rare.trainPhases(starts, s.Repeat, stay, int(most), each)
		if p == nil || p.share[len(p.share)-1] < float64(rare) {
			return p
		}
	}
	return nil
}

// onOffPhases follows the number of sources that are on.
func (rare rarity) onOffPhases(s model.Source, each []float64) *phases {
	if s.Count >= mostPhases {
		return nil
	}
	next := make([][]float64, s.Count+1)
	for on := range next {
		next[on] = make([]float64, s.Count+1)
		woken := binomial(s.Count-on, 1/model.Mean(s.Off))
		for kept, p := range binomial(on, 1-1/model.Mean(s.Length)) {
			floats.AddScaled(next[on][kept:kept+len(woken)], p, woken)
		}
	}
	return newPhases(next, rare.sums(each, s.Count), false)
}

// trainPhases follows the number of active trains, up to most, and with repeats
// the last number of starts too. A train goes on with the probability stay.
func (rare rarity) trainPhases(starts []float64, repeat, stay float64, most int, each []float64) *phases {
	type state struct{ active, started int }
	stateOf := func(active, started int) state {
		if repeat == 0 {
			started = 0
		}
		return state{active, started}
	}
	index := map[state]int{}
	var states []state
	for active := 0; active <= most; active++ {
		for started, p := range starts[:min(active+1, len(starts))] {
			s := stateOf(active, started)
			_, known := index[s]
			if !known && p > 0 && (stay > 0 || started == active) {
				index[s] = len(states)
				states = append(states, s)
			}
		}
	}
	if len(states) == 0 || len(states) > mostPhases {
		return nil
	}
	byActive := rare.sums(each, most)
	next, work := make([][]float64, len(states)), make([][]float64, len(states))
	for i, from := range states {
		next[i], work[i] = make([]float64, len(states)), byActive[from.active]
		for kept, survive := range binomial(from.active, stay) {
			for started, p := range starts {
				p *= 1 - repeat
				if started == from.started {
					p += repeat
				}
				j, ok := index[stateOf(kept+started, started)]
				if !ok {
					j = len(states) - 1 // so that this state's share shows what is cut
				}
				next[i][j] += survive * p
			}
		}
	}
	return newPhases(next, work, true)
}

func newPhases(next, work [][]float64, cut bool) *phases {
	if slices.ContainsFunc(work, func(w []float64) bool { return w == nil }) {
		return nil
	}
	return &phases{next: next, work: work, share: stationary(next), cut: cut}
}

// times returns the chain of two independent ones, without its rare states.
func (a *phases) times(b *phases, rare rarity) *phases {
	if a == nil || b == nil {
		return nil
	}
	p := &phases{cut: a.cut || b.cut}
	const smallChain = mostPhases / 5 // one that is not cut already stays whole up to this size
	prune := p.cut || len(a.share)*len(b.share) > smallChain
	var pairs [][2]int
	for i, x := range a.share {
		for j, y := range b.share {
			if prune && x*y < float64(rare) {
				p.cut = true
				continue
			}
			work := rare.convolve(a.work[i], b.work[j])
			if work == nil || len(pairs) == mostPhases {
				return nil
			}
			pairs = append(pairs, [2]int{i, j})
			p.share = append(p.share, x*y)
			p.work = append(p.work, work)
		}
	}
	for _, from := range pairs {
		row := make([]float64, len(pairs))
		for k, to := range pairs {
			row[k] = a.next[from[0]][to[0]] * b.next[from[1]][to[1]]
		}
		floats.Scale(1/floats.Sum(row), row)
		p.next = append(p.next, row)
	}
	return p
}

// visits returns (I − U)^−1, row after row, where leak holds what the rows of U
// lack of 1. Nothing is subtracted (Grassmann, Taksar and Heyman), so small
// entries keep their digits.
func visits(u [][]float64, leak []float64) []float64 {
	const leastPivot = 1e-250 // keeps the visits of a chain that never ends finite
	n := len(u)
	lu, pivots, leak := slices.Concat(u...), make([]int, n), slices.Clone(leak)
	floats.Scale(-1, lu)
	for k := range n {
		row := lu[k*n : (k+1)*n]
		row[k] = max(leak[k]-floats.Sum(row[k+1:]), leastPivot) // the entries are not positive
		pivots[k] = k
		for i := k + 1; i < n; i++ {
			lu[i*n+k] /= row[k]
			if lu[i*n+k] != 0 {
				floats.AddScaled(lu[i*n+k+1:(i+1)*n], -lu[i*n+k], row[k+1:])
				leak[i] -= lu[i*n+k] * leak[k]
			}
		}
	}
	lapack64.Getri(blas64.General{Rows: n, Cols: n, Stride: n, Data: lu}, pivots, make([]float64, n), n)
	return lu
}

// stationary returns the share of the visits of a chain that almost never ends.
func stationary(next [][]float64) []float64 {
	const almostNever = 1e-100
	leak := slices.Repeat([]float64{almostNever}, len(next))
	share := slices.Clone(visits(next, leak)[:len(next)])
	floats.Scale(1/floats.Sum(share), share)
	return share
}
