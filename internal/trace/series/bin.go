package series

import (
	"fmt"
	"math"

	"mgsim/internal/base/input"
)

// binner sums packets into intervals that begin at the first one. It stores only
// those that hold a packet, so a width that is far too small costs nothing.
type binner struct {
	width       float64
	start, last float64
	filled      []interval
}

type interval struct{ index, work float64 }

func (b *binner) add(seconds, work float64) error {
	if b.filled == nil {
		b.start = seconds
	} else if seconds < b.last {
		return fmt.Errorf("its time is %.6g s before that of the row above; sort the rows by time, "+
			"or sum the gaps if the column holds times between packets", b.last-seconds)
	}
	b.last = seconds
	// A packet on a boundary opens the next interval, however its time was rounded.
	slack := 0x1p-51 * (math.Abs(seconds) + math.Abs(b.start))
	index := math.Floor((seconds - b.start + min(slack, b.width/4)) / b.width)
	if n := len(b.filled); n > 0 && (b.filled[n-1].index >= index || b.filled[n-1].index >= maxIntervals) {
		b.filled[n-1] = interval{index, b.filled[n-1].work + work} // beyond the limit only the last index matters
	} else {
		b.filled = append(b.filled, interval{index, work})
	}
	return nil
}

func (b *binner) intervals(packets int) ([]float64, error) {
	if packets == 0 {
		return nil, nil
	}
	count, span := b.filled[len(b.filled)-1].index+1, b.last-b.start
	// Beyond a thousand intervals a packet the series is all zeros, and tells nothing more.
	if limit := min(max(1000*float64(packets), 1e6), maxIntervals); !(count <= limit) {
		return nil, input.Errorf("--bin %g: the %d packets span %.6g s, which makes %.3g intervals, and the limit for them is %.3g; "+
			"use a wider --bin, such as %.1g, and name the unit of the times in the header, as in time_ms, if it is not seconds",
			b.width, packets, span, count, limit, span/min(float64(packets), 1e7))
	}
	values := make([]float64, int(count))
	for _, v := range b.filled {
		values[int(v.index)] = v.work
	}
	return values, nil
}
