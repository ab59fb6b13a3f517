package theory

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// markovWork is the most that a solution may take: a few tenths of a second. Work is counted
// in multiplications within a vector, and other steps by how much longer they were timed to take.
const (
	markovWork   = 1e9
	arrivalWork  = 8    // of adding one arrival to a flow
	observeWork  = 16   // of adding one arrival to the law of the content
	vectorWork   = 20   // of beginning a vector
	storedWork   = 50   // of a number that a rung keeps, so that memory is bounded too
	overheadWork = 1000 // of a level
)

// ladder solves for the content X after service, by censoring the chain level by level from
// the top down: it finds where the chain lands when it first falls below each level, and then
// climbs from level 0, where the censored chain is small. Far from the top all levels are
// alike, so an infinite buffer is a very distant top. Amounts are in whole units.
type ladder struct {
	*phases
	capacity     int
	buffer       float64
	afterService bool // the model observes X itself
	top          int  // the highest X
	rise         int  // the most that X gains in a slot

	// A flow is a mass for each level and phase, from capacity below a reference
	// level to rise above it. Landings are the places below it that can be reached.
	landings []int
	arrivals []arrival
	rungs    []rung  // by depth below the top; the last stands for all below it
	spent    float64 // of markovWork
}

// arrival is an amount of work that a slot of some phase brings with the probability p.
type arrival struct {
	phase, work int
	p           float64
}

// rung describes the time that the chain spends at or above a level, by the phase
// in which it begins there.
type rung struct {
	visits  []float64   // mean visits to each phase at that level, row after row
	landing [][]float64 // law of where it ends
}

func newLadder(p *phases, capacity int, buffer float64, afterService bool) *ladder {
	q := &ladder{phases: p, capacity: capacity, buffer: buffer, afterService: afterService}
	if !afterService {
		buffer = max(buffer-float64(capacity), 0)
	}
	q.top = int(min(buffer, math.MaxInt/2))
	for phase, law := range p.work {
		q.rise = max(q.rise, len(law)-1-capacity)
		for work, p := range law {
			if p > 0 {
				q.arrivals = append(q.arrivals, arrival{phase: phase, work: work, p: p})
			}
		}
		least := slices.IndexFunc(law, func(p float64) bool { return p > 0 })
		for work := least; work >= 0 && work < capacity; work++ {
			q.landings = append(q.landings, work*len(p.work)+phase)
		}
	}
	return q
}

// size returns the number of phases.
func (q *ladder) size() int { return len(q.work) }

func (q *ladder) newFlow() []float64 { return make([]float64, (q.capacity+q.rise+1)*q.size()) }

// level returns the part of a flow that lies up units above the reference level.
func (q *ladder) level(flow []float64, up int) []float64 {
	return flow[(q.capacity+up)*q.size():][:q.size()]
}

func (q *ladder) rung(depth int) rung { return q.rungs[min(depth, len(q.rungs)-1)] }

// arrive adds one slot to a flow, from the reference level at a depth below the
// top. The mass is given by the phase of that slot.
func (q *ladder) arrive(flow, mass []float64, depth int) {
	most := q.capacity + min(depth, q.rise)
	for _, a := range q.arrivals {
		flow[min(a.work, most)*len(mass)+a.phase] += mass[a.phase] * a.p
	}
	q.spent += float64(arrivalWork * len(q.arrivals))
}

// settle moves what a flow has above the reference level to where it first
// returns to that level or below.
func (q *ladder) settle(flow []float64, depth int) {
	landed := make([]float64, len(q.landings))
	for up := min(q.rise, depth); up > 0; up-- {
		landing := q.rung(depth - up).landing
		clear(landed)
		for phase, mass := range q.level(flow, up) {
			if mass != 0 {
				floats.AddScaled(landed, mass, landing[phase])
				q.spent += float64(len(landed) + vectorWork)
			}
		}
		for k, place := range q.landings {
			flow[up*q.size()+place] += landed[k]
		}
	}
	q.spent += float64(2 * len(flow))
}

// returns gives, by the starting phase, the law of the first return to the same
// level or below.
func (q *ladder) returns(depth int) (same, below [][]float64) {
	flow := q.newFlow()
	for _, row := range q.next {
		clear(flow)
		q.arrive(flow, row, depth)
		q.settle(flow, depth)
		same = append(same, slices.Clone(q.level(flow, 0)))
		lower := make([]float64, len(q.landings))
		for k, place := range q.landings {
			lower[k] = flow[place]
		}
		below = append(below, lower)
	}
	return same, below
}

// nextRung returns the rung below those that are known.
func (q *ladder) nextRung() rung {
	size := q.size()
	same, below := q.returns(len(q.rungs))
	leak := make([]float64, size)
	for i := range leak {
		leak[i] = floats.Sum(below[i])
	}
	r := rung{visits: visits(same, leak)}
	for i := range size {
		landing := make([]float64, len(q.landings))
		for j, n := range r.visits[i*size:][:size] {
			floats.AddScaled(landing, n, below[j])
		}
		floats.Scale(1/floats.Sum(landing), landing)
		r.landing = append(r.landing, landing)
	}
	stored := size * (size + len(q.landings))
	q.spent += float64(stored*size/2 + stored*storedWork + overheadWork/2)
	return r
}

// descend adds rungs until they reach level 1, or have not changed over as many levels as
// one slot spans. It reports false if that takes too long.
func (q *ladder) descend() bool {
	const rounding = 1e-13
	unchanged := func(a, b []float64) bool { return floats.Distance(a, b, 1) < rounding }
	for alike := 0; len(q.rungs) < q.top && alike <= q.capacity+q.rise; {
		r := q.nextRung()
		alike++
		if len(q.rungs) == 0 || !slices.EqualFunc(r.landing, q.rung(q.top).landing, unchanged) {
			alike = 0
		}
		q.rungs = append(q.rungs, r)
		if q.spent > markovWork {
			return false
		}
	}
	return true
}

// bottom returns the law of the phase at level 0.
func (q *ladder) bottom() []float64 {
	same, below := q.returns(q.top)
	for i := range same {
		for k, place := range q.landings { // the content cannot fall below 0
			same[i][place%q.size()] += below[i][k]
		}
	}
	return stationary(same)
}

// solve returns the law of the observed content, or false if that takes too long.
func (q *ladder) solve() (law contentLaw, ok bool) {
	size := q.size()
	leastWork := min(q.top, q.capacity+q.rise) * size * (size*size/2 + (size+q.rise)*len(q.landings))
	if float64(leastWork) > markovWork || !q.descend() {
		return law, false
	}
	return q.climb()
}

// climb finds the mass of each level from that of the levels below it.
func (q *ladder) climb() (law contentLaw, ok bool) {
	const (
		negligible = 1e-60 // a share of the mass that may be left out
		floor      = 1e-50 // what that leaves 10 digits
		huge       = 1e100 // the masses of an overloaded queue grow, and are scaled down from here
	)
	size := q.size()
	mass := q.bottom()     // at the present level, by phase
	pending := q.newFlow() // what the levels so far send to the next one and above
	flow, stepped := q.newFlow(), make([]float64, size)
	total, ratio, steady := 0.0, 0.0, 0
	for level := 0; q.spent < markovWork; level++ {
		here := floats.Sum(mass)
		total += here
		multiply(stepped, mass, q.next)
		q.observe(&law, stepped, level)
		q.arrive(pending, stepped, q.top-level)
		kept := copy(pending, pending[size:]) // the next level becomes the reference
		clear(pending[kept:])

		rising := floats.Sum(pending[q.capacity*size:])
		switch {
		case level == q.top || rising == 0:
			return law.normalised(), finite(total)
		case rising < negligible*total:
			law.floor = floor
			return law.normalised(), true
		case steady > 2*(q.capacity+q.rise) && math.IsInf(q.buffer, 1):
			law.masses, law.ratio = law.masses[:level-q.capacity+1], ratio // the higher ones are incomplete
			return law.normalised(), true
		case total > huge:
			floats.Scale(1/total, pending)
			floats.Scale(1/total, law.masses)
			law.lost, total = law.lost/total, 1
		}

		depth := q.top - level - 1
		copy(flow, pending)
		q.settle(flow, depth)
		clear(mass)
		for phase, inflow := range q.level(flow, 0) {
			floats.AddScaled(mass, inflow, q.rung(depth).visits[phase*size:][:size])
		}
		next := floats.Sum(mass) / here
		steady++
		if !sameRatio(next, ratio) {
			steady = 0
		}
		ratio = next
		q.spent += float64(2*size*size + 4*len(flow) + overheadWork)
	}
	return law, false
}

// sameRatio reports whether two ratios of successive masses give the same geometric tail.
// That depends on 1 − ratio, which must agree to 11 digits, or as far as rounding allows.
func sameRatio(a, b float64) bool { return a < 1 && math.Abs(a-b) < (1e-11*(1-a)+2e-15)*a }

func multiply(product, vector []float64, matrix [][]float64) {
	clear(product)
	for i, v := range vector {
		floats.AddScaled(product, v, matrix[i])
	}
}

// observe counts the slots that begin at a level, given by their phase.
func (q *ladder) observe(law *contentLaw, mass []float64, level int) {
	if q.afterService {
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
	q.spent += float64(observeWork * len(q.arrivals))
}
