package model

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"mgsim/internal/base/det"
	"mgsim/internal/base/numeric"
)

// derivation holds what is derived from a survival function S.
//
// The range in which S falls is cut into panels, on each of which S is smooth and
// changes little. Their edges keep S and its integrals from there up. Below the first
// edge S is 1. Beyond the last it is the power t^−α, or 0 if α is +Inf.
type derivation struct {
	given     func(t float64) float64
	alpha     float64
	tailScale float64 // 0 unless S approaches a multiple of t^−α
	bounded   bool    // the law ends at the last edge
	edges     []edge  // rising
}

type edge struct {
	t, survival float64
	hazard      float64    // −ln S(t)
	above       [2]float64 // the integrals of S(u) and 2u·S(u) from t up
}

const (
	// S is followed between these, so that t² is a float64.
	firstT, lastT = 1e-140, 1e140
	// leastSurvival is as far down as S is followed, short of the subnormal numbers.
	leastSurvival = 1e-290
	// maxPanels is ten times what a smooth S needs over the whole range.
	maxPanels = 20_000
	// narrowest is the relative width at which a panel is not halved again.
	narrowest = 1e-12
)

var errRough = errors.New("Survival is too rough to integrate; " +
	"it must be continuous, and computed directly, not as 1 − P(L ≤ t)")

func derive(survival func(t float64) float64, alpha float64) (*derivation, error) {
	d := &derivation{given: survival, alpha: alpha}
	const atomAtZero = 1e-6 // a Weibull law of shape 0.05 has 1e-7 below firstT
	if start := survival(firstT); !(start >= 1-atomAtZero && start <= 1) {
		return nil, fmt.Errorf("Survival(%g) is %g; it must begin at 1", firstT, start)
	}
	first, _ := numeric.BisectLog(firstT, lastT, 0, func(t float64) bool { return survival(t) >= 1 })
	last := d.reach(leastSurvival)
	far, err := d.farEdge(last)
	if err != nil {
		return nil, err
	}
	// Panels are added from the far end, so that small integrals keep their digits.
	d.edges = []edge{far}
	for t := far.t; t > first; {
		t = max(t/2, first)
		if err := d.extendTo(t); err != nil {
			return nil, err
		}
	}
	slices.Reverse(d.edges)
	return d, nil
}

// reach returns the largest t up to lastT at which S is above p.
func (d *derivation) reach(p float64) float64 {
	t, _ := numeric.BisectLog(firstT, lastT, 0, func(t float64) bool { return d.given(t) > p })
	return t
}

// slopeBelow returns −d ln S/d ln t over the last five decades of S below t.
func (d *derivation) slopeBelow(t float64) float64 {
	before := d.reach(d.given(t) * 1e5)
	return det.Log(d.given(before)/d.given(t)) / det.Log(t/before)
}

// farEdge checks the declared tail against S, and returns the last edge.
func (d *derivation) farEdge(last float64) (edge, error) {
	const (
		exact  = 1e-9 // a slope this close to α is that of a pure power
		near   = 0.02 // and this close, that of a power times a logarithm
		noAtom = 1e-9 // S may end with a step of this size
	)
	far := edge{t: last, survival: d.given(last)}
	far.hazard = -det.Log(far.survival)
	if far.survival > noAtom {
		return far, fmt.Errorf("Survival is %g at t = %g and does not fall on from there; it must fall steadily to 0",
			far.survival, last)
	}
	slope := d.slopeBelow(last)
	halfway := d.reach(math.Sqrt(far.survival))
	creep := math.Abs(d.slopeBelow(halfway)/slope - 1) // of the slope, over the far half of the tail
	if math.IsInf(d.alpha, 1) {
		if creep < near && halfway < last/2 {
			return far, fmt.Errorf("Survival falls as t^−%.6g; set TailIndex", slope)
		}
		d.bounded = far.survival > 2*leastSurvival && last < lastT/2
		return far, nil
	}
	mismatch := math.Abs(slope/d.alpha - 1)
	// A power times a logarithm has a slope that still creeps towards α; that of another power stays.
	if !(mismatch < exact || mismatch < near && creep > mismatch/10) {
		return far, fmt.Errorf("TailIndex is %g, but Survival falls as t^−%.6g at t = %.3g; "+
			"correct one of them, and compute Survival directly, not as 1 − P(L ≤ t)", d.alpha, slope, last)
	}
	if mismatch < exact {
		d.tailScale = last * det.Pow(far.survival, 1/d.alpha)
	}
	far.above[0] = last * far.survival / (d.alpha - 1)
	if d.alpha > 2 {
		far.above[1] = 2 * last * last * far.survival / (d.alpha - 2)
	}
	return far, nil
}

// extendTo adds panels from the lowest edge so far down to t.
func (d *derivation) extendTo(t float64) error {
	const (
		noise   = 1e-12 // relative error allowed in S, and so in a panel's integral
		maxJump = 1e-4  // of S within the narrowest panel
	)
	upper := d.edges[len(d.edges)-1]
	lower := edge{t: t, survival: d.given(t)}
	lower.hazard = -det.Log(lower.survival)
	if !(lower.survival >= upper.survival*(1-noise) && lower.survival <= 1) {
		return fmt.Errorf("Survival is %g at t = %g and %g at t = %g; it must fall from 1 to 0",
			lower.survival, t, upper.survival, upper.t)
	}
	middle := float64((t + upper.t) / 2)
	whole, left, right := d.integrals(t, upper.t), d.integrals(t, middle), d.integrals(middle, upper.t)
	for n := range lower.above {
		lower.above[n] = upper.above[n] + whole[n]
	}
	fall := lower.survival - upper.survival
	// The second term is what rounding t itself does to the integral of a steep S.
	allowed := float64(noise/10*lower.above[0]) + float64(0x1p-49*upper.t*fall)
	accurate := math.Abs(whole[0]-left[0]-right[0]) <= allowed
	// A gentle fall makes the inverse quick to find; far out it is rarely asked for.
	gentle := upper.hazard-lower.hazard <= max(0.125, lower.hazard/16)
	narrow := upper.t-t <= narrowest*t
	switch {
	case len(d.edges) > maxPanels:
		return errRough
	case narrow && fall > maxJump:
		return fmt.Errorf("Survival jumps at t = %.6g; it must be continuous, so use a table for a law with atoms", t)
	case narrow || accurate && gentle:
		d.edges = append(d.edges, lower)
		return nil
	}
	if err := d.extendTo(middle); err != nil {
		return err
	}
	return d.extendTo(t)
}

// lobatto is the Gauss–Lobatto rule of 10 points on [−1, 1], by its positive half
// (Abramowitz and Stegun, table 25.6). It is exact to degree 17, and since it uses
// the ends of a panel, no kink can hide there.
var lobatto = [5]struct{ node, weight float64 }{
	{node: 0.1652789576663870246, weight: 0.3275397611838974567},
	{node: 0.4779249498104444957, weight: 0.2920426836796837579},
	{node: 0.7387738651055050750, weight: 0.2248893420631264521},
	{node: 0.9195339081664588138, weight: 0.1333059908510701111},
	{node: 1, weight: 1.0 / 45},
}

// integrals returns those of S(u) and 2u·S(u) from a to b, within one panel.
func (d *derivation) integrals(a, b float64) (sums [2]float64) {
	centre, radius := float64((a+b)/2), float64((b-a)/2)
	for _, point := range lobatto {
		offset := float64(radius * point.node)
		for _, u := range [2]float64{max(centre-offset, a), min(centre+offset, b)} {
			area := float64(radius * point.weight * d.given(u))
			sums[0] += area
			sums[1] += float64(2 * u * area)
		}
	}
	return sums
}
