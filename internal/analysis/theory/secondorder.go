package theory

import (
	"math"
	"sync"

	"mgsim/internal/analysis/facts"
	"mgsim/internal/traits"
	"mgsim/model"
)

type timeCurve = func(t float64) float64

// secondOrder holds the autocovariance of the offered rate, and the variance of the work
// offered in a time t. Both add over independent sources.
type secondOrder struct{ covariance, variance timeCurve }

// secondOrderOf costs nothing until a curve is called.
func secondOrderOf(m model.Model) secondOrder {
	sources := sync.OnceValue(func() (list []secondOrder) {
		for _, s := range m.Sources {
			list = append(list, sourceSecondOrder(s, !m.Continuous))
		}
		return list
	})
	return secondOrder{
		covariance: func(lag float64) (sum float64) {
			for _, s := range sources() {
				sum += s.covariance(lag)
			}
			return sum
		},
		variance: func(t float64) (sum float64) {
			if t == 0 {
				return 0
			}
			for _, s := range sources() {
				sum += s.variance(t)
			}
			return sum
		},
	}
}

// asymptoticVariance returns the limit of Var A(t)/t for all sources together.
func asymptoticVariance(m model.Model) float64 {
	sum := 0.0
	for _, s := range m.Sources {
		sum += facts.AsymptoticVariance(s)
	}
	return sum
}

// quickVariance reports whether a source's variance-time curve is cheap at every t.
func quickVariance(s model.Source) bool {
	if traits.Alternating(s) {
		return traits.Geometric(s.Length) && traits.Geometric(s.Off) ||
			traits.Exponential(s.Length) && traits.Exponential(s.Off)
	}
	return traits.PoissonStarts(s)
}

func sourceSecondOrder(s model.Source, slots bool) secondOrder {
	switch {
	case traits.Overlapping(s) && traits.PoissonStarts(s):
		return poissonSecondOrder(s, slots)
	case traits.Overlapping(s):
		return fromLags(correlatedStartLags(s))
	case traits.Instant(s):
		return batchSecondOrder(s, slots)
	case traits.Alternating(s) && quickVariance(s):
		return markovOnOffSecondOrder(s, slots)
	case traits.Alternating(s) && slots:
		return fromLags(renewalLags(s))
	case traits.Alternating(s):
		return renewalSecondOrder(s)
	}
	unknown := func(float64) float64 { return math.NaN() }
	return secondOrder{covariance: unknown, variance: unknown}
}

// packetNoise returns the variance that random packets add to each slot.
func packetNoise(s model.Source) float64 {
	return s.MeanActive() * s.Rate * s.Rate * facts.Variance(s.Packets)
}

// poissonCovariance is λr²·E[max(L − lag, 0)], from the trains that are active at both times.
func poissonCovariance(s model.Source, lag float64) float64 {
	return s.ArrivalRate * s.ActiveRate() * s.ActiveRate() * model.Excess(s.Length, lag)
}

func poissonSecondOrder(s model.Source, slots bool) secondOrder {
	trains, noise := newOverlapVariance(s, slots), packetNoise(s)
	return secondOrder{
		covariance: func(lag float64) float64 {
			if lag == 0 {
				return poissonCovariance(s, 0) + noise
			}
			return poissonCovariance(s, lag)
		},
		variance: func(t float64) float64 { return trains.total(t) + t*noise },
	}
}

// geometricWindow returns the sum of p^|i−j| over i and j from 1 to t.
func geometricWindow(p, t float64) float64 {
	return t*(1+p)/(1-p) - 2*p*(1-math.Pow(p, t))/((1-p)*(1-p))
}

// batchSecondOrder splits the variance of a slot in two. The sizes of the batches are a
// slot's own; the number of starts it shares with a later slot, with the probability p^lag.
func batchSecondOrder(s model.Source, slots bool) secondOrder {
	rate := s.ActiveRate()
	work := model.Mean(s.Length) * rate
	own := packetNoise(s) + s.ArrivalRate*rate*rate*facts.Variance(s.Length)
	shared := work * work * facts.StartsVariance(s)
	return secondOrder{
		covariance: func(lag float64) float64 {
			switch {
			case lag == 0 && slots:
				return own + shared
			case lag == 0:
				return math.Inf(1) // the rate is a train of spikes
			case s.Repeat == 0:
				return 0
			}
			return shared * math.Pow(s.Repeat, lag)
		},
		variance: func(t float64) float64 { return own*t + shared*geometricWindow(s.Repeat, t) },
	}
}

// onOffVariance returns the variance of the rate of N On-Off sources, N·r²·P(on)·P(off).
func onOffVariance(s model.Source) float64 { return s.MeanRate() * facts.Gain(s) }

// markovOnOffSecondOrder is for memoryless periods. The covariance then decays at the sum
// of the two rates of switching.
func markovOnOffSecondOrder(s model.Source, slots bool) secondOrder {
	peak, switching := onOffVariance(s), 1/model.Mean(s.Length)+1/model.Mean(s.Off)
	if slots {
		return secondOrder{
			covariance: func(lag float64) float64 { return peak * math.Pow(1-switching, lag) },
			variance:   func(t float64) float64 { return peak * geometricWindow(1-switching, t) },
		}
	}
	return secondOrder{
		covariance: func(lag float64) float64 { return peak * math.Exp(-switching*lag) },
		variance:   func(t float64) float64 { return 2 * peak * t * t * real(exprel2(complex(-switching*t, 0))) },
	}
}

// renewalSecondOrder inverts the Laplace transform of the covariance of fluid On-Off sources,
//
//	Var/s − Λ·r²·(1 − a)(1 − b)/(s²(1 − a·b)),  with a = E e^(−s·On) and b = E e^(−s·Off).
//
// That of the variance is 2/s² times as much.
func renewalSecondOrder(source model.Source) secondOrder {
	scale := complex(source.StartRate()*source.Rate*source.Rate, 0)
	meanOn, meanOff := complex(model.Mean(source.Length), 0), complex(model.Mean(source.Off), 0)
	ons, offs := newTransform(source.Length), newTransform(source.Off)
	covariance := func(s complex128) complex128 {
		excessOn, excessOff := ons.excess(s), offs.excess(s)
		on, off := meanOn-s*excessOn, meanOff-s*excessOff // (1 − a)/s and (1 − b)/s
		top := meanOff*excessOn*off + meanOn*excessOff*on - meanOn*meanOff*on*off
		return scale * top / ((meanOn + meanOff) * (on + off - s*on*off))
	}
	terms := min(ons.terms, offs.terms)
	return secondOrder{
		covariance: func(lag float64) float64 {
			if lag == 0 {
				return onOffVariance(source)
			}
			return invertLaplace(lag, firstTerms, terms, covariance)
		},
		variance: func(t float64) float64 {
			return invertLaplace(t, firstTerms, terms, func(s complex128) complex128 {
				return 2 * covariance(s) / (s * s)
			})
		},
	}
}

// lastLag is the longest lag or window for the sources whose covariances come
// from a recursion over slots.
const lastLag = 1000

// fromLags makes both curves from the covariances at lags 0 to lastLag.
func fromLags(lags []float64) secondOrder {
	return secondOrder{
		covariance: func(lag float64) float64 {
			if lag > lastLag {
				return math.NaN()
			}
			return lags[int(lag)]
		},
		variance: func(t float64) float64 {
			if t > lastLag {
				return math.NaN()
			}
			sum := t * lags[0]
			for k := 1; k < int(t); k++ {
				sum += 2 * (t - float64(k)) * lags[k]
			}
			return sum
		},
	}
}

// survivals returns P(L > k) for k from 0 to n − 1.
func survivals(l model.Law, n int) []float64 {
	list := make([]float64, n)
	for k := range list {
		list[k] = l.Survival(float64(k))
	}
	return list
}

// renewalLags follows a slotted On-Off source from a slot in which it is on, by the renewal
// equations for the probabilities that an On or an Off period begins t slots later.
func renewalLags(s model.Source) []float64 {
	on, off := survivals(s.Length, lastLag+1), survivals(s.Off, lastLag+1)
	meanOn, ownMean := model.Mean(s.Length), s.Rate-facts.Gain(s)
	lags := make([]float64, lastLag+1)
	var onBegins, offBegins [lastLag + 1]float64
	isOn := 1.0 // P(on in slot t)
	for t := range lags {
		for k := 1; k < t; k++ {
			onBegins[t] += offBegins[t-k] * (off[k-1] - off[k])
			offBegins[t] += onBegins[t-k] * (on[k-1] - on[k])
		}
		if t > 0 {
			offBegins[t] += on[t-1] / meanOn // the On period of slot 0 ends
		}
		isOn += onBegins[t] - offBegins[t]
		lags[t] = s.MeanRate() * (s.Rate*isOn - ownMean)
	}
	return lags
}

// correlatedStartLags adds to the Poisson covariance what other starts change
// (Fiems and De Turck, section II): the sum over the ages j and k of T_j·T_k times
// Var N·p^|lag + j − k|, less λ where lag + j = k, with T_j = P(L > j).
func correlatedStartLags(s model.Source) []float64 {
	const (
		ages       = 20_000 // of trains, that are summed
		negligible = 1e-4   // what the older ones may add
	)
	longer := survivals(s.Length, ages+lastLag)
	lags := make([]float64, lastLag+1)
	oldTrains := longer[ages] * model.Excess(s.Length, ages) / model.Mean(s.Length)
	longMemory := longer[ages] * math.Pow(s.Repeat, lastLag)
	if max(oldTrains, longMemory) > negligible {
		for lag := range lags {
			lags[lag] = math.NaN()
		}
		return lags
	}
	filtered := filterBothWays(longer, s.Repeat)
	startsVariance, rate := facts.StartsVariance(s), s.ActiveRate()
	poisson := poissonCovariance(s, 0)
	for lag := range lags {
		var own, shared float64
		for j := 0; j < ages && longer[j] > 0; j++ {
			own += longer[j] * longer[j+lag]
			shared += longer[j] * filtered[j+lag]
		}
		lags[lag] = max(poisson, 0) + rate*rate*(startsVariance*shared-s.ArrivalRate*own)
		poisson -= s.ArrivalRate * rate * rate * longer[lag]
	}
	lags[0] += packetNoise(s)
	return lags
}

// filterBothWays returns, for each k, the sum over j of list[j]·p^|j − k|. The list goes on
// with its last value.
func filterBothWays(list []float64, p float64) []float64 {
	filtered, carry := make([]float64, len(list)), 0.0
	for k, value := range list {
		carry = carry*p + value
		filtered[k] = carry
	}
	carry = list[len(list)-1] / (1 - p)
	for k := len(list) - 1; k >= 0; k-- {
		filtered[k] += carry * p
		carry = carry*p + list[k]
	}
	return filtered
}
