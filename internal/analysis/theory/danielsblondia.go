package theory

import (
	"cmp"
	"math"
	"slices"

	"mgsim/internal/analysis/facts"
	"mgsim/internal/base/input"
	"mgsim/internal/run/result"
	"mgsim/model"
)

// danielsBlondia is Theorem IV.1, for slotted Poisson trains with r = c = 1:
//
//	P(Q > x) ~ λ·K·ρ^(α−1)·x^(1−α)/((α − 1)(1 − ρ)),
//
// with λ·K summed over the heaviest classes. The paper has P(L = k) ~ αK·k^−s, so s = α + 1.
// A long train takes the whole capacity, and the others raise the content by ρ a slot.
func danielsBlondia(m model.Model) ([]Formula, string) {
	if why := cmp.Or(inSlots(m), plainPoisson(m), trainsAtCapacity(m), unlimited(m)); why != "" {
		return nil, why
	}
	return longTrainTail(m, "Daniëls and Blondia, Theorem IV.1", func(model.Source) float64 { return m.MeanRate() })
}

// danielsBlondiaBatch is Theorem IV.2: the same without the factor ρ^(α−1), since all
// the work of a batch counts.
func danielsBlondiaBatch(m model.Model) ([]Formula, string) {
	if why := unlimited(m); why != "" {
		return nil, why
	}
	return longTrainTail(m, "Daniëls and Blondia, Theorem IV.2", model.Source.ActiveRate)
}

// longTrainTail returns λ·r·K·(x/rise)^(1−α)/((α − 1)·d), for a queue that one long
// train or batch raises by rise times its length.
func longTrainTail(m model.Model, source string, rise func(model.Source) float64) ([]Formula, string) {
	heavy, alpha, why := heaviest(m)
	if why != "" {
		return nil, why
	}
	logWeight := logSumOver(heavy, func(s model.Source) float64 {
		return math.Log(s.ArrivalRate*s.ActiveRate()/facts.Slack(m)) + logPowerExcess(s.Length, 1/rise(s))
	})
	f := powerAsymptote(result.Tail, source, logWeight, input.Tidy(1-alpha))
	// P(Q = x) is the slope of the tail times the capacity, unless it has a period,
	// as it has if long batches do not come in every whole size.
	periodic := slices.ContainsFunc(heavy, func(s model.Source) bool {
		return input.Tidy(s.Rate/m.Capacity) != 1 || s.Packets != nil
	})
	if cmp.Or(inSlots(m), wholeRates(m)) == "" && !periodic {
		f.Log10Mass = toLog10(powerLaw(logWeight+math.Log((alpha-1)*m.Capacity), -alpha))
	}
	if alpha >= 2 {
		f.Notes = []string{"the paper proves this for alpha below 2 (s below 3)"}
	}
	return []Formula{f}, ""
}
