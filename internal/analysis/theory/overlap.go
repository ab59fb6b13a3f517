package theory

import (
	"math"
	"sort"

	"mgsim/internal/traits"
	"mgsim/model"
)

// exactSlots is the number of whole lengths that are summed one by one. Beyond
// it the midpoint rule, read backwards, turns the sum into an integral.
const exactSlots = 32

// overlaps knows how the Poisson trains of one class overlap a window of length t. A long
// train outlasts the window, and the others are short. For h(0) = 0, the sum of h(overlap)
// over all trains has the mean
//
//	λ·h(t)·E[max(L − t, 0)] + λ ∫_0^t P(L > u)·(h(u) + (t − u)·h′(u)) du,
//
// of which the first term belongs to the long trains.
type overlaps struct {
	model.Source
	slots    bool
	steps    bool      // P(L > u) falls in steps of one slot or time unit
	smooth   model.Law // beyond exactSlots, P(L > u) is on average smooth's survival at u + shift
	shift    float64
	survival func(t float64) float64 // of smooth
	table    []float64               // the values of a table law, between which P(L > u) is constant

	early [exactSlots + 1]float64 // E[max(L − k, 0)], in slots
}

func newOverlaps(s model.Source, slots bool) *overlaps {
	o := &overlaps{Source: s, slots: slots, steps: slots}
	o.smooth, o.shift = traits.Smooth(s.Length)
	atoms := traits.AtomsOf(s.Length)
	memory, memoryless := traits.Memoryless(s.Length)
	switch {
	case atoms.All:
		o.table = atoms.Values
	case memoryless && memory.Whole: // an exponential law, rounded up
		const steepest = 700 // e^−700 is near the end of float64
		o.steps, o.smooth, o.shift = true, model.Exponential{Mean: 1 / min(memory.Decay, steepest)}, -0.5
	}
	o.survival = quickSurvival(o.smooth)
	if slots {
		o.early[exactSlots] = model.Excess(s.Length, exactSlots)
		for k := exactSlots - 1; k >= 0; k-- {
			o.early[k] = o.early[k+1] + s.Length.Survival(float64(k))
		}
	}
	return o
}

// logLong returns the logarithm of the mean number of trains that outlast a window.
func (o *overlaps) logLong(t float64) float64 {
	law, shift := o.Length, 0.0
	if o.slots && t <= exactSlots {
		return math.Log(o.ArrivalRate * o.early[int(t)])
	}
	if o.slots {
		law, shift = o.smooth, o.shift
	}
	logLength := logExcess(law, t+shift)
	if math.IsNaN(logLength) { // a light tail that has underflowed
		return math.Inf(-1)
	}
	return math.Log(o.ArrivalRate) + logLength
}

// edges returns those of the panels, from 0 to where no train is left. With atEveryValue,
// each value of a table is an edge.
func (o *overlaps) edges(atEveryValue bool) []float64 {
	const (
		lastHazard = 600  // e^−600 is near the end of float64
		leastStep  = 1e-9 // so that rounding cannot stall the walk
	)
	edges, u := []float64{0}, 0.0
	for o.steps && u < exactSlots {
		u++
		edges = append(edges, u)
	}
	flat := flatUntil(o.smooth) - o.shift
	end := min(o.smooth.InverseHazard(lastHazard)-o.shift, longestWindow)
	if atEveryValue && o.table != nil {
		return append(edges, o.table[panelAt(o.table, u)+1:]...)
	}
	for u < end {
		next := flat
		if next <= u {
			next = panelEnd(o.smooth, u+o.shift) - o.shift
		}
		u = min(max(next, u*(1+leastStep)), end)
		edges = append(edges, u)
	}
	return edges
}

// panel visits the nodes of one panel, with weights that include P(L > u).
func (o *overlaps) panel(from, to float64, visit func(u, weight float64)) {
	switch {
	case o.slots && from < exactSlots:
		visit(from+0.5, o.Length.Survival(from))
	case o.steps && from < exactSlots, o.table != nil: // P(L > u) is constant
		survival := o.Length.Survival(from)
		coarseRule.each(from, to, func(u, weight float64) { visit(u, weight*survival) })
	default:
		coarseRule.each(from, to, func(u, weight float64) { visit(u, weight*o.survival(u+o.shift)) })
	}
}

// panelAt returns the index of the last edge at or below t.
func panelAt(edges []float64, t float64) int {
	return sort.Search(len(edges), func(i int) bool { return edges[i] > t }) - 1
}

// overlapVariance gives the variance of the work in a window, if each train keeps its mean
// rate. That is the mean sum of h(overlap) for h(u) = (r·u)², so it needs only the
// integrals of P(L > u) times 1, u and u², which it keeps for every edge.
type overlapVariance struct {
	*overlaps
	edges     []float64
	integrals []survivalIntegrals // from 0 to each edge
}

type survivalIntegrals struct{ plain, first, second float64 }

func (s *survivalIntegrals) add(u, weight float64) {
	s.plain += weight
	s.first += weight * u
	s.second += weight * u * u
}

func newOverlapVariance(s model.Source, slots bool) *overlapVariance {
	o := newOverlaps(s, slots)
	v := &overlapVariance{overlaps: o, edges: o.edges(true)}
	v.integrals = make([]survivalIntegrals, len(v.edges))
	for i := 1; i < len(v.edges); i++ {
		v.integrals[i] = v.integrals[i-1]
		o.panel(v.edges[i-1], v.edges[i], v.integrals[i].add)
	}
	return v
}

// short returns the variance of the work of the short trains:
// λr² ∫_0^t P(L > u)·u·(2t − u) du.
func (v *overlapVariance) short(t float64) float64 {
	i := panelAt(v.edges, t)
	sums := v.integrals[i]
	if t > v.edges[i] && i+1 < len(v.edges) {
		v.panel(v.edges[i], t, sums.add)
	}
	integral := 2*t*sums.first - sums.second
	if v.slots {
		integral += sums.plain / 4 // u² stands for the average of (u ± ½)²
	}
	return v.ArrivalRate * v.ActiveRate() * v.ActiveRate() * integral
}

// total adds the variance of the work of the long trains, whose number is Poisson.
func (v *overlapVariance) total(t float64) float64 {
	return v.short(t) + math.Exp(v.logLong(t)+2*math.Log(v.ActiveRate()*t))
}

// overlapNodes gives the mean sum of any smooth h over the short trains.
type overlapNodes struct {
	*overlaps
	edges []float64
	first []int // the index of the first node after each edge
	nodes []overlapNode
	// merged says that a panel holds many values of a table. Its nodes then sample
	// P(L > u) as if it were smooth, and are scaled to the exact integral.
	merged bool
}

type overlapNode struct{ u, weight float64 }

// mostTablePanels is about the number of panels that a smooth law has.
const mostTablePanels = 100

func newOverlapNodes(s model.Source, slots bool) *overlapNodes {
	o := newOverlaps(s, slots)
	n := &overlapNodes{overlaps: o, merged: len(o.table) > mostTablePanels, first: []int{0}}
	n.edges = o.edges(!n.merged)
	for i := 1; i < len(n.edges); i++ {
		n.nodes = n.appendPanel(n.nodes, n.edges[i-1], n.edges[i])
		n.first = append(n.first, len(n.nodes))
	}
	return n
}

func (n *overlapNodes) appendPanel(nodes []overlapNode, from, to float64) []overlapNode {
	if !n.merged || n.steps && from < exactSlots {
		n.panel(from, to, func(u, weight float64) { nodes = append(nodes, overlapNode{u, weight}) })
		return nodes
	}
	first, sampled := len(nodes), 0.0
	coarseRule.each(from, to, func(u, weight float64) {
		weight *= n.Length.Survival(u)
		nodes = append(nodes, overlapNode{u, weight})
		sampled += weight
	})
	exact := model.Excess(n.Length, from) - model.Excess(n.Length, to)
	for i := first; i < len(nodes) && exact > 0; i++ {
		nodes[i].weight *= exact / sampled
	}
	return nodes
}

// shortWork lists amounts of work and signed weights, such that the weighted sum
// of h(work) is the mean sum of h over the short trains. It takes h′ as a central
// difference, which in slots is exact.
func (n *overlapNodes) shortWork(t float64, visit func(work, weight float64)) {
	const relativeStep = 1e-4 // leaves h′ 8 digits
	i := panelAt(n.edges, t)
	var partial []overlapNode
	if t > n.edges[i] && i+1 < len(n.edges) {
		partial = n.appendPanel(nil, n.edges[i], t)
	}
	for _, nodes := range [][]overlapNode{n.nodes[:n.first[i]], partial} {
		for _, node := range nodes {
			step := relativeStep * node.u
			if n.slots {
				step = max(step, 0.5)
			}
			half, slope := node.weight*n.ArrivalRate/2, (t-node.u)/step
			visit(n.Rate*(node.u-step), half*(1-slope))
			visit(n.Rate*(node.u+step), half*(1+slope))
		}
	}
}
