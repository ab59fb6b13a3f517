package theory

import (
	"cmp"

	"mgsim/internal/run/result"
	"mgsim/internal/traits"
	"mgsim/model"
)

// lightTraffic is the series of the mean content in the share q of packets that thinning
// keeps, E Q = m₁q + m₂q² + m₃q³ + …, from section V of Fiems and De Turck. A train goes
// on with the probability p, and λ, λ₂ and λ₃ are the moments of the starts in a slot.
func lightTraffic(m model.Model) ([]Formula, string) {
	s := m.Sources[0]
	var starts traits.Atoms
	if s.Starts != nil {
		starts = traits.AtomsOf(s.Starts)
	}
	thinned := s.Packets != nil && model.Largest(s.Packets) == 1 && model.Mean(s.Packets) < 1
	why := cmp.Or(inSlots(m), oneClass(m),
		unless(thinned, "needs thinned trains (bernoulli packets)"),
		unless(traits.Geometric(s.Length), "needs geometric lengths"),
		unless(s.Repeat == 0 && (s.Starts == nil || starts.All), "needs independent starts, Poisson or from a table"),
		trainsAtCapacity(m), unlimited(m))
	if why != "" {
		return nil, why
	}
	l := s.ArrivalRate
	l2, l3 := l+l*l, l+3*l*l+l*l*l // of a Poisson number
	if starts.All {
		l2, l3 = s.Starts.Moment(2, 0), 0
		for i, v := range starts.Values {
			l3 += starts.Weights[i] * v * v * v
		}
	}
	p, q := 1-1/model.Mean(s.Length), model.Mean(s.Packets)
	end, p2, p3 := 1-p, p*p, p*p*p

	m1 := l / end
	m2 := l2/(2*(1-p2)) + (2*p*l*l-end*l)/(2*(1+p)*end*end)
	m3 := p*l3*(1+p)*end +
		((5*p3+3*p2+1)*l-p*(1+2*p)*end*end)*l2 +
		(4*p3*p-p3+p2-1)*l*l +
		(2*p*(1+2*p3)*l*l-2*p3*end*end)*l/end
	m3 /= 2 * (1 + p) * (p2 + p + 1) * end * end
	mean := q * (m1 + q*(m2+q*m3))

	f := moment(Approximation, result.Mean, "Fiems and De Turck, section V", observedMean(m, mean))
	f.Notes = []string{"a series in the share of packets kept, cut after its third power"}
	f.outside = func(float64) string {
		return unless(m3*q*q*q <= small*mean, "too many packets are kept: the last term of the series is not small")
	}
	return []Formula{f}, ""
}
