package fit

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"mgsim/internal/base/input"
)

// BurstRate is the work that a long burst brings in an interval, with an interval of about 95%.
//
// The variance over the mean is that rate only if each burst fills its intervals evenly. In
// narrow intervals it is the size of a packet, and in wide ones the work of a short burst.
// But a burst that reaches into both of two windows covers the window between them. So with
// A, B and C the mean work an interval in three neighbouring windows, trains of rate r have
//
//	E[(A − μ)(B − μ)(C − μ)] = r·E[(A − μ)(C − μ)]
//
// whatever the width of the windows, the law of the lengths, and the noise within an interval.
type BurstRate struct {
	Value  float64 `json:"value"`
	Lo     float64 `json:"lo"`
	Hi     float64 `json:"hi"`
	Window int     `json:"window"` // in intervals

	// spacing is the window at which neighbours have the most in common. Where that is more than
	// one interval, narrower windows fall between the packets of a burst.
	spacing int
}

// products are sums over triples of neighbouring windows.
type products struct{ count, a, b, c, ab, bc, ac, abc float64 }

// plus returns p + factor·q.
func (p products) plus(factor float64, q products) products {
	return products{
		count: p.count + factor*q.count, a: p.a + factor*q.a, b: p.b + factor*q.b, c: p.c + factor*q.c,
		ab: p.ab + factor*q.ab, bc: p.bc + factor*q.bc, ac: p.ac + factor*q.ac, abc: p.abc + factor*q.abc,
	}
}

// cumulants returns the covariances of neighbouring and of outer windows, and the third cumulant of all three.
func (p products) cumulants() (near, outer, third float64) {
	m := products{}.plus(1/p.count, p)
	return m.ab - m.a*m.b, m.ac - m.a*m.c, m.abc - m.a*m.bc - m.b*m.ac - m.c*m.ab + 2*m.a*m.b*m.c
}

// stretches is the number of parts of the trace that the jackknife leaves out in turn.
const stretches = 32

// triples returns the products of windows of m intervals in each stretch of the trace.
func (s sums) triples(m int) []products {
	parts, starts, width := make([]products, stretches), len(s)-3*m, float64(m)
	for t := 0; t < starts; t += max(m/4, 1) { // closer windows would add little
		a, b, c := (s[t+m]-s[t])/width, (s[t+2*m]-s[t+m])/width, (s[t+3*m]-s[t+2*m])/width
		part := &parts[t*stretches/starts]
		*part = part.plus(1, products{count: 1, a: a, b: b, c: c, ab: a * b, bc: b * c, ac: a * c, abc: a * b * c})
	}
	return parts
}

// burstReading is what the windows of one width say of the bursts.
type burstReading struct {
	window              int
	rate, deviation     float64
	near, nearDeviation float64 // the covariance of neighbouring windows
	clear               bool    // the outer windows depend on each other, so the rate means something
}

func (s sums) readBursts(window int) burstReading {
	const deviations = 5 // a ratio is near normal only if its denominator is far from 0
	parts := s.triples(window)
	var all products
	for _, part := range parts {
		all = all.plus(1, part)
	}
	rates, nears, outers := make([]float64, stretches), make([]float64, stretches), make([]float64, stretches)
	for i, part := range parts {
		near, outer, third := all.plus(-1, part).cumulants()
		rates[i], nears[i], outers[i] = third/outer, near, outer
	}
	jackknife := func(values []float64) float64 { return math.Sqrt((stretches - 1) * stat.PopVariance(values, nil)) }
	near, outer, third := all.cumulants()
	return burstReading{
		window: window, rate: third / outer, deviation: jackknife(rates), near: near, nearDeviation: jackknife(nears),
		clear: outer > deviations*jackknife(outers),
	}
}

// burstRate returns the rate of the fastest bursts that any width of window clearly shows, or nil
// if none shows any. Windows that are too narrow for the packets give too low a rate, so they lose.
func (s sums) burstRate(mean float64) *BurstRate {
	const (
		windowsEach = 8 // in a stretch, so that the stretches hardly overlap
		clearly     = 2 // standard errors by which a rate is lowered before windows are compared
		// Standard errors to the ends of the interval. A third moment is skewed: a trace that lacks its
		// rare peaks has too low a rate and too small an error at once. Two would miss one trace in five.
		below, above = 2.5, 4
	)
	var best, nearest burstReading
	shown := func(r burstReading) float64 { return r.rate - clearly*r.deviation }
	for window := 1; window*windowsEach*stretches < len(s); window *= 2 {
		r := s.readBursts(window)
		if r.near > nearest.near {
			nearest = r
		}
		if r.clear && (!best.clear || shown(r) > shown(best)) {
			best = r
		}
	}
	if !best.clear || nearest.near == 0 {
		return nil
	}
	// Trains have the variance mean·r, so slower ones could not give neighbours that covariance.
	rate := max(best.rate, nearest.near/mean)
	least := max(nearest.near-below*nearest.nearDeviation, nearest.near/2) / mean // the half keeps it above 0
	return &BurstRate{
		Value: rate, Lo: max(best.rate-below*best.deviation, least), Hi: rate + above*best.deviation,
		Window: best.window, spacing: nearest.window,
	}
}

// paces are the mean rate of a train over the trace's variance/mean: in the scenario, and the
// least and the most that the trace allows. Below 1, a train sends variance/mean in that share of
// its slots, which keeps the trace's variance. Above 1, the trains have more variance than the trace.
type paces struct{ fitted, slowest, fastest float64 }

// paces keeps the scenario's pace at 1 unless the bursts are clearly slower. Trains with
// more variance than the trace need evidence, so the high end counts only if they are clearly faster.
func (f *Fit) paces() paces {
	p := paces{fitted: 1, slowest: 1, fastest: 1}
	if f.BurstRate == nil {
		return p
	}
	pace := func(rate float64) float64 { return input.Significant(rate*f.Mean/f.Variance, 3) }
	lo, value, hi := pace(f.BurstRate.Lo), pace(f.BurstRate.Value), pace(f.BurstRate.Hi)
	p.slowest, p.fastest = min(lo, 1), max(value, 1)
	switch {
	case hi < 1:
		p.fitted, p.fastest = value, hi
	case lo > 1:
		p.fastest = hi
	}
	return p
}
