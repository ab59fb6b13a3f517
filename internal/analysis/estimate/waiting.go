package estimate

import (
	"math"
	"slices"
	"sort"

	"mgsim/internal/analysis/facts"
	"mgsim/internal/base/det"
	"mgsim/internal/base/input"
	"mgsim/internal/base/numeric"
	"mgsim/internal/run/result"
	"mgsim/model"
)

// Waiting turns a curve of P(Q > x) into the delay that work sees.
//
// Work is served in order, so work that joins the queue at the height y waits y/c, and
// by level crossing work joins above y as fast as it is served there. With ρ′ the rate
// of the work that is let in, the share of it that waits longer than t is
//
//	c·P(Q > c·t)/ρ′              in continuous time,
//	E[min(c, (W − c·t)⁺)]/ρ′     for t whole slots, with W the content after service.
type Waiting struct {
	model model.Model
	step  lattice
	tail  []result.Level // below the buffer; P, Lo and Hi never rise
	loss  result.Estimate
	// leastSlope is κ if the tail falls like x^−κ with κ < 1, and else 1.
	leastSlope float64
}

// NewWaiting takes rising levels of the tail, from a run, from the deep estimator or
// from both. The loss may be nil if nothing is lost.
func NewWaiting(m model.Model, tail []result.Level, loss *result.Estimate) Waiting {
	w := Waiting{model: m, step: latticeOf(m), leastSlope: 1}
	kappa := facts.CheapestOverload(m).TailIndex
	if kappa > 0 {
		w.leastSlope = min(kappa, 1)
	}
	if loss != nil {
		w.loss = *loss
	}
	before := result.Level{P: 1, Hi: 1}
	for _, l := range tail {
		if l.X >= m.Buffer || before.P == 0 {
			break
		}
		l.X, l.P, l.Hi = w.step.floor(l.X), min(l.P, before.P), min(l.Hi, before.Hi)
		w.tail, before = append(w.tail, l), l
	}
	loBeyond := 0.0
	for i := range slices.Backward(w.tail) {
		l := &w.tail[i]
		l.Lo = min(max(l.Lo, loBeyond), l.P)
		loBeyond = l.Lo
	}
	return w
}

// WaitingLevels returns the range of levels x whose P(Q > x) gives the share of work
// that waits longer than t. It is a single level in continuous time, and in slots if
// the content is a multiple of the capacity.
func WaitingLevels(m model.Model, t float64) (from, to float64) {
	return waitingLevels(m, latticeOf(m), t)
}

func waitingLevels(m model.Model, step lattice, t float64) (from, to float64) {
	if m.Continuous {
		return m.Capacity * t, m.Capacity * t
	}
	slots := math.Floor(t)
	if !m.AfterService {
		slots++ // Q is W plus the slot's service
	}
	from = float64(slots * m.Capacity)
	return from, from + m.Capacity - float64(step)
}

// Share returns, as a level at X = t, the share of the work let in that waits longer than t.
// In slots t is rounded down. The interval includes the gaps between the curve's levels.
func (w Waiting) Share(t float64) result.Level {
	const mostPieces = 32 // of one slot's service; with more the gaps between levels would still decide
	c := w.model.Capacity
	from, _ := waitingLevels(w.model, w.step, t)
	span, pieces := 0.0, 1.0
	if !w.model.Continuous {
		span, pieces = c, min(math.Round(c/float64(w.step)), mostPieces)
	}
	// The tail is averaged over the span. It never rises, so each piece lies between its ends.
	average := result.Level{Resolved: true}
	for i := range int(pieces) {
		left := from + float64(float64(i)*span/pieces)
		right := max(left, left+span/pieces-float64(w.step))
		middle := w.tailAt((left + right) / 2)
		average.P += middle.P / pieces
		average.Hi += w.tailAt(left).Hi / pieces
		average.Lo += w.tailAt(right).Lo / pieces
		average.Resolved = average.Resolved && middle.Resolved
	}
	ofWork := func(p, loss float64) float64 {
		if p == 0 {
			return 0
		}
		return min(p*c/(w.model.MeanRate()*(1-loss)), 1)
	}
	return result.Level{
		X: t, Resolved: average.Resolved,
		P: ofWork(average.P, w.loss.Value), Lo: ofWork(average.Lo, w.loss.Lo), Hi: ofWork(average.Hi, w.loss.Hi),
	}
}

// tailAt returns P(Q > x) at any x. Its interval reaches from that of the level above to that of the level below.
func (w Waiting) tailAt(x float64) result.Level {
	x = w.step.floor(x)
	n := len(w.tail)
	next := sort.Search(n, func(i int) bool { return w.tail[i].X >= x })
	switch {
	case x >= w.model.Buffer:
		return result.Level{Resolved: true}
	case n == 0:
		return result.Level{Hi: 1}
	case next < n && w.tail[next].X == x:
		return w.tail[next]
	case next == 0:
		return result.Level{P: w.tail[0].P, Lo: w.tail[0].Lo, Hi: 1}
	case next == n:
		return w.beyondLastLevel(x)
	}
	a, b := w.tail[next-1], w.tail[next]
	return result.Level{P: through(a, b, x), Lo: b.Lo, Hi: a.Hi, Resolved: a.Resolved && b.Resolved}
}

// beyondLastLevel continues the curve. Up to a buffer in the next gap, that is as good as
// interpolation. Else it is a rough guide, with an upper end that falls slowly.
func (w Waiting) beyondLastLevel(x float64) result.Level {
	const widestGap = 4.0 / 3 // between two of the usual levels, as a ratio
	last := w.tail[len(w.tail)-1]
	l := result.Level{P: last.P, Hi: last.Hi}
	if len(w.tail) > 1 && last.P > 0 && w.tail[len(w.tail)-2].X < last.X {
		l.P = through(w.tail[len(w.tail)-2], last, x)
	}
	if w.model.Finite() {
		l.Resolved = last.Resolved && w.model.Buffer <= widestGap*last.X
	} else if last.X > 0 {
		l.Hi = max(l.P, last.Hi*det.Pow(x/last.X, -w.leastSlope))
	}
	return l
}

// through returns the value at x of the power law through two levels, or of the
// straight line if one of them has a coordinate of 0.
func through(a, b result.Level, x float64) float64 {
	if a.X == 0 || b.P == 0 {
		return max(a.P+float64((b.P-a.P)*(x-a.X)/(b.X-a.X)), 0)
	}
	return a.P * det.Pow(b.P/a.P, det.Log(x/a.X)/det.Log(b.X/a.X))
}

// The range in which a delay is sought: that of the levels of a run, and as much below 1.
const shortestDelay, longestDelay = 1e-30, 1e30

// Percentile returns the least wait that the given percentage of the work does not exceed.
func (w Waiting) Percentile(percentile float64) result.Delay {
	allowed := input.Tidy(1 - percentile/100)
	least := func(of func(result.Level) float64) float64 {
		tooShort := func(t float64) bool { return of(w.Share(t)) > allowed }
		if !tooShort(shortestDelay) {
			return 0
		}
		const tolerance = 1e-9 // below the digits that are kept
		_, t := numeric.BisectLog(shortestDelay, longestDelay, tolerance, tooShort)
		if !w.model.Continuous {
			t = math.Floor(t)
		}
		return input.Significant(t, valueDigits)
	}
	d := result.Delay{
		Percentile: percentile,
		Value:      least(func(l result.Level) float64 { return l.P }),
		Lo:         least(func(l result.Level) float64 { return l.Lo }),
		Hi:         least(func(l result.Level) float64 { return l.Hi }),
	}
	// The estimate rests on the share just short of it, which is still too large, and on that at it.
	justShort := d.Value * (1 - lastDigit)
	d.Resolved = d.Lo == d.Hi || w.Share(justShort).Resolved && w.Share(d.Value).Resolved
	return d
}

// Percentiles returns the delay at each of result.DelayPercentiles.
func (w Waiting) Percentiles() []result.Delay {
	delays := make([]result.Delay, len(result.DelayPercentiles))
	for i, percentile := range result.DelayPercentiles {
		delays[i] = w.Percentile(percentile)
	}
	return delays
}
