package traffic

import "mgsim/engine/internal/kernel"

// crowd is the number of draws from which on counting them beats making them.
const crowd = 1 << 15

// partition calls visit with the values of n draws and how often each came. It
// halves the range of the uniform number until a part has one value or few draws.
func (d *draws) partition(s *sampler, n int64, visit func(value, times int64)) {
	const fewDraws = 32 // cost about as much as one binomial number
	var split func(n int64, lo, hi float64, atLo, atHi int64)
	split = func(n int64, lo, hi float64, atLo, atHi int64) {
		mid := float64((lo + hi) / 2)
		switch {
		case n == 0:
		case atLo == atHi || mid == lo || mid == hi:
			visit(atHi, n)
		case n <= fewDraws:
			for range n {
				visit(s.at(lo+float64((hi-lo)*d.stream.Uniform())), 1)
			}
		default:
			lower, atMid := d.stream.Binomial(n, 0.5), s.at(mid)
			split(lower, lo, mid, atLo, atMid)
			split(n-lower, mid, hi, atMid, atHi)
		}
	}
	split(n, 0, 1, s.at(0), s.at(1))
}

// addTimes returns total + value·times, or kernel.MaxWork if that is less.
func addTimes(total, value, times int64) int64 {
	if times > 0 && value > (kernel.MaxWork-total)/times {
		return kernel.MaxWork
	}
	return total + value*times
}
