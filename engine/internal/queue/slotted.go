package queue

import (
	"math/bits"
	"slices"

	"mgsim/engine/internal/bins"
	"mgsim/engine/internal/kernel"
)

// SlotSpec describes a slotted queue, in whole units of work.
type SlotSpec struct {
	Capacity, Buffer int64
	BeforeService    bool    // the content is read before the slot's service
	Overloaded       bool    // a full buffer ends an excursion, as an empty one does
	Levels           []int64 // of the content; they never fall
}

// SlotRules are the fixed parts of a slotted queue, which its replicas share.
//
// Both forms of the recursion become one in the backlog W that is left after
// service. With A the work of a slot,
//
//	y = min(W + A − capacity, ceiling)  and  W′ = max(y, 0).
//
// The content read after service is W′, with the ceiling the buffer. The content read
// before service is y + capacity, with the ceiling the buffer less the capacity.
type SlotRules struct {
	capacity, ceiling int64
	beforeService     bool
	fullEnds          int64 // a backlog besides 0 that ends an excursion: the ceiling if overloaded, or else 0

	levels    *bins.Index[int64] // the levels of the content, as levels of y
	levelUnit int64              // divides every difference of two levels
	smallBins []uint16           // the bin of each small W + A that does not pass the ceiling
}

// NewSlotRules builds the tables for a spec.
func NewSlotRules(spec SlotSpec) *SlotRules {
	shift := int64(0) // the content less y
	if spec.BeforeService {
		shift = spec.Capacity
	}
	r := &SlotRules{
		capacity: spec.Capacity, ceiling: spec.Buffer - shift,
		beforeService: spec.BeforeService,
	}
	if spec.Overloaded {
		r.fullEnds = r.ceiling
	}
	shifted := make([]int64, len(spec.Levels))
	for i, x := range spec.Levels {
		shifted[i] = x - shift
		if x < kernel.MaxWork {
			r.levelUnit = gcd(r.levelUnit, x)
		}
	}
	r.levelUnit = max(r.levelUnit, 1)
	r.levels = bins.NewIndex(shifted, 2*kernel.MaxWork)
	for total := range min(r.ceiling+r.capacity+1, smallTotals) {
		r.smallBins = append(r.smallBins, uint16(r.levels.Bin(total-r.capacity)))
	}
	return r
}

func gcd(a, b int64) int64 {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}

// Sum is a whole number of 128 bits, high word first.
type Sum [2]uint64

// add adds v·times, where neither is negative.
func (s *Sum) add(v, times int64) {
	hi, lo := bits.Mul64(uint64(v), uint64(times))
	lo, carry := bits.Add64(s[1], lo, 0)
	s[0], s[1] = s[0]+hi+carry, lo
}

// Float returns the sum, rounded.
func (s Sum) Float() float64 { return float64(float64(s[0])*0x1p64) + float64(s[1]) }

// noHeight is the height of an excursion that has had no slot yet.
const noHeight = -kernel.MaxWork

// SlotCounts is the state of a slotted queue and all that it has counted.
type SlotCounts struct {
	Backlog int64 `json:"backlog"`
	First   int64 `json:"first"`  // the backlog when counting began
	Height  int64 `json:"height"` // the largest y of the excursion in progress

	Slots   []int64 `json:"slots"`   // by bin of the content
	Heights []int64 `json:"heights"` // finished excursions, by bin of their largest content
	Area    Sum     `json:"area"`    // of the backlog
	Offered Sum     `json:"offered"`
	Lost    Sum     `json:"lost"`
	Cut     bool    `json:"cut"` // the work of a slot was cut to kernel.MaxWork
}

// Clone returns a copy that shares no memory.
func (c SlotCounts) Clone() *SlotCounts {
	c.Slots, c.Heights = slices.Clone(c.Slots), slices.Clone(c.Heights)
	return &c
}

// Slotted runs Lindley's recursion over blocks of slots.
type Slotted struct {
	SlotCounts
	*SlotRules
	lanes *kernel.LaneOps // nil for the portable kernel

	// Working memory, each made when a block first needs it.
	work        *[kernel.Steps]int64
	totalCounts *totalCounts
	narrow      *laneScratch[int16]
	wide        *laneScratch[float64]
	keys        *keyScratch

	stayWide int // blocks to come that do not try narrow lanes
}

// New returns an empty queue.
func (r *SlotRules) New(k *kernel.Kernel) *Slotted {
	q := &Slotted{SlotRules: r, lanes: k.Lanes}
	q.restart()
	return q
}

// restart forgets what was counted, and keeps the backlog.
func (q *Slotted) restart() {
	n := q.levels.Bins()
	q.SlotCounts = SlotCounts{
		Backlog: q.Backlog, First: q.Backlog, Height: noHeight,
		Slots: make([]int64, n), Heights: make([]int64, n),
	}
}

// Restore takes a copy of the counts, if they fit the rules.
func (q *Slotted) Restore(c *SlotCounts) error {
	n := q.levels.Bins()
	if c == nil || len(c.Slots) != n || len(c.Heights) != n ||
		c.Backlog < 0 || c.Backlog > max(q.ceiling, 0) || c.Height < noHeight || c.Height > kernel.MaxWork {
		return errCounts
	}
	q.SlotCounts = *c.Clone()
	return nil
}

// Excursions returns Heights with the excursion in progress.
func (q *Slotted) Excursions() []int64 {
	heights := slices.Clone(q.Heights)
	if q.Height > noHeight {
		heights[q.levels.Bin(q.Height)]++
	}
	return heights
}

// ContentArea returns the sum of the contents over the slots. Before service the
// content is the last slot's backlog plus the work that was let in.
func (q *Slotted) ContentArea() float64 {
	if !q.beforeService {
		return q.Area.Float()
	}
	return q.Area.Float() + float64(q.First-q.Backlog) + (q.Offered.Float() - q.Lost.Float())
}

// Bounds on the capacity plus the work of any slot.
const (
	narrowBound = 1 << 14                // a slot's work and as large a backlog fit an int16
	wideBound   = 1 << 49 / kernel.Block // sums over a block, and their differences, are exact in a float64
)

// Advance runs a whole block, in the fastest way that cannot overflow. It equals Run.
func (q *Slotted) Advance(sources []*kernel.Arrivals) {
	bound := q.bound(sources)
	switch {
	case q.lanes == nil && bound < narrowBound:
		q.advanceSmall(sources)
	case q.lanes == nil || bound >= wideBound:
		q.Run(sources, NoRestart, kernel.Block)
	default:
		q.advanceLanes(sources, bound)
	}
}

// bound returns the capacity plus an amount of work that no slot exceeds.
func (q *Slotted) bound(sources []*kernel.Arrivals) float64 {
	sum := float64(q.capacity)
	for _, a := range sources {
		sum += a.Bound()
	}
	return sum
}

// bin returns the bin of a y, from the smaller table where it can.
func (q *Slotted) bin(y int64) int {
	if total := uint64(y + q.capacity); total < uint64(len(q.smallBins)) {
		return int(q.smallBins[total])
	}
	return q.levels.Bin(y)
}

// lookEvery is the number of stretches, 512 slots in all, after which the queue looks for the end of
// an excursion. Looking only then costs nothing per slot, and never splits one excursion in two.
const lookEvery = 2

// look ends an excursion of some height if there is no backlog, and returns the height from then on.
// It takes no branch on that, which would be hard to predict.
func (q *Slotted) look(height, backlog int64) int64 {
	ended := int64(kernel.One(backlog == 0) | kernel.One(backlog == q.fullEnds))
	q.Heights[q.bin(height)] += ended
	return height + (noHeight-height)&-ended
}
