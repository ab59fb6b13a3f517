package theory

import (
	"cmp"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"mgsim/internal/base/input"
	"mgsim/model"
)

// Work of an inversion, in terms of the series times points of the contour.
const (
	cheapWork = 2e6
	mostWork  = 2e9
)

func trainExact(m model.Model) ([]Formula, string) {
	hasTrains := slices.ContainsFunc(m.Sources, func(s model.Source) bool { return s.Kind == model.Trains })
	if why := cmp.Or(inSlots(m), unless(hasTrains, "needs trains"),
		every(m, "trains or batches", func(s model.Source) bool { return s.Kind != model.OnOff })); why != "" {
		return nil, why
	}
	return latticeTail(m, "Daniëls and Blondia, Theorem III.1")
}

// latticeTail inverts the generating function of a queue that serves one unit a slot.
func latticeTail(m model.Model, source string) ([]Formula, string) {
	if why := cmp.Or(unlimited(m), plain(m), atCapacity(m), wholeRates(m)); why != "" {
		return nil, why
	}
	q := trainQueue{load: m.Load(), smooth: true}
	for _, s := range m.Sources {
		units := math.Round(s.Rate / m.Capacity)
		q.classes = append(q.classes, trainClass{s, units})
		q.longest = max(q.longest, units*s.Length.InverseHazard(90))
		q.smooth = q.smooth && units == 1
	}
	shift := 0.0 // the content after service is that before it, less one unit
	if m.AfterService {
		shift = 1
	}
	f := curve(Exact, Tail, source, tailSlope(m), func(x float64) float64 {
		return math.Log(q.tail(math.Floor(input.Tidy(x/m.Capacity)) + shift))
	})
	reach := q.lastLevel(cheapWork)
	f.Reach = max(reach-shift, 0) * m.Capacity
	f.Notes = []string{fmt.Sprintf("numerical inversion: no value beyond x = %.2g, or where rounding leaves fewer than 4 digits",
		q.lastLevel(mostWork)*m.Capacity)}
	return []Formula{f}, ""
}

// trainQueue is fed by Poisson trains of rate 1 and Poisson batches.
type trainQueue struct {
	classes []trainClass
	load    float64
	longest float64 // beyond this, lengths are too rare to matter
	smooth  bool    // the tail has no period
}

type trainClass struct {
	model.Source
	units float64 // of work per unit of length
}

// longer returns λ·P(work > k), summed over all classes and over the trains alone.
func (q trainQueue) longer(k float64) (all, trains float64) {
	for _, c := range q.classes {
		t := c.ArrivalRate * c.Length.Survival(math.Floor(k/c.units))
		all += t
		if c.Kind == model.Trains {
			trains += t
		}
	}
	return all, trains
}

// excess returns λ·E[max(work − k, 0)], summed over all classes.
func (q trainQueue) excess(k float64) float64 {
	sum := 0.0
	for _, c := range q.classes {
		sum += c.ArrivalRate * c.units * model.Excess(c.Length, k/c.units)
	}
	return sum
}

// terms returns where the series for level n may be cut: z^k must have died out,
// and for trains the product of the B(A_k(z)) too.
func (q trainQueue) terms(n float64) float64 {
	scale := math.Ceil(2 * n / damping)
	factor := 34.0
	if _, trains := q.longer(0); trains > 0 {
		factor = max(factor, 26/max(q.load-q.excess(scale), 1e-300))
	}
	return math.Ceil(min(scale*factor, q.longest)) + 1
}

// lastLevel returns about the highest level that can be had for the given work.
func (q trainQueue) lastLevel(work float64) float64 {
	level := 0.0
	for n := 1.0; n <= 1e15; n = math.Ceil(n * 1.25) {
		points := n + 1
		if q.smooth {
			points = min(points, firstTerms)
		}
		if q.cost(n, points) > work {
			break
		}
		level = n
	}
	return level
}

func (q trainQueue) cost(n, points float64) float64 {
	return (q.terms(n) + 50) * (points + 8*float64(len(q.classes)))
}

// tail returns P(Q > n) before service.
func (q trainQueue) tail(n float64) float64 {
	if n == 0 {
		return q.load
	}
	if n > 1e15 {
		return math.NaN()
	}
	// Kinks in the tail call for more points, and get a multiple of the usual work.
	affordable := func(work float64) float64 { return (work - q.cost(n, 0)) / (q.terms(n) + 50) }
	limit := min(affordable(mostWork), 1<<20)
	if q.smooth {
		limit = min(limit, max(affordable(10*cheapWork), 8*firstTerms))
	}
	return invertLattice(n, q.smooth, int(limit), func(logZ []complex128) []complex128 {
		return q.transform(logZ, int(q.terms(n)))
	})
}

// transform returns (1 − S(z))/(1 − z), arranged so that nothing cancels near
// z = 1. With T_k = λ·P(L > k) and G = B(A(z)), Theorem III.1 reads
//
//	S = θ_1·V − (1 − ρ)(1 − z) Σ_{i≥1} G_1⋯G_i·(1 − θ_{i+1})/z^i,
//	ln(G_k/G) = z^k (1 − z) Σ_l T_{k+l} z^l,  ln θ_k = z^k (1 − z) Σ_l (l + 1) T_{k+l} z^l,
//
// and all the sums run backwards by Horner's rule.
func (q trainQueue) transform(logZ []complex128, terms int) []complex128 {
	type point struct {
		z, gap   complex128 // gap = 1 − z
		e        complex128 // Σ z^k·excess(k + 1)
		g        complex128
		once     complex128 // Σ T_{k+l} z^l
		twice    complex128 // Σ (l + 1) T_{k+l} z^l
		power    complex128 // z^k
		inverse  complex128 // 1/z
		theta    complex128 // (θ_k − 1)/z^k
		products complex128
	}
	points := make([]point, len(logZ))
	for i, w := range logZ {
		points[i] = point{z: cmplx.Exp(w), gap: -w * exprel(w), inverse: cmplx.Exp(-w)}
	}
	// z^k is negligible from here on.
	live := min(terms, int(40/-real(logZ[0]))+1)
	excess := q.excess(float64(live + 1))
	for k := live; k >= 0; k-- {
		for i := range points {
			p := &points[i]
			p.e = p.e*p.z + complex(excess, 0)
		}
		all, _ := q.longer(float64(k))
		excess += all
	}
	load := complex(excess, 0)
	for i := range points {
		p := &points[i]
		p.g = cmplx.Exp(-p.gap * (load - p.gap*p.e))
	}
	if _, trains := q.longer(0); trains == 0 {
		terms = 0
	}
	for k := terms; k >= 1; k-- {
		_, t := q.longer(float64(k))
		for i := range points {
			p := &points[i]
			if k == live || k < live && k%256 == 0 {
				p.power = cmplx.Exp(logZ[i] * complex(float64(k), 0))
			} else {
				p.power *= p.inverse
			}
			p.once = p.once*p.z + complex(t, 0)
			p.twice = p.twice*p.z + p.once
			step, phi := p.power*p.gap*p.once, p.gap*p.twice
			p.products = p.g * (1 + step*exprel(step)) * (p.products - p.z*p.theta)
			p.theta = phi * exprel(p.power*phi)
		}
	}
	values := make([]complex128, len(points))
	for i, p := range points {
		t := load - p.gap*p.e
		busy := t * exprel(-p.gap*t) // (1 − G)/(1 − z)
		batch := (p.e + t*t*exprel2(-p.gap*t) + (1-load)*busy) / (1 - busy)
		v := (1 - load) * p.g / (1 - busy)
		values[i] = batch - v*p.z*p.theta/p.gap + (1-load)*p.products
	}
	return values
}
