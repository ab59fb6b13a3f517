package theory

import (
	"cmp"
	"math"
	"slices"
	"sync"

	"mgsim/internal/analysis/facts"
	"mgsim/internal/base/input"
	"mgsim/internal/run/result"
	"mgsim/internal/traits"
	"mgsim/model"
)

const tooLarge = "the Markov chain is too large to solve"

// markovExact solves the slotted queue whose sources are memoryless. Their phase, such as
// the number of active trains, and the content then form a Markov chain; see ladder.
func markovExact(m model.Model) ([]Formula, string) {
	memoryless := every(m, "geometric lengths, On and Off periods", func(s model.Source) bool {
		return traits.Instant(s) || traits.Geometric(s.Length) && (s.Off == nil || traits.Geometric(s.Off))
	})
	aperiodic := every(m, "a random On or Off period", func(s model.Source) bool {
		return s.Off == nil || facts.Variance(s.Length)+facts.Variance(s.Off) > 0
	})
	unit := commonUnit(m)
	why := cmp.Or(inSlots(m), memoryless, aperiodic,
		unless(math.IsInf(m.TailIndex(), 1), "needs laws without a power-law tail"),
		unless(unit > 0, "needs a capacity, rates and buffer that are small whole multiples of one unit"),
		stable(m), unless(fewClasses(m) == "", tooLarge))
	if why != "" {
		return nil, why
	}
	return solveMarkov(m, solveChain)
}

// commonUnit returns the largest amount of which the capacity, the rates and the
// buffer are whole multiples, or 0.
func commonUnit(m model.Model) float64 {
	const mostParts = 200 // of the capacity; a finer chain is too large to solve
	for parts := 1.0; parts <= mostParts; parts++ {
		unit := m.Capacity / parts
		fractionalRate := slices.ContainsFunc(m.Sources, func(s model.Source) bool { return !whole(s.Rate / unit) })
		if !fractionalRate && (!m.Finite() || whole(m.Buffer/unit)) {
			return unit
		}
	}
	return 0
}

func solveChain(m model.Model, rare rarity) (markovSolution, string) {
	unit := commonUnit(m)
	if unit == 0 {
		return markovSolution{}, tooLarge
	}
	chain := &phases{next: [][]float64{{1}}, work: [][]float64{{1}}, share: []float64{1}} // no source yet
	for _, s := range m.Sources {
		chain = chain.times(rare.sourcePhases(s, math.Round(s.Rate/unit)), rare)
		if chain == nil {
			return markovSolution{}, tooLarge
		}
	}
	q := newLadder(chain, int(math.Round(m.Capacity/unit)), math.Round(m.Buffer/unit), m.AfterService)
	if len(q.landings) == 0 {
		return markovSolution{}, "needs slots with less work than the capacity"
	}
	law, ok := q.solve()
	if !ok {
		return markovSolution{}, tooLarge
	}
	if chain.cut {
		law.floor = max(law.floor, rare.floor())
	}
	return markovSolution{
		source: "the Markov chain of active sources and content",
		cut:    chain.cut,
		logTail: func(x float64) float64 {
			if x >= m.Buffer {
				return math.Inf(-1)
			}
			return law.logTail(math.Floor(input.Tidy(x / unit)))
		},
		logMass: func(x float64) float64 {
			if x > m.Buffer || !whole(x/unit) {
				return math.Inf(-1)
			}
			return law.logMass(input.Tidy(x / unit))
		},
		moment: func(order int) float64 { return law.reliable(law.moment(order)) * math.Pow(unit, float64(order)) },
		loss:   law.reliable(law.lost * unit / m.MeanRate()),
	}, ""
}

// markovSolution is what either Markov solver finds. A value that is not reliable is NaN.
type markovSolution struct {
	source           string
	cut              bool // rare states were left out
	logTail, logMass logCurve
	moment           func(order int) float64
	loss             float64
}

type markovSolver func(m model.Model, rare rarity) (markovSolution, string)

// The states that are left out, at first and where that leaves a level without a value.
const (
	usualRarity   rarity = 1e-20
	deepRarity    rarity = 1e-28
	fallingRarity rarity = 1e-22 // if the chain for deepRarity is too large
)

const cutNote = "very rare states are left out, so there is no value below 1e-20, or 1e-12 for a large chain"

// solveMarkov turns a solver's answer into formulas. Where the cut leaves a level without a
// value, they solve again with more states; and for the loss they solve at each buffer.
func solveMarkov(m model.Model, solve markovSolver) ([]Formula, string) {
	usual, why := solve(m, usualRarity)
	if why != "" {
		return nil, why
	}
	deeper := sync.OnceValue(func() markovSolution {
		for _, rare := range []rarity{deepRarity, fallingRarity} {
			if found, why := solve(m, rare); why == "" {
				return found
			}
		}
		return usual
	})
	deepening := func(of func(s markovSolution) logCurve) logCurve {
		return func(x float64) float64 {
			logP := of(usual)(x)
			if math.IsNaN(logP) && usual.cut {
				return of(deeper())(x)
			}
			return logP
		}
	}
	tail := curve(Exact, result.Tail, usual.source, 0, deepening(func(s markovSolution) logCurve { return s.logTail }))
	if usual.logMass != nil {
		tail.Log10Mass = toLog10(deepening(func(s markovSolution) logCurve { return s.logMass }))
	}
	if usual.cut {
		tail.Notes = []string{cutNote}
	}
	formulas := append([]Formula{tail}, exactMoments(usual.source, usual.moment)...)
	if !m.Finite() {
		return formulas, ""
	}
	return append(formulas, curve(Exact, result.Loss, usual.source, 0, func(buffer float64) float64 {
		if buffer == m.Buffer {
			return math.Log(usual.loss)
		}
		other := m
		other.Buffer = buffer
		found, why := solve(other, usualRarity)
		if why != "" {
			return math.NaN()
		}
		return math.Log(found.loss)
	})), ""
}
