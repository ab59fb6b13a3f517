package theory

import (
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"

	"mgsim/internal/base/det"
	"mgsim/model"
)

// Limits of the Markov solvers.
const (
	mostPhases   = 250
	mostArrivals = 1000 // units of work in a slot
)

// rarity is the probability below which states and amounts are left out.
type rarity float64

// exponent is a little more than −ln rare.
func (rare rarity) exponent() float64 { return 2 - math.Log(float64(rare)) }

// floor returns the least probability that the cut does not spoil.
func (rare rarity) floor() float64 { return 1e8 * float64(rare) }

const cutNote = "very rare states are left out, so there is no value below 1e-20, or 1e-12 for a large chain"

// deepening returns a solver's formulas, the first of which is the tail. Where the cut
// leaves that without a value, it solves again with more states, as far as they fit.
func deepening(solve func(rare rarity) ([]Formula, string)) ([]Formula, string) {
	formulas, why := solve(1e-20)
	if len(formulas) == 0 || !slices.Contains(formulas[0].Notes, cutNote) {
		return formulas, why
	}
	deeper := sync.OnceValue(func() []Formula {
		if found, _ := solve(1e-28); found != nil {
			return found
		}
		found, _ := solve(1e-22)
		return found
	})
	shallow := formulas[0].Log10P
	formulas[0].Log10P = func(x float64) float64 {
		if v := shallow(x); !math.IsNaN(v) || deeper() == nil {
			return v
		}
		return deeper()[0].Log10P(x)
	}
	return formulas, ""
}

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
		list[int(k*units)], above = above-survival, survival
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
	for len(sum) > 1 && sum[len(sum)-1] < float64(rare)/1e3 {
		sum = sum[:len(sum)-1]
	}
	if len(sum) > mostArrivals+1 {
		return nil
	}
	return sum
}

// compound returns the law of the sum of a random number of terms.
func (rare rarity) compound(count, term []float64) []float64 {
	if count == nil || term == nil || float64(len(count))*float64(len(term)) > 20*mostArrivals {
		return nil
	}
	sum := []float64{0}
	for _, p := range slices.Backward(count) { // Horner's rule
		if sum = rare.convolve(sum, term); sum == nil {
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

// sourcePhases takes the units of work that the source's rate stands for.
func (rare rarity) sourcePhases(s model.Source, units float64) *phases {
	packets := s.Packets
	if packets == nil {
		packets = model.NewTable([]float64{1}, []float64{1})
	}
	each := rare.masses(packets, units)
	if s.Kind == model.OnOff {
		return rare.onOffPhases(s, each)
	}
	starts := rare.startMasses(s)
	switch {
	case starts == nil:
		return nil
	case s.Kind == model.Batches && s.Repeat == 0:
		return newPhases([][]float64{{1}}, [][]float64{rare.compound(starts, rare.compound(rare.masses(s.Length, 1), each))}, true)
	case s.Kind == model.Batches: // as trains that last one slot
		return rare.trainPhases(starts, s.Repeat, 0, len(starts)-1, rare.compound(rare.masses(s.Length, 1), each))
	}
	stay := 1 - 1/model.Mean(s.Length)
	mean := s.MeanActive()
	if stay == 0 {
		return rare.trainPhases(starts, s.Repeat, 0, len(starts)-1, each)
	}
	for most := mean + 10*math.Sqrt(mean) + 16; most < mostPhases; most *= 1.3 {
		if p := rare.trainPhases(starts, s.Repeat, stay, int(most), each); p == nil || p.share[len(p.share)-1] < float64(rare) {
			return p
		}
	}
	return nil
}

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
// the last number of starts too.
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
			if _, known := index[s]; !known && p > 0 && (stay > 0 || started == active) {
				index[s], states = len(states), append(states, s)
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
				if p *= 1 - repeat; started == from.started {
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
	return &phases{next, work, stationary(next), cut}
}

// times returns the chain of two independent ones, without its rare states.
func (a *phases) times(b *phases, rare rarity) *phases {
	if a == nil || b == nil {
		return nil
	}
	p := &phases{cut: a.cut || b.cut}
	prune := p.cut || len(a.share)*len(b.share) > mostPhases/5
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
			pairs, p.share, p.work = append(pairs, [2]int{i, j}), append(p.share, x*y), append(p.work, work)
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
	n := len(u)
	lu, pivots, leak := slices.Concat(u...), make([]int, n), slices.Clone(leak)
	floats.Scale(-1, lu)
	for k := range n {
		row := lu[k*n : (k+1)*n]
		row[k], pivots[k] = max(leak[k]-floats.Sum(row[k+1:]), 1e-250), k
		for i := k + 1; i < n; i++ {
			if lu[i*n+k] /= row[k]; lu[i*n+k] != 0 {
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
	share := slices.Clone(visits(next, slices.Repeat([]float64{1e-100}, len(next)))[:len(next)])
	floats.Scale(1/floats.Sum(share), share)
	return share
}
