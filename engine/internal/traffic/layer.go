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
	most  int64 // that it brings to a slot without an escape
	// After an escape, the outcome is the first whose running total of leftover
	// probability passes a uniform share of the last. The rarest come first, which
	// keeps them exact.
	marks  []marks
	totals []float64
	from   [searchStarts + 1]int32 // the outcome at each edge of so many equal shares
}

// searchStarts is more than the number of likely outcomes, so a search takes a step or none.
const searchStarts = 256

// marks is what an outcome adds to a cell of the grid and to those below it. The first is the largest.
type marks [kernel.DenseSpan + 1]int16

// outcome is what starts in one slot, with its probability.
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
			o.p *= det.Exp(-mean) // times the Poisson probabilities of 0, 1, 2, … starts
			for o.p > least {
				more = append(more, o)
				o.counts[k]++
				o.p *= mean / float64(o.counts[k])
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
	width := trainBits
	if batches {
		width = kernel.PatternBits
	}
	dense, leftover := kernel.NewDense(patterns, probabilities, width)
	if dense == nil {
		return nil
	}
	for i := range outcomes {
		outcomes[i].p = leftover[i]
	}
	slices.SortStableFunc(outcomes, func(a, b outcome) int { return cmp.Compare(a.p, b.p) })
	l, total := &layer{dense: dense, most: dense.Most()}, 0.0
	for _, o := range outcomes {
		total += o.p
		l.marks, l.totals = append(l.marks, o.marks(batches)), append(l.totals, total)
	}
	for edge := range l.from {
		i, _ := slices.BinarySearch(l.totals, float64(float64(edge)/searchStarts*total))
		l.from[edge] = int32(i)
	}
	return l
}

func (o outcome) marks(batches bool) (m marks) {
	for k, count := range o.counts {
		n, length := int16(count), k+1
		if batches {
			n, length = n*int16(length), 1
		}
		m[0] += n
		m[length] -= n
	}
	return m
}

// afterEscape turns a uniform number into the marks of an outcome.
func (l *layer) afterEscape(u float64) *marks {
	i, share := l.from[int(u*searchStarts)+1], u*l.totals[len(l.totals)-1]
	for i > 0 && l.totals[i-1] >= share {
		i--
	}
	return &l.marks[i]
}

// A pattern of trains has a field for each slot, with the number of them that are active in it.
const (
	trainBits      = 4
	oneInEachField = 0x1111
	mostInPattern  = 7 // starts; the last field has three bits
)

// pattern returns 0 for an outcome that has too many starts to be a pattern. That of batches has one
// field, with their work.
func (o outcome) pattern(batches bool) (p kernel.Pattern) {
	starts := 0
	for k, n := range o.counts {
		length := k + 1
		each := kernel.Pattern(length)
		if !batches {
			each = oneInEachField >> (trainBits * (kernel.DenseSpan - length))
		}
		starts += int(n)
		p += kernel.Pattern(n) * each
	}
	if starts > mostInPattern {
		return 0
	}
	return p
}

// escapes returns the share of the slots that escape.
func (l *layer) escapes() float64 { return l.totals[len(l.totals)-1] / kernel.DenseCells }

// drawLayer adds a layer to the grid.
func (s *slotSource) drawLayer(l *layer) {
	s.out.Reserve(l.most)
	s.kernel.Dense(l.dense, &s.bundle, s.out.Grid, &s.dense, func(cell uint64) {
		m := l.afterEscape(s.stream.Uniform())
		s.out.Reserve(int64(m[0]))
		for step, change := range m {
			s.out.Grid[cell+uint64(step)*kernel.Lanes] += change
		}
	})
}
