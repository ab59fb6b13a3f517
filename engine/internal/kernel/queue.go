package kernel

import (
	"math/bits"
	"slices"

	"mgsim/engine/internal/bins"
)

// Rules are the fixed parts of a slotted queue, in whole units of work.
//
// Both forms of the recursion become one in the backlog W that is left after
// service: y = min(W + A − Capacity, Ceiling) and W′ = max(y, 0). The content
// read after service is W′, with Ceiling the buffer. The content read before
// service is y + Capacity, with Ceiling the buffer less the capacity.
type Rules struct {
	Capacity, Ceiling int64
	Before            bool
	Overloaded        bool // a full buffer ends an excursion, as an empty one does

	levels *bins.Index[int64] // the levels of the content, as levels of y
	step   int64              // divides every difference of two levels
	near   []uint16           // the bin of each small W + A that does not pass the ceiling
}

// NewRules takes the levels of the content, which never fall.
func NewRules(capacity, buffer int64, before, overloaded bool, levels []int64) *Rules {
	r := &Rules{Capacity: capacity, Ceiling: buffer, Before: before, Overloaded: overloaded}
	shifted := make([]int64, len(levels))
	for i, x := range levels {
		if shifted[i] = x; before {
			shifted[i] -= capacity
		}
		for rest := x; rest != 0 && x < MaxWork; {
			r.step, rest = rest, r.step%rest
		}
	}
	if before {
		r.Ceiling -= capacity
	}
	r.step = max(r.step, 1)
	r.levels = bins.NewIndex(shifted, 2*MaxWork)
	for i := range min(r.Ceiling+capacity+1, nearSize) {
		r.near = append(r.near, uint16(r.levels.Bin(i-capacity)))
	}
	return r
}

// Sum is a whole number of 128 bits, high word first.
type Sum [2]uint64

func (s *Sum) add(v, times int64) {
	hi, lo := bits.Mul64(uint64(v), uint64(times))
	lo, carry := bits.Add64(s[1], lo, 0)
	s[0], s[1] = s[0]+hi+carry, lo
}

// Float returns the sum, rounded.
func (s Sum) Float() float64 { return float64(float64(s[0])*0x1p64) + float64(s[1]) }

// Counts is the state of a slotted queue and all that it has counted.
type Counts struct {
	Backlog int64 `json:"backlog"`
	First   int64 `json:"first"`  // the backlog when counting began
	Height  int64 `json:"height"` // the largest y of the excursion in progress

	Slots   []int64 `json:"slots"`   // by bin of the content
	Heights []int64 `json:"heights"` // finished excursions, by bin of their largest content
	Area    Sum     `json:"area"`    // of the backlog
	Offered Sum     `json:"offered"`
	Lost    Sum     `json:"lost"`
	Cut     bool    `json:"cut"` // the work of a slot was cut to MaxWork
}

// Queue runs Lindley's recursion over blocks of slots.
type Queue struct {
	Counts
	*Rules
	kernel *Kernel

	work    *[Steps]int64
	tallies *tallies
	narrow  *laneScratch[int32]
	wide    *laneScratch[float64]
	keys    *keyScratch
}

// NewQueue returns an empty queue.
func (k *Kernel) NewQueue(r *Rules) *Queue {
	q := &Queue{Rules: r, kernel: k}
	q.Restart()
	return q
}

// Restart forgets what was counted, and keeps the backlog.
func (q *Queue) Restart() {
	bins := q.levels.Bins()
	q.Counts = Counts{Backlog: q.Backlog, First: q.Backlog, Height: -MaxWork, Slots: make([]int64, bins), Heights: make([]int64, bins)}
}

// Restore takes a copy of the counts, and reports whether they fit the rules.
func (q *Queue) Restore(c Counts) bool {
	if len(c.Slots) != len(q.Slots) || len(c.Heights) != len(q.Heights) ||
		c.Backlog < 0 || c.Backlog > max(q.Ceiling, 0) || c.Height < -MaxWork || c.Height > MaxWork {
		return false
	}
	c.Slots, c.Heights = slices.Clone(c.Slots), slices.Clone(c.Heights)
	q.Counts = c
	return true
}

// Excursions returns Heights with the excursion in progress.
func (q *Queue) Excursions() []int64 {
	heights := slices.Clone(q.Heights)
	if q.Height > -MaxWork {
		heights[q.levels.Bin(q.Height)]++
	}
	return heights
}

// ContentArea returns the sum of the contents over the slots. Before service the
// content is the last slot's backlog plus the work that was let in.
func (q *Queue) ContentArea() float64 {
	if !q.Before {
		return q.Area.Float()
	}
	return q.Area.Float() + float64(q.First-q.Backlog) + (q.Offered.Float() - q.Lost.Float())
}

// Advance runs a whole block, on the narrowest lanes that cannot overflow.
func (q *Queue) Advance(sources []*Arrivals) {
	bound, ops := q.bound(sources), q.kernel.lanes
	switch {
	case ops == nil && bound < narrowBound:
		q.advanceSmall(sources)
	case ops == nil || bound >= wideBound:
		q.Run(sources, -1, Block)
	case bound < narrowBound && q.step <= 10:
		advanceLanes(q, &ops.narrow, lazy(&q.narrow), sources)
	default:
		advanceLanes(q, &ops.wide, lazy(&q.wide), sources)
	}
}

// bound returns the capacity plus an amount of work that no slot exceeds.
func (q *Queue) bound(sources []*Arrivals) float64 {
	sum := float64(q.Capacity)
	for _, a := range sources {
		sum += a.bound()
	}
	return sum
}

func lazy[T any](p **T) *T {
	if *p == nil {
		*p = new(T)
	}
	return *p
}

// bin returns the bin of a y, from the smaller table where it can.
func (q *Queue) bin(y int64) int {
	if total := uint64(y + q.Capacity); total < uint64(len(q.near)) {
		return int(q.near[total])
	}
	return q.levels.Bin(y)
}

// endStretch ends the excursion if the stretch leaves no backlog. Looking only
// here costs nothing per slot, and never splits one excursion in two.
func (q *Queue) endStretch(backlog int64) {
	total, ended := uint64(q.Height+q.Capacity), int64(0)
	if backlog == 0 { // compiled without a branch, which would be hard to predict
		ended = 1
	}
	if q.Overloaded && backlog == q.Ceiling {
		ended = 1
	}
	if total < uint64(len(q.near)) {
		q.Heights[q.near[total]] += ended
	} else if ended == 1 {
		q.Heights[q.levels.Bin(q.Height)]++
	}
	q.Height -= (q.Height + MaxWork) * ended
}
