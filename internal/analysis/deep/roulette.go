package deep

import "math"

// Most samples fail for a reason that their few large bursts show already. Such a sample is carried on
// only now and then, with a weight that makes up for the others (Russian roulette). That keeps the
// mean, and saves drawing the many small bursts.

const (
	// survivors is the number of unpromising samples for each that is carried on.
	survivors = 16
	// clearMargin is how far beyond a barrier the large bursts must take W, in standard deviations of
	// the small traffic, for a sample to be unpromising.
	clearMargin = 3
)

// survivesRoulette reports whether the sample is to be carried on.
func (s *sampler) survivesRoulette(rest *small) bool {
	if s.promising(rest) {
		return true
	}
	s.logRatio += math.Log(survivors)
	return s.stream.Uniform()*survivors < 1
}

// promising follows W with the small traffic at its mean. That is a broken line, whose extremes lie
// where a large burst starts or ends, or where the slice does.
func (s *sampler) promising(rest *small) bool {
	const mostFollowed = 24 // large bursts; the work grows with their square
	if len(s.large) > mostFollowed || len(s.large) > 0 && s.large[0].tagged {
		return true
	}
	margin := clearMargin * rest.deviation
	highestBefore, lowestBefore, highest := math.Inf(-1), math.Inf(1), math.Inf(-1)
	visit := func(t float64) {
		w := s.roughPath(rest, t)
		if t <= s.begin {
			highestBefore, lowestBefore = max(highestBefore, w), min(lowestBefore, w)
		}
		highest = max(highest, w)
	}
	visit(s.begin)
	visit(s.end)
	for i := range s.large {
		visit(s.large[i].start)
		visit(min(s.large[i].end, s.end))
	}
	if s.begin > 0 && highestBefore > s.barrier+margin {
		return false
	}
	// A tilt lifts the small traffic above its mean.
	return s.tilt.theta > 0 || s.begin == 0 || lowestBefore > s.floor-margin && highest > s.barrier-margin
}

// roughPath returns W(t) if the small traffic has its mean rate.
func (s *sampler) roughPath(rest *small, t float64) float64 {
	w := (rest.work/s.end - s.capacity) * t
	for i := range s.large {
		b := &s.large[i]
		switch {
		case !b.class.batch && t > b.start:
			w += s.gains[b.class.index] * (min(t, b.end) - b.start)
		case b.class.batch && t >= b.end:
			w += b.class.rate * b.length
		}
	}
	return w
}
