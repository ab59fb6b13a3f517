package deep

import "math"

// packetCounts is the law of the packets that an active train sends in a slot. Where its class is
// drawn exactly, so are they; elsewhere they are part of the Brownian motion.
type packetCounts struct {
	*counts
	size float64 // the work of a packet
}

// logMoment returns ln E[exp(θ·work)] for the work of one train in one slot.
func (p *packetCounts) logMoment(theta float64) float64 { return p.tilted(theta).logMoment }

// packetTable is the law of the packets under a tilt.
type packetTable struct {
	theta, logMoment float64
	weights          []float64
}

func (p *packetCounts) tilted(theta float64) packetTable {
	t := packetTable{theta: theta, weights: newExponents(len(p.values))}
	for i, value := range p.values {
		t.weights[i] = theta * p.size * value
	}
	t.logMoment = logMean(p.weights, t.weights, 0)
	return t
}

// packetCost returns about the work of drawing the packets of a time, in bursts.
func (c *class) packetCost(time float64) float64 {
	const drawsABurst = 8
	draws := min(c.starts*c.length.mean, mostSingly)
	return time * (min(draws, 1)/2 + draws/drawsABurst)
}

const (
	// mostSingly is the most counts that are drawn one by one.
	mostSingly = 128
	// fewestNormal is the number of counts from which their sum is taken to be normal, as in a
	// batch of that length. Its spread is then a thousandth of its mean.
	fewestNormal = 1e6
)

// packetWork draws the work of n trains in one slot, under the sample's tilt.
func (s *sampler) packetWork(c *class, n float64) float64 {
	p, table := c.packets, &s.tables.packets[c.index]
	packets := 0.0
	switch {
	case n >= fewestNormal:
		return p.size * (n*p.mean + math.Sqrt(n*p.variance)*s.random.NormFloat64())
	case n <= mostSingly:
		for range int(n) {
			i, left := 0, s.stream.Uniform()
			for ; i < len(p.values)-1 && left > table.weights[i]; i++ {
				left -= table.weights[i]
			}
			packets += p.values[i]
		}
	default: // the number of trains with each value is binomial
		left, chance := int64(n), 1.0
		for i := 0; left > 0; i++ {
			some := left
			if i < len(p.values)-1 && table.weights[i] < chance {
				some = s.stream.Binomial(left, table.weights[i]/chance)
			}
			packets += float64(some) * p.values[i]
			left, chance = left-some, chance-table.weights[i]
		}
	}
	s.logRatio += n*table.logMoment - table.theta*p.size*packets
	return p.size * packets
}
