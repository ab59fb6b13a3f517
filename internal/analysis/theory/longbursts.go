package theory

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"mgsim/internal/analysis/facts"
	"mgsim/internal/base/det"
	"mgsim/internal/run/result"
	"mgsim/internal/traits"
	"mgsim/model"
)

// longBursts gives the asymptotes of a queue that the fewest long bursts overload,
// while all other traffic keeps its mean rate. Let k be the least number with
// u = k·e − d > 0. The content then rises at the rate u, and reaches x if all k bursts
// last another x/u. The mean number of bursts in progress that do so is
//
//	I = Λ ∫ P(L > t) dt from x/u up ~ Λ·K·(x/u)^(1−α)/(α − 1),
//
// and as x, or the buffer B = x, grows,
//
//	P(Q > x) ~ F·I^k/k!,    loss ~ (u/ρ)·I^k/k!.
//
// F counts the time in which the content drains; see drainFactor. For k = 1 it is e/d,
// which is the reduced-load theorem. For N identical On-Off sources both are multiplied
// by N!/((N − k)!·N^k), since a source has only one burst at a time.
//
// With several classes the terms of all the cheapest sets of bursts add up, and
// I^k/k! is a product over the classes of a set. One large batch is a set by itself.
func longBursts(m model.Model) ([]Formula, string) {
	if why := underloaded(m); why != "" {
		return nil, why
	}
	overload := facts.CheapestOverload(m)
	switch {
	case math.IsInf(m.TailIndex(), 1):
		return nil, needsPowerLaw
	case overload.Bursts == 0:
		return nil, "needs long bursts that can overload the queue; those with a power law cannot"
	case overload.Critical:
		return nil, fillsExactly(float64(overload.Bursts))
	}
	jumps, why := largeBatches(m, overload.TailIndex)
	if why != "" {
		return nil, why
	}
	sets, why := cheapestSets(m, overload.TailIndex)
	if why != "" {
		return nil, why
	}
	slope := -overload.TailIndex
	if m.Finite() {
		logWeight := jumps
		for _, set := range sets {
			logWeight = logSum(logWeight, math.Log(set.drift)+set.logWeight())
		}
		const source = "Jelenković and Momčilović (2003)"
		return []Formula{powerAsymptote(result.Loss, source, logWeight-math.Log(m.MeanRate()), slope)}, ""
	}
	logWeight, budget := jumps-math.Log(facts.Slack(m)), drainBudget
	for _, set := range sets {
		factor := drainFactor(set, &budget)
		if math.IsNaN(factor) {
			return nil, "its constant converges too slowly: bursts of several classes almost fill the capacity exactly"
		}
		logWeight = logSum(logWeight, math.Log(factor)+set.logWeight())
	}
	const source = "Borst and Zwart (2005); Zwart, Borst and Mandjes (2004)"
	return []Formula{powerAsymptote(result.Tail, source, logWeight, slope)}, ""
}

func fillsExactly(bursts float64) string {
	subject := fmt.Sprintf("%g long bursts fill", bursts)
	if bursts == 1 {
		subject = "one long burst fills"
	}
	return "does not hold here: " + subject + " the capacity exactly, so the other traffic's fluctuations decide"
}

// sameIndex is the relative difference of two tail indices that counts as rounding.
const sameIndex = 1e-9

// largeBatches returns ln w, where w·x^−index is the rate at which batches bring work
// in excess of x: the sum of Λ ∫ P(batch > t) dt from x up, over the classes with that
// tail index. All of that work is lost with the buffer x, and it keeps an unlimited
// queue above x for 1/d times as long.
func largeBatches(m model.Model, index float64) (logWeight float64, why string) {
	logWeight = math.Inf(-1)
	asHeavy := func(l model.Law) bool { return facts.TailIndexOf(l)-1 <= index*(1+sameIndex) }
	for _, s := range m.Sources {
		if asHeavy(s.Starts) || asHeavy(s.Packets) {
			return 0, "needs long bursts as the likeliest cause of overload; " +
				"here it is many starts or packets in one slot"
		}
		if !asHeavy(s.Length) {
			continue
		}
		if why := knownWeight(s.Length); why != "" {
			return 0, why
		}
		if traits.Instant(s) {
			rate := s.ActiveRate()
			logWeight = logSum(logWeight, math.Log(s.ArrivalRate*rate)+logPowerExcess(s.Length, 1/rate))
		}
	}
	return logWeight, ""
}

// burstClass is a supply of like long bursts.
type burstClass struct {
	gain    float64 // e
	cost    float64 // α − 1
	logLong float64 // I(t) = exp(logLong)·t^−cost bursts in progress last another t
	sources float64 // N On-Off sources; +Inf for trains
}

// burstClasses returns the classes with a tail index of at most index, by falling
// gain per cost. Trains that differ only in their weight make one class.
func burstClasses(m model.Model, index float64) []burstClass {
	var classes []burstClass
	for _, s := range m.Sources {
		cost := s.Length.TailIndex() - 1
		if !traits.Sustained(s) || cost > index*(1+sameIndex) {
			continue
		}
		class := burstClass{
			gain: facts.Gain(s), cost: cost, sources: math.Inf(1),
			logLong: math.Log(s.StartRate()) + logPowerExcess(s.Length, 1),
		}
		if traits.Alternating(s) {
			class.sources = float64(s.Count)
		}
		like := slices.IndexFunc(classes, func(c burstClass) bool {
			return c.gain == class.gain && c.cost == class.cost && math.IsInf(c.sources, 1)
		})
		if like >= 0 && traits.Overlapping(s) {
			classes[like].logLong = logSum(classes[like].logLong, class.logLong)
			continue
		}
		classes = append(classes, class)
	}
	slices.SortStableFunc(classes, func(a, b burstClass) int { return cmp.Compare(b.gain/b.cost, a.gain/a.cost) })
	return classes
}

// burstGroup is so many long bursts of one class.
type burstGroup struct {
	burstClass
	bursts float64
}

// burstSet is a set of long bursts that overloads the queue.
type burstSet struct {
	groups []burstGroup
	drift  float64 // u, by which their gains exceed d
}

// logWeight returns ln w, where w·x^−index is the probability that all the set's
// bursts are in progress and last another x/u.
func (s burstSet) logWeight() float64 {
	sum := 0.0
	for _, g := range s.groups {
		k, n := g.bursts, g.sources
		sum += k*(g.logLong+g.cost*math.Log(s.drift)) - det.Lgamma(k+1)
		if finite(n) {
			sum += det.Lgamma(n+1) - det.Lgamma(n-k+1) - k*math.Log(n)
		}
	}
	return sum
}

// cheapestSets lists the sets that overload the queue at the cost index, which is the
// least possible.
func cheapestSets(m model.Model, index float64) (sets []burstSet, why string) {
	const mostSteps = 20_000 // a few milliseconds
	classes, noise, steps := burstClasses(m, index), facts.RateNoise(m), 0
	// extend adds classes from the first-th on to groups whose gains fall short of d by
	// need, and which leave budget of the index.
	var extend func(groups []burstGroup, first int, need, budget float64)
	extend = func(groups []burstGroup, first int, need, budget float64) {
		for i := first; i < len(classes); i++ {
			class, nextYield := classes[i], 0.0 // the best gain per cost of the later classes
			if i+1 < len(classes) {
				nextYield = classes[i+1].gain / classes[i+1].cost
			}
			for n := min(class.sources, math.Floor(budget/class.cost)); n >= 1 && steps <= mostSteps; n-- {
				steps++
				stillNeeded, left := need-n*class.gain, budget-n*class.cost
				if stillNeeded-left*nextYield >= -noise {
					break // the rest cannot make up for it, nor for fewer of this class
				}
				grown := append(slices.Clip(groups), burstGroup{class, n})
				if stillNeeded < -noise {
					sets = append(sets, burstSet{groups: grown, drift: -stillNeeded})
					continue
				}
				extend(grown, i+1, stillNeeded, left)
			}
		}
	}
	extend(nil, 0, facts.Slack(m), index*(1+sameIndex))
	if steps > mostSteps {
		return nil, "needs fewer classes: too many sets of long bursts are equally likely"
	}
	for _, set := range sets {
		bursts, leastGain := 0.0, math.Inf(1)
		for _, g := range set.groups {
			bursts += g.bursts
			leastGain = min(leastGain, g.gain)
		}
		if bursts > 1 && set.drift >= leastGain-noise {
			return nil, fillsExactly(bursts - 1)
		}
	}
	return sets, ""
}
