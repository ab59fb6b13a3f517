package traffic

import (
	"math"

	"mgsim/engine/internal/kernel"
	"mgsim/internal/base/det"
	"mgsim/internal/traits"
	"mgsim/model"
)

const (
	guideBits = 14 // so that a guide takes 32 KB, and one random word serves four draws
	guideSize = 1 << guideBits
	unsure    = math.MaxUint16 // in a guide: the cell has more than one value
	mostOpen  = guideSize / 8  // unsure cells; with more, a guide saves no time
)

// sampler draws from a law by inversion, given that the value is at least `least`.
type sampler struct {
	law    model.Law
	least  int64
	hazard float64 // −ln P(L ≥ least)

	// inverse is the form in which the kernels draw in bulk. If it is nil, each draw calls the law.
	inverse *traits.Inverse
	up      int64 // a whole value is the floor of the inverse plus this: 1 or 0

	// guide has the value for each of the equal cells of (0, 1) that has only one.
	// A draw in any other cell takes more bits, so the law is exact. The guide is
	// nil if too many cells are such. Cell 0, the far tail, always is.
	guide *[guideSize]uint16
	open  []uint16 // the cells that are unsure
}

// newSampler serves any law, without a guide.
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

// newWholeSampler serves a law of whole numbers.
func newWholeSampler(law model.Law, least int64) *sampler {
	return newGuidedSampler(law, least, unsure-1)
}

// newGuidedSampler leaves values above `most` out of the guide.
func newGuidedSampler(law model.Law, least, most int64) *sampler {
	s := newSampler(law)
	s.least = least
	if least > 0 {
		s.hazard = -det.Log(law.Survival(float64(least - 1)))
	}
	if traits.RoundingOf(law) != traits.NotRounded {
		s.least = max(least, 1)
	}
	s.guide = new([guideSize]uint16)
	// fill takes the values at the edges of a range of cells. Values never rise from cell to
	// cell, so equal ones settle all cells between.
	var fill func(from, to int, first, last int64)
	fill = func(from, to int, first, last int64) {
		switch {
		case len(s.open) > mostOpen:
		case first == last && first <= most && from > 0:
			for cell := from; cell < to; cell++ {
				s.guide[cell] = uint16(first)
			}
		case to == from+1:
			s.guide[from] = unsure
			s.open = append(s.open, uint16(from))
		default:
			mid := (from + to) / 2
			between := s.at(float64(mid) / guideSize)
			fill(from, mid, first, between)
			fill(mid, to, between, last)
		}
	}
	fill(0, guideSize, s.at(0), s.at(1))
	if len(s.open) > mostOpen {
		s.guide, s.open = nil, nil
	}
	return s
}

// at returns the value that a share u of the draws exceed.
func (s *sampler) at(u float64) int64 { return s.whole(-det.Log(u)) }

// whole turns an exponential number into a draw.
func (s *sampler) whole(e float64) int64 {
	return max(int64(min(s.law.InverseHazard(s.hazard+e), kernel.Longest)), s.least)
}
