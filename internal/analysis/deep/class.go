package deep

import (
	"math"

	"mgsim/internal/traits"
	"mgsim/model"
)

// class is one [[source]] table. Its bursts are trains, batches or On periods.
type class struct {
	bursts
	index int // in traffic.classes

	// Each is nil unless the class departs in that way from Poisson starts and a steady rate.
	onOff   *onOff
	counts  *startCounts
	packets *packetCounts
}

// bursts is a stationary stream of bursts.
type bursts struct {
	length *lengths
	starts float64 // per time unit
	rate   float64 // the mean work for each unit of length
	batch  bool    // the work comes at once
	// clumping is about how many bursts act as one, because they start together or because
	// their packets vary. It is at least 1.
	clumping float64
}

func newClass(s model.Source, index int, slots bool) *class {
	c := &class{index: index, bursts: bursts{
		length:   newLengths(s.Length, slots),
		starts:   s.StartRate(),
		rate:     s.ActiveRate(),
		batch:    traits.Instant(s),
		clumping: 1,
	}}
	if traits.Alternating(s) {
		c.onOff = newOnOff(s, c.bursts, slots)
	}
	if s.Starts != nil {
		c.counts = newStartCounts(s, c.length)
		c.clumping *= c.counts.clumping()
	}
	if s.Packets != nil {
		c.packets = &packetCounts{counts: tabulateCounts(s.Packets), size: s.Rate}
		c.clumping *= 1 + c.packets.swing()/c.packets.mean
	}
	return c
}

// plain reports whether the bursts are a Poisson process, each with a steady rate.
func (c *class) plain() bool { return c.onOff == nil && c.counts == nil && c.packets == nil }

// gain returns what a burst adds to the mean rate, beside the bursts up to a length. An On period
// displaces the short ones of its source.
func (c *class) gain(short float64) float64 {
	if c.onOff == nil {
		return c.rate
	}
	on, off := c.length.cutBelow(short).first, c.onOff.off.length.mean
	return c.rate * off / (on + off)
}

// deepestHazard is −ln of the least probability that a table holds; exp(−708) is the least float64
// with all its digits.
const deepestHazard = 690

// mostCounts limits the values in a table of counts. A geometric law with a mean of 140 has as many.
const mostCounts = 100_000

// counts is a law of whole numbers, as a table.
type counts struct {
	values, weights       []float64 // by rising value
	mean, variance, third float64   // the third moment is about the mean
}

// tabulateCounts returns nil if the law has more than mostCounts values, as any power law has.
func tabulateCounts(law model.Law) *counts {
	const nudge = 1e-12 // of the hazard, to get beyond a value
	c := &counts{}
	for above := 1.0; above > math.Exp(-deepestHazard); {
		if len(c.values) == mostCounts {
			return nil
		}
		hazard := -math.Log(above)
		value := law.InverseHazard(hazard + nudge*(1+hazard))
		if n := len(c.values); n > 0 {
			value = max(value, c.values[n-1]+1)
		}
		next := law.Survival(value)
		c.values, c.weights = append(c.values, value), append(c.weights, above-next)
		c.mean += value * (above - next)
		above = next
	}
	for i, value := range c.values {
		deviation := value - c.mean
		c.variance += c.weights[i] * deviation * deviation
		c.third += c.weights[i] * deviation * deviation * deviation
	}
	return c
}

// swing returns the size of the deviations that make up the variance: that of a rare large value
// if there is one, and else the standard deviation.
func (c *counts) swing() float64 {
	if c.variance == 0 {
		return 0
	}
	return max(math.Abs(c.third)/c.variance, math.Sqrt(c.variance))
}
