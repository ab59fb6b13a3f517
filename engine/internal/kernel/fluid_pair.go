package kernel

import "math"

// UniformTick turns a random word into a tick of the block.
func UniformTick(word uint64) uint64 { return word >> (64 - TickBits) }

// WholeTicks rounds a length in ticks, and gives at least 1. A block or more gives from Ticks to 2^62.
func WholeTicks(ticks float64) uint64 {
	// Adding Ticks, which is 2^52, leaves the rounded number in the low bits.
	return uint64(max(int64(math.Float64bits(ticks+Ticks)-math.Float64bits(Ticks)), 1))
}

// PairUp writes the events of bursts that start at the UniformTick of their words: the starts, and
// then the ends that fall in the block. It moves the words and lengths of the other bursts to the
// front, and returns their number. There must be room for two events a burst and BundleSize more,
// and for words and lengths up to the next multiple of BundleSize.
func (k *Kernel) PairUp(events, words []uint64, lengths []float64, perLength float64, tag uint64) (late int) {
	n := len(words)
	whole := (n + BundleSize - 1) &^ (BundleSize - 1)
	_, _, _ = words[:whole], lengths[:whole], events[2*n+BundleSize-1] // the assembly checks no bounds
	return k.pairUp(events, words, lengths, perLength, tag)
}

func pairUpGo(events, words []uint64, lengths []float64, perLength float64, tag uint64) (late int) {
	starts, lengths, next := events[:len(words)], lengths[:len(words)], len(words)
	for i, word := range words {
		ticks, start := WholeTicks(float64(lengths[i]*perLength)), UniformTick(word)
		starts[i] = Event(start, tag)
		if start+ticks < Ticks {
			events[next] = Event(start+ticks, End|tag)
			next++
		} else {
			late := len(words) + i - next
			words[late], lengths[late] = word, lengths[i]
		}
	}
	return 2*len(words) - next
}
