package theory

import "math/cmplx"

// The generating functions of a latticeQueue. They are needed near z = 1, where the
// published forms cancel, so each is arranged around sums that carry their factor
// 1 − z outside. With T_k = λ·P(L > k), these are
//
//	once_k = Σ_l T_{k+l}·z^l,    twice_k = Σ_l (l + 1)·T_{k+l}·z^l,
//
// which run backwards in k by Horner's rule. Here ρ is the load, and
// G(z) = exp(λ(E z^L − 1)) belongs to the work of all the starts of one slot.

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

// liveTerms returns the k from which z^k is negligible on a contour.
func liveTerms(logZ complex128, terms int) int {
	const foldings = 40
	return min(terms, int(foldings/-real(logZ))+1)
}

// contour returns the points with the given logarithms, which share their real part.
func (q latticeQueue) contour(logZ []complex128, terms int) []contourPoint {
	zs, sums := make([]complex128, len(logZ)), make([]complex128, len(logZ))
	for i, w := range logZ {
		zs[i] = cmplx.Exp(w)
	}
	live := liveTerms(logZ[0], terms)
	excess := q.excess(float64(live + 1))
	for k := live; k >= 0; k-- {
		for i, z := range zs {
			sums[i] = sums[i]*z + complex(excess, 0)
		}
		all, _ := q.longer(float64(k))
		excess += all
	}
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

// trainSums holds the sums of one point at one k.
type trainSums struct {
	z, inverse  complex128 // z and 1/z
	power       complex128 // z^k
	once, twice complex128
}

// backwards calls step for k from terms down to 1, with the sums of every point.
func (q latticeQueue) backwards(points []contourPoint, terms int, step func(sums []trainSums)) []trainSums {
	const refresh = 256 // steps after which z^k is computed anew, before rounding builds up
	sums := make([]trainSums, len(points))
	for i, p := range points {
		sums[i] = trainSums{z: p.z, inverse: cmplx.Exp(-p.logZ)}
	}
	live := liveTerms(points[0].logZ, terms)
	for k := terms; k >= 1; k-- {
		_, longer := q.longer(float64(k))
		for i := range sums {
			s := &sums[i]
			s.power *= s.inverse
			s.once = s.once*s.z + complex(longer, 0)
			s.twice = s.twice*s.z + s.once
		}
		if k == live || k < live && k%refresh == 0 {
			for i, p := range points {
				sums[i].power = cmplx.Exp(p.logZ * complex(float64(k), 0))
			}
		}
		step(sums)
	}
	return sums
}

// tailTransform returns Σ P(Q > n)·z^n = (1 − S(z))/(1 − z). Theorem III.1 of Daniëls
// and Blondia reads
//
//	S = θ_1·V − (1 − ρ)(1 − z) Σ_{i≥1} G_1⋯G_i·(1 − θ_{i+1})/z^i,
//	ln(G_k/G) = z^k·(1 − z)·once_k,    ln θ_k = z^k·(1 − z)·twice_k.
//
// Without trains every θ is 1, and S is V.
func (q latticeQueue) tailTransform(points []contourPoint, terms int) []complex128 {
	thetas := make([]complex128, len(points))   // (θ_k − 1)/z^k
	products := make([]complex128, len(points)) // the sum over i ≥ k, less its first k − 1 factors G
	if q.hasTrains() {
		q.backwards(points, terms, func(sums []trainSums) {
			for i := range sums {
				p, s := &points[i], &sums[i]
				logRatio, logTheta := s.power*p.gap*s.once, p.gap*s.twice // the latter over z^k
				products[i] = p.g * (1 + logRatio*exprel(logRatio)) * (products[i] - p.z*thetas[i])
				thetas[i] = logTheta * exprel(s.power*logTheta)
			}
		})
	}
	values := make([]complex128, len(points))
	for i, p := range points {
		values[i] = p.batchTail - p.batch*p.z*thetas[i]/p.gap + complex(1-q.load, 0)*products[i]
	}
	return values
}

// silentTailTransform returns Σ P(V > n)·z^n for the content V in the slots with no
// active train. Its generating function is (1 − ρ)·e^ρ·(1 − z)(1 − U(z)), with
//
//	U = Σ_{n≥0} z^−n·exp(λ Σ_{j<n} (E[z^L; L ≤ j] − 1)).
//
// Term n is e^−M·(G/z)^n·exp(D_n), where M = λE[L·z^L] and
// D_n = λE[max(L − n, 0)·z^L] = z^n·(once_n − (1 − z)·twice_n). Without the last factor
// the series is geometric. Its closed form brings in the batch queue, and leaves
//
//	e^(ρ−M)·(V_batch − (1 − ρ)(1 − z) Σ_{n≥1} G^n·(exp(D_n) − 1)/z^n).
func (q latticeQueue) silentTailTransform(points []contourPoint, terms int) []complex128 {
	series := make([]complex128, len(points))
	sums := q.backwards(points, terms, func(sums []trainSums) {
		for i := range sums {
			p, s := &points[i], &sums[i]
			d := s.once - p.gap*s.twice // D_n/z^n
			series[i] = p.g * (series[i] + d*exprel(s.power*d))
		}
	})
	values, load := make([]complex128, len(points)), complex(q.load, 0)
	for i, p := range points {
		long := load + p.z*(p.excess+sums[i].twice) // (ρ − M)/(1 − z)
		values[i] = p.batchTail - p.batch*long*exprel(p.gap*long) + (1-load)*cmplx.Exp(p.gap*long)*series[i]
	}
	return values
}
