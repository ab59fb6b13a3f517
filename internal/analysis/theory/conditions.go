package theory

import (
	"cmp"
	"fmt"
	"math"

	"mgsim/internal/analysis/facts"
	"mgsim/internal/base/input"
	"mgsim/model"
)

// The functions here return "" if a model meets a condition, and else the reason.

func unless(ok bool, why string) string {
	if ok {
		return ""
	}
	return why
}

func inSlots(m model.Model) string { return unless(!m.Continuous, "needs time in slots") }

func inFluid(m model.Model) string { return unless(m.Continuous, "needs continuous time") }

func underloaded(m model.Model) string {
	return unless(input.Tidy(m.Load()) < 1, "needs a load below 1")
}

// unlimited asks for a stable queue with an infinite buffer.
func unlimited(m model.Model) string {
	return cmp.Or(unless(!m.Finite(), "needs an infinite buffer"), underloaded(m))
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

func only(m model.Model, kind model.Kind) string {
	return every(m, fmt.Sprintf("sources of kind %q", kind), func(s model.Source) bool { return s.Kind == kind })
}

func oneClass(m model.Model) string { return unless(len(m.Sources) == 1, "needs a single [[source]]") }

// plain asks for Poisson starts and a constant rate.
func plain(m model.Model) string {
	return cmp.Or(
		every(m, "independent Poisson starts", func(s model.Source) bool { return s.Starts == nil }),
		every(m, "a constant rate, without packets", func(s model.Source) bool { return s.Packets == nil }))
}

func poissonTrains(m model.Model) string { return cmp.Or(only(m, model.Trains), plain(m)) }

func atCapacity(m model.Model) string {
	return every(m, "trains whose rate equals the capacity", func(s model.Source) bool {
		return s.Kind != model.Trains || input.Tidy(s.Rate/m.Capacity) == 1
	})
}

func wholeRates(m model.Model) string {
	return every(m, "a rate that is a whole multiple of the capacity", func(s model.Source) bool {
		return whole(s.Rate / m.Capacity)
	})
}

func whole(x float64) bool {
	x = input.Tidy(x)
	return x == math.Floor(x)
}

// heaviest returns the sources whose lengths have the least tail index, and that
// index. It gives a reason if there is no power law, or if starts or packets have
// one that is as heavy.
func heaviest(m model.Model) (heavy []model.Source, alpha float64, why string) {
	alpha = math.Inf(1)
	for _, s := range m.Sources {
		alpha = min(alpha, s.Length.TailIndex())
	}
	if math.IsInf(alpha, 1) {
		return nil, alpha, "needs lengths with a power-law tail (pareto without max, or lomax)"
	}
	for _, s := range m.Sources {
		if s.Length.TailIndex() == alpha {
			heavy = append(heavy, s)
		}
	}
	return heavy, alpha, every(m, "starts and packets with lighter tails than the lengths", func(s model.Source) bool {
		return min(facts.TailIndexOf(s.Starts), facts.TailIndexOf(s.Packets)) > alpha
	})
}

// oneOverloads asks that one long burst of each heavy class overloads the queue.
func oneOverloads(m model.Model, heavy []model.Source) string {
	for _, s := range heavy {
		if k := facts.BurstsNeeded(m, facts.Gain(s)); s.Kind != model.Batches && k > 1 {
			return fmt.Sprintf("needs one long burst to overload the queue; with the rest at its mean, one brings the rate "+
				"to %.6g, and the capacity is %.6g", m.MeanRate()+facts.Gain(s), m.Capacity)
		}
	}
	return ""
}

// canQueue asks that the sources can exceed the capacity at all.
func canQueue(m model.Model) string {
	peak := 0.0
	for _, s := range m.Sources {
		if s.Kind != model.OnOff {
			return ""
		}
		peak += float64(s.Count) * s.Rate
	}
	return unless(peak > m.Capacity+facts.RateNoise(m), "needs a peak rate above the capacity; here no work has to wait")
}

// fast asks that every source alone fills the capacity, or with strict exceeds it.
func fast(m model.Model, strict bool) string {
	if strict {
		return every(m, "a rate above the capacity", func(s model.Source) bool { return s.Rate > m.Capacity })
	}
	return every(m, "a rate of at least the capacity", func(s model.Source) bool { return s.Rate >= m.Capacity })
}

// fluidBursts asks for a fluid queue in which time without activity is exponential.
func fluidBursts(m model.Model) string {
	return cmp.Or(inFluid(m),
		every(m, "trains or On-Off sources", func(s model.Source) bool { return s.Kind != model.Batches }),
		every(m, "exponential Off periods", func(s model.Source) bool { return s.Off == nil || isExponential(s.Off) }))
}

func oneSource(m model.Model) string {
	return cmp.Or(only(m, model.OnOff), unless(len(m.Sources) == 1 && m.Sources[0].Count == 1, "needs a single On-Off source"))
}
