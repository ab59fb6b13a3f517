package theory

import (
	"cmp"
	"fmt"
	"math"

	"mgsim/internal/analysis/facts"
	"mgsim/internal/base/input"
	"mgsim/internal/traits"
	"mgsim/model"
)

// A condition returns "" if a model meets it, and else the reason in the user's
// words. So cmp.Or of several conditions gives the first reason to refuse.

// unless returns why if ok is false.
func unless(ok bool, why string) string {
	if ok {
		return ""
	}
	return why
}

// every asks that all sources pass a test, and names the first that does not.
func every(m model.Model, needs string, ok func(s model.Source) bool) string {
	for i, s := range m.Sources {
		switch {
		case ok(s):
		case len(m.Sources) == 1:
			return "needs " + needs
		default:
			return fmt.Sprintf("needs %s, unlike source.%d", needs, i)
		}
	}
	return ""
}

// Conditions on the queue.

func inSlots(m model.Model) string { return unless(!m.Continuous, "needs time in slots") }

func inFluid(m model.Model) string { return unless(m.Continuous, "needs continuous time") }

func underloaded(m model.Model) string { return unless(facts.Underloaded(m), "needs a load below 1") }

// unlimited asks for an infinite buffer and a load below 1.
func unlimited(m model.Model) string {
	return cmp.Or(unless(!m.Finite(), "needs an infinite buffer"), underloaded(m))
}

// limited asks for a finite buffer and a load below 1.
func limited(m model.Model) string {
	return cmp.Or(unless(m.Finite(), "needs a finite buffer"), underloaded(m))
}

// stable asks that the content has a stationary law.
func stable(m model.Model) string {
	return unless(m.Finite() || facts.Underloaded(m), "needs a load below 1, or a finite buffer")
}

// withoutLimit returns the same queue with an infinite buffer.
func withoutLimit(m model.Model) model.Model {
	m.Buffer = math.Inf(1)
	return m
}

// Conditions on the kind and number of sources.

// traffic is a trait that a formula needs of every source.
type traffic struct {
	has   func(model.Source) bool
	kinds string // that have it, for the user
}

var (
	trains          = traffic{has: traits.Overlapping, kinds: `"trains"`}
	batches         = traffic{has: traits.Instant, kinds: `"batches"`}
	onOff           = traffic{has: traits.Alternating, kinds: `"onoff"`}
	openBursts      = traffic{has: traits.Open, kinds: `"trains" or "batches"`}
	sustainedBursts = traffic{has: traits.Sustained, kinds: `"trains" or "onoff"`}
	anyBursts       = traffic{
		has:   func(s model.Source) bool { return traits.Open(s) || traits.Alternating(s) },
		kinds: `"trains", "batches" or "onoff"`,
	}
)

func only(m model.Model, t traffic) string { return every(m, "sources of kind "+t.kinds, t.has) }

func oneClass(m model.Model) string { return unless(len(m.Sources) == 1, "needs a single [[source]]") }

func oneOnOffSource(m model.Model) string {
	return unless(len(m.Sources) == 1 && m.Sources[0].Count == 1, "needs a single On-Off source")
}

// mostClasses bounds the cost of the formulas that visit every class at each step
// of a search or an inversion.
const mostClasses = 20

func fewClasses(m model.Model) string {
	return unless(len(m.Sources) <= mostClasses, fmt.Sprintf("needs at most %d [[source]] tables", mostClasses))
}

// plainPoisson asks for Poisson starts and a constant rate.
func plainPoisson(m model.Model) string {
	return cmp.Or(
		every(m, "independent Poisson starts", traits.PoissonStarts),
		every(m, "a constant rate, without packets", func(s model.Source) bool { return s.Packets == nil }))
}

// exponentialSilence asks for a fluid queue in which the time without activity is
// exponential, as it is between Poisson trains.
func exponentialSilence(m model.Model) string {
	return cmp.Or(inFluid(m), every(m, "exponential Off periods", func(s model.Source) bool {
		return s.Off == nil || traits.Exponential(s.Off)
	}))
}

// Conditions on the rates.

func whole(x float64) bool {
	x = input.Tidy(x)
	return x == math.Floor(x)
}

func trainsAtCapacity(m model.Model) string {
	return every(m, "trains whose rate equals the capacity", func(s model.Source) bool {
		return traits.Instant(s) || input.Tidy(s.Rate/m.Capacity) == 1
	})
}

func wholeRates(m model.Model) string {
	return every(m, "a rate that is a whole multiple of the capacity", func(s model.Source) bool {
		return whole(s.Rate / m.Capacity)
	})
}

func oneRate(m model.Model) string {
	return every(m, "one rate for all bursts", func(s model.Source) bool { return s.Rate == m.Sources[0].Rate })
}

func eachFillsCapacity(m model.Model) string {
	return every(m, "a rate of at least the capacity", func(s model.Source) bool { return s.Rate >= m.Capacity })
}

func eachExceedsCapacity(m model.Model) string {
	return every(m, "a rate above the capacity", func(s model.Source) bool { return s.Rate > m.Capacity })
}

// canQueue asks that the sources together can exceed the capacity at all.
func canQueue(m model.Model) string {
	peak := 0.0
	for _, s := range m.Sources {
		if traits.Open(s) {
			return "" // any number of starts may coincide
		}
		peak += float64(s.Count) * s.Rate
	}
	return unless(peak > m.Capacity+facts.RateNoise(m),
		"needs a peak rate above the capacity; here no work has to wait")
}

// Conditions on the tails.

const needsPowerLaw = "needs lengths with a power-law tail, such as pareto without max, or lomax"

// heaviest returns the sources whose lengths have the least tail index, and that
// index. It gives a reason if there is no power law of known weight, or if starts or
// packets have one that is as heavy.
func heaviest(m model.Model) (heavy []model.Source, alpha float64, why string) {
	alpha = math.Inf(1)
	for _, s := range m.Sources {
		alpha = min(alpha, s.Length.TailIndex())
	}
	if math.IsInf(alpha, 1) {
		return nil, alpha, needsPowerLaw
	}
	for _, s := range m.Sources {
		if s.Length.TailIndex() == alpha {
			heavy = append(heavy, s)
			why = cmp.Or(why, knownWeight(s.Length))
		}
	}
	lighter := every(m, "starts and packets with lighter tails than the lengths", func(s model.Source) bool {
		return min(facts.TailIndexOf(s.Starts), facts.TailIndexOf(s.Packets)) > alpha
	})
	return heavy, alpha, cmp.Or(why, lighter)
}

// knownWeight asks of a law with a tail index that P(L > t)·t^α has a limit K.
func knownWeight(l model.Law) string {
	if _, ok := traits.PowerTail(l); ok {
		return ""
	}
	return fmt.Sprintf("needs P(L > t) ~ K t^-alpha with a constant K, and the law %v declares none", l)
}

// oneOverloads asks that one long burst of each heavy class overloads the queue.
func oneOverloads(m model.Model, heavy []model.Source) string {
	for _, s := range heavy {
		if traits.Sustained(s) && facts.BurstsNeeded(m, facts.Gain(s)) > 1 {
			return fmt.Sprintf("needs one long burst to overload the queue; with the rest at its mean, "+
				"one brings the rate to %.6g, and the capacity is %.6g", m.MeanRate()+facts.Gain(s), m.Capacity)
		}
	}
	return ""
}
