package theory

import (
	"math"
	"slices"
)

// The factor F in P(Q > x) ~ F·I^k/k!.
//
// On the scale of x the content moves in straight lines. It rises at the rate u while
// all k long bursts overlap, and each burst that ends lowers the slope by its gain e.
// P(Q > x) is the integral, over the starts and lengths of the bursts, of the time that
// this path spends above x. By parts in the time at which the last burst starts,
//
//	F = E[G/(G − u)],
//
// where the bursts have independent remaining lengths beyond x/u, with the tail index
// β = α − 1, and G is the gain of those that have ended when the path falls through x.
// The density of that crossing is a convolution of powers, whose series in θ = u/e sums to
//
//	F = E[1/((1 − θ₁D₁)⋯(1 − θ_k·D_k))]  for D with the Dirichlet law (β₁, …, β_k)
//	  = Σ_n [w^n] S(β₁, θ₁w)⋯S(β_k, θ_k·w) / (β₁ + … + β_k)_n,
//
// with S(β, w) = Σ (β)_n·w^n, and the rising factorial (β)_n = β(β + 1)⋯(β + n − 1).
// So F is 1/(1 − θ) = e/d for one burst, and tends to exp θ for many. The test compares
// it with sampled paths.

const (
	drainTolerance = 1e-9 // of the series, whose first term is 1
	mostDrainTerms = 2000
	// Beyond mostDrainBursts, so many bursts with the same sum of β stand for all.
	// That changes F by less than θ²/(2·mostDrainBursts).
	mostDrainBursts = 1e5
	// drainBudget bounds the products that all mixed sets may take: half a second.
	drainBudget = 30_000_000
)

// drainFactor returns F for a set, and takes its work from the budget. It is NaN if
// the set mixes classes and either its series or the budget runs out.
func drainFactor(set burstSet, budget *int) float64 {
	groups := mergeLike(set.groups)
	if len(groups) == 1 {
		return likeDrainFactor(groups[0], set.drift)
	}
	product := drainSeries{terms: []float64{1}}
	for _, g := range groups {
		series := newDrainSeries(g, set.drift)
		*budget -= len(product.terms) * len(series.terms)
		if !series.converged || *budget < 0 {
			return math.NaN()
		}
		product = product.times(series)
	}
	return product.sum()
}

// mergeLike joins the groups whose bursts have the same gain and tail index.
func mergeLike(groups []burstGroup) []burstGroup {
	var merged []burstGroup
	for _, g := range groups {
		i := slices.IndexFunc(merged, func(h burstGroup) bool { return h.gain == g.gain && h.cost == g.cost })
		if i < 0 {
			merged = append(merged, g)
		} else {
			merged[i].bursts += g.bursts
		}
	}
	return merged
}

// likeDrainFactor returns F for k bursts of one gain and tail index.
func likeDrainFactor(g burstGroup, drift float64) float64 {
	if g.bursts == 1 {
		return g.gain / (g.gain - drift)
	}
	series := newDrainSeries(g, drift)
	if series.converged {
		return series.sum()
	}
	// With θ near 1 the terms go on like θ^n·(n + shift)^−power, to a part in n². The
	// midpoint rule, read backwards, turns their sum into an integral.
	power, shift := g.cost*(g.bursts-1), (g.cost*(g.bursts+1)-3)/2
	decay := -math.Log(drift / g.gain)
	last := float64(len(series.terms) - 1)
	rest := 0.0
	const foldings = 40 // of θ^n, after which nothing is left
	for from := last + 0.5; (from-last)*decay < foldings; {
		to := from + min(from, 4/decay)
		fineRule.each(from, to, func(n, weight float64) {
			rest += weight * math.Exp(-decay*(n-last)) * math.Pow((n+shift)/(last+shift), -power)
		})
		from = to
	}
	return series.sum() + series.terms[len(series.terms)-1]*rest
}

// drainSeries holds the terms of F for some of a set's bursts.
type drainSeries struct {
	terms     []float64
	cost      float64 // the sum of β over those bursts
	converged bool
}

// newDrainSeries returns the terms θ^n·b(k, n) for k like bursts. S solves
// S − 1 = w²S′ + βwS, which for b(j, n) = [w^n] S^j/(jβ)_n gives
//
//	b(j, n) = b(j − 1, n)·((j − 1)β)_n/(jβ)_n + b(j, n − 1)/j,   b(j, 0) = b(1, n) = 1.
//
// Nothing is subtracted, and b falls with n, which bounds the rest of the series.
func newDrainSeries(g burstGroup, drift float64) drainSeries {
	s := drainSeries{terms: []float64{1}, cost: g.cost * g.bursts}
	k := min(g.bursts, mostDrainBursts)
	beta, theta := s.cost/k, drift/g.gain
	b := slices.Repeat([]float64{1}, int(k)+1)     // b(j, n), by j
	ratio := slices.Repeat([]float64{1}, int(k)+1) // ((j − 1)β)_n/(jβ)_n, by j
	for n := 1.0; n <= mostDrainTerms && !s.converged; n++ {
		for j := 2; j < len(b); j++ {
			top := float64(j)*beta + n - 1
			ratio[j] *= (top - beta) / top
			b[j] = b[j-1]*ratio[j] + b[j]/float64(j)
		}
		term := math.Pow(theta, n) * b[len(b)-1]
		s.terms = append(s.terms, term)
		s.converged = term < drainTolerance*(1-theta)
	}
	return s
}

// times returns the series of the bursts of both.
func (s drainSeries) times(t drainSeries) drainSeries {
	product := drainSeries{terms: make([]float64, len(s.terms)+len(t.terms)-1), cost: s.cost + t.cost}
	left, right, both := s.logRisingFactorials(), t.logRisingFactorials(), product.logRisingFactorials()
	for i, a := range s.terms {
		for j, b := range t.terms {
			product.terms[i+j] += a * b * math.Exp(left[i]+right[j]-both[i+j])
		}
	}
	return product
}

// logRisingFactorials returns ln (cost)_n for each term n.
func (s drainSeries) logRisingFactorials() []float64 {
	logs := make([]float64, len(s.terms))
	for n := 1; n < len(logs); n++ {
		logs[n] = logs[n-1] + math.Log(s.cost+float64(n-1))
	}
	return logs
}

func (s drainSeries) sum() float64 {
	sum := 0.0
	for _, term := range s.terms {
		sum += term
	}
	return sum
}
