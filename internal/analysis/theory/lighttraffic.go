package theory

import (
	"cmp"

	"mgsim/model"
)

// lightTraffic is the series of the mean content in the share q of packets that
// thinning keeps, up to q³.
func lightTraffic(m model.Model) ([]Formula, string) {
	s := m.Sources[0]
	starts, tabled := s.Starts.(*model.Table)
	if why := cmp.Or(inSlots(m), only(m, model.Trains), oneClass(m),
		unless(s.Packets != nil && model.Largest(s.Packets) == 1 && model.Mean(s.Packets) < 1, "needs thinned trains (bernoulli packets)"),
		unless(isGeometric(s.Length), "needs geometric lengths"),
		unless(s.Repeat == 0 && (s.Starts == nil || tabled), "needs independent starts, Poisson or from a table"),
		atCapacity(m), unlimited(m)); why != "" {
		return nil, why
	}
	l, p, q := s.ArrivalRate, 1-1/model.Mean(s.Length), model.Mean(s.Packets)
	l2, l3 := l+l*l, l+3*l*l+l*l*l
	if tabled {
		l2, l3 = starts.Moment(2, 0), 0
		for i, v := range starts.Values {
			l3 += starts.Weights[i] * v * v * v
		}
	}
	u, p2, p3 := 1-p, p*p, p*p*p
	second := l2/(2*(1-p2)) + (2*p*l*l-u*l)/(2*(1+p)*u*u)
	third := (p*l3*(1+p)*u + ((5*p3+3*p2+1)*l-p*(1+2*p)*u*u)*l2 + (4*p3*p-p3+p2-1)*l*l +
		(2*p*(1+2*p3)*l*l-2*p3*u*u)*l/u) / (2 * (1 + p) * (p2 + p + 1) * u * u)
	f := number(Approximation, Mean, "Fiems and De Turck, section V", observedMean(m, q*(l/u+q*(second+q*third))))
	f.Notes = []string{"a series in the share of packets kept, cut after its third power"}
	return []Formula{f}, ""
}
