package deep

import (
	"math"
	"slices"

	"mgsim/internal/base/numeric"
)

// With light tails W passes a high barrier by climbing steadily, at a time that varies far more than a
// slice may be wide. Siegmund's method then takes the whole past as one slice. It tilts by the Lundberg
// exponent γ, for which exp(γ·W) keeps its mean, and stops the likelihood ratio at the passage. The ratio
// is then about exp(−γ·x), whenever the passage comes.

// charge is a part of the logarithm of the likelihood ratio, due to a burst or a period that starts at a time.
type charge struct{ time, logRatio float64 }

// wholePast returns the plan with one slice, or nil if the traffic does not allow it.
func (q queue) wholePast(s survey, resolution float64) *plan {
	if q.barrier <= 0 || q.meanRate >= q.capacity {
		return nil
	}
	last := len(s.times) - 1
	for last > 0 && s.beyond[last-1] <= s.peak*resolution*pastShare {
		last--
	}
	zones, end := q.zones(s, resolution), s.times[last]
	for _, c := range q.classes {
		// The ratios of young starts and of free sources cannot be stopped.
		if !math.IsInf(c.length.heavyFrom, 1) || c.counts != nil {
			return nil
		}
		for i := 0; c.onOff != nil && i < len(zones); i++ {
			zones[i].classes[c.index] = c.exactPeriods()
			zones[i].sumMotions()
		}
	}
	w := q.newWindow(zones, end, end)
	for _, c := range q.classes {
		w.gains = append(w.gains, c.rate)
	}
	g := goal{threshold: q.barrier, step: q.barrier / latticeSteps, tagged: q.of == OfLoss}
	rest := w.newSmall(w.bins(w.edges(g.step, q.distance(end))), nil)
	tilt := rest.lundberg(g.step)
	if tilt == nil {
		return nil
	}
	law := &proposal{small: rest, large: w.newLattice(nil, g, latticeSteps)}
	for n := range law.large.totals() {
		missing := g.threshold - float64(n)*g.step
		law.choices = append(law.choices, choice{tilt: tilt, chance: math.Exp(-tilt.theta * missing)})
	}
	law.sum()
	part := &slice{window: w, proposal: law, stopsRatio: true}
	if !(law.bound > negligible) || !(part.cost() <= mostCost) {
		return nil
	}
	p := &plan{
		slices: []*slice{part}, weights: []float64{law.bound}, costs: []float64{part.cost()},
		bound: law.bound, allowance: resolution,
	}
	p.allocate([]float64{1})
	return p
}

// lundberg returns the tilt θ > 0 with E[exp(θ·W(end))] = 1, or nil if there is none.
func (s *small) lundberg(latticeStep float64) *tilt {
	const digits = 1e-4
	slack := s.capacity*s.end - s.work
	below := func(t *tilt) bool { return t.cumulant <= t.theta*slack }
	for below(s.tilts[len(s.tilts)-1]) {
		if !s.extend(latticeStep) {
			return nil
		}
	}
	low, high := s.tilts[len(s.tilts)-2].theta, s.tilts[len(s.tilts)-1].theta
	theta, _ := numeric.Bisect(low, high, digits*high, func(theta float64) bool { return below(s.newTilt(theta)) })
	root := s.newTilt(theta)
	s.tilts = slices.Insert(s.tilts, len(s.tilts)-1, root)
	return root
}

// record notes what a burst or period that starts at a time has added to the ratio, if that may be stopped.
func (s *sampler) record(time, logRatio float64) {
	if s.stopsRatio {
		s.charges = append(s.charges, charge{time: time, logRatio: logRatio})
	}
}

// stopRatio takes out of the likelihood ratio all that starts after a time.
func (s *sampler) stopRatio(time float64) {
	for _, c := range s.charges {
		if c.time > time {
			s.logRatio -= c.logRatio
		}
	}
	time += 2 * s.halfSlot() // a start is drawn on a continuous clock, and rounded down
	for i := range s.small.bins {
		b := &s.small.bins[i]
		if b.onOff() {
			continue
		}
		for j := range b.pieces {
			if p := &b.pieces[j]; !p.inProgress && p.to > time {
				s.logRatio -= p.mass * (s.tables.bins[i].factor - 1) * min((p.to-time)/(p.to-p.from), 1)
			}
		}
	}
}
