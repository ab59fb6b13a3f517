package traffic

import (
	"math"

	"mgsim/engine/internal/kernel"
	"mgsim/internal/base/det"
	"mgsim/internal/traits"
	"mgsim/model"
	"mgsim/rng"
)

// initial draws the state of a source at time 0, and reports when each active
// train ends and when each On-Off source next starts. Unless it is to be empty,
// that is the stationary state: each period in progress has its law's residual left, which
// `whole` rounds. It does not serve trains with a law of starts.
func initial(m model.Source, s *rng.Stream, empty bool, whole func(float64) float64, end, start func(t float64)) {
	switch {
	case traits.Alternating(m):
		onShare := m.MeanActive() / float64(m.Count)
		for range m.Count {
			switch {
			case empty:
				start(model.Draw(m.Off, s))
			case s.Uniform() < onShare:
				left := whole(m.Length.Residual(s))
				end(left)
				start(left + model.Draw(m.Off, s))
			default:
				start(whole(m.Off.Residual(s)))
			}
		}
	case traits.Overlapping(m) && !empty:
		for range s.Poisson(m.MeanActive()) {
			end(whole(m.Length.Residual(s)))
		}
	}
}

// Start draws the state at time 0.
func (g *Slots) Start(empty bool) {
	for _, s := range g.sources {
		into := func(c *calendar) func(float64) {
			return func(t float64) { c.pushSlot(uint64(min(t, kernel.Longest))) }
		}
		if s.generator != lawOfStarts {
			// A period that covers slot −1 and has a residual in (k, k+1] ends before slot k.
			inSlots := func(t float64) float64 { return max(math.Ceil(t)-1, 0) }
			initial(s.Source, &s.stream, empty, inSlots, into(&s.ends), into(s.starts))
			continue
		}
		s.last = s.byLaw.fresh.whole(s.stream.Exponential())
		if traits.Overlapping(s.Source) && !empty {
			s.survivors(into(&s.ends))
		}
	}
}

// survivors reports the end of each train that started before slot 0 and is active
// in it, for any law of starts.
//
// Recent slots are gone through one by one. Give every earlier slot the most starts
// that it can have. Each of those would be active with probability P(L > age), so
// they can be visited by geometric skips, with thinning as the probability falls. A
// visited one is real if its slot's number of starts reaches it.
func (s *slotSource) survivors(end func(t float64)) {
	const ancient = 1 << 52 // beyond this age, real survivors are a Poisson process
	most := traits.MostStarts(s.Source)
	count, countAge := s.last, 1.0
	// startsAt draws the number of starts in the slot of an age, given that at the last age asked for.
	startsAt := func(age float64) int64 {
		if s.stream.Uniform() >= det.Pow(s.Repeat, age-countAge) { // DAR(1) is reversible
			count = s.byLaw.fresh.whole(s.stream.Exponential())
		}
		countAge = age
		return count
	}
	// survive draws a length given that it passes the age.
	survive := func(age, survival float64) {
		end(max(s.Length.InverseHazard(s.stream.Exponential()-det.Log(survival))-age, 1))
	}
	age := 1.0
	for ; most*s.Length.Survival(age) > 1; age++ {
		survival := s.Length.Survival(age)
		for range s.stream.Binomial(startsAt(age), survival) {
			survive(age, survival)
		}
	}
	// rank numbers the possible starts of one slot, from 0 to most − 1.
	for rank := -1.0; s.Length.Survival(age) > 0; {
		bound := s.Length.Survival(age)
		rank += 1 + math.Floor(s.stream.Exponential()/-det.Log1p(-bound))
		older := math.Floor(rank / most)
		age += older
		if !(age < ancient) {
			break
		}
		rank = min(max(rank-float64(older*most), 0), most-1)
		survival := s.Length.Survival(age)
		if s.stream.Uniform()*bound < survival && int64(rank) < startsAt(age) {
			survive(age, survival)
		}
	}
	// So far out the tail is a power: the age is Pareto with index α − 1, and the length given the
	// age is Pareto with index α. A lighter tail has next to no such trains.
	const steepest = 1e6 // stands for α = +Inf
	for range s.stream.Poisson(float64(s.ArrivalRate * model.Excess(s.Length, ancient))) {
		age := ancient * det.Exp(s.stream.Exponential()/(s.Length.TailIndex()-1))
		end(float64(age * det.Expm1(s.stream.Exponential()/min(s.Length.TailIndex(), steepest))))
	}
}
