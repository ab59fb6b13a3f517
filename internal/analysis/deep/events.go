package deep

import (
	"math"
	"slices"
)

// event is a batch, or a change in the rate of the drawn traffic.
type event struct {
	time   float64
	amount float64 // the work of the batch, or the change of rate
	class  int32
	busy   int32 // the change in the number of active bursts of the class; 0 for a batch
}

// sortEvents orders the events by time: into buckets by the leading bits, which spread evenly over
// the octaves, and then by insertion.
func (s *sampler) sortEvents() []event {
	const bucketsEach = 4 // at most, for each event
	n := len(s.events)
	if n == 0 {
		return nil
	}
	first, last := uint64(math.MaxUint64), uint64(0)
	for i := range s.events {
		bits := math.Float64bits(s.events[i].time)
		first, last = min(first, bits), max(last, bits)
	}
	shift := uint(0)
	for (last-first)>>shift > bucketsEach*uint64(n) {
		shift++
	}
	buckets := int((last-first)>>shift) + 2
	counts := slices.Grow(s.buckets[:0], buckets)[:buckets]
	sorted := slices.Grow(s.sorted[:0], n)[:n]
	s.buckets, s.sorted = counts, sorted
	clear(counts)
	for i := range s.events {
		counts[(math.Float64bits(s.events[i].time)-first)>>shift+1]++
	}
	sum := int32(0)
	for i, count := range counts {
		sum += count
		counts[i] = sum
	}
	for _, e := range s.events {
		at := &counts[(math.Float64bits(e.time)-first)>>shift]
		sorted[*at] = e
		*at++
	}
	for i := 1; i < n; i++ {
		if sorted[i-1].time <= sorted[i].time {
			continue
		}
		e, j := sorted[i], i
		for ; j > 0 && sorted[j-1].time > e.time; j-- {
			sorted[j] = sorted[j-1]
		}
		sorted[j] = e
	}
	return sorted
}
