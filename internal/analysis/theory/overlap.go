package theory

import (
	"math"
	"sort"

	"mgsim/model"
)

// longestWindow keeps t³ within range.
const longestWindow = 1e90

// exactSlots is the number of whole lengths that are summed one by one. Beyond
// it the midpoint rule, read backwards, turns the sum into an integral.
const exactSlots = 32

// overlaps knows how the Poisson trains of one class overlap a window of time.
// For h(0) = 0, the sum of h(overlap) over all trains has the mean
//
//	λ·h(t)·E[max(L − t, 0)] + λ ∫_0^t P(L > u)·(h(u) + (t − u)·h′(u)) du.
type overlaps struct {
	model.Source
	slots  bool
	smooth model.Law // beyond exactSlots, P(L > u) is on average smooth's survival at u + shift
	shift  float64

	edges []float64 // of the panels
	first []int     // the index of each panel's first node
	nodes []struct{ u, weight float64 }
	early [exactSlots + 1]float64 // E[max(L − k, 0)]
}

func newOverlaps(s model.Source, slots bool) *overlaps {
	o := &overlaps{Source: s, slots: slots, smooth: s.Length}
	if _, geometric := s.Length.(model.Geometric); slots || geometric {
		o.smooth, o.shift = smoothed(s.Length)
	}
	add := func(u, weight float64) { o.nodes = append(o.nodes, struct{ u, weight float64 }{u, weight}) }
	begin := func(u float64) { o.edges, o.first = append(o.edges, u), append(o.first, len(o.nodes)) }
	u := 0.0
	if slots {
		o.early[exactSlots] = model.Excess(s.Length, exactSlots)
		for k := exactSlots - 1; k >= 0; k-- {
			o.early[k] = o.early[k+1] + s.Length.Survival(float64(k))
		}
		for ; u < exactSlots; u++ {
			begin(u)
			add(u+0.5, s.Length.Survival(u))
		}
	}
	for ; o.shift != 0 && u < exactSlots; u++ { // the steps of a geometric law in continuous time
		begin(u)
		o.panel(u, u+1, add)
	}
	for end := min(o.smooth.InverseHazard(600)-o.shift, longestWindow); u < end; {
		next := flatUntil(o.smooth) - o.shift
		if next <= u {
			next = panelEnd(o.smooth, u+o.shift) - o.shift
		}
		next = min(max(next, u*(1+1e-9)), end)
		begin(u)
		o.panel(u, next, add)
		u = next
	}
	begin(u)
	return o
}

func smoothed(whole model.Law) (smooth model.Law, shift float64) {
	switch l := unrounded(whole).(type) {
	case *model.Table:
		return l, 0
	case model.Geometric:
		return model.Exponential{Mean: 1 / min(l.Decay(), 700)}, -0.5
	case model.Pareto: // rounded down
		l.Max += 0.5
		return l, 0.5
	default: // rounded up
		return l, -0.5
	}
}

func (o *overlaps) panel(from, to float64, visit func(u, weight float64)) {
	law, shift := o.smooth, o.shift
	if !o.slots && from < exactSlots {
		law, shift = o.Length, 0
	}
	coarseRule.each(from, to, func(u, weight float64) { visit(u, weight*law.Survival(u+shift)) })
}

// logLong returns the logarithm of the mean number of trains that outlast a window.
func (o *overlaps) logLong(t float64) float64 {
	if o.slots && t <= exactSlots {
		return math.Log(o.ArrivalRate * o.early[int(t)])
	}
	law, shift := o.smooth, o.shift
	if !o.slots {
		law, shift = o.Length, 0
	}
	if v := logExcess(law, t+shift); !math.IsNaN(v) {
		return math.Log(o.ArrivalRate) + v
	}
	return math.Inf(-1)
}

// integrate visits nodes whose weights include P(L > u), for an integral from 0 to t.
func (o *overlaps) integrate(t float64, visit func(u, weight float64)) {
	i := sort.Search(len(o.edges), func(i int) bool { return o.edges[i] > t }) - 1
	for _, n := range o.nodes[:o.first[i]] {
		visit(n.u, n.weight)
	}
	if t > o.edges[i] && i+1 < len(o.edges) {
		o.panel(o.edges[i], t, visit)
	}
}

// shortVariance returns the variance of the work that the other trains bring in a window.
func (o *overlaps) shortVariance(t float64) float64 {
	lattice, sum := 0.0, 0.0
	if o.slots {
		lattice = 0.25 // h(u) stands for the average of h(u ± ½)
	}
	o.integrate(t, func(u, weight float64) { sum += weight * (u*(2*t-u) + lattice) })
	return o.ArrivalRate * o.ActiveRate() * o.ActiveRate() * sum
}

// variance returns that of all the work in a window, if each train keeps its mean rate.
func (o *overlaps) variance(t float64) float64 {
	return o.shortVariance(t) + math.Exp(o.logLong(t)+2*math.Log(o.ActiveRate()*t))
}

// shortWork lists amounts of work and signed weights, such that the weighted sum
// of h(work) is the mean sum of h over the trains that do not outlast the window.
// It takes h′ as a central difference, which in slots is exact.
func (o *overlaps) shortWork(t float64, visit func(work, weight float64)) {
	o.integrate(t, func(u, weight float64) {
		step := 1e-4 * u
		if o.slots {
			step = max(step, 0.5)
		}
		weight *= o.ArrivalRate / 2
		visit(o.Rate*(u-step), weight*(1-(t-u)/step))
		visit(o.Rate*(u+step), weight*(1+(t-u)/step))
	})
}

func allOverlaps(m model.Model) []*overlaps {
	classes := make([]*overlaps, len(m.Sources))
	for i, s := range m.Sources {
		classes[i] = newOverlaps(s, !m.Continuous)
	}
	return classes
}
