package theory

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"mgsim/internal/base/input"
	"mgsim/model"
)

// overload is the likeliest way to a very high level. A burst that lasts a time
// of order x is in progress with a probability of order x^(1−α), so each costs
// α − 1, and the cheapest set whose rates overload the queue gives its tail index
// (Borst and Zwart 2005, as cited by Fiems and De Turck).
type overload struct {
	index    float64 // P(Q > x) falls like x^−index; +Inf if faster than every power
	bursts   int     // in the cheapest set; 0 if there is none
	critical bool    // that set fills the capacity exactly, and chance does the rest
}

// burstClass offers up to count long bursts, each of which adds gain to the mean rate.
type burstClass struct{ gain, cost, count float64 }

// gain returns what one long burst of a source adds to the mean offered rate.
func gain(s model.Source) float64 {
	if s.Kind == model.OnOff {
		return s.Rate * model.Mean(s.Off) / (model.Mean(s.Length) + model.Mean(s.Off))
	}
	return s.ActiveRate()
}

// slack returns c − ρ.
func slack(m model.Model) float64 { return m.Capacity - m.MeanRate() }

// rateNoise is the difference of rates that counts as rounding.
func rateNoise(m model.Model) float64 { return 1e-12 * m.Capacity }

// burstsNeeded returns the least k with k·gain > c − ρ.
func burstsNeeded(m model.Model, gain float64) float64 {
	return 1 + math.Floor((slack(m)+rateNoise(m))/gain)
}

func cheapestOverload(m model.Model) overload {
	search := overloadSearch{best: overload{index: math.Inf(1)}, noise: rateNoise(m), steps: 200_000}
	counts := map[burstClass]float64{}
	for _, s := range m.Sources {
		jump := min(tailIndex(s.Starts), tailIndex(s.Packets)) // brings its work all at once
		switch alpha := s.Length.TailIndex(); {
		case math.IsInf(alpha, 1):
		case s.Kind == model.Batches:
			jump = min(jump, alpha)
		case s.Kind == model.OnOff:
			counts[burstClass{gain: gain(s), cost: alpha - 1}] += float64(s.Count)
		default:
			counts[burstClass{gain: gain(s), cost: alpha - 1}] = math.Inf(1)
		}
		search.offer(overload{index: jump - 1, bursts: 1})
	}
	for class, count := range counts {
		class.count = count
		search.classes = append(search.classes, class)
	}
	slices.SortFunc(search.classes, func(a, b burstClass) int {
		return cmp.Or(cmp.Compare(a.cost/a.gain, b.cost/b.gain), cmp.Compare(b.gain, a.gain))
	})
	search.sources, search.taken = m.Sources, map[burstClass]float64{}
	search.from(0, slack(m), 0, 0)
	search.best.index = input.Tidy(search.best.index)
	return search.best
}

// overloadSearch solves the covering problem by branch and bound.
type overloadSearch struct {
	sources []model.Source
	classes []burstClass           // by rising cost per gain
	taken   map[burstClass]float64 // bursts in the present set, by gain and cost
	noise   float64
	steps   int // left; the greedy set comes first, so running out leaves a near-best one
	best    overload
}

func (s *overloadSearch) offer(o overload) {
	if o.index < s.best.index {
		s.best = o
	}
}

// from completes a set that lacks the rate need, with classes from the i-th on.
func (s *overloadSearch) from(i int, need, cost, bursts float64) {
	if i == len(s.classes) {
		return
	}
	class := s.classes[i]
	key := burstClass{gain: class.gain, cost: class.cost}
	for n := min(class.count, 1+math.Floor((need+s.noise)/class.gain), 1<<52); n >= 0 && s.steps > 0; n-- {
		s.steps--
		s.taken[key] = n
		left, spent, size := need-float64(n*class.gain), cost+float64(n*class.cost), bursts+n
		if left < -s.noise {
			s.offer(overload{index: spent, bursts: int(size)})
			continue
		}
		if left <= s.noise && n > 0 && spent < s.best.index {
			s.offer(overload{index: spent * s.wanderIndex(), bursts: int(size), critical: true})
		}
		if i+1 == len(s.classes) || spent+left*s.classes[i+1].cost/s.classes[i+1].gain >= s.best.index {
			break // and fewer of this class only raise that bound
		}
		s.from(i+1, left, spent, size)
	}
	delete(s.taken, key)
}

// wanderIndex returns β such that the sources outside the present set stray from
// their mean by t^(1/β) in a time t, or +Inf if they do not stray. Without drift,
// level x then needs bursts of length x^β.
func (s *overloadSearch) wanderIndex() float64 {
	beta := math.Inf(1)
	for _, source := range s.sources {
		if source.Kind == model.OnOff && slices.ContainsFunc(s.classes, func(c burstClass) bool {
			key := burstClass{gain: gain(source), cost: source.Length.TailIndex() - 1}
			return c.gain == key.gain && c.cost == key.cost && s.taken[key] == c.count
		}) {
			continue
		}
		if asymptoticVariance(source) > 0 {
			beta = min(beta, 2, model.Model{Sources: []model.Source{source}}.TailIndex())
		}
	}
	return beta
}

// startsVariance returns the variance of the number of starts per slot or time unit.
func startsVariance(s model.Source) float64 {
	if s.Starts == nil {
		return s.ArrivalRate
	}
	return variance(s.Starts)
}

// asymptoticVariance returns the limit of Var A(0, t)/t, which may be +Inf.
func asymptoticVariance(s model.Source) float64 {
	on := model.Mean(s.Length)
	if s.Kind == model.OnOff {
		up, down := gain(s), s.Rate*on/(on+model.Mean(s.Off))
		return s.StartRate() * (up*up*variance(s.Length) + down*down*variance(s.Off))
	}
	rate := s.ActiveRate()
	return s.ArrivalRate*(on*s.Rate*s.Rate*variance(s.Packets)+rate*rate*variance(s.Length)) +
		on*on*rate*rate*startsVariance(s)*(1+s.Repeat)/(1-s.Repeat)
}

// tailSlope returns the log-log slope of P(Q > x), or 0 if it is no power law.
func tailSlope(m model.Model) float64 {
	if unlimited(m) != "" {
		return 0
	}
	if index := cheapestOverload(m).index; !math.IsInf(index, 1) {
		return -index
	}
	return 0
}

// InfiniteMean returns why the mean content is infinite, or "" if it is finite.
func InfiniteMean(m model.Model) (why string) {
	if m.Finite() {
		return ""
	}
	if m = withKnownMoments(m); underloaded(m) != "" {
		return "the load is not below 1, so the queue grows without bound"
	}
	o := cheapestOverload(m)
	if o.index > 1 {
		return ""
	}
	cause := "one long burst can overload the queue"
	switch {
	case o.critical:
		cause = "long bursts can fill the capacity exactly"
	case o.bursts > 1:
		cause = fmt.Sprintf("%d long bursts can overload the queue", o.bursts)
	}
	return fmt.Sprintf("%s, so P(Q > x) falls only like x^-%.4g", cause, o.index)
}
