package kernel

import (
	"math"

	"mgsim/internal/rng"
)

const (
	denseCells = 1 << 15
	maxLimits  = 16
)

// DenseBits has 16 random bits for each slot of a block. Each rng.Lanes words
// serve two rows: quarters 0 and 2 of a word the first, 1 and 3 the second.
type DenseBits [Block / 4]uint64

// Dense draws a small random number of trains of one length for every slot of a
// block, from 15 bits a slot. Each count gets as many whole cells of the 2^15 as
// its probability fills. The few cells left over are escapes, for which the
// caller draws from the leftover probabilities, so the law is exact.
type Dense struct {
	limits       []int16 // the count is the number of limits above the slot's bits
	escape       int     // the first cell left over
	weight, span int
}

// NewDense takes the probabilities of 0, 1, 2, … trains, of which some beyond 0
// must fill a cell. Each train adds weight to span ≤ Reach slots.
// It also returns the weights of the counts after an escape.
func NewDense(probabilities []float64, weight, span int) (d *Dense, leftover []float64) {
	d = &Dense{weight: weight, span: span}
	leftover = make([]float64, len(probabilities))
	for n := len(probabilities) - 1; n >= 0; n-- {
		exact := float64(probabilities[n] * denseCells)
		cells := math.Floor(exact)
		if n > maxLimits {
			cells = 0
		} else if n == 0 {
			cells = min(cells, float64(denseCells-1-d.escape)) // at least one escape
		}
		leftover[n] = exact - cells
		if d.escape += int(cells); d.escape > 0 && n > 0 {
			d.limits = append(d.limits, int16(d.escape))
		}
	}
	return d, leftover
}

// Most returns the largest count that is drawn without an escape.
func (d *Dense) Most() int { return len(d.limits) }

// Scratch is working memory for Dense.
type Scratch struct {
	Bits    DenseBits
	rows    [Steps]uint8
	escapes []uint16
}

// Dense adds the trains to the grid, and returns the cells that escaped.
func (k *Kernel) Dense(d *Dense, w *rng.Wide, g *Grid, s *Scratch) []uint16 {
	k.fill(w, s.Bits[:])
	s.escapes = s.escapes[:0]
	for _, row := range s.rows[:k.dense(g, &s.Bits, d.limits, int16(d.escape), int16(d.weight), d.span, &s.rows)] {
		for i, word := range s.Bits[int(row)*rng.Lanes/2:][:rng.Lanes] {
			for quarter := range 4 {
				if int(word>>(16*quarter)%denseCells) >= d.escape {
					s.escapes = append(s.escapes, uint16((int(row)+quarter%2)*Lanes+2*i+quarter/2))
				}
			}
		}
	}
	return s.escapes
}
