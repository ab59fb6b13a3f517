package kernel

import (
	"math"

	"mgsim/engine/internal/bins"
)

// Turns is the number of parts of each sum over lines. Line i adds to part i mod Turns, so that it need
// not wait for the line before, which is often in the same bin.
const Turns = 4

// BinSums holds the time spent in one bin.
type BinSums [Turns]struct {
	ticks float64 // spent in the bin, less those of crossing all of it
	pace  float64 // the ticks spent on a unit of work in crossing each lower bin
}

// Take returns the ticks spent in the bin, less those of crossing all of it, and the ticks spent on
// a unit of work in crossing each lower bin. It empties the sums.
func (s *BinSums) Take() (ticks, pace float64) {
	ticks = (s[0].ticks + s[1].ticks) + (s[2].ticks + s[3].ticks)
	pace = (s[0].pace + s[1].pace) + (s[2].pace + s[3].pace)
	*s = BinSums{}
	return ticks, pace
}

// Count adds the lines to the sums of their bins, and sets the heights. The first level must be 0.
func (k *Kernel) Count(p *Path, levels *bins.Index[float64], sums []BinSums) {
	p.NHeights = 0
	if p.NLines > 0 {
		k.count(p, levels, sums[:levels.Bins()])
	}
}

// masked returns x if the mask has all bits set, and 0 if it has none.
func masked(x float64, mask uint64) float64 { return math.Float64frombits(math.Float64bits(x) & mask) }

// AtLeastZero is max(x, 0), and quicker, since it need not care for NaN.
func AtLeastZero(x float64) float64 { return masked(x, ^uint64(int64(math.Float64bits(x))>>63)) }

// countGo adds the span of a line that stays within one bin to that bin. Any other
// line spends `pace` ticks on a unit of work. It adds what a rise from 0 to its end
// would at that pace, and takes away what a rise from 0 to its beginning would. The end of
// one line is the beginning of the next, so both are booked there at once.
func countGo(p *Path, levels *bins.Index[float64], sums []BinSums) {
	from, bin, lastPace, floors := p.Content, p.Bin, 0.0, levels.Floors()[:len(sums)]
	for i, to := range p.To[:p.NLines] {
		next, span, turn := levels.Bin(to), p.Span[i], uint(i)%Turns
		end := AtLeastZero(to)
		stays := -uint64(One(next == bin))
		pace := masked(span/(to-from), ^stays)
		within := masked(span, stays)

		s := &sums[bin][turn]
		s.ticks += float64((lastPace-pace)*(from-floors[bin])) + within
		s.pace += lastPace - pace
		p.Area[turn] += float64((from + end) * (float64(pace*(end-from)) + within))

		height, emptied := max(p.Height, next), One(next == 0)
		p.Heights[p.NHeights] = uint16(height) // overwritten unless the queue has emptied
		p.NHeights += emptied
		p.Height = height & (emptied - 1) // 0 if it has
		p.Low, p.High = min(p.Low, next), max(p.High, next)
		from, bin, lastPace = end, next, pace
	}
	s := &sums[bin][p.NLines%Turns]
	s.ticks += float64(lastPace * (from - floors[bin]))
	s.pace += lastPace
	p.Content, p.Bin = from, bin
}
