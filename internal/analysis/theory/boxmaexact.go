package theory

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"mgsim/internal/base/input"
	"mgsim/model"
)

// mostBoxmaTerms bounds the number of terms in the generalisation of (6.8).
const mostBoxmaTerms = 16

func boxmaExact(m model.Model) ([]Formula, string) {
	if why := cmp.Or(only(m, model.OnOff), fluidBursts(m), fast(m, false), canQueue(m), unlimited(m)); why != "" {
		return nil, why
	}
	a, slope := activityOf(m), tailSlope(m)
	lawSlope := 0.0
	if slope != 0 {
		lawSlope = slope - 1
	}
	var formulas []Formula
	var start waiting
	source := "Boxma, (5.5)"
	if s := m.Sources[0]; oneSource(m) == "" {
		rise := s.Rate/m.Capacity - 1
		start = pollaczek(service{s.Length, a.wake, rise})
		// P(Q > x) = (ρ/c)·P(W + residual B > x), and that sum is W given W > 0.
		share := m.Load() / start.positive
		formulas = []Formula{
			curve(Exact, Tail, source, slope, func(x float64) float64 { return math.Log(share * start.tail(x/m.Capacity)) }),
			number(Exact, Mean, source, share*m.Capacity*a.wake*rise*rise*s.Length.Moment(2, 0)/(2*(1-start.positive))),
			curve(Exact, ActivityPeriod, "Boxma, section 5", lawSlope, func(x float64) float64 { return logSurvival(s.Length, x) }),
			curve(Exact, ActivityIncrement, "Boxma, (5.2)", lawSlope, func(x float64) float64 {
				return logSurvival(s.Length, input.Tidy(x/(s.Rate-m.Capacity)))
			}),
		}
		formulas[0].Notes = []string{inversionNote}
	} else {
		var why string
		if start, why = amongExponentials(m, a); why != "" {
			return nil, why
		}
		source = "Boxma, (6.8)"
	}
	f := curve(Exact, ActivityStart, source, slope, func(x float64) float64 { return math.Log(start.tail(x / m.Capacity)) })
	f.Notes = []string{inversionNote}
	formulas = append(formulas, f)
	if fast(m, true) == "" {
		f := curve(Exact, BusyMax, "Boxma, (6.15)", lawSlope, func(x float64) float64 {
			return math.Log(start.maximumTail(x/m.Capacity, a.wake))
		})
		f.Notes = []string{inversionNote}
		formulas = append(formulas, f)
	}
	return formulas, ""
}

// amongExponentials returns W for one source of any law and others with
// exponential On periods. Each of those doubles the terms of (6.8): Remark 6.3.
func amongExponentials(m model.Model, a activity) (waiting, string) {
	others := slices.Clone(m.Sources)
	i := max(slices.IndexFunc(others, func(s model.Source) bool { return !isExponential(s.Length) }), 0)
	first := others[i]
	others[i].Count--
	size := 1.0
	for _, s := range others {
		if s.Count > 0 && !isExponential(s.Length) {
			return waiting{}, "needs exponential On periods for all sources but one"
		}
		size *= float64(s.Count + 1)
	}
	if size > mostBoxmaTerms {
		return waiting{}, "needs fewer sources: their counts give (6.8) more than 16 terms"
	}
	type term struct{ weight, pole complex128 }
	load := a.startLoad(m)
	on, wake := complex(model.Mean(first.Length), 0), complex(1/model.Mean(first.Off), 0)
	transform := func(w complex128) complex128 {
		terms := []term{{1, 0}}
		for _, s := range others {
			if s.Count == 0 {
				continue
			}
			mean, lambda, wr := complex(model.Mean(s.Length), 0), complex(1/model.Mean(s.Off), 0), w*complex(s.Rate/m.Capacity, 0)
			b := 1 + mean*wr + mean*lambda
			minus := -b * (1 + cmplx.Sqrt(1-4*mean*mean*lambda*wr/(b*b))) / (2 * mean)
			plus := lambda * wr / minus // (6.4), by the product of the roots
			share := (1 + mean*wr + mean*plus) / ((plus - minus) * mean)
			var product []term
			for k, binomial := 0, 1.0; k <= s.Count; k++ {
				weight := complex(binomial, 0) * power(share, k) * power(1-share, s.Count-k)
				pole := complex(float64(k), 0)*plus + complex(float64(s.Count-k), 0)*minus
				for _, t := range terms {
					product = append(product, term{t.weight * weight, t.pole + pole})
				}
				binomial *= float64(s.Count-k) / float64(k+1)
			}
			terms = product
		}
		var sum complex128
		for _, t := range terms {
			s := w*complex(first.Rate/m.Capacity-1, 0) - t.pole
			sum += t.weight / (w + t.pole - wake*s*(on-s*excessTransform(first.Length, s)))
		}
		return 1/w - complex(1-load, 0)*sum
	}
	terms := max(transformTerms(first.Length)*2/int(size), 64)
	alone := service{first.Length, real(wake), first.Rate/m.Capacity - 1}
	return waiting{positive: load, transform: transform, terms: terms, floor: 1e-7 / (1 - m.Load()), services: []service{alone}}, ""
}

func power(z complex128, n int) complex128 {
	product := complex(1, 0)
	for range n {
		product *= z
	}
	return product
}
