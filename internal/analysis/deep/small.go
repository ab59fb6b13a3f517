package deep

import (
	"math"
	"sync"
)

// small is all the traffic of a window but the large bursts: the small bursts, the Brownian motion,
// and what the On-Off sources do beside their large periods. It is drawn under an exponential tilt.
type small struct {
	*window
	bins      []bin   // those of On-Off sources are not drawn from
	large     []bin   // what is not part of it
	variance  float64 // of the motion
	work      float64 // the mean of it all
	deviation float64 // about its standard deviation
	sources   []*sourceWindow
	starts    []*startWindow

	// sole is the class of all large bursts, if there is one and it is not plain.
	sole *class

	// tilts rise from θ = 0, in steps so short that neighbouring laws overlap. More are added as
	// planning needs them.
	tilts    []*tilt
	nextStep float64
}

// tilt multiplies the probability of a path by exp(θ·score).
type tilt struct {
	theta float64
	// cumulant is ln E[exp(θ·(score − its mean))], and ofSole the part that is due to the On-Off class
	// small.sole.
	cumulant, ofSole float64
	growth           float64   // the mean number of Poisson bursts that the tilt adds
	exponents        []float64 // by class: what stands for θ, given the variance of the packets
	sources          []*sourceTilt

	once   sync.Once
	tables *tiltTables // made when the first sample needs them
}

func (w *window) newSmall(bins, large []bin) *small {
	motion := w.motion()
	s := &small{window: w, bins: bins, large: large, variance: motion.variance, work: motion.mean}
	for _, b := range bins {
		if !b.onOff() {
			s.work += b.work
		}
	}
	if len(large) > 0 {
		s.sole = large[0].class
	}
	longest := make([]float64, len(w.classes)) // the longest overlap of a small burst
	for i := range longest {
		longest[i] = math.Inf(1)
	}
	for _, b := range large {
		if b.class != s.sole {
			s.sole = nil
		}
		if b.class != nil {
			longest[b.class.index] = min(longest[b.class.index], b.shortest)
		}
	}
	for _, c := range w.classes {
		if c.onOff != nil {
			sources := w.newSourceWindow(c, longest[c.index])
			s.sources = append(s.sources, sources)
			s.work += sources.work
		}
		if c.counts != nil && w.zones[0].classes[c.index].exact() {
			s.starts = append(s.starts, w.newStartWindow(c, bins))
		}
	}
	s.tilts = []*tilt{s.newTilt(0)}
	s.deviation = s.roughDeviation()
	return s
}

// roughDeviation takes all small bursts for Poisson, and leaves out long Off periods.
func (s *small) roughDeviation() float64 {
	variance := 0.0
	for i := range s.zones {
		variance += s.zones[i].motion.variance * (min(s.zones[i].to, s.end) - s.zones[i].from)
	}
	for _, b := range s.bins {
		variance += b.work * b.work / b.mass
	}
	return math.Sqrt(variance)
}

func (b *bin) onOff() bool { return b.class != nil && b.class.onOff != nil }

// exponent returns the logarithm of the factor by which a tilt multiplies the intensity of a bin.
func (t *tilt) exponent(b *bin) float64 {
	if b.class != nil {
		return t.exponents[b.class.index] * b.score
	}
	return t.theta * b.score
}

func (s *small) newTilt(theta float64) *tilt {
	t := &tilt{theta: theta, cumulant: theta * theta * s.variance / 2, exponents: make([]float64, len(s.classes))}
	for i, c := range s.classes {
		t.exponents[i] = theta
		if c.packets != nil {
			t.exponents[i] = c.packets.logMoment(theta) / c.rate
		}
	}
	for i := range s.bins {
		if b := &s.bins[i]; !b.onOff() {
			growth := b.mass * expm1(t.exponent(b))
			t.growth += growth
			t.cumulant += growth - b.mass*theta*b.score
		}
	}
	for _, w := range s.sources {
		sources, cumulant := w.tilt(theta)
		t.sources = append(t.sources, sources)
		t.cumulant += cumulant
		if w.class == s.sole {
			t.ofSole = cumulant
		}
	}
	for _, w := range s.starts {
		t.cumulant += w.beyondPoisson(t)
	}
	return t
}

// logBound returns Chernoff's bound on the chance that the small traffic exceeds its mean by what is
// missing, beside large bursts with the given score.
func (s *small) logBound(t *tilt, largeScore, missing float64) float64 {
	cumulant := t.cumulant
	switch c := s.sole; {
	case c == nil:
	case c.onOff != nil: // a source does not vary during its large period
		cumulant -= t.ofSole * min(largeScore/(c.onOff.count*s.gains[c.index]*s.end), 1)
	default: // the packets of the large bursts vary too
		cumulant += (t.exponents[c.index] - t.theta) * largeScore
	}
	return cumulant - t.theta*missing
}

// chernoff returns, for each total of the large bursts, the tilt with the least bound on the chance
// that the small traffic makes up the rest.
func (s *small) chernoff(totals []float64, g goal) []choice {
	const slackShare = 0.01 // of the bound, that totals with a tilt short of the best may add
	needed := len(totals) - 1
	choices := make([]choice, needed+1)
	choices[needed] = choice{tilt: s.tilts[0], chance: 1}
	i, bound := 0, totals[needed]
	for n := needed - 1; n >= 0; n-- {
		if totals[n] == 0 {
			continue
		}
		score := float64(n) * g.step
		logBound := func(i int) float64 { return s.logBound(s.tilts[i], score, g.threshold-score) }
		for i > 0 && logBound(i-1) < logBound(i) {
			i--
		}
		enough := max(slackShare*bound, g.enough) / float64(needed) / totals[n]
		chance := math.Exp(logBound(i))
		for chance > enough && (i+1 < len(s.tilts) || s.extend(g.step)) && logBound(i+1) < logBound(i) {
			i++
			chance = math.Exp(logBound(i))
		}
		choices[n] = choice{tilt: s.tilts[i], chance: chance}
		bound += totals[n] * chance
	}
	return choices
}

// extend adds a tilt, and reports whether it could. A step h in θ is judged by h²·K″, where K is the
// cumulant: a sample drawn half a step from the best θ has exp(h²·K″/4) times the second moment.
func (s *small) extend(latticeStep float64) bool {
	const (
		wantedBend = 0.5  // h²·K″
		deepBend   = 0.02 // or this share of −ln of the bound, which limits the number of tilts
		tolerated  = 3    // times as much
		mostTilts  = 400
		mostTries  = 100
	)
	n := len(s.tilts)
	last, slope := s.tilts[n-1], 0.0
	if n == 1 {
		s.nextStep = s.firstStep(latticeStep)
	} else {
		slope = (last.cumulant - s.tilts[n-2].cumulant) / (last.theta - s.tilts[n-2].theta)
	}
	wanted := max(wantedBend, deepBend*(last.theta*slope-last.cumulant))
	for try := 0; try < mostTries && n < mostTilts; try++ {
		next := s.newTilt(last.theta + s.nextStep)
		bend := next.cumulant - last.cumulant - slope*s.nextStep
		if !(bend <= tolerated*wanted) || math.IsInf(bend, 0) {
			s.nextStep /= 2
			continue
		}
		if bend < wanted/tolerated && try == 0 {
			s.nextStep *= 2
		}
		s.tilts = append(s.tilts, next)
		return next.theta > last.theta
	}
	return false
}

// firstStep returns a θ that moves the score by about half its standard deviation, and at which no
// rare bin takes over.
func (s *small) firstStep(latticeStep float64) float64 {
	variance, highest := s.variance, latticeStep
	for _, b := range s.bins {
		variance += b.mass * b.score * b.score
		highest = max(highest, b.score)
	}
	return min(0.5/math.Sqrt(variance), 2/highest)
}

// cost returns about the work of drawing under a tilt, in bursts.
func (s *small) cost(t *tilt) float64 {
	cost := 0.0
	for i := range s.bins {
		b := &s.bins[i]
		if b.onOff() {
			continue
		}
		factor := math.Exp(t.exponent(b))
		for j := range b.pieces {
			if p := &b.pieces[j]; !p.covers() {
				cost += p.mass * factor / p.trainsEach(factor)
			}
		}
	}
	for _, w := range s.sources {
		cost += w.cost()
	}
	for _, w := range s.starts {
		cost += w.cost()
	}
	for _, c := range s.classes {
		if c.packets != nil {
			cost += c.packetCost(min(exactUntil(s.zones, c.index), s.end))
		}
	}
	return cost
}

// expm1 is math.Expm1, but quicker for the many arguments that are tiny.
func expm1(x float64) float64 {
	const tiny = 1e-3 // the series is then right to 14 digits
	if x < tiny && x > -tiny {
		return x * (1 + x*(1.0/2+x*(1.0/6+x/24)))
	}
	return math.Exp(x) - 1
}

// logMean returns ln Σ weights·exp(exponents), for weights that sum to 1 − lacking. It keeps its
// digits when the exponents are tiny, and does not overflow when they are huge. It replaces each
// exponent by its term's share of the sum.
func logMean(weights, exponents []float64, lacking float64) float64 {
	const (
		safeExponent = 600
		leastSum     = 1e-3 // below this, 1 + (sum − 1) loses too many digits
	)
	top, gain := math.Inf(-1), -lacking
	shares := exponents[len(exponents) : 2*len(exponents)] // scratch space, which the caller provides
	for i, x := range exponents {
		if weights[i] == 0 {
			shares[i] = 0
			continue
		}
		if x > top {
			top = x
		}
		term := weights[i] * expm1(min(x, safeExponent))
		gain += term
		shares[i] = weights[i] + term
	}
	sum, log := 1+gain, 0.0
	if top < safeExponent && sum > leastSum {
		log = math.Log1p(gain)
	} else {
		sum = 0
		for i, x := range exponents {
			shares[i] = weights[i] * math.Exp(min(x-top, 0))
			sum += shares[i]
		}
		log = top + math.Log(sum)
	}
	for i := range exponents {
		exponents[i] = shares[i] / sum
	}
	return log
}

// newExponents returns room for the exponents of logMean, and for its scratch space.
func newExponents(n int) []float64 { return make([]float64, n, 2*n) }
