package fit

import "math"

// pareto is a law of train lengths, P(L > t) = (t/scale)^−alpha. In slots it is
// rounded down and at least 1. A search tries thousands, so their second-order
// statistics are computed here for all octaves at once.
type pareto struct {
	alpha, scale float64
	slotted      bool
}

// summed is the length up to which a slotted law is summed term by term. Beyond
// it the midpoint rule is good to 10^-4.
const summed = 32

// deficits returns D(m) for m = 1, 2, 4, … 2^(octaves−1), and the mean length μ.
// Trains of rate 1 that start at rate 1 bring, over m intervals, work of variance
// m²μ − D(m), where D(m) is the integral of (m − u)²·P(L > u) up to m, or in
// slots the sum of (m − k)(m − k − 1)·P(L > k).
func (l pareto) deficits(octaves int) (d []float64, mean float64) {
	shift := 0.0 // in slots, P(L > k) is the smooth survival at k + 1
	if l.slotted {
		shift = 0.5
	}
	var moment [3]float64 // of s = u + shift under P(L > u), up to u = m
	d = make([]float64, octaves)
	from := 0.0
	for j := range d {
		m := float64(int64(1) << j)
		if l.slotted && m <= summed {
			for s := from + 1; s <= m; s++ {
				p := 1.0
				if s > max(l.scale, 1) {
					p = math.Exp(l.alpha * math.Log(l.scale/s))
				}
				moment = [3]float64{moment[0] + p, moment[1] + p*s, moment[2] + p*s*s}
			}
		} else {
			l.integrate(&moment, from+shift, m+shift)
		}
		x := m + shift
		d[j] = (x*x-shift*shift)*moment[0] - 2*x*moment[1] + moment[2]
		from = m
	}
	// The mean is the integral of P(L > u): so far, then where it is still 1, then over the power tail.
	knee := max(from+shift, l.scale)
	return d, moment[0] + (knee - from - shift) + knee*math.Pow(l.scale/knee, l.alpha)/(l.alpha-1)
}

// integrate adds the integrals of s^p·P(L > s) from a to b, for p = 0, 1, 2.
func (l pareto) integrate(moment *[3]float64, a, b float64) {
	knee := min(max(l.scale, a), b) // up to which P(L > s) is 1
	moment[0] += knee - a
	moment[1] += (knee*knee - a*a) / 2
	moment[2] += (knee*knee*knee - a*a*a) / 3
	if knee == b {
		return
	}
	edge, span := math.Exp(l.alpha*math.Log(l.scale/knee)), math.Log(b/knee)
	for p := range moment {
		edge *= knee
		power := float64(p+1) - l.alpha
		if power == 0 {
			moment[p] += edge * span
		} else {
			moment[p] += edge * math.Expm1(power*span) / power
		}
	}
}

// spectrum returns the trains' Haar energies, but for a factor. The mean length
// cancels, so they are finite for every alpha.
func (l pareto) spectrum(octaves int) []float64 {
	d, _ := l.deficits(octaves + 1)
	for j := range octaves {
		d[j] = (d[j+1] - 4*d[j]) / float64(int64(2)<<j)
	}
	return d[:octaves]
}

// geometricShape returns, for each octave, the variance of the mean over 2^j slots
// of trains with variance 1 and geometric lengths. Their autocorrelation is φ^k,
// with φ = 1 − 1/mean.
func geometricShape(mean float64, octaves int) []float64 {
	shape, phi := make([]float64, octaves), 1-1/mean
	for j := range shape {
		m := math.Exp2(float64(j))
		shape[j] = (m*(1+phi)*mean + 2*phi*math.Expm1(m*math.Log1p(-1/mean))*mean*mean) / (m * m)
	}
	return shape
}
