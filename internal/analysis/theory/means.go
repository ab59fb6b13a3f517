package theory

import (
	"cmp"

	"mgsim/internal/analysis/facts"
	"mgsim/model"
)

// regenerates asks for a slotted queue that is empty only after a slot without
// arrivals, in which no train is active.
func regenerates(m model.Model) string {
	why := cmp.Or(inSlots(m), unlimited(m), wholeRates(m),
		every(m, "at least one packet from each active train", func(s model.Source) bool {
			return s.Packets == nil || s.Packets.Survival(0) == 1
		}))
	if why != "" {
		return why
	}
	if why := InfiniteMean(m); why != "" {
		return "the mean is infinite: " + why
	}
	return ""
}

// observedMean turns the mean before service, in units of the capacity, into the
// one that the model observes.
func observedMean(m model.Model, mean float64) float64 {
	if m.AfterService {
		mean = max(mean-m.Load(), 0)
	}
	return mean * m.Capacity
}

// trainMean is Fiems and De Turck's (11) for independent packets, with the term
// for repeated starts. For plain trains it is
// ρ + [μ²(λ₂ − λ) + ρλ(μ₂ − μ)]/(2(1 − ρ)).
func trainMean(m model.Model) ([]Formula, string) {
	if why := cmp.Or(only(m, model.Trains), regenerates(m),
		unless(len(m.Sources) == 1 || plain(m) == "" && atCapacity(m) == "",
			"needs a single [[source]], or Poisson trains whose rate equals the capacity")); why != "" {
		return nil, why
	}
	// Poisson classes join into one, with a mixture of their lengths.
	var lambda, mu, mu2, spread float64
	for _, s := range m.Sources {
		lambda += s.ArrivalRate
		mu += s.MeanActive()
		mu2 += s.ArrivalRate * s.Length.Moment(2, 0)
		spread += facts.StartsVariance(s)
	}
	mu, mu2 = mu/lambda, mu2/lambda
	s, rho := m.Sources[0], m.Load()
	lambda2, beta := spread+lambda*lambda, s.ActiveRate()/m.Capacity
	beta2 := beta*beta + facts.Variance(s.Packets)*(s.Rate/m.Capacity)*(s.Rate/m.Capacity)
	work := mu * beta
	mean := rho + (work*work*(lambda2-lambda)+lambda*beta*(beta-1+rho)*(mu2-mu)+lambda*mu*(beta2-beta))/(2*(1-rho))
	mean += s.Repeat / (1 - s.Repeat) * (work*work*spread/(1-rho) - rho)
	f := number(Exact, Mean, "Daniëls and Blondia, section IV; Fiems and De Turck, (5), (9) and (11)", observedMean(m, mean))
	return []Formula{f}, ""
}

// regenerativeMean is Fiems and De Turck's (7), which reads ρ/2 + v/(2(1 − ρ)) − D
// for the asymptotic variance v, and the work D that is missing after a slot
// without arrivals. Both add over the sources.
func regenerativeMean(m model.Model) ([]Formula, string) {
	if why := cmp.Or(regenerates(m), every(m, "geometric Off periods with a mean above 1", func(s model.Source) bool {
		return s.Off == nil || isGeometric(s.Off) && model.Mean(s.Off) > 1
	}), canQueue(m)); why != "" {
		return nil, why
	}
	var spread, missing float64
	for _, s := range m.Sources {
		spread += facts.AsymptoticVariance(s)
		missing += s.MeanRate() * s.Repeat / (1 - s.Repeat)
		mean := model.Mean(s.Length)
		if s.Kind != model.Batches {
			missing += s.StartRate() * facts.Gain(s) * (s.Length.Moment(2, 0) - mean) / 2
		}
		if s.Kind == model.OnOff {
			missing -= s.MeanRate() * mean / (mean + model.Mean(s.Off))
		}
	}
	rho, c := m.Load(), m.Capacity
	mean := rho/2 + spread/(c*c)/(2*(1-rho)) - missing/c
	return []Formula{number(Exact, Mean, "Fiems and De Turck, (7)", observedMean(m, mean))}, ""
}
