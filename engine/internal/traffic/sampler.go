package traffic

import (
	"cmp"
	"math"
	"slices"

	"mgsim/engine/internal/kernel"
	"mgsim/internal/base/det"
	"mgsim/internal/traits"
	"mgsim/model"
)

const (
	guideBits = 14 // so that a guide takes 32 KB, and one random word serves four draws
	guideSize = 1 << guideBits
	aliasBits = 16
	unsure    = math.MaxUint16 // in place of a value: the cell has more than one, or one that no table has
	mostOpen  = guideSize / 8  // unsure cells; with more, a guide saves no time
	// An unsure draw costs some fifty sure ones. With more such cells, an alias is slower than a guide.
	mostOpenInAlias = kernel.AliasCells / 64
)

// invertible is all that a sampler needs of a law.
type invertible interface{ InverseHazard(e float64) float64 }

// sampler draws from a law by inversion, given that the value is at least `least`.
type sampler struct {
	law    invertible
	least  int64
	hazard float64 // −ln P(L ≥ least)

	// inverse is the form in which the kernels draw in bulk. If it is nil, each draw calls the law.
	inverse *traits.Inverse
	up      int64 // a whole value is the floor of the inverse plus this: 1 or 0

	// A law of whole numbers may have one of two tables. Both cut (0, 1) into 2^cellBits equal cells,
	// and give the value of a cell that has only one. A draw in any other cell is unsure and takes
	// more bits, so the law is exact. Cell 0, the far tail, always is.
	guide    *[guideSize]uint16 // by cell
	alias    *kernel.Alias      // gives each value as many cells, and draws in vectors
	cellBits int
	open     []uint16 // the cells that are unsure
}

// newSampler serves any law, without a table.
func newSampler(law model.Law) *sampler {
	s := &sampler{law: law}
	inverse, ok := traits.InverseOf(law)
	roundedUp := traits.RoundingOf(law) == traits.RoundedUp
	// ⌊x⌋ + 1 rounds up only if x has no atom on a whole number, and a cut is one.
	if !ok || roundedUp && !math.IsInf(inverse.Max, 1) {
		return s
	}
	s.inverse = &inverse
	if roundedUp || inverse.Geometric {
		s.up = 1
	}
	return s
}

// newPlainSampler serves a law of whole numbers, without a table.
func newPlainSampler(law model.Law, least int64) *sampler {
	s := newSampler(law)
	s.least = least
	if least > 0 {
		s.hazard = -det.Log(law.Survival(float64(least - 1)))
	}
	if traits.RoundingOf(law) != traits.NotRounded {
		s.least = max(least, 1)
	}
	return s
}

// newWholeSampler serves a law of whole numbers, with a table if one suits it.
func newWholeSampler(law model.Law, least int64) *sampler {
	return newPlainSampler(law, least).withTable()
}

// withTable gives the sampler the fastest table that suits its law, if one does.
func (s *sampler) withTable() *sampler {
	if !s.makeAlias() {
		s.makeGuide()
	}
	return s
}

// span is the neighbouring cells that have one value.
type span struct {
	from, to int
	value    uint16
}

// cut lists the spans of the values up to `most` among 2^bits cells, and the other cells. It gives
// up once those are more than mostOpen.
func (s *sampler) cut(bits int, most int64, mostOpen int) (spans []span, open []uint16) {
	// fill takes the values at the edges of a range of cells. Values never rise from cell to
	// cell, so equal ones settle all cells between.
	var fill func(from, to int, first, last int64)
	fill = func(from, to int, first, last int64) {
		switch n := len(spans); {
		case len(open) > mostOpen:
		case first == last && first <= most && from > 0:
			if n > 0 && spans[n-1].value == uint16(first) {
				spans[n-1].to = to
			} else {
				spans = append(spans, span{from: from, to: to, value: uint16(first)})
			}
		case to == from+1:
			open = append(open, uint16(from))
		default:
			mid := (from + to) / 2
			between := s.at(math.Ldexp(float64(mid), -bits))
			fill(from, mid, first, between)
			fill(mid, to, between, last)
		}
	}
	fill(0, 1<<bits, s.at(0), s.at(1))
	return spans, open
}

// makeGuide gives the sampler a guide, unless too many cells would be unsure.
func (s *sampler) makeGuide() {
	spans, open := s.cut(guideBits, unsure-1, mostOpen)
	if len(open) > mostOpen {
		return
	}
	s.guide, s.cellBits, s.open = (*[guideSize]uint16)(listCells(spans, guideBits, unsure)), guideBits, open
}

// listCells returns the value of each of 2^bits cells, with `other` outside the spans.
func listCells(spans []span, bits int, other uint16) []uint16 {
	cells := slices.Repeat([]uint16{other}, 1<<bits)
	for _, v := range spans {
		for cell := v.from; cell < v.to; cell++ {
			cells[cell] = v.value
		}
	}
	return cells
}

// makeAlias gives the sampler an alias for its likeliest values, unless too many cells would be unsure.
func (s *sampler) makeAlias() (made bool) {
	spans, open := s.cut(aliasBits, kernel.AliasLargest, mostOpenInAlias)
	slices.SortStableFunc(spans, func(a, b span) int { return cmp.Compare(b.to-b.from, a.to-a.from) })
	kept := min(len(spans), kernel.AliasValues-1) // one value says "unsure"
	for _, v := range spans[kept:] {
		for cell := v.from; cell < v.to; cell++ {
			open = append(open, uint16(cell))
		}
	}
	if len(open) > mostOpenInAlias {
		return false
	}
	values, cells := []uint16{unsure}, []int{len(open)}
	for _, v := range spans[:kept] {
		values, cells = append(values, v.value), append(cells, v.to-v.from)
	}
	s.alias, s.cellBits, s.open = kernel.NewAlias(values, cells), aliasBits, open
	return true
}

// tabled reports whether the sampler has cells: those of a guide, an alias, or the table of a poissonRecipe.
func (s *sampler) tabled() bool { return s.cellBits > 0 }

// at returns the value that a share u of the draws exceed.
func (s *sampler) at(u float64) int64 { return s.whole(-det.Log(u)) }

// whole turns an exponential number into a draw.
func (s *sampler) whole(e float64) int64 {
	return max(int64(min(s.law.InverseHazard(s.hazard+e), kernel.Longest)), s.least)
}
