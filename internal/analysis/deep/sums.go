package deep

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"mgsim/internal/base/input"
	"mgsim/internal/run/result"
)

// sums are the samples of one level so far. deep.json stores them, so a field may be added but never
// changed. Samples are independent and have the same mean under any plan, so a later release can go on
// from these with plans of its own.
type sums struct {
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

	Runs ratioSums `json:"runs,omitzero"` // in place of the samples, at a level that plain runs estimate

	impossible bool // the answer is exactly 0. Such a level is not stored
}

// add takes in the next batch.
func (s *sums) add(batch sums) {
	if s.Samples == 0 {
		s.Unit, s.impossible = batch.Unit, batch.impossible
	}
	s.Batches++
	s.Runs.add(batch.Runs)
	s.Samples += batch.Samples
	s.Allowance = max(s.Allowance, batch.Allowance)
	if s.Unit > 0 {
		scale := batch.Unit / s.Unit
		s.Sum += scale * batch.Sum
		s.Squares += scale * scale * batch.Squares
		s.Largest = max(s.Largest, scale*batch.Largest)
	}
}

func (s sums) byRuns() bool { return s.Runs.Replicas > 0 }

// negligible reports whether the answer is known to be below smallest.
func (s sums) negligible() bool { return s.Batches > 0 && s.Unit == 0 }

const (
	// An interval is trusted if the samples count for as much as fewestEffective equal ones, and none
	// makes up more than mostShare of their sum.
	fewestEffective = 100
	mostShare       = 0.05
	// deviations is the half-width of a 95% interval, in standard errors.
	deviations = 1.96
)

func (s sums) resolved() bool {
	if s.byRuns() {
		return s.Runs.resolved()
	}
	return s.Sum > 0 && s.Sum*s.Sum >= fewestEffective*s.Squares && s.Largest <= mostShare*s.Sum
}

// noise returns the half-width of the 95% interval without the allowance for bias, as a share of the
// estimate. It is +Inf before the first passage.
func (s sums) noise() float64 {
	if s.byRuns() {
		return s.Runs.noise()
	}
	if s.Sum == 0 || s.Samples < 2 {
		return math.Inf(1)
	}
	n := float64(s.Samples)
	return deviations * math.Sqrt(max(s.Squares/s.Sum/s.Sum*n-1, 0)/(n-1))
}

// precision returns the half-width of the 95% interval as a share of the estimate.
func (s sums) precision() float64 { return s.noise() + s.Allowance }

// mostAllowance is the share of a precision that the allowance may take.
const mostAllowance = 0.75

// wanted returns the noise at which to stop. If the allowance takes most of the precision asked for,
// more samples would narrow the interval little.
func (s sums) wanted(until float64) float64 {
	if s.Allowance < mostAllowance*until {
		return until - s.Allowance
	}
	return max(until, s.Allowance) * (1 - mostAllowance)
}

// done reports whether more samples are of no use for the precision.
func (s sums) done(until float64) bool {
	return s.negligible() || s.resolved() && s.noise() <= s.wanted(until)
}

// progress returns about the share of the samples needed that has been drawn.
func (s sums) progress(until float64) float64 {
	const nearlyDone = 0.99
	if s.done(until) {
		return 1
	}
	ratio := s.wanted(until) / s.noise()
	return min(ratio*ratio, nearlyDone)
}

// progress returns the share of the work that is done, and which level holds it up. Batches cost about
// the same, and the levels take turns, so the work is counted in batches.
func progress(levels []sums, until float64) (share float64, words string) {
	drawn, needed := 0.0, 0.0
	for _, s := range levels {
		drawn += float64(s.Batches)
		needed += float64(max(s.Batches, 1)) / max(s.progress(until), 1/(fewestEffective*float64(s.Batches+1)))
	}
	slowest := slices.MinFunc(levels, func(a, b sums) int { return cmp.Compare(a.progress(until), b.progress(until)) })
	if !slowest.resolved() {
		return drawn / needed, fmt.Sprintf("x = %g is not resolved yet", slowest.X)
	}
	return drawn / needed, fmt.Sprintf("x = %g is at ±%.3g%%", slowest.X, 100*slowest.precision())
}

// shortfall says what keeps the level from the precision, or returns "".
func (s sums) shortfall(until float64) string {
	switch {
	case s.impossible, s.resolved() && s.precision() <= until:
		return ""
	case s.negligible():
		return fmt.Sprintf("x = %g: the probability is below %g, and is not estimated", s.X, smallest)
	case !s.resolved():
		return fmt.Sprintf("x = %g: too few of the %d samples passed the level for an interval", s.X, s.estimate().Samples)
	case s.Allowance > s.Resolution && s.Allowance >= mostAllowance*until:
		return fmt.Sprintf("x = %g: the interval is ±%.3g%%, of which %.2g%% is for bias that more samples cannot remove: "+
			"so many bursts matter at once that the short ones were replaced coarsely; `mgsim run` has no such bias",
			s.X, 100*s.precision(), 100*s.Allowance)
	}
	return fmt.Sprintf("x = %g: the interval is ±%.3g%%, and needs about %.2g times the samples",
		s.X, 100*s.precision(), 1/s.progress(until))
}

// estimate returns the answer so far.
func (s sums) estimate() Estimate {
	e := Estimate{
		Level: result.Level{X: s.X, Hi: 1, Resolved: s.resolved()},
		Bias:  s.Allowance, Precision: s.precision(), Samples: s.Samples + s.Runs.Replicas, Negligible: s.negligible(),
		Batches: s.Batches,
	}
	switch {
	case s.impossible:
		e.Hi = 0
	case s.negligible():
		e.Hi = smallest
	case !math.IsInf(e.Precision, 1):
		p := s.Unit * s.Sum / float64(s.Samples)
		if s.byRuns() {
			p = s.Runs.Top / s.Runs.Bottom
		}
		e.P, e.Lo, e.Hi = probability(p), probability(p*(1-e.Precision)), probability(p*(1+e.Precision))
		e.StandardError = p * s.noise() / deviations
	}
	return e
}

// probability rounds to the digits that are stored.
func probability(p float64) float64 {
	const digits = 6
	return input.Significant(min(max(p, 0), 1), digits)
}
