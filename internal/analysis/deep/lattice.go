package deep

import (
	"cmp"
	"math"
	"slices"
)

// lattice is the law of the large bursts' total score, in whole steps. Each burst's score is rounded
// up, and totals from needed up count as needed. The total is a sum of independent stages.
type lattice struct {
	stages []stage
	// onOffMass is the mean number of On periods among the large bursts. They are only proposed as a
	// Poisson process, and the likelihood ratio makes up for it.
	onOffMass float64
}

// stage is a Poisson process of bursts, or else the one tagged burst.
type stage struct {
	bins   []bin
	tagged []tagged
	steps  []int // of each bin or tagged burst, rising

	own    []float64 // the law of the stage's total
	beyond []float64 // the running sum of own, from limit up
	limit  int       // a higher total counts as this
	totals []float64 // the law of what this stage and the earlier ones count for
}

// totals returns P(n), for n up to needed.
func (l *lattice) totals() []float64 { return l.stages[len(l.stages)-1].totals }

// mostLimited is the number of On-Off classes that get a stage of their own, since each costs a convolution.
const mostLimited = 8

func (w *window) newLattice(large []bin, g goal, needed int) *lattice {
	l := &lattice{}
	masses := make([]float64, len(w.classes))
	for _, b := range large {
		if b.class != nil && b.class.onOff != nil {
			masses[b.class.index] += b.mass
			l.onOffMass += b.mass
		}
	}
	// N sources score at most N covering periods, however many a Poisson process proposes.
	limit := func(c *class) float64 {
		return c.onOff.count * math.Ceil(w.gains[c.index]*w.span/g.step/tieBreak)
	}
	limited := slices.DeleteFunc(slices.Clone(w.classes), func(c *class) bool {
		return masses[c.index] == 0 || limit(c) >= float64(needed)
	})
	slices.SortStableFunc(limited, func(a, b *class) int { return cmp.Compare(masses[b.index], masses[a.index]) })
	limited = limited[:min(len(limited), mostLimited)]

	others := slices.DeleteFunc(slices.Clone(large), func(b bin) bool { return slices.Contains(limited, b.class) })
	l.add(poissonStage(others, g.step, needed), needed)
	for _, c := range limited {
		own := slices.DeleteFunc(slices.Clone(large), func(b bin) bool { return b.class != c })
		l.add(poissonStage(own, g.step, int(limit(c))), needed)
	}
	if g.tagged {
		l.add(w.taggedStage(g.step, needed), needed)
	}
	return l
}

// poissonStage computes the law of the total by Panjer's recursion, n·P(n) = Σ j·mass(j)·P(n − j).
// Nothing is subtracted, so tiny probabilities keep their digits.
func poissonStage(bins []bin, step float64, limit int) stage {
	const leftOut = 1e-7 // of the chance of reaching the limit
	s := stage{bins: bins, limit: limit}
	weights, mass, longest := make([]float64, len(bins)), 0.0, 1
	for i, b := range bins {
		longest = int(max(min(math.Ceil(b.most/step/tieBreak), float64(limit)), 1))
		s.steps = append(s.steps, longest)
		weights[i] = float64(longest) * b.mass
		mass += b.mass
	}
	chance, recent, reached := math.Exp(-mass), 0.0, 0.0
	for n := 0; ; n++ {
		if n > 0 {
			chance = 0
			for i, j := range s.steps {
				if j > n {
					break
				}
				chance += weights[i] * s.own[n-j]
			}
			chance /= float64(n)
		}
		if chance < negligible*leftOut*leftOut { // subnormal numbers are slow
			chance = 0
		}
		s.own = append(s.own, chance)
		recent += chance
		if n >= limit {
			reached += chance
		}
		if (n+1)%longest == 0 {
			if recent <= leftOut*reached {
				return s
			}
			recent = 0
		}
	}
}

// counted returns the chance that the stage counts for n steps.
func (s *stage) counted(n int) float64 {
	switch {
	case n >= len(s.own):
		return 0
	case n < s.limit:
		return s.own[n]
	}
	return s.beyond[len(s.beyond)-1]
}

// add appends a stage, and convolves its law with that of the earlier ones.
func (l *lattice) add(s stage, needed int) {
	sum := 0.0
	for _, chance := range s.own[min(s.limit, len(s.own)):] {
		sum += chance
		s.beyond = append(s.beyond, sum)
	}
	before := []float64{1}
	if len(l.stages) > 0 {
		before = l.totals()
	}
	s.totals = make([]float64, needed+1)
	for m, earlier := range before {
		if earlier == 0 {
			continue
		}
		for n := range min(s.limit+1, len(s.own)) {
			s.totals[min(m+n, needed)] += earlier * s.counted(n)
		}
	}
	l.stages = append(l.stages, s)
}

// drawLarge draws the large bursts, given that they count for total steps.
func (s *sampler) drawLarge(l *lattice, total int) {
	s.logRatio += l.onOffMass
	for i := len(l.stages) - 1; i > 0; i-- {
		var own int
		own, total = s.divideTotal(&l.stages[i], l.stages[i-1].totals, total)
		s.drawStage(&l.stages[i], own)
	}
	s.drawStage(&l.stages[0], total)
}

// divideTotal draws what a stage and the earlier ones count for, given what they do together.
func (s *sampler) divideTotal(last *stage, before []float64, total int) (own, earlier int) {
	full := total == len(before)-1 // any sum from total up counts
	left, atLeast := s.stream.Uniform()*last.totals[total], 0.0
	chosen := 0.0 // the chance of the earlier totals that go with own
	for n := 0; n <= min(last.limit, total) && left >= 0; n++ {
		if !full {
			atLeast = 0
		}
		atLeast += before[total-n]
		if term := last.counted(n) * atLeast; term > 0 {
			own, chosen = n, atLeast
			left -= term
		}
	}
	earlier = total - own
	if full {
		left = s.stream.Uniform() * chosen
		for m := total - own; m <= total && left >= 0; m++ {
			if before[m] > 0 {
				earlier = m
				left -= before[m]
			}
		}
	}
	return own, earlier
}

// drawStage draws the bursts of a stage, given what they count for. Each term of Panjer's recursion
// is the chance that a step taken at random belongs to a burst of that bin.
func (s *sampler) drawStage(from *stage, n int) {
	if from.tagged != nil {
		s.drawTagged(from, n)
		return
	}
	if n == from.limit {
		n += s.pick(from.beyond)
	}
	for n > 0 {
		chosen := 0
		left := s.stream.Uniform() * float64(n) * from.own[n]
		for i, j := range from.steps {
			if j > n || left < 0 {
				break
			}
			if term := float64(j) * from.bins[i].mass * from.own[n-j]; term > 0 {
				chosen = i
				left -= term
			}
		}
		pieces := from.bins[chosen].pieces
		left = s.stream.Uniform() * from.bins[chosen].mass
		for len(pieces) > 1 && left > pieces[0].mass {
			left -= pieces[0].mass
			pieces = pieces[1:]
		}
		s.large = append(s.large, s.burstOf(&pieces[0], s.stream.Uniform()))
		n -= from.steps[chosen]
	}
}
