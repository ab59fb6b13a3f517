package theory

import (
	"cmp"
	"math"
	"slices"

	"mgsim/internal/analysis/facts"
	"mgsim/internal/base/input"
	"mgsim/model"
)

const tooLarge = "the Markov chain is too large to solve"

// markovExact solves the chain of the sources' phase and the content.
func markovExact(m model.Model) ([]Formula, string) {
	unit := commonUnit(m)
	if why := cmp.Or(inSlots(m),
		every(m, "geometric lengths, On and Off periods", func(s model.Source) bool {
			return s.Kind == model.Batches || isGeometric(s.Length) && (s.Off == nil || isGeometric(s.Off))
		}),
		every(m, "a random On or Off period", func(s model.Source) bool {
			return s.Off == nil || facts.Variance(s.Length)+facts.Variance(s.Off) > 0
		}),
		unless(math.IsInf(m.TailIndex(), 1), "needs laws without a power-law tail"),
		unless(unit > 0, "needs a capacity, rates and buffer that are small whole multiples of one unit"),
		unless(m.Finite() || underloaded(m) == "", "needs a load below 1, or a finite buffer"),
		unless(len(m.Sources) <= mostWindowClasses, tooLarge)); why != "" {
		return nil, why
	}
	return deepening(func(rare rarity) ([]Formula, string) { return solveChain(m, unit, rare) })
}

func solveChain(m model.Model, unit float64, rare rarity) ([]Formula, string) {
	chain := &phases{next: [][]float64{{1}}, work: [][]float64{{1}}, share: []float64{1}}
	for _, s := range m.Sources {
		if chain = chain.times(rare.sourcePhases(s, math.Round(s.Rate/unit)), rare); chain == nil {
			return nil, tooLarge
		}
	}
	q := newLadder(chain, int(math.Round(m.Capacity/unit)), math.Round(m.Buffer/unit), m.AfterService)
	if len(q.landings) == 0 {
		return nil, "needs slots with less work than the capacity"
	}
	law, ok := q.solve()
	if !ok {
		return nil, tooLarge
	}
	const source = "the Markov chain of active sources and content"
	tail := curve(Exact, Tail, source, 0, func(x float64) float64 {
		if x >= m.Buffer {
			return math.Inf(-1)
		}
		return law.logTail(math.Floor(input.Tidy(x / unit)))
	})
	if chain.cut {
		tail.Notes, law.floor = []string{cutNote}, max(law.floor, rare.floor())
	}
	formulas := []Formula{tail}
	if mean := law.mean(); mean >= law.floor {
		formulas = append(formulas, number(Exact, Mean, source, mean*unit))
	}
	if loss := law.lost * unit / m.MeanRate(); m.Finite() && loss >= law.floor {
		formulas = append(formulas, number(Exact, Loss, source, loss))
	}
	return formulas, ""
}

// commonUnit returns the largest amount of which the capacity, the rates and the
// buffer are whole multiples, or 0.
func commonUnit(m model.Model) float64 {
	for parts := 1.0; parts <= 200; parts++ {
		unit := m.Capacity / parts
		if (!m.Finite() || whole(m.Buffer/unit)) &&
			!slices.ContainsFunc(m.Sources, func(s model.Source) bool { return !whole(s.Rate / unit) }) {
			return unit
		}
	}
	return 0
}
