package theory

import (
	"cmp"
	"math"

	"mgsim/internal/analysis/facts"
	"mgsim/internal/base/input"
	"mgsim/model"
)

// danielsBlondia is P(Q > n) ~ λ·c·ρ^(s−2)/((s − 2)(s − 1)(1 − ρ))·n^(2−s) for
// P(L = k) ~ c·k^−s, with λ·c summed over the heaviest classes.
func danielsBlondia(m model.Model) ([]Formula, string) {
	if why := cmp.Or(inSlots(m), poissonTrains(m), atCapacity(m), unlimited(m)); why != "" {
		return nil, why
	}
	return longTrainTail(m, "Daniëls and Blondia, Theorem IV.1", func(model.Source) float64 { return m.MeanRate() })
}

// danielsBlondiaBatch is the same without the factor ρ^(s−2).
func danielsBlondiaBatch(m model.Model) ([]Formula, string) {
	if why := cmp.Or(only(m, model.Batches), unlimited(m)); why != "" {
		return nil, why
	}
	return longTrainTail(m, "Daniëls and Blondia, Theorem IV.2", model.Source.ActiveRate)
}

// longTrainTail returns the power law of a queue that one long train raises by
// rise times its length.
func longTrainTail(m model.Model, source string, rise func(model.Source) float64) ([]Formula, string) {
	heavy, alpha, why := heaviest(m)
	if why != "" {
		return nil, why
	}
	logWeight := logSumOver(heavy, func(s model.Source) float64 {
		return math.Log(s.ArrivalRate*s.ActiveRate()) + logTailWeight(s.Length) + (alpha-1)*math.Log(rise(s))
	}) - math.Log((alpha-1)*facts.Slack(m))
	slope := input.Tidy(1 - alpha)
	f := curve(Asymptote, Tail, source, slope, powerLaw(logWeight, slope))
	f.Details = constantDetails(weightDetail(logWeight))
	if inSlots(m) == "" && wholeRates(m) == "" && (heavy[0].Kind == model.Trains || unitBatches(m, heavy)) {
		mass := powerLaw(logWeight+math.Log((alpha-1)*m.Capacity), -alpha)
		f.DetailsAt = func(x float64) []Detail { return []Detail{{"p_equal", "P(Q = x)", math.Exp(mass(x))}} }
	}
	if alpha >= 2 {
		f.Notes = []string{"the paper proves this for alpha below 2 (s below 3)"}
	}
	return []Formula{f}, ""
}

// unitBatches reports whether long batches come in every whole size, so that
// P(Q = x) has no period.
func unitBatches(m model.Model, heavy []model.Source) bool {
	return every(model.Model{Sources: heavy}, "", func(s model.Source) bool {
		return input.Tidy(s.Rate/m.Capacity) == 1 && s.Packets == nil
	}) == ""
}
