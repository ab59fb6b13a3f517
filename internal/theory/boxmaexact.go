package theory

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"mgsim/internal/model"
)

// mostBoxmaTerms bounds the number of terms in the generalisation of (6.8).
const mostBoxmaTerms = 16

// nearZero is a level that differs from 0 at no scale of a model, and below which
// the squares in the transforms would overflow.
const nearZero = 1e-80

// waiting is the law of a waiting time, in units of the capacity.
type waiting struct {
	positive  float64                       // P(W > 0)
	transform func(w complex128) complex128 // of P(W > x)
	terms     int
	floor     float64 // smaller values are lost to cancellation in the transform
}

func (w waiting) tail(x float64) float64 {
	if x < nearZero {
		return w.positive
	}
	if p := invertLaplace(x, w.terms, w.transform); p >= w.floor {
		return min(p, w.positive)
	}
	return math.NaN()
}

// pollaczek returns the waiting time of an M/G/1 queue, from its load and from λ
// times the excessTransform of its service time.
func pollaczek(load float64, terms int, excess func(w complex128) complex128) waiting {
	return waiting{positive: load, terms: terms, transform: func(w complex128) complex128 {
		e := excess(w)
		return e / (complex(1-load, 0) + w*e)
	}}
}

// scaledExcess returns the excessTransform of factor·L.
func scaledExcess(l model.Law, factor float64, w complex128) complex128 {
	return complex(factor*factor, 0) * excessTransform(l, w*complex(factor, 0))
}

const inversionNote = "numerical inversion: no value where rounding or a kink leaves fewer than 4 digits"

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
		start = pollaczek(a.wake*rise*model.Mean(s.Length), transformTerms(s.Length), func(w complex128) complex128 {
			return complex(a.wake, 0) * scaledExcess(s.Length, rise, w)
		})
		// P(Q > x) = (ρ/c)·P(W + residual B > x), and that sum is W given W > 0.
		share := m.Load() / start.positive
		formulas = []Formula{
			curve(Exact, Tail, source, slope, func(x float64) float64 { return math.Log(share * start.tail(x/m.Capacity)) }),
			number(Exact, Mean, source, share*m.Capacity*a.wake*rise*rise*s.Length.Moment(2, 0)/(2*(1-start.positive))),
			curve(Exact, ActivityPeriod, "Boxma, section 5", lawSlope, func(x float64) float64 { return logSurvival(s.Length, x) }),
			curve(Exact, ActivityIncrement, "Boxma, (5.2)", lawSlope, func(x float64) float64 {
				return logSurvival(s.Length, x/(s.Rate-m.Capacity))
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

// maximumTail returns W′(x)/(Λ·W(x)), where W is the distribution function.
func (w waiting) maximumTail(x, wake float64) float64 {
	if x < nearZero {
		return 1
	}
	// The transform lacks a constant, which changes the function at 0 alone.
	density := invertLaplace(x, w.terms, func(s complex128) complex128 { return -s * w.transform(s) })
	if density*x < w.floor {
		return math.NaN()
	}
	return min(density/wake/(1-w.tail(x)), 1)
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
			plus := lambda * wr / (mean * minus) // (6.4), by the product of the roots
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
	return waiting{positive: load, transform: transform, terms: terms, floor: 1e-7 / (1 - m.Load())}, ""
}

func power(z complex128, n int) complex128 {
	product := complex(1, 0)
	for range n {
		product *= z
	}
	return product
}
