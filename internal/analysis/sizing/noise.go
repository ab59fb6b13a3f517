package sizing

import (
	"slices"
	"sort"

	"gonum.org/v1/gonum/mathext"

	"mgsim/internal/analysis/deep"
	"mgsim/internal/run/result"
	"mgsim/model"
)

// withNoiseApart returns a probe that the deep estimator answers in a hundredth of the samples,
// if the fitted trains send in only some of their slots.
//
// The trains become steady at their mean rate. The noise of their packets becomes a Poisson stream
// of such packets, whose mean is added to the capacity, so that only its variance remains. That is
// the variance of the most trains that matter to an overflow, so it errs towards a larger link.
// A fit's doubts are wider than the error; a model that the user wrote is never changed.
func (q Question) withNoiseApart(p probe) probe {
	if q.fittedSources == 0 || p.model.Sources[0].Packets == nil {
		return p
	}
	fitted := model.Model{Sources: p.model.Sources[:q.fittedSources]}
	packet, burst := fitted.Sources[0].Rate, fitted.Sources[0].ActiveRate()
	activity := min(burst*mostActive(fitted.MeanRate()/burst, q.Target), p.model.Capacity)
	noise := max(activity, fitted.MeanRate()) * (1 - burst/packet) // its mean work a slot

	oneSlot := model.NewTable([]float64{1}, []float64{1})
	apart := p
	apart.model.Sources = slices.Clone(p.model.Sources)
	for i := range q.fittedSources {
		apart.model.Sources[i].Rate, apart.model.Sources[i].Packets = burst, nil
	}
	apart.model.Sources = append(apart.model.Sources,
		model.Source{Kind: model.Trains, Rate: packet, ArrivalRate: noise / packet, Length: oneSlot})
	apart.model.Capacity += noise

	apart.levels = slices.Clone(p.levels)
	if !p.model.AfterService { // Q holds the slot's work, and so the mean of its noise
		apart.model.Buffer += noise
		for i := range apart.levels {
			apart.levels[i] += noise
		}
	}
	dilution := 1.0
	if p.of == deep.OfLoss { // the lost work is a share of the traffic alone
		dilution = apart.model.MeanRate() / p.model.MeanRate()
	}
	apart.aim /= dilution
	apart.measure = func(estimates []result.Level) result.Level {
		own := make([]result.Level, len(estimates))
		for i, e := range estimates {
			own[i] = result.Level{X: p.levels[i], P: dilution * e.P, Lo: dilution * e.Lo, Hi: dilution * e.Hi, Resolved: e.Resolved}
		}
		return p.measure(own)
	}
	return apart
}

// mostActive returns the number of trains that a Poisson count of this mean exceeds with at most that chance.
func mostActive(mean, chance float64) float64 {
	const ample = 1000 // trains beyond twice the mean are rarer than the smallest target
	return float64(sort.Search(int(2*mean)+ample, func(n int) bool {
		return mathext.GammaIncReg(float64(n+1), mean) <= chance
	}))
}
