package deep

import (
	"context"
	"math"
	"slices"

	"mgsim/internal/base/input"
)

const (
	// smallest is the least probability that is estimated.
	smallest = 1e-250
	// negligible is a peak of the survey that puts the answer below smallest.
	negligible = smallest / 1e30
	// pastShare is where the past ends: the share of the resolution, times the peak, to which the
	// bound has fallen there.
	pastShare = 0.01
	// surveyShare is the error that the survey's own Brownian motion may cause.
	surveyShare = 1e-4
)

// survey is a first look at where in the past W may be above the barrier.
type survey struct {
	times          []float64 // doubling, up to where the rest is negligible
	beyond         []float64 // the largest bound on P(W(t) > barrier) from each time on
	peak, peakTime float64
	slope          float64 // −d ln(peak)/d barrier
	stay           float64 // about the longest that W stays between the barriers
}

// chanceAt returns about a bound on P(W(t) > barrier). It need not be tight below enough.
func (q queue) chanceAt(t, enough float64) float64 {
	rough := tolerance{share: surveyShare, slope: 1 / q.distance(t), time: t}
	z := q.newZone(0, t, standard{local: rough, global: rough, floor: rough, longest: t}, nil)
	return q.newSlice([]zone{z}, t, t, t, enough).bound
}

// stayTime returns about the longest that W stays between the barriers: until its drift or its
// spread has crossed the buffer, and no burst of ordinary length is left.
func (q queue) stayTime() float64 {
	const margin = 4
	if !q.finite() {
		return math.Inf(1)
	}
	t := q.longestMean()
	for t < farthest && q.drift(t) < q.barrier-q.floor {
		t *= 2
	}
	return margin * t
}

// longestMean returns the largest mean length of a burst.
func (q queue) longestMean() float64 {
	longest := 0.0
	for _, c := range q.classes {
		longest = max(longest, c.length.mean)
	}
	return longest
}

// stays returns a generous guess at the chance that W is still between the barriers at time t. The
// true chance falls exponentially.
func (s survey) stays(t float64) float64 { return min(s.stay/t, 1) }

func (q queue) survey(ctx context.Context, resolution float64) (survey, error) {
	s := survey{stay: q.stayTime()}
	// W may come near the barrier more than once, so the past ends only where W is unlikely to be
	// positive.
	positive := q
	positive.barrier = min(q.barrier, 0)
	for t := q.firstTime(q.barrier); ; t *= 2 {
		if err := context.Cause(ctx); err != nil {
			return s, err
		}
		if t > farthest {
			if s.peak < negligible {
				break
			}
			return s, input.Errorf("bursts that began over %g time units ago still matter, which is "+
				"beyond the range of numbers; use a larger tail index, or give the length a max", farthest)
		}
		rest := max(s.peak, negligible) * resolution * pastShare
		chance := q.chanceAt(t, rest/2) * s.stays(t)
		s.times, s.beyond = append(s.times, t), append(s.beyond, chance)
		if chance > s.peak {
			s.peak, s.peakTime = chance, t
		}
		if chance <= rest && t >= q.longestMean() && positive.chanceAt(t, rest/2)*s.stays(t) <= rest {
			break
		}
	}
	for i := len(s.beyond) - 2; i >= 0; i-- {
		s.beyond[i] = max(s.beyond[i], s.beyond[i+1])
	}
	s.slope = q.slope(s)
	return s, nil
}

// slope compares the peak with that of twice the barrier, which lies at up to four times the time.
func (q queue) slope(s survey) float64 {
	if q.barrier <= 0 || s.peak < negligible {
		return math.Inf(1)
	}
	twice, peak := q, math.SmallestNonzeroFloat64
	twice.barrier *= 2
	for _, factor := range []float64{1, 2, 4} {
		peak = max(peak, twice.chanceAt(factor*s.peakTime, negligible))
	}
	return (1 + max(math.Log2(s.peak)-math.Log2(peak), 0)) / q.barrier
}

// earlyTimes returns the times, before the survey's first, at which zones must end as well: those in
// which W may reach the floor, or in which the sources are not yet stationary.
func (q queue) earlyTimes(s survey) []float64 {
	room := -q.floor
	if q.of == OfActivityStart {
		room = 0
	}
	var times []float64
	for t, first := s.times[0], q.firstTime(room); t > first; {
		t = q.whole(t / 2)
		times = append(times, t)
	}
	slices.Reverse(times)
	return times
}
