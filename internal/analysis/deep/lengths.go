package deep

import (
	"math"
	"sort"

	"mgsim/internal/traits"
	"mgsim/model"
)

// lengths is a law of durations L, with the tables that planning and drawing need. It asks of the
// law only what every model.Law offers.
type lengths struct {
	law          model.Law
	slots        bool
	mean, median float64
	cuts         []cut // by rising length, from 0

	// heavyFrom is the length from which P(L > t) falls far more slowly than an exponential law's,
	// or +Inf if it never does. Shorter bursts are better tilted than picked one by one.
	heavyFrom float64

	// In slots the marks of short lengths are tabulated, since each is a long sum.
	// Beyond them E[max(L − t, 0)] is that of a smooth law at t + shift.
	marks  []mark
	smooth model.Law
	shift  float64

	// If the law's inverse is a power, it is looked up.
	power    *powerTable
	inverse  traits.Inverse
	rounding traits.Rounding
}

// mark is a length t with the tail of the law there.
type mark struct {
	length float64
	above  float64 // P(L > t)
	excess float64 // E[max(L − t, 0)]
}

// work returns E[L; L > t].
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

// cut splits a law at a length t.
type cut struct {
	mark
	first, second, third float64 // E[L^n; L ≤ t]

	// The step from the previous cut up to t.
	near           float64 // P(L > the previous cut's length)
	mean, variance float64 // of L within the step
}

const (
	// quarterOctave is the ratio of neighbouring cuts, and of the edges of small bins.
	quarterOctave = 1.189207115002721
	// tabulated is the length from which a sum over slots is an integral, to 7 digits.
	tabulated = 1024
)

func newLengths(law model.Law, slots bool) *lengths {
	l := &lengths{law: law, slots: slots, mean: model.Mean(law), median: model.Median(law)}
	l.smooth, l.shift = traits.Smooth(law)
	inverse, ok := traits.InverseOf(law)
	if ok && inverse.Argument == traits.Hazard && inverse.Slope > 0 && inverse.Slope <= steepestPower {
		l.power, l.inverse, l.rounding = newPowerTable(inverse.Slope), inverse, traits.RoundingOf(law)
	}
	if slots {
		l.marks = make([]mark, tabulated+1)
		excess := model.Excess(law, tabulated+1)
		for t := float64(tabulated); t >= 0; t-- {
			above := law.Survival(t)
			excess += above
			l.marks[int(t)] = mark{length: t, above: above, excess: excess}
		}
	}
	l.tabulateCuts()
	l.heavyFrom = math.Inf(1)
	for _, k := range l.cuts {
		if k.length > 2*l.mean && k.above > math.Exp(-min(k.length/l.mean/2, deepestHazard)) {
			l.heavyFrom = k.length
			break
		}
	}
	return l
}

// at returns the mark of a length, which in slots is whole.
func (l *lengths) at(t float64) mark {
	if t < float64(len(l.marks)) {
		return l.marks[int(t)]
	}
	if math.IsInf(t, 1) {
		return mark{length: t}
	}
	m := mark{length: t, above: l.law.Survival(t)}
	if m.above > 0 {
		m.excess = model.Excess(l.smooth, t+l.shift)
	}
	return m
}

// survival returns P(L > t).
func (l *lengths) survival(t float64) float64 {
	if t < float64(len(l.marks)) {
		return l.marks[int(t)].above
	}
	return l.law.Survival(t)
}

// exceeded returns the length that is exceeded with probability p.
func (l *lengths) exceeded(p float64) float64 {
	const scanned = 8 // so many comparisons cost less than a logarithm and a power
	if l.slots && p >= l.marks[scanned].above {
		t := 1
		for p < l.marks[t].above {
			t++
		}
		return float64(t)
	}
	if l.power == nil {
		return l.law.InverseHazard(-math.Log(p))
	}
	length := l.inverse.Scale*l.power.at(p) - l.inverse.Offset
	if length > l.inverse.Max {
		length = l.inverse.Max
	}
	length *= l.inverse.Factor
	switch l.rounding {
	case traits.RoundedDown:
		return math.Floor(length)
	case traits.RoundedUp:
		return math.Ceil(length)
	default:
		return length
	}
}

func (l *lengths) tabulateCuts() {
	const (
		firstHazard = 1e-9  // so few bursts are shorter than the first cut
		shortest    = 1e-30 // far below any scale that a scenario may give
	)
	last := cut{mark: l.at(0), near: 1}
	l.cuts = []cut{last}
	for t := max(l.law.InverseHazard(firstHazard), shortest); last.above > 0 && t < farthest; t *= quarterOctave {
		if l.slots {
			t = max(math.Floor(t), last.length+1)
		}
		next := cut{mark: l.at(t), near: last.above, first: last.first, second: last.second, third: last.third}
		if mass := last.above - next.above; mass > 0 {
			// Two-point Gauss quadrature gives the spread within the step.
			middle, offset := last.above-mass/2, mass/math.Sqrt(12)
			spread := min(l.exceeded(middle-offset)-l.exceeded(middle+offset), t-last.length) / 2
			m := meanBetween(last.mark, next.mark)
			next.mean, next.variance = m, spread*spread
			next.first = max(l.mean-next.work(), 0)
			next.second += mass * (m*m + next.variance)
			next.third += mass * m * (m*m + 3*next.variance)
		}
		l.cuts, last = append(l.cuts, next), next
	}
}

// lastCut returns the index of the last cut that fits, or 0. If a cut fits, all shorter ones must.
func (l *lengths) lastCut(fits func(*cut) bool) int {
	return sort.Search(len(l.cuts)-1, func(i int) bool { return !fits(&l.cuts[i+1]) })
}

// longestCut returns the cut at lastCut.
func (l *lengths) longestCut(fits func(*cut) bool) *cut { return &l.cuts[l.lastCut(fits)] }

// cutBelow returns the longest cut up to a length.
func (l *lengths) cutBelow(t float64) *cut {
	return l.longestCut(func(k *cut) bool { return k.length <= t })
}

// squareUpTo returns about E[min(L, t)²].
func (l *lengths) squareUpTo(t float64) float64 {
	k := l.cutBelow(t)
	return k.second + k.above*t*t
}

// varianceBetween returns about the variance of L, given a < L ≤ b.
func (l *lengths) varianceBetween(a, b float64) float64 {
	var mass, first, second float64
	for i := l.lastCut(func(k *cut) bool { return k.length <= a }) + 1; i < len(l.cuts); i++ {
		k := &l.cuts[i]
		if k.mean > a && k.mean <= b {
			step := k.near - k.above
			mass, first, second = mass+step, first+step*k.mean, second+step*(k.mean*k.mean+k.variance)
		}
		if k.length >= b {
			break
		}
	}
	if mass == 0 {
		return 0
	}
	return max(second/mass-first/mass*first/mass, 0)
}

// longerThan returns the mark of the bursts in progress that go on for more than a, among those
// whose whole length is above k. Per unit of start rate, above is their density and excess their number.
func longerThan(a, k mark) mark {
	if a.length < k.length {
		return mark{length: a.length, above: k.above, excess: k.excess + (k.length-a.length)*k.above}
	}
	return a
}

// inProgress draws what is left of a burst in progress, given that this is above a and at most b and
// that the whole length is above k. It returns the whole length too. What is left has the density
// P(L > max(t, k)), and is drawn by rejection within one step of the cuts.
func (s *sampler) inProgress(l *lengths, a, b, k mark) (left, length float64) {
	a, b = longerThan(a, k), longerThan(b, k)
	number := b.excess + s.stream.Uniform()*(a.excess-b.excess)
	from, to, most := a.length, min(b.length, k.length), a.above
	if number <= k.excess || to <= from {
		i := min(l.lastCut(func(k *cut) bool { return k.excess >= number }), len(l.cuts)-2)
		from, to = max(a.length, k.length, l.cuts[i].length), min(b.length, l.cuts[i+1].length)
		if to <= from { // rounding has put the number just outside the range
			from, to = a.length, min(b.length, 2*a.length+l.median)
		}
		most = l.survival(max(from, k.length))
	}
	for most > 0 {
		left = from + s.stream.Uniform()*(to-from)
		if p := s.stream.Uniform() * most; p < l.survival(max(left, k.length)) {
			if l.slots {
				left = min(math.Floor(left)+1, to)
			}
			return left, l.exceeded(p)
		}
	}
	return from, from
}
