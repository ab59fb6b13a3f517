package replay

import (
	"math"

	"mgsim/internal/trace/series"
)

// Waits returns percentiles, such as 99.9, of the wait in a trace's intervals: that of the
// packets let in if the trace has them, and else the whole slots that the work let in waits.
func Waits(trace *series.Series, link Link, percentiles ...float64) []float64 {
	waits := make([]float64, len(percentiles))
	if trace.Packets == nil {
		for i, percentile := range percentiles {
			waits[i] = slotsWaited(trace.Values, link, percentile)
		}
		return waits
	}
	link.Capacity /= trace.Interval
	run := packetRun{queue: queue{Link: link}}
	run.take(trace.Packets)
	for i, percentile := range percentiles {
		waits[i] = run.wait(percentile) / trace.Interval
	}
	return waits
}

// slotsWaited returns the least k such that the percentile of the work waits at most k slots.
// It bisects, since one interval's work may wait any number of different times.
func slotsWaited(values []float64, link Link, percentile float64) float64 {
	enough := func(k float64) bool {
		return measureCounts(values, link, Limits{Wait: k}).Late.P <= (1-percentile/100)*(1+tie)
	}
	short, long := -1.0, 0.0
	for !enough(long) {
		short, long = long, 2*long+1
	}
	for {
		middle := math.Floor((short + long) / 2)
		if middle <= short || middle >= long {
			return long
		}
		if enough(middle) {
			long = middle
		} else {
			short = middle
		}
	}
}

// packetRun replays packets as they are read, in memory that does not grow with them.
type packetRun struct {
	queue
	offered, lost float64 // work
	dropped       int     // packets
	ahead         ranks   // the work that each packet let in found ahead of it
}

func (r *packetRun) take(packets []series.Packet) {
	for _, p := range packets {
		r.offered += p.Size
		ahead, admitted := r.offer(p.Time, p.Size)
		if admitted {
			r.ahead.add(ahead)
		} else {
			r.lost += p.Size
			r.dropped++
		}
	}
}

// wait returns a percentile of the waits so far, in the packets' unit of time.
func (r *packetRun) wait(percentile float64) float64 { return r.ahead.at(percentile) / r.Capacity }

const (
	// rankBits sets the accuracy of a percentile, 2^−13 or 0.012%. An octave then takes 128 kB.
	rankBits     = 13
	fractionBits = 52 // of a float64; its exponent lies above them
	exponents    = 1 << 11
)

// ranks counts values that are not negative in bins, 2^rankBits to an octave, and keeps the
// largest value of each. So a percentile is one of the values, is never too low, and is
// exact unless another value lies just above it.
type ranks struct {
	count, zeros int64
	octaves      [exponents]*[1 << rankBits]rankBin // by the exponent; nil until one is needed
}

type rankBin struct {
	count   int64
	largest uint64 // its bits, which are ordered as the values are, and need no branch to compare
}

func (r *ranks) add(value float64) {
	r.count++
	if value == 0 {
		r.zeros++
		return
	}
	bits := math.Float64bits(value)
	exponent := bits >> fractionBits % exponents
	if r.octaves[exponent] == nil {
		r.octaves[exponent] = new([1 << rankBits]rankBin)
	}
	bin := &r.octaves[exponent][bits>>(fractionBits-rankBits)%(1<<rankBits)]
	bin.count++
	bin.largest = max(bin.largest, bits)
}

// at returns the least value that at least the percentile of all do not exceed, or 0 if there are none.
func (r *ranks) at(percentile float64) float64 {
	const rounding = 1e-14 // 99.9% of 1000 is 999, though not in floating point
	wanted := int64(math.Ceil(percentile / 100 * float64(r.count) * (1 - rounding)))
	seen, value := r.zeros, 0.0
	for _, octave := range r.octaves {
		for i := 0; octave != nil && i < len(octave) && seen < wanted; i++ {
			seen += octave[i].count
			value = math.Float64frombits(octave[i].largest)
		}
	}
	return value
}
