package series

import (
	"math"

	"mgsim/internal/base/input"
)

// binner sums packets into intervals that begin at time 0. It stores only those that
// hold a packet, so a width that is far too small costs nothing.
type binner struct {
	width   float64
	packets int
	last    float64 // the time of the latest
	filled  []interval
}

type interval struct{ index, work float64 }

// add takes packets in order of time.
func (b *binner) add(packets []Packet) {
	for _, p := range packets {
		index := intervalOf(p.Time, b.width)
		last := len(b.filled) - 1
		// Beyond the limit only the last index matters, for the message.
		if last >= 0 && (b.filled[last].index >= index || b.filled[last].index >= maxIntervals) {
			b.filled[last] = interval{index: index, work: b.filled[last].work + p.Size}
		} else {
			b.filled = append(b.filled, interval{index: index, work: p.Size})
		}
		b.last = p.Time
	}
	b.packets += len(packets)
}

// intervalOf returns the number, from 0, of the interval that holds a time. A time on
// a boundary opens the next interval, however it was rounded.
func intervalOf(seconds, width float64) float64 {
	const (
		relative = 0x1p-50 // a few roundings of a float64
		absolute = 1e-12   // those of the fractions in a difference of two times, with room for hours
	)
	slack := min(relative*seconds+absolute, width/4)
	return math.Floor((seconds + slack) / width)
}

// intervals returns the sums, up to the interval that holds the last packet.
func (b *binner) intervals() ([]float64, error) {
	values, err := newIntervals(b.packets, b.last, b.width)
	if err != nil {
		return nil, err
	}
	for _, filled := range b.filled {
		values[int(filled.index)] = filled.work
	}
	return values, nil
}

// newIntervals returns empty intervals for rows that span that many seconds.
func newIntervals(rows int, span, width float64) ([]float64, error) {
	const (
		always     = 1e6  // intervals that cost little
		mostPerRow = 1000 // beyond this the series is nearly all zeros, and tells nothing more
	)
	count := intervalOf(span, width) + 1
	limit := min(max(mostPerRow*float64(rows), always), maxIntervals)
	if !(count <= limit) {
		return nil, input.Errorf("--bin %g: the %d rows span %.6g s, which makes %.3g intervals, "+
			"and the limit for them is %.3g; if the times are not in seconds, name their unit with --time-unit; "+
			"otherwise use a wider --bin, such as %g", width, rows, span, count, limit, chooseBin(rows, span, 0, 0))
	}
	return make([]float64, int(count)), nil
}

// packetsEach is the mean number of packets in an interval that suits a fit. In finer ones the
// sizes of single packets dominate the variance.
const packetsEach = 5

// chooseBin returns a round width of interval, in seconds, for rows that span that many.
// It is no finer than the tick of their clock and, if it can be, no wider than widest;
// either may be 0.
func chooseBin(rows int, span, tick, widest float64) float64 {
	const (
		wanted       = 2000 // intervals, for a useful estimate of H
		finestPerRow = 10   // intervals; more would only add zeros
		affordable   = 1e7  // intervals, which take a second to fit
	)
	if span == 0 {
		return max(tick, 1)
	}
	gap := span / float64(rows)
	width := min(packetsEach*gap, span/wanted)
	if widest > 0 {
		width = min(width, widest)
	}
	width = max(width, gap/finestPerRow, span/affordable)
	return max(roundDown(width), tick)
}

// Narrower returns the kept packets summed over the next round width below the present one, or nil if
// there are none, or if no narrower interval suits them.
func (s *Series) Narrower() *Series {
	const belowPresent = 0.99 // any factor from 1/2 to 1 leads to the next round width
	sums := binner{width: chooseBin(s.PacketCount, s.Duration, s.tick, belowPresent*s.Interval)}
	if len(s.Packets) == 0 || sums.width >= s.Interval {
		return nil
	}
	sums.add(s.Packets)
	values, err := sums.intervals()
	if err != nil { // there would be too many
		return nil
	}
	narrower := *s
	narrower.Values, narrower.Interval = values, sums.width
	return &narrower
}

// roundDown returns the largest number up to x that is 1, 2 or 5 times a power of ten.
func roundDown(x float64) float64 {
	x *= 1 + 1e-9 // so that 0.01 is not taken for a little less
	power := math.Pow(10, math.Floor(math.Log10(x)))
	for _, digit := range []float64{5, 2} {
		if digit*power <= x {
			return input.Significant(digit*power, 1)
		}
	}
	return input.Significant(power, 1)
}
