package theory

import (
	"cmp"
	"fmt"
	"math"

	"mgsim/internal/model"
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
	return unless(model.Tidy(m.Load()) < 1, "needs a load below 1")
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
		return s.Kind != model.Trains || model.Tidy(s.Rate/m.Capacity) == 1
	})
}

func wholeRates(m model.Model) string {
	return every(m, "a rate that is a whole multiple of the capacity", func(s model.Source) bool {
		return whole(s.Rate / m.Capacity)
	})
}

func whole(x float64) bool {
	x = model.Tidy(x)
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
		return min(tailIndex(s.Starts), tailIndex(s.Packets)) > alpha
	})
}
