package theory

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// markovWork is the most that a solution may take, in vector multiplications: a
// few tenths of a second.
const markovWork = 1e9

// ladder solves for the content X after service, by censoring the chain level by
// level from the top down. Far from the top all levels are alike, so an infinite
// buffer is a very distant top.
type ladder struct {
	*phases
	capacity int
	buffer   float64
	after    bool
	top      int // the highest X
	rise     int // the most that X gains in a slot

	// A flow is a mass for each level and phase, from capacity below a reference
	// level to rise above it. Landings are the places below it that can be reached.
	landings []int
	arrivals []arrival
	rungs    []rung // by distance from the top; the last stands for all below it
	spent    float64
}

// arrival is an amount of work that a slot of some phase may bring.
type arrival struct {
	phase, work int
	p           float64
}

// rung describes the time that the chain spends at or above a level, by the phase
// in which it begins there.
type rung struct {
	visits  []float64   // to each phase at that level
	landing [][]float64 // law of where it ends
}

func newLadder(p *phases, capacity int, buffer float64, after bool) *ladder {
	q := &ladder{phases: p, capacity: capacity, buffer: buffer, after: after}
	if !after {
		buffer = max(buffer-float64(capacity), 0)
	}
	q.top = int(min(buffer, math.MaxInt/2))
	for j, work := range p.work {
		q.rise = max(q.rise, len(work)-1-capacity)
		for a, p := range work {
			if p > 0 {
				q.arrivals = append(q.arrivals, arrival{j, a, p})
			}
		}
		for a := slices.IndexFunc(work, func(p float64) bool { return p > 0 }); a >= 0 && a < capacity; a++ {
			q.landings = append(q.landings, a*len(p.work)+j)
		}
	}
	return q
}

func (q *ladder) newFlow() []float64 { return make([]float64, (q.capacity+q.rise+1)*len(q.work)) }

func (q *ladder) rung(depth int) rung { return q.rungs[min(depth, len(q.rungs)-1)] }

// arrive adds one slot to a flow, from the reference level at a depth below the
// top. The mass is given by the phase of that slot.
func (q *ladder) arrive(flow, mass []float64, depth int) {
	most := q.capacity + min(depth, q.rise)
	for _, a := range q.arrivals {
		flow[min(a.work, most)*len(mass)+a.phase] += mass[a.phase] * a.p
	}
	q.spent += float64(8 * len(q.arrivals))
}

// settle moves what a flow has above the reference level to where it first
// returns to that level or below.
func (q *ladder) settle(flow []float64, depth int) {
	size := len(q.work)
	landed := make([]float64, len(q.landings))
	for up := min(q.rise, depth); up > 0; up-- {
		landing := q.rung(depth - up).landing
		clear(landed)
		for j, mass := range flow[(q.capacity+up)*size:][:size] {
			if mass != 0 {
				floats.AddScaled(landed, mass, landing[j])
				q.spent += float64(len(landed) + 20)
			}
		}
		for k, place := range q.landings {
			flow[up*size+place] += landed[k]
		}
	}
	q.spent += float64(2 * len(flow))
}

// returns gives, by the starting phase, the law of the first return to the same
// level or below.
func (q *ladder) returns(depth int) (same, below [][]float64) {
	size, flow := len(q.work), q.newFlow()
	for _, row := range q.next {
		clear(flow)
		q.arrive(flow, row, depth)
		q.settle(flow, depth)
		same = append(same, slices.Clone(flow[q.capacity*size:][:size]))
		lower := make([]float64, len(q.landings))
		for k, place := range q.landings {
			lower[k] = flow[place]
		}
		below = append(below, lower)
	}
	return same, below
}

// descend adds rungs until they stop changing or reach level 1.
func (q *ladder) descend() bool {
	size := len(q.work)
	for alike := 0; len(q.rungs) < q.top && alike <= q.capacity+q.rise; {
		same, below := q.returns(len(q.rungs))
		leak := make([]float64, size)
		for i := range leak {
			leak[i] = floats.Sum(below[i])
		}
		r := rung{visits: visits(same, leak)}
		alike++
		for i := range size {
			landing := make([]float64, len(q.landings))
			for j, n := range r.visits[i*size:][:size] {
				floats.AddScaled(landing, n, below[j])
			}
			floats.Scale(1/floats.Sum(landing), landing)
			if len(q.rungs) == 0 || !(floats.Distance(landing, q.rung(q.top).landing[i], 1) < 1e-13) {
				alike = 0
			}
			r.landing = append(r.landing, landing)
		}
		q.rungs = append(q.rungs, r)
		// The last term stands for memory.
		if q.spent += float64(size*size*(size+len(q.landings))/2 + 50*size*(size+len(q.landings)) + 500); q.spent > markovWork {
			return false
		}
	}
	return true
}

// solve returns the law of the observed content.
func (q *ladder) solve() (law contentLaw, ok bool) {
	size := len(q.work)
	least := min(q.top, q.capacity+q.rise) * size * (size*size/2 + (size+q.rise)*len(q.landings))
	if float64(least) > markovWork || !q.descend() {
		return law, false
	}
	same, below := q.returns(q.top)
	for i := range same {
		for k, place := range q.landings {
			same[i][place%size] += below[i][k]
		}
	}
	mass := stationary(same) // at the present level, by phase
	pending, flow, stepped := q.newFlow(), q.newFlow(), make([]float64, size)
	total, ratio, steady := 0.0, 0.0, 0
	for level := 0; q.spent < markovWork; level++ {
		here := floats.Sum(mass)
		total += here
		multiply(stepped, mass, q.next)
		q.observe(&law, stepped, level)
		q.arrive(pending, stepped, q.top-level)
		clear(pending[copy(pending, pending[size:]):])
		waiting := floats.Sum(pending[q.capacity*size:])
		switch {
		case level == q.top || waiting == 0:
			return law.normalised(), finite(total)
		case waiting < 1e-60*total:
			law.floor = 1e-50
			return law.normalised(), true
		case steady > 2*(q.capacity+q.rise) && math.IsInf(q.buffer, 1):
			law.masses, law.ratio = law.masses[:level-q.capacity+1], ratio
			return law.normalised(), true
		case total > 1e100: // an overloaded queue
			floats.Scale(1/total, pending)
			floats.Scale(1/total, law.masses)
			law.lost, total = law.lost/total, 1
		}
		copy(flow, pending)
		q.settle(flow, q.top-level-1)
		clear(mass)
		for i, inflow := range flow[q.capacity*size:][:size] {
			floats.AddScaled(mass, inflow, q.rung(q.top - level - 1).visits[i*size:][:size])
		}
		next := floats.Sum(mass) / here
		if steady++; !(next < 1 && math.Abs(next-ratio) < 1e-11*(1-next)*next+2e-15*next) {
			steady = 0
		}
		ratio = next
		q.spent += float64(2*size*size + 4*len(flow) + 1000)
	}
	return law, false
}

func multiply(product, vector []float64, matrix [][]float64) {
	clear(product)
	for i, v := range vector {
		floats.AddScaled(product, v, matrix[i])
	}
}

// observe counts the slots that begin at a level, given by their phase.
func (q *ladder) observe(law *contentLaw, mass []float64, level int) {
	if q.after {
		level -= q.capacity
	}
	for _, a := range q.arrivals {
		content, p := max(level+a.work, 0), mass[a.phase]*a.p
		if over := float64(content) - q.buffer; over > 0 {
			law.lost += p * over
			content = int(q.buffer)
		}
		for len(law.masses) <= content {
			law.masses = append(law.masses, 0)
		}
		law.masses[content] += p
	}
	q.spent += float64(16 * len(q.arrivals))
}

// contentLaw is a law on 0, 1, …, which goes on geometrically if ratio is not 0.
type contentLaw struct {
	masses []float64
	above  []float64 // P(Q > n)
	ratio  float64
	lost   float64 // mean work per slot
	floor  float64 // smaller probabilities are not reliable
}

func (l contentLaw) normalised() contentLaw {
	l.above = make([]float64, len(l.masses))
	total := l.masses[len(l.masses)-1] * l.ratio / (1 - l.ratio)
	for n, p := range slices.Backward(l.masses) {
		l.above[n] = total
		total += p
	}
	floats.Scale(1/total, l.above)
	l.lost /= total
	return l
}

func (l contentLaw) logTail(n float64) float64 {
	last := float64(len(l.above) - 1)
	logP := math.Log(l.above[int(min(n, last))])
	if n > last {
		logP += (n - last) * math.Log(l.ratio)
	}
	if logP < math.Log(l.floor) {
		return math.NaN()
	}
	return logP
}

func (l contentLaw) mean() float64 {
	return floats.Sum(l.above) + l.above[len(l.above)-1]*l.ratio/(1-l.ratio)
}
