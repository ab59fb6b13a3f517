package sizing

import (
	"cmp"
	"math"
	"slices"

	"mgsim/internal/base/input"
)

// verdict says on which side of the target a probability lies.
type verdict int

const (
	undecided verdict = iota
	misses
	meets
)

// trial is what is known of the probability at one value of the quantity sought.
type trial struct {
	value     float64
	p         float64
	precision float64 // the half-width of the interval, as a share of p
	verdict   verdict
	doubtful  bool  // the verdict rests on an estimate without a trusted interval
	blind     error // why there is no probability; the value is taken to meet, so that the search steps back
}

// search finds the least value above floor at which a falling probability meets the
// target. It keeps a value that misses and one that meets. Between them may lie
// values that the trials cannot decide; then the two close in from either side.
type search struct {
	target      float64
	floor, most float64 // the floor itself misses
	whole       bool    // the answer is a whole number
	tolerance   float64 // of the distance from the floor
	try         func(value float64) (trial, error)
	format      func(value float64) string // for messages

	lo, hi trial
	open   []trial // undecided, between lo and hi
}

// mostBlind is how often a search steps back from values without a probability. Each step
// halves the bracket, so by then the answer itself must lie where there is none.
const mostBlind = 12

// tooFar says that the answer is above the most that a search may try.
type tooFar struct{ error }

func (t tooFar) Unwrap() error { return t.error }

// run searches from a first value. After an error, what is known so far stays.
func (s *search) run(first float64) error {
	s.lo, s.hi = trial{value: s.floor, p: 1}, trial{value: math.Inf(1)}
	factor, blind := 2.0, 0
	for value := s.snap(first, first-s.floor); ; {
		t, err := s.try(value)
		if err != nil {
			return err
		}
		if t.blind != nil {
			blind++
			if blind > mostBlind {
				return t.blind
			}
		}
		before := s.lo
		s.record(t)
		if math.IsInf(s.hi.value, 1) {
			if value >= s.most {
				return tooFar{input.Errorf("even %s does not meet the target; ask for a larger probability", s.format(s.most))}
			}
			if before.p/t.p < math.Cbrt(t.p/s.target) {
				factor *= factor // three more steps like the last would not reach the target
			}
			span := (value - s.floor) * factor
			value = min(s.snap(s.floor+span, span), s.most)
			continue
		}
		next, more := s.next()
		if !more {
			return nil
		}
		value = next
	}
}

func (s *search) record(t trial) {
	switch t.verdict {
	case misses:
		s.lo = t
	case meets:
		s.hi = t
	default:
		s.open = append(s.open, t)
	}
	s.open = slices.DeleteFunc(s.open, func(t trial) bool { return t.value <= s.lo.value || t.value >= s.hi.value })
	slices.SortFunc(s.open, func(a, b trial) int { return cmp.Compare(a.value, b.value) })
}

// next returns the value to try, if one can still narrow the interval.
func (s *search) next() (float64, bool) {
	if len(s.open) == 0 {
		return s.between(s.lo, s.hi, s.target)
	}
	// Aim where a trial is mostly decided, and be content with a little further out.
	const aim, content = 1.6, 2.5 // half-widths from the target
	first, last := s.open[0], s.open[len(s.open)-1]
	if s.lo.p > s.target*(1+content*first.precision) {
		if value, ok := s.between(s.lo, first, s.target*(1+aim*first.precision)); ok {
			return value, true
		}
	}
	if s.hi.p < s.target/(1+content*last.precision) {
		return s.between(last, s.hi, s.target/(1+aim*last.precision))
	}
	return 0, false
}

// between returns a value strictly between two trials at which the probability should be
// about p. It keeps away from both, since the probability may fall in a step.
func (s *search) between(a, b trial, p float64) (float64, bool) {
	const leastDistance = 0.01 // of the floor: an answer that close to it needs no more digits
	width := b.value - a.value
	if width <= s.tolerance*max(b.value-s.floor, leastDistance*s.floor) || b.value < input.Tiny {
		return 0, false
	}
	const margin = 0.2 // so that each trial takes at least this share off the bracket
	value := s.at(a, b, min(max(shareAt(a, b, p), margin), 1-margin))
	value = s.snap(value, min(value-a.value, b.value-value))
	if s.whole {
		value = min(max(value, a.value+1), b.value-1)
	}
	return value, a.value < value && value < b.value
}

// shareAt returns how far from a to b the logarithm of the probability reaches that of p.
func shareAt(a, b trial, p float64) float64 {
	if b.p <= 0 || b.p >= a.p {
		return 0.5
	}
	return math.Log(a.p/p) / math.Log(a.p/b.p)
}

// at returns the value a share of the way from a to b, on a logarithmic scale above the floor.
func (s *search) at(a, b trial, share float64) float64 {
	from, to := a.value-s.floor, b.value-s.floor
	if from == 0 {
		return s.floor + share*to/2
	}
	return s.floor + from*math.Pow(to/from, share)
}

// snap rounds a value by much less than room, so that answers have few digits.
func (s *search) snap(value, room float64) float64 {
	const allDigits, shareOfRoom = 17, 1.0 / 16 // of a float64; too little to slow the search
	digits := 1
	for digits < allDigits && math.Abs(input.Significant(value, digits)-value) > shareOfRoom*room {
		digits++
	}
	value = input.Significant(value, digits)
	if s.whole {
		return max(math.Round(value), 1)
	}
	return value
}

// answer returns the best value with its interval. It needs a value that meets.
func (s *search) answer() (value, lo, hi float64) {
	value, lo, hi = s.hi.value, s.lo.value, s.hi.value
	if len(s.open) > 0 {
		// The outer trials give the slope, and the undecided ones the position.
		sum := 0.0
		for _, t := range s.open {
			sum += t.value + (shareAt(s.lo, s.hi, s.target)-shareAt(s.lo, s.hi, t.p))*(hi-lo)
		}
		value = sum / float64(len(s.open))
		if s.whole {
			value = math.Ceil(value)
		}
		value = min(s.snap(value, (hi-lo)/4), hi)
	}
	if s.whole && hi-lo < 100 { // in a wider interval, round ends read better
		lo = min(lo+1, hi)
	}
	return max(value, lo), lo, hi
}
