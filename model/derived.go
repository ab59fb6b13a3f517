package model

import (
	"math"
	"sort"

	"mgsim/internal/base/det"
	"mgsim/internal/base/numeric"
	"mgsim/rng"
)

// The methods of Law, from the panels of a derivation.

func (d *derivation) first() edge { return d.edges[0] }
func (d *derivation) last() edge  { return d.edges[len(d.edges)-1] }

// farHazard returns −ln S(t) beyond the last edge.
func (d *derivation) farHazard(t float64) float64 {
	return d.last().hazard + float64(d.alpha*det.Log(t/d.last().t))
}

func (d *derivation) survival(t float64) float64 {
	switch {
	case t <= d.first().t:
		return 1
	case t <= d.last().t:
		return d.given(t)
	}
	return det.Exp(-d.farHazard(t))
}

// moment returns E[L^n; L > t], which is t^n·S(t) + ∫ n·u^(n−1)·S(u) du from t up.
func (d *derivation) moment(n int, t float64) float64 {
	order := float64(n)
	switch {
	case order >= d.alpha:
		return math.Inf(1)
	case t > d.last().t && (math.IsInf(d.alpha, 1) || math.IsInf(t, 1)):
		return 0
	case t > d.last().t:
		return det.Exp(float64(order*det.Log(t))-d.farHazard(t)) * d.alpha / (d.alpha - order)
	}
	t = max(t, d.first().t)
	upper := d.edges[sort.Search(len(d.edges), func(i int) bool { return d.edges[i].t >= t })]
	return float64(det.Pow(t, order)*d.survival(t)) + d.integrals(t, upper.t)[n-1] + upper.above[n-1]
}

func (d *derivation) inverseHazard(e float64) float64 {
	last := d.last()
	switch {
	case e <= d.first().hazard:
		return d.first().t
	case e <= last.hazard:
		i := sort.Search(len(d.edges), func(i int) bool { return d.edges[i].hazard >= e })
		return d.solve(e, d.edges[i-1], d.edges[i])
	case d.bounded:
		return math.Nextafter(last.t, math.Inf(1)) // where S is 0
	case math.IsInf(e, 1):
		return e
	}
	return float64(last.t * det.Exp((e-last.hazard)/d.alpha))
}

// solve returns the t in a panel at which the hazard is e, by the secant method. If
// that leaves the panel or is slow, as at a kink, bisection takes over.
func (d *derivation) solve(e float64, lower, upper edge) float64 {
	const (
		secantSteps = 10
		// The error after a step is about the product of the last two steps.
		converged = 1e-11
	)
	excess := func(t float64) float64 { return -det.Log(d.given(t)) - e }
	before, atBefore := lower.t, lower.hazard-e
	t, atT := upper.t, upper.hazard-e
	for range secantSteps {
		next := t - (t-before)*atT/(atT-atBefore)
		if !(next >= lower.t && next <= upper.t) {
			break
		}
		if math.Abs(next-t) <= converged*(upper.t-lower.t) {
			return next
		}
		before, atBefore = t, atT
		t, atT = next, excess(next)
	}
	_, t = numeric.Bisect(lower.t, upper.t, 0, func(t float64) bool { return excess(t) < 0 })
	return t
}

// residual picks a panel by its share of the integral of S, and a point in it by rejection.
func (d *derivation) residual(s *rng.Stream) float64 {
	first, last := d.first(), d.last()
	// The logarithm of the integral of S beyond the draw.
	logAbove := det.Log(first.t+first.above[0]) - s.Exponential()
	beyondLast := det.Log(last.above[0]) - logAbove
	if beyondLast >= 0 {
		return float64(last.t * det.Exp(beyondLast/(d.alpha-1)))
	}
	above := det.Exp(logAbove)
	i := sort.Search(len(d.edges)-1, func(i int) bool { return d.edges[i].above[0] < above })
	if i == 0 {
		return float64(first.t * s.Uniform())
	}
	lower, upper := d.edges[i-1], d.edges[i]
	for {
		t := lower.t + float64((upper.t-lower.t)*s.Uniform())
		if s.Uniform()*lower.survival <= d.given(t) {
			return t
		}
	}
}
