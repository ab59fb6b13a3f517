package traffic

import (
	"math"

	"mgsim/engine/internal/kernel"
	"mgsim/internal/base/det"
	"mgsim/model"
)

const (
	guideBits = 14
	guideSize = 1 << guideBits
	unsure    = math.MaxUint16 // in a guide: the cell has more than one value
)

// sampler draws from a law by inversion, given that the value is at least `least`.
type sampler struct {
	law    model.Law
	least  int64
	hazard float64 // −ln P(L ≥ least)
	up     int64   // 1 if whole values come from rounding up

	// guide has the value for each of the equal cells of (0, 1) that has only one.
	// A draw in any other cell takes more bits, so the law is exact. The guide is
	// nil if too many cells are such. Cell 0, the far tail, always is.
	guide *[guideSize]uint16
	open  []uint16 // the cells that are unsure
}

// newWholeSampler serves a law of whole numbers.
func newWholeSampler(law model.Law, least int64) *sampler {
	return newGuidedSampler(law, least, unsure-1)
}

// newGuidedSampler leaves values above `most` out of the guide.
func newGuidedSampler(law model.Law, least, most int64) *sampler {
	s := &sampler{law: law, least: least, guide: new([guideSize]uint16)}
	if least > 0 {
		s.hazard = -det.Log(law.Survival(float64(least - 1)))
	}
	switch l := law.(type) {
	case model.Geometric:
		s.up = 1
	case model.Rounded:
		if s.least = max(least, 1); !l.Down {
			s.up = 1
		}
	}
	// Values never rise from cell to cell, so equal ends settle all cells between.
	var fill func(from, to int, first, last int64)
	fill = func(from, to int, first, last int64) {
		switch mid := (from + to) / 2; {
		case len(s.open) > guideSize/8:
		case first == last && first <= most && from > 0:
			for cell := from; cell < to; cell++ {
				s.guide[cell] = uint16(first)
			}
		case mid == from:
			s.guide[from], s.open = unsure, append(s.open, uint16(from))
		default:
			between := s.at(float64(mid) / guideSize)
			fill(from, mid, first, between)
			fill(mid, to, between, last)
		}
	}
	fill(0, guideSize, s.at(0), s.at(1))
	if len(s.open) > guideSize/8 {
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
