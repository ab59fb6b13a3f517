package theory

import (
	"cmp"

	"mgsim/internal/analysis/facts"
	"mgsim/internal/run/result"
	"mgsim/internal/traits"
	"mgsim/model"
)

// The means here are in units of the capacity, so ρ is the load.

// regenerates asks for a slotted queue that is empty only after a slot without
// arrivals, in which no train is active, and whose mean is finite.
func regenerates(m model.Model) string {
	neverSilent := every(m, "at least one packet from each active train", func(s model.Source) bool {
		return s.Packets == nil || s.Packets.Survival(0) == 1
	})
	if why := cmp.Or(inSlots(m), unlimited(m), wholeRates(m), neverSilent); why != "" {
		return why
	}
	if why := facts.InfiniteMean(m); why != "" {
		return "the mean is infinite: " + why
	}
	return ""
}

// observedMean turns the mean before service, in units of the capacity, into the
// one that the model observes. A slot serves the load on average.
func observedMean(m model.Model, mean float64) float64 {
	if m.AfterService {
		mean = max(mean-m.Load(), 0)
	}
	return mean * m.Capacity
}

// trainMean is Fiems and De Turck's (11), with the term of (9) for repeated starts:
//
//	E Q = ρ + [μ²β²(λ₂ − λ) + λβ(β − 1 + ρ)(μ₂ − μ) + λμ(β₂ − β)]/(2(1 − ρ))
//	        + p/(1 − p)·(μ²β²·Var N/(1 − ρ) − ρ).
//
// λ and λ₂ are the first two moments of the starts N in a slot, μ and μ₂ those of the
// length, and β and β₂ those of a train's work in a slot. N repeats with the probability
// p. For β = 1 and p = 0 this is the mean in section IV of Daniëls and Blondia.
func trainMean(m model.Model) ([]Formula, string) {
	joinable := len(m.Sources) == 1 || cmp.Or(plainPoisson(m), trainsAtCapacity(m)) == ""
	why := cmp.Or(regenerates(m),
		unless(joinable, "needs a single [[source]], or Poisson trains whose rate equals the capacity"))
	if why != "" {
		return nil, why
	}
	// Poisson classes join into one, with a mixture of their lengths.
	var lambda, mu, mu2, startsVariance float64
	for _, s := range m.Sources {
		lambda += s.ArrivalRate
		mu += s.MeanActive()
		mu2 += s.ArrivalRate * s.Length.Moment(2, 0)
		startsVariance += facts.StartsVariance(s)
	}
	mu, mu2 = mu/lambda, mu2/lambda
	lambda2 := startsVariance + lambda*lambda

	s, rho := m.Sources[0], m.Load()
	beta, packet := s.ActiveRate()/m.Capacity, s.Rate/m.Capacity
	beta2 := beta*beta + facts.Variance(s.Packets)*packet*packet
	work := mu * beta

	bracket := work*work*(lambda2-lambda) + lambda*beta*(beta-1+rho)*(mu2-mu) + lambda*mu*(beta2-beta)
	repeats := s.Repeat / (1 - s.Repeat) * (work*work*startsVariance/(1-rho) - rho)
	mean := rho + bracket/(2*(1-rho)) + repeats
	const source = "Daniëls and Blondia, section IV; Fiems and De Turck, (5), (9) and (11)"
	return []Formula{moment(Exact, result.Mean, source, observedMean(m, mean))}, ""
}

// regenerativeMean is Fiems and De Turck's (7):
//
//	E Q = ρ/2 + v/(2(1 − ρ)) − D,
//
// where v is the asymptotic variance of the work, and D the work by which all later
// slots fall short of their mean after a slot without arrivals. Both add over the sources.
func regenerativeMean(m model.Model) ([]Formula, string) {
	geometricOff := every(m, "geometric Off periods with a mean above 1", func(s model.Source) bool {
		return s.Off == nil || traits.Geometric(s.Off) && model.Mean(s.Off) > 1
	})
	if why := cmp.Or(regenerates(m), geometricOff, canQueue(m)); why != "" {
		return nil, why
	}
	missing := 0.0
	for _, s := range m.Sources {
		missing += s.MeanRate() * s.Repeat / (1 - s.Repeat) // the slots that repeat the 0 starts
		length := model.Mean(s.Length)
		if traits.Sustained(s) { // the rest of the bursts that would be in progress
			missing += s.StartRate() * facts.Gain(s) * (s.Length.Moment(2, 0) - length) / 2
		}
		if traits.Alternating(s) { // a source that is off starts sooner than an average one
			missing -= s.MeanRate() * length / (length + model.Mean(s.Off))
		}
	}
	rho, c := m.Load(), m.Capacity
	mean := rho/2 + asymptoticVariance(m)/(c*c)/(2*(1-rho)) - missing/c
	return []Formula{moment(Exact, result.Mean, "Fiems and De Turck, (7)", observedMean(m, mean))}, ""
}
