package theory

import (
	"cmp"
	"math"

	"mgsim/internal/analysis/facts"
	"mgsim/internal/run/result"
	"mgsim/model"
)

// batchExact is the queue with Poisson batches. In slots it inverts the generating
// function V(z) of Daniëls and Blondia; see latticeQueue. In continuous time the content
// is the work in an M/G/1 queue, so by Pollaczek and Khinchine
//
//	E e^(−sQ) = (c − ρ)·s/(c·s − λ(1 − E e^(−s·r·L))),    E Q = λr²·E[L²]/(2(c − ρ)).
func batchExact(m model.Model) ([]Formula, string) {
	if why := cmp.Or(unlimited(m), fewClasses(m)); why != "" {
		return nil, why
	}
	if !m.Continuous {
		return latticeTail(m, "Daniëls and Blondia, V(z) of section III.B")
	}
	const source = "Pollaczek and Khinchine, as in Boxma, (5.5)"
	mean := asymptoticVariance(m) / (2 * facts.Slack(m))
	tail := invertedCurve(result.Tail, source, tailSlope(m), m, batchWork(m).tail)
	return []Formula{tail, moment(Exact, result.Mean, source, mean)}, ""
}

// batchWork returns the law of Q/c for Poisson batches in continuous time.
func batchWork(m model.Model) waiting {
	services := make([]service, len(m.Sources))
	for i, s := range m.Sources {
		services[i] = service{law: s.Length, rate: s.ArrivalRate, factor: s.Rate / m.Capacity}
	}
	return pollaczek(services...)
}

// invertedCurve returns the exact formula whose value at x is tail(x/c).
func invertedCurve(of, source string, slope float64, m model.Model, tail func(t float64) float64) Formula {
	f := curve(Exact, of, source, slope, func(x float64) float64 { return math.Log(tail(x / m.Capacity)) })
	f.Notes = []string{inversionNote}
	return f
}
