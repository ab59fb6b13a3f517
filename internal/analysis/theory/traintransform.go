package theory

import (
	"math"
	"math/cmplx"
	"slices"
)

// The generating functions of a latticeQueue. They are needed near z = 1, where the
// published forms cancel, so each is arranged around sums that carry their factor
// 1 − z outside. With T_k = λ·P(L > k), these are
//
//	once_k = Σ_l T_{k+l}·z^l,    twice_k = Σ_l (l + 1)·T_{k+l}·z^l,
//
// which run backwards in k by Horner's rule. Here ρ is the load, and
// G(z) = exp(λ(E z^L − 1)) belongs to the work of all the starts of one slot.

// foldings is the exponent at which a series is cut: a term with the factor e^−foldings is
// left out. The inversion magnifies it by e^(damping/2), which leaves 7 digits.
const foldings = 24

const (
	chunkTerms = 512 // of a series, that are prepared at a time for all points
	keptChunks = 256 // 2 MB, which serve all the levels within Reach
)

// chunk holds T_k for chunkTerms values of k, summed over all classes and over the trains alone.
type chunk struct{ all, trains [chunkTerms]float64 }

func (q latticeQueue) newChunk(index int) *chunk {
	c := new(chunk)
	for i := range chunkTerms {
		c.all[i], c.trains[i] = q.longer(float64(index*chunkTerms + i))
	}
	return c
}

// backwards visits the k from last down to first, a stretch at a time, with the least k of the
// stretch and its T_k.
func (q latticeQueue) backwards(first, last int, visit func(from int, all, trains []float64)) {
	for last >= first {
		index := last / chunkTerms
		start := index * chunkTerms
		load := q.newChunk
		if index < keptChunks {
			load = q.keptChunk
		}
		c, from := load(index), max(start, first)
		visit(from, c.all[from-start:last-start+1], c.trains[from-start:last-start+1])
		last = from - 1
	}
}

// contourPoint holds a point z, and there the queue in which every train comes at
// once, as a batch.
type contourPoint struct {
	logZ, z   complex128
	gap       complex128 // 1 − z
	g         complex128 // G(z)
	excess    complex128 // Σ z^k·λE[max(L − k − 1, 0)]
	batch     complex128 // V(z) = (1 − ρ)(1 − z)·G/(G − z)
	batchTail complex128 // (1 − V(z))/(1 − z)
}

// contour returns the points with the given logarithms, which share their real part.
func (q latticeQueue) contour(logZ []complex128, terms int) []contourPoint {
	zs, sums := make([]complex128, len(logZ)), make([]complex128, len(logZ))
	for i, w := range logZ {
		zs[i] = cmplx.Exp(w)
	}
	last := min(terms, int(foldings/-real(logZ[0]))+1) // z^k is negligible from here
	excess := q.excess(float64(last + 1))
	q.backwards(0, last, func(_ int, all, _ []float64) {
		for _, longer := range slices.Backward(all) {
			term := complex(excess, 0)
			for i, z := range zs {
				sums[i] = sums[i]*z + term
			}
			excess += longer
		}
	})
	load := complex(excess, 0) // by the same sum, so that its rounding cancels
	points := make([]contourPoint, len(logZ))
	for i, w := range logZ {
		gap := -w * exprel(w)
		t := load - gap*sums[i]    // Σ T_k·z^k = −ln G/(1 − z)
		busy := t * exprel(-gap*t) // (1 − G)/(1 − z)
		g := cmplx.Exp(-gap * t)
		points[i] = contourPoint{
			logZ: w, z: zs[i], gap: gap, g: g, excess: sums[i],
			batch:     (1 - load) * g / (1 - busy),
			batchTail: (sums[i] + t*t*exprel2(-gap*t) + (1-load)*busy) / (1 - busy),
		}
	}
	return points
}

// trainSeries is what both generating functions need at one point. With
//
//	y_k = share·once_k − (1 − z)·twice_k,    f_k = (exp(z^k·y_k) − 1)/z^k,
//
// it holds once_k, twice_k and later = Σ_{j≥k} G^(j−k)·f_j, at the least k so far.
type trainSeries struct{ once, twice, later complex128 }

// addChunk takes in the terms from k = first + len(longer) − 1 down to first, given their
// T_k. If linear, z^k·y_k is negligible, and f_k is y_k.
func (s trainSeries) addChunk(p contourPoint, share float64, first int, longer []float64, linear bool) trainSeries {
	z, gap, g := p.z, p.gap, p.g
	once, twice, later := s.once, s.twice, s.later
	power := cmplx.Exp(p.logZ * complex(float64(first+len(longer)), 0)) // z^k
	inverse := cmplx.Exp(-p.logZ)
	for i := len(longer) - 1; i >= 0; i-- {
		once = once*z + complex(longer[i], 0)
		twice = twice*z + once
		f := complex(share*real(once), share*imag(once)) - gap*twice
		if !linear {
			power *= inverse
			f *= exprel(power * f)
		}
		later = later*g + f
	}
	return trainSeries{once: once, twice: twice, later: later}
}

// trainSeries returns the series at k = 2 and at k = 1, for every point.
func (q latticeQueue) trainSeries(points []contourPoint, terms int, share float64) (second, first []trainSeries) {
	series := make([]trainSeries, len(points))
	add := func(from int, _, longer []float64) {
		// |y_k| is at most 3 Σ_{j≥k} T_j.
		linear := real(points[0].logZ)*float64(from)+math.Log(3*q.excess(float64(from))) < -foldings
		for i, p := range points {
			series[i] = series[i].addChunk(p, share, from, longer, linear)
		}
	}
	q.backwards(2, terms, add)
	second = slices.Clone(series)
	q.backwards(1, 1, add)
	return second, series
}

// tailTransform returns Σ P(Q > n)·z^n = (1 − S(z))/(1 − z). Theorem III.1 of Daniëls
// and Blondia reads
//
//	S = θ_1·V − (1 − ρ)(1 − z) Σ_{i≥1} G_1⋯G_i·(1 − θ_{i+1})/z^i,
//	ln(G_k/G) = z^k·(1 − z)·once_k,    ln θ_k = z^k·(1 − z)·twice_k.
//
// The product telescopes to G^i·θ_1/θ_{i+1}, so the sum is θ_1·z·G·later_2 with share 0.
// Without trains every θ is 1, and S is V.
func (q latticeQueue) tailTransform(points []contourPoint, terms int) []complex128 {
	values := make([]complex128, len(points))
	for i, p := range points {
		values[i] = p.batchTail
	}
	if !q.hasTrains() {
		return values
	}
	second, first := q.trainSeries(points, terms, 0)
	for i, p := range points {
		logTheta := p.z * p.gap * first[i].twice
		values[i] -= p.batch * p.z * first[i].twice * exprel(logTheta)
		values[i] += complex(1-q.load, 0) * cmplx.Exp(logTheta) * p.z * p.g * second[i].later
	}
	return values
}

// silentTailTransform returns Σ P(V > n)·z^n for the content V in the slots with no
// active train. Its generating function is (1 − ρ)·e^ρ·(1 − z)(1 − U(z)), with
//
//	U = Σ_{n≥0} z^−n·exp(λ Σ_{j<n} (E[z^L; L ≤ j] − 1)).
//
// Term n is e^−M·(G/z)^n·exp(D_n), where M = λE[L·z^L], and D_n = λE[max(L − n, 0)·z^L]
// is z^n·y_n with share 1. Without the last factor the series is geometric. Its closed
// form brings in the batch queue, and the generating function becomes
//
//	e^(ρ−M)·(V_batch − (1 − ρ)(1 − z)·G·later_1).
func (q latticeQueue) silentTailTransform(points []contourPoint, terms int) []complex128 {
	_, first := q.trainSeries(points, terms, 1)
	values, load := make([]complex128, len(points)), complex(q.load, 0)
	for i, p := range points {
		long := load + p.z*(p.excess+first[i].twice) // (ρ − M)/(1 − z)
		values[i] = p.batchTail - p.batch*long*exprel(p.gap*long) + (1-load)*cmplx.Exp(p.gap*long)*p.g*first[i].later
	}
	return values
}
