package theory

import (
	"cmp"
	"fmt"
	"math/cmplx"
	"slices"

	"mgsim/internal/base/input"
	"mgsim/internal/base/memo"
	"mgsim/internal/run/result"
	"mgsim/internal/traits"
	"mgsim/model"
)

// boxmaExact inverts the Laplace transform of W, the content as an activity period
// begins: (5.5) for one On-Off source, and (6.8) for one of any law among exponential
// ones. From W follows the largest content of a busy period, by (6.15):
//
//	P(Vmax > x) = W′(x)/(wake·W(x)),  with W(x) = P(W ≤ x).
func boxmaExact(m model.Model) ([]Formula, string) {
	if why := cmp.Or(exponentialSilence(m), eachFillsCapacity(m), canQueue(m), unlimited(m)); why != "" {
		return nil, why
	}
	a, slope := activityOf(m), tailSlope(m)
	burstSlope := 0.0 // of what one burst decides: −α, where the content has 1 − α
	if slope != 0 {
		burstSlope = slope - 1
	}
	var (
		start  waiting
		source string
	)
	if oneOnOffSource(m) == "" {
		start, source = contentAtOnPeriods(m), "Boxma, (5.5)"
	} else {
		var why string
		start, why = amongExponentials(m, a)
		if why != "" {
			return nil, why
		}
		source = "Boxma, (6.8)"
	}
	start.transform = memo.Of(start.transform) // at one level, every quantity needs the same points
	var formulas []Formula
	if oneOnOffSource(m) == "" {
		formulas = oneSourceExact(m, start, source, burstSlope)
	}
	formulas = append(formulas, invertedCurve(result.ActivityStart, source, slope, m, start.tail))
	if eachExceedsCapacity(m) == "" {
		maximum := invertedCurve(result.BusyMax, "Boxma, (6.15)", burstSlope, m, start.maximumTail(a.wake))
		formulas = append(formulas, maximum)
	}
	return formulas, ""
}

// contentAtOnPeriods returns the law of W/c for one source with exponential Off periods.
// It is the waiting time of an M/G/1 queue with the service times (r/c − 1)·On.
func contentAtOnPeriods(m model.Model) waiting {
	s := m.Sources[0]
	return pollaczek(service{law: s.Length, rate: 1 / model.Mean(s.Off), factor: s.Rate/m.Capacity - 1})
}

// oneSourceExact returns the quantities that only a single source has. Its activity
// period is an On period, B is (r − c)·On, and
//
//	P(Q > x) = (ρ/c)·P(W > x | W > 0),
//
// since a positive Q is W plus a residual B, and so is a positive W.
func oneSourceExact(m model.Model, start waiting, source string, burstSlope float64) []Formula {
	s, gain := m.Sources[0], start.services[0]
	share := m.Load() / start.positive
	meanStart := m.Capacity * gain.rate * gain.factor * gain.factor * s.Length.Moment(2, 0) / (2 * (1 - start.positive))
	return []Formula{
		invertedCurve(result.Tail, source, tailSlope(m), m, func(t float64) float64 { return share * start.tail(t) }),
		moment(Exact, result.Mean, source, share*meanStart),
		curve(Exact, result.ActivityPeriod, "Boxma, section 5", burstSlope, func(x float64) float64 {
			return logSurvival(s.Length, x)
		}),
		curve(Exact, result.ActivityIncrement, "Boxma, (5.2)", burstSlope, func(x float64) float64 {
			return logSurvival(s.Length, input.Tidy(x/(s.Rate-m.Capacity)))
		}),
	}
}

// mostBoxmaTerms bounds the number of terms in the generalisation of (6.8).
const mostBoxmaTerms = 16

// amongExponentials returns the law of W/c for one source of any law and others with
// exponential On periods. With c = 1, and the general source's rate r and rate ν of
// leaving Off, (6.8) and Remark 6.3 give
//
//	E e^(−wW) = P(W = 0) Σ weight·w/(w + pole − ν(1 − E e^(−s·On))),  s = (r − 1)w − pole,
//
// over the terms that exponentialTerms lists.
func amongExponentials(m model.Model, a activity) (waiting, string) {
	others := slices.Clone(m.Sources)
	i := max(slices.IndexFunc(others, func(s model.Source) bool { return !traits.Exponential(s.Length) }), 0)
	general := others[i]
	others[i].Count--
	others = slices.DeleteFunc(others, func(s model.Source) bool { return s.Count == 0 })
	size := 1.0
	for _, s := range others {
		if !traits.Exponential(s.Length) {
			return waiting{}, "needs exponential On periods for all sources but one"
		}
		size *= float64(s.Count + 1)
	}
	if size > mostBoxmaTerms {
		return waiting{}, fmt.Sprintf("needs fewer sources: their counts give (6.8) more than %d terms", mostBoxmaTerms)
	}
	alone := service{law: general.Length, rate: 1 / model.Mean(general.Off), factor: general.Rate/m.Capacity - 1}
	load, lengths := a.startLoad(m), newTransform(general.Length)
	meanOn := complex(model.Mean(general.Length), 0)
	transform := func(w complex128) complex128 {
		var sum complex128
		for _, t := range exponentialTerms(others, w/complex(m.Capacity, 0)) {
			s := w*complex(alone.factor, 0) - t.pole
			ended := s * (meanOn - s*lengths.excess(s)) // 1 − E e^(−s·On)
			sum += t.weight / (w + t.pole - complex(alone.rate, 0)*ended)
		}
		return 1/w - complex(1-load, 0)*sum
	}
	const cancellation = 1e-7 // that last difference leaves a smaller tail fewer than 4 digits
	return waiting{
		positive: load, transform: transform, services: []service{alone},
		terms: max(lengths.terms*2/int(size), 2*firstTerms),
		floor: cancellation / (1 - m.Load()),
	}, ""
}

// boxmaTerm is weight·e^(pole·t).
type boxmaTerm struct{ weight, pole complex128 }

// exponentialTerms returns E e^(−w·A(t)) as a sum of terms, where A(t) is the work that
// exponential On-Off sources bring in a time t from a silence. One source has two terms,
// whose poles are the roots (6.4); independent sources multiply.
func exponentialTerms(sources []model.Source, w complex128) []boxmaTerm {
	terms := []boxmaTerm{{weight: 1}}
	for _, s := range sources {
		on, wake := complex(model.Mean(s.Length), 0), complex(1/model.Mean(s.Off), 0)
		wr := w * complex(s.Rate, 0)
		b := 1 + on*wr + on*wake
		minus := -b * (1 + cmplx.Sqrt(1-4*on*on*wake*wr/(b*b))) / (2 * on)
		plus := wake * wr / minus // by the product of the roots, which does not cancel
		share := (1 + on*wr + on*plus) / ((plus - minus) * on)

		var product []boxmaTerm
		binomial := 1.0
		for k := range s.Count + 1 { // k of the sources take the root plus
			weight := complex(binomial, 0) * power(share, k) * power(1-share, s.Count-k)
			pole := complex(float64(k), 0)*plus + complex(float64(s.Count-k), 0)*minus
			for _, t := range terms {
				product = append(product, boxmaTerm{weight: t.weight * weight, pole: t.pole + pole})
			}
			binomial *= float64(s.Count-k) / float64(k+1)
		}
		terms = product
	}
	return terms
}

func power(z complex128, n int) complex128 {
	product := complex(1, 0)
	for range n {
		product *= z
	}
	return product
}
