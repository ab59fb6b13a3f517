package theory

import (
	"cmp"
	"math"
	"sync"

	"mgsim/internal/analysis/facts"
	"mgsim/model"
)

// gaussian is the largest P(A(−t, 0) > x + c·t) for normal traffic with the
// model's mean and variance-time curve.
func gaussian(m model.Model) ([]Formula, string) {
	if why := cmp.Or(unlimited(m), fewClasses(m), canQueue(m),
		every(m, "independent Poisson starts, or memoryless On and Off periods", quickVariance),
		every(m, "work of finite variance in a window", func(s model.Source) bool {
			return facts.TailIndexOf(s.Packets) > 2 && (s.Kind != model.Batches || s.Length.TailIndex() > 2)
		})); why != "" {
		return nil, why
	}
	workVariance := sync.OnceValue(func() func(float64) float64 {
		_, v := secondOrder(m)
		return v
	})
	net := facts.Slack(m)
	f := curve(Approximation, Tail, "Addie, Neame and Zukerman, sections 3.3 and 6.2", 0, func(x float64) float64 {
		w, ok := windowsFor(m, x, net)
		if !ok {
			return math.NaN()
		}
		_, logP := gaussianOverflow(w, net, workVariance())
		return logP
	})
	f.Notes = []string{"meant for very many small sources; it misses a power-law tail"}
	return []Formula{f}, ""
}

func gaussianOverflow(w windows, slack float64, variance func(t float64) float64) (window, logP float64) {
	return w.best(func(t float64) float64 { return logNormalTail((w.level + slack*t) / math.Sqrt(variance(t))) })
}
