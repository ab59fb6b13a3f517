package facts

import (
	"cmp"
	"math"
	"slices"

	"mgsim/internal/base/input"
	"mgsim/internal/traits"
	"mgsim/model"
)

// Overload is the likeliest way to a very high level. A burst that lasts a time of
// order x is in progress with a probability of order x^−(α−1), so each costs α − 1.
// The cheapest set of bursts whose gains exceed c − ρ gives the tail index (Borst
// and Zwart 2005, as cited by Fiems and De Turck, section VI).
//
// The zero value says that there is no such set: the tail falls faster than every
// power, or the load is not below 1.
type Overload struct {
	Bursts    int     // k, the number of long bursts in the set
	TailIndex float64 // κ: with an infinite buffer, P(Q > x) falls like x^−κ
	Critical  bool    // the set fills the capacity exactly, and chance does the rest
}

// CheapestOverload returns the likeliest way to a very high level. It takes no
// account of the buffer.
func CheapestOverload(m model.Model) Overload {
	if !Underloaded(m) {
		return Overload{}
	}
	search := newOverloadSearch(m)
	for _, s := range m.Sources {
		// One large batch, or number of starts or packets, needs no help.
		search.offer(Overload{Bursts: 1, TailIndex: JumpIndex(s) - 1})
	}
	search.complete(0, Slack(m), 0, 0)
	if search.best.Bursts == 0 {
		return Overload{}
	}
	search.best.TailIndex = input.Tidy(search.best.TailIndex)
	return search.best
}

// JumpIndex returns the least tail index among the laws of a source whose large
// values overload any capacity: starts, packets, and the size of a batch.
func JumpIndex(s model.Source) float64 {
	alpha := min(TailIndexOf(s.Starts), TailIndexOf(s.Packets))
	if traits.Instant(s) {
		alpha = min(alpha, s.Length.TailIndex())
	}
	return alpha
}

// burst is a kind of long burst: it adds gain to the mean rate, and cost = α − 1
// to the tail index.
type burst struct{ gain, cost float64 }

// searchSteps ends a search over very many classes. The greedy set comes first, so
// the set found by then is near the best.
const searchSteps = 200_000

// overloadSearch finds the cheapest set by branch and bound: a covering problem.
type overloadSearch struct {
	sources []model.Source
	burstOf []burst           // of each source
	kinds   []burst           // by rising cost per gain
	supply  map[burst]float64 // how many can be in progress at once; +Inf for trains
	taken   map[burst]float64 // how many are in the present set
	noise   float64           // see RateNoise
	steps   int               // that are left
	best    Overload
}

func newOverloadSearch(m model.Model) *overloadSearch {
	s := &overloadSearch{
		sources: m.Sources,
		burstOf: make([]burst, len(m.Sources)),
		supply:  map[burst]float64{},
		taken:   map[burst]float64{},
		noise:   RateNoise(m),
		steps:   searchSteps,
		best:    Overload{TailIndex: math.Inf(1)},
	}
	for i, source := range m.Sources {
		alpha := source.Length.TailIndex()
		if math.IsInf(alpha, 1) {
			continue
		}
		b := burst{gain: Gain(source), cost: alpha - 1}
		s.burstOf[i] = b
		switch {
		case traits.Alternating(source):
			s.supply[b] += float64(source.Count)
		case traits.Overlapping(source):
			s.supply[b] = math.Inf(1)
		}
	}
	for b := range s.supply {
		s.kinds = append(s.kinds, b)
	}
	slices.SortFunc(s.kinds, func(a, b burst) int {
		return cmp.Or(cmp.Compare(a.cost/a.gain, b.cost/b.gain), cmp.Compare(b.gain, a.gain))
	})
	return s
}

func (s *overloadSearch) offer(o Overload) {
	if o.TailIndex < s.best.TailIndex {
		s.best = o
	}
}

// complete adds bursts of the kinds from the i-th on to a set that has the given
// cost and size, and whose gains fall short of c − ρ by need.
func (s *overloadSearch) complete(i int, need, cost, size float64) {
	if i == len(s.kinds) {
		return
	}
	const largestCount = 1 << 52 // so that n − 1 differs from n
	kind := s.kinds[i]
	enough := 1 + math.Floor((need+s.noise)/kind.gain)
	for n := min(s.supply[kind], enough, largestCount); n >= 0 && s.steps > 0; n-- {
		s.steps--
		s.taken[kind] = n
		left := need - float64(n*kind.gain)
		spent := cost + float64(n*kind.cost)
		if left < -s.noise {
			s.offer(Overload{Bursts: int(size + n), TailIndex: spent})
			continue
		}
		if left <= s.noise && n > 0 && spent < s.best.TailIndex {
			s.offer(Overload{Bursts: int(size + n), TailIndex: spent * s.wanderIndex(), Critical: true})
		}
		if i+1 == len(s.kinds) {
			break
		}
		// No later kind covers the rest more cheaply than the next, and fewer of
		// this kind would only raise that bound.
		next := s.kinds[i+1]
		if spent+left*next.cost/next.gain >= s.best.TailIndex {
			break
		}
		s.complete(i+1, left, spent, size+n)
	}
	delete(s.taken, kind)
}

// wanderIndex returns β such that the sources outside the present set stray from
// their mean by t^(1/β) in a time t, or +Inf if they do not stray. A set that
// leaves no drift reaches the level x only if its bursts last x^β.
func (s *overloadSearch) wanderIndex() float64 {
	const gaussian = 2 // β under the central limit theorem
	beta := math.Inf(1)
	for i, source := range s.sources {
		supply, heavy := s.supply[s.burstOf[i]]
		if heavy && s.taken[s.burstOf[i]] == supply {
			continue // all of these On-Off sources are held on
		}
		if AsymptoticVariance(source) > 0 {
			beta = min(beta, gaussian, model.Model{Sources: []model.Source{source}}.TailIndex())
		}
	}
	return beta
}
