package traffic

import (
	"cmp"
	"slices"

	"mgsim/engine/internal/kernel"
	"mgsim/internal/base/det"
)

// layer draws, for every slot at once, how many trains of each of the shortest
// lengths start in it.
type layer struct {
	dense *kernel.Dense
	most  int64
	// After an escape, the outcome is the first whose running total of leftover
	// probability passes a uniform share of the last. The rarest come first, which
	// keeps them exact.
	outcomes []outcome
	totals   []float64
}

type outcome struct {
	counts [kernel.DenseSpan]uint8 // by length
	p      float64
}

// newLayer takes the mean number of starts of each length. It leaves out the
// outcomes that are rarer than least, and returns nil if the means are too large.
func newLayer(means []float64, batches bool, least float64) *layer {
	outcomes := []outcome{{p: 1}}
	for k, mean := range means {
		var more []outcome
		for _, o := range outcomes {
			for o.p *= det.Exp(-mean); o.p > least; o.p *= mean / float64(o.counts[k]) {
				more = append(more, o)
				o.counts[k]++
			}
		}
		outcomes = more
	}
	if len(outcomes) == 0 {
		return nil
	}
	patterns, probabilities := make([]kernel.Pattern, len(outcomes)), make([]float64, len(outcomes))
	for i, o := range outcomes {
		patterns[i], probabilities[i] = o.pattern(batches), o.p
	}
	width := 4
	if batches {
		width = 15
	}
	dense, leftover := kernel.NewDense(patterns, probabilities, width)
	if dense == nil {
		return nil
	}
	for i := range outcomes {
		outcomes[i].p = leftover[i]
	}
	slices.SortStableFunc(outcomes, func(a, b outcome) int { return cmp.Compare(a.p, b.p) })
	l, total := &layer{dense: dense, most: dense.Most(), outcomes: outcomes}, 0.0
	for _, o := range outcomes {
		total += o.p
		l.totals = append(l.totals, total)
	}
	return l
}

// pattern returns 0 for an outcome that has too many starts to be a pattern.
func (o outcome) pattern(batches bool) (p kernel.Pattern) {
	starts := 0
	for k, n := range o.counts {
		if starts += int(n); batches {
			p += kernel.Pattern(n) * kernel.Pattern(k+1)
		} else {
			p += kernel.Pattern(n) * (0x1111 >> (4 * (kernel.DenseSpan - 1 - k)))
		}
	}
	if starts > 7 {
		return 0
	}
	return p
}

// escapes returns the share of the slots that escape.
func (l *layer) escapes() float64 { return l.totals[len(l.totals)-1] / (1 << 16) }

func (s *slotSource) drawLayer(l *layer) {
	s.out.Peak += l.most
	s.kernel.Dense(l.dense, &s.bundle, s.out.Grid, &s.dense, func(cell int) {
		u := s.stream.Uniform() * l.totals[len(l.totals)-1]
		i := len(l.totals) - 1
		for i > 0 && l.totals[i-1] >= u {
			i--
		}
		for k, n := range l.outcomes[i].counts {
			s.out.Peak += s.addShort(cell, k+1, int64(n))
		}
	})
}

// addShort starts n trains or batches of a length up to kernel.Reach at a cell, and
// returns what they bring to it.
func (s *slotSource) addShort(cell, length int, n int64) int64 {
	if s.batches {
		length, n = 1, n*int64(length)
	}
	s.out.Grid[cell] += int32(n)
	s.out.Grid[cell+length*kernel.Lanes] -= int32(n)
	return n
}
