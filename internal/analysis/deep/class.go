package deep

import (
	"math"

	"mgsim/model"
)

// class is one source of trains or batches.
type class struct {
	law          model.Law
	starts, rate float64
	median       float64
	batch, slots bool
	cuts         []cut // by rising length, from 0

	// The moments of a rounded law are long sums, so E[max(L − t, 0)] is tabulated
	// for small t, and beyond is that of the smooth law at t + shift.
	excesses []float64
	smooth   model.Law
	shift    float64
}

// cut splits a law at a length.
type cut struct {
	length               float64
	near                 float64 // P(L > the previous cut's length)
	first, second, third float64 // E[L^n; L ≤ length]
}

// quarterOctave is the ratio of neighbouring cuts, and of the edges of small bins.
const quarterOctave = 1.189207115002721

func newClass(s model.Source, slots bool) *class {
	c := &class{law: s.Length, smooth: s.Length, starts: s.ArrivalRate, rate: s.Rate, batch: s.Kind == model.Batches, slots: slots}
	if r, ok := s.Length.(model.Rounded); ok {
		c.smooth, c.shift = r.Base, -0.5
		if p, ok := r.Base.(model.Pareto); ok && r.Down {
			p.Max += 0.5
			c.smooth, c.shift = p, 0.5
		}
		const tabulated = 1024
		c.excesses = make([]float64, tabulated+1)
		c.excesses[tabulated] = model.Excess(r, tabulated)
		for t := tabulated - 1; t >= 0; t-- {
			c.excesses[t] = c.excesses[t+1] + r.Survival(float64(t))
		}
	}
	c.median = model.Median(c.law)
	c.tabulateCuts()
	return c
}

// excess returns E[max(L − t, 0)]. In slots t is whole.
func (c *class) excess(t float64) float64 {
	if t < float64(len(c.excesses)) {
		return c.excesses[int(t)]
	}
	return model.Excess(c.smooth, t+c.shift)
}

// mark is a length with the tail of the law there.
type mark struct{ length, above, excess float64 }

func (c *class) mark(length float64) mark {
	if math.IsInf(length, 1) {
		return mark{length: length}
	}
	return mark{length, c.law.Survival(length), c.excess(length)}
}

// work returns E[L; L > length].
func (m mark) work() float64 {
	if m.above == 0 {
		return 0
	}
	return m.excess + m.length*m.above
}

// meanBetween returns E[L | a < L ≤ b], held in that range against rounding.
func meanBetween(a, b mark) float64 {
	return min(max((a.work()-b.work())/(a.above-b.above), a.length), b.length)
}

// length returns the length that is exceeded with probability p.
func (c *class) length(p float64) float64 { return c.law.InverseHazard(-math.Log(p)) }

func (c *class) tabulateCuts() {
	last := c.mark(0)
	mean := last.excess
	c.cuts = []cut{{near: 1}}
	for u := max(c.law.InverseHazard(1e-9), 1e-30); last.above > 0 && u < farthest; u *= quarterOctave {
		if c.slots {
			u = max(math.Floor(u), last.length+1)
		}
		next, sums := c.mark(u), c.cuts[len(c.cuts)-1]
		if mass := last.above - next.above; mass > 0 {
			// Two-point Gauss quadrature gives the spread within the step.
			m, middle, step := meanBetween(last, next), last.above-mass/2, mass/math.Sqrt(12)
			spread := min(c.length(middle-step)-c.length(middle+step), u-last.length) / 2
			sums.second += mass * (m*m + spread*spread)
			sums.third += mass * m * (m*m + 3*spread*spread)
			sums.first = max(mean-next.work(), 0)
		}
		sums.length, sums.near = u, last.above
		c.cuts, last = append(c.cuts, sums), next
	}
}
