// Package facts says what follows from a model by counting alone: how much
// capacity is to spare, how many long bursts overload the queue, and so which
// moments of the content Q are finite. Estimators may rely on these facts, since
// none of them is a formula that a run is meant to judge.
//
// In comments c is the capacity, ρ the mean offered rate, L the length of a burst
// and α its tail index.
//
// Results depend on these values, so they must have the same bits on every CPU:
// each product that meets a sum is written float64(x*y).
package facts

import (
	"fmt"
	"math"

	"mgsim/internal/base/input"
	"mgsim/internal/traits"
	"mgsim/model"
)

// Slack returns d = c − ρ, the rate at which the queue drains on average.
func Slack(m model.Model) float64 { return m.Capacity - m.MeanRate() }

// Underloaded reports whether the load ρ/c is below 1 by more than rounding.
func Underloaded(m model.Model) bool { return input.Tidy(m.Load()) < 1 }

// RateNoise returns the difference of two rates that counts as rounding: a user
// who types a capacity to 13 digits means the rates to be equal.
func RateNoise(m model.Model) float64 { return float64(1e-12 * m.Capacity) }

// Gain returns e, what one long burst of a source adds to the mean offered rate:
// the rate r of a train, or r less the mean rate of one On-Off source.
func Gain(s model.Source) float64 {
	if traits.Alternating(s) {
		on, off := model.Mean(s.Length), model.Mean(s.Off)
		return s.Rate * off / (on + off)
	}
	return s.ActiveRate()
}

// BurstsNeeded returns the least k with k·gain > c − ρ.
func BurstsNeeded(m model.Model, gain float64) float64 {
	return 1 + math.Floor((Slack(m)+RateNoise(m))/gain)
}

// Hurst returns H = (3 − α)/2 for the least tail index α among the durations of
// trains, On periods and Off periods. It is ½ without long-range dependence.
func Hurst(m model.Model) float64 {
	alpha := 2.0
	for _, s := range m.Sources {
		if traits.Sustained(s) {
			alpha = min(alpha, s.Length.TailIndex(), TailIndexOf(s.Off))
		}
	}
	return input.Tidy((3 - alpha) / 2)
}

// InfiniteMoment returns why E[Q^order] is infinite, or "" if it is finite. If
// P(Q > x) falls like x^−κ, it is infinite exactly when κ ≤ order.
func InfiniteMoment(m model.Model, order int) (why string) {
	if m.Finite() {
		return ""
	}
	if !Underloaded(m) {
		return "the load is not below 1, so the queue grows without bound"
	}
	overload := CheapestOverload(m)
	if overload.Bursts == 0 || overload.TailIndex > float64(order) {
		return ""
	}
	cause := "one long burst can overload the queue"
	switch {
	case overload.Critical:
		cause = "long bursts can fill the capacity exactly"
	case overload.Bursts > 1:
		cause = fmt.Sprintf("%d long bursts can overload the queue", overload.Bursts)
	}
	return fmt.Sprintf("%s, so P(Q > x) falls only like x^-%.4g", cause, overload.TailIndex)
}

// InfiniteMean returns why the mean content is infinite, or "" if it is finite.
func InfiniteMean(m model.Model) (why string) { return InfiniteMoment(m, 1) }

// TailIndexOf is Law.TailIndex for a law that may be absent, as Starts may be.
func TailIndexOf(l model.Law) float64 {
	if l == nil {
		return math.Inf(1)
	}
	return l.TailIndex()
}

// Variance returns that of a law. It is exactly 0 if the law is absent or constant.
func Variance(l model.Law) float64 {
	const leastHazard = 1e-300 // its inverse is the law's least value
	if l == nil || model.Largest(l) == l.InverseHazard(leastHazard) {
		return 0
	}
	mean := model.Mean(l)
	return max(l.Moment(2, 0)-float64(mean*mean), 0)
}

// StartsVariance returns the variance of the number of starts per slot or time unit.
func StartsVariance(s model.Source) float64 {
	if s.Starts == nil {
		return s.ArrivalRate // Poisson
	}
	return Variance(s.Starts)
}

// AsymptoticVariance returns the limit of Var A(0, t)/t, where A(0, t) is the work
// that a source offers in a time t. It may be +Inf.
//
// For On-Off sources that begin Λ cycles per unit of time, each with the mean rate
// m, it is Λ·((r − m)²·Var On + m²·Var Off), as for any renewal-reward process. For
// N starts per slot, with the mean λ and repeated with probability p, and bursts of
// work W, it is λ·Var W + (E W)²·Var N·(1 + p)/(1 − p).
func AsymptoticVariance(s model.Source) float64 {
	length := model.Mean(s.Length)
	if traits.Alternating(s) {
		above, below := Gain(s), s.Rate*length/(length+model.Mean(s.Off))
		cycle := float64(above*above*Variance(s.Length)) + float64(below*below*Variance(s.Off))
		return float64(s.StartRate() * cycle)
	}
	rate := s.ActiveRate()
	workVariance := float64(length*s.Rate*s.Rate*Variance(s.Packets)) + float64(rate*rate*Variance(s.Length))
	return float64(s.ArrivalRate*workVariance) + length*length*rate*rate*StartsVariance(s)*(1+s.Repeat)/(1-s.Repeat)
}
