package deep

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"mgsim/internal/base/input"
	"mgsim/internal/run/result"
)

// Sums are the samples of one level so far. deep.json stores them, so a field may be
// added but never changed. Samples are independent and have the same mean under
// any plan, so a later release can go on from these with plans of its own.
type Sums struct {
	X          float64 `json:"x"`
	Seed       uint64  `json:"seed"`
	Resolution float64 `json:"resolution"` // as asked for
	Allowance  float64 `json:"allowance"`  // for bias, as a share of the estimate

	Batches uint64  `json:"batches"` // the random streams used up
	Samples int64   `json:"samples"`
	Unit    float64 `json:"unit"` // of the three below; 0 if the answer is below smallest
	Sum     float64 `json:"sum"`
	Squares float64 `json:"squares"`
	Largest float64 `json:"largest"`
}

// add takes in the next batch.
func (s *Sums) add(batch Sums) {
	if s.Samples == 0 {
		s.Unit = batch.Unit
	}
	s.Batches, s.Samples, s.Allowance = s.Batches+1, s.Samples+batch.Samples, max(s.Allowance, batch.Allowance)
	if s.Unit > 0 {
		scale := batch.Unit / s.Unit
		s.Sum, s.Squares = s.Sum+scale*batch.Sum, s.Squares+scale*scale*batch.Squares
		s.Largest = max(s.Largest, scale*batch.Largest)
	}
}

// Negligible reports whether the probability is known to be below smallest.
func (s Sums) Negligible() bool { return s.Batches > 0 && s.Unit == 0 }

// An interval is trusted if the samples count for as much as fewestEffective equal
// ones, and none makes up more than mostShare of their sum.
const (
	fewestEffective = 100
	mostShare       = 0.05
)

func (s Sums) resolved() bool {
	return s.Sum > 0 && s.Sum*s.Sum >= fewestEffective*s.Squares && s.Largest <= mostShare*s.Sum
}

// Noise returns the half-width of the 95% interval without the allowance for bias, as
// a share of the estimate. It is +Inf before the first passage.
func (s Sums) Noise() float64 {
	if s.Sum == 0 || s.Samples < 2 {
		return math.Inf(1)
	}
	n := float64(s.Samples)
	return 1.96 * math.Sqrt(max(s.Squares/s.Sum/s.Sum*n-1, 0)/(n-1))
}

// Precision returns the half-width of the 95% interval as a share of the estimate.
func (s Sums) Precision() float64 { return s.Noise() + s.Allowance }

// Reached reports whether the interval is trusted and no wider than asked.
func (s Sums) Reached(until float64) bool { return s.resolved() && s.Precision() <= until }

// mostAllowance is the share of a precision that the allowance may take.
const mostAllowance = 0.75

// wanted returns the noise at which to stop. If the allowance takes most of the
// precision asked for, more samples would narrow the interval little.
func (s Sums) wanted(until float64) float64 {
	if s.Allowance < mostAllowance*until {
		return until - s.Allowance
	}
	return max(until, s.Allowance) / 4
}

// Done reports whether more samples are of no use for the precision.
func (s Sums) Done(until float64) bool {
	return s.Negligible() || s.resolved() && s.Noise() <= s.wanted(until)
}

// Progress returns about the share of the samples needed that has been drawn.
func (s Sums) Progress(until float64) float64 {
	if s.Done(until) {
		return 1
	}
	return min(math.Pow(s.wanted(until)/s.Noise(), 2), 0.99)
}

// Progress returns the share of the work that is done, and which level holds it up.
func Progress(levels []Sums, until float64) (share float64, words string) {
	slowest := slices.MinFunc(levels, func(a, b Sums) int { return cmp.Compare(a.Progress(until), b.Progress(until)) })
	for _, s := range levels {
		share += s.Progress(until) / float64(len(levels))
	}
	if !slowest.resolved() {
		return share, fmt.Sprintf("x = %g is not resolved yet", slowest.X)
	}
	return share, fmt.Sprintf("x = %g is at ±%.3g%%", slowest.X, 100*slowest.Precision())
}

// Shortfall says what keeps the level from the precision, or returns "".
func (s Sums) Shortfall(until float64) string {
	switch {
	case s.Reached(until):
		return ""
	case s.Negligible():
		return fmt.Sprintf("x = %g: the probability is below %g, and is not estimated", s.X, smallest)
	case !s.resolved():
		return fmt.Sprintf("x = %g: too few of the %d samples passed the level for an interval", s.X, s.Samples)
	case s.Allowance > s.Resolution && s.Allowance >= mostAllowance*until:
		return fmt.Sprintf("x = %g: the interval is ±%.3g%%, of which %.2g%% is for bias that more samples cannot remove: so many bursts "+
			"matter at once that the short ones were replaced coarsely; `mgsim run` has no such bias", s.X, 100*s.Precision(), 100*s.Allowance)
	}
	return fmt.Sprintf("x = %g: the interval is ±%.3g%%, and needs about %.2g times the samples", s.X, 100*s.Precision(), 1/s.Progress(until))
}

// Level returns the estimate with its interval.
func (s Sums) Level() result.Level {
	level := result.Level{X: s.X, Hi: 1, Resolved: s.resolved()}
	switch {
	case s.Negligible():
		level.Hi = smallest
	case s.Sum > 0:
		p, width := s.Unit*s.Sum/float64(s.Samples), s.Precision()
		level.P, level.Lo, level.Hi = probability(p), probability(p*(1-width)), probability(p*(1+width))
	}
	return level
}

func probability(p float64) float64 { return input.Significant(min(max(p, 0), 1), 6) }

// FarFrom reports whether the samples so far show that the probability is not p. Its
// margin is twice the interval's, so that it may be asked after every batch.
func (s Sums) FarFrom(p float64) bool {
	if s.Batches > 0 && s.Unit < p/100 {
		return true // the unit is about an upper bound
	}
	return s.resolved() && math.Abs(p/s.Level().P-1) > 2*s.Precision()
}
