package theory

import (
	"math"
	"sync"

	"mgsim/internal/analysis/facts"
	"mgsim/model"
)

// lastLag is the longest lag or window for the sources whose covariances come
// from a recursion over slots.
const lastLag = 1000

type timeCurve = func(t float64) float64

// secondOrder returns the autocovariance and the variance-time curve, which add
// over the sources.
func secondOrder(m model.Model) (autocovariance, variance timeCurve) {
	curves := sync.OnceValue(func() (list [][2]timeCurve) {
		for _, s := range m.Sources {
			cov, v := sourceSecondOrder(s, !m.Continuous)
			list = append(list, [2]timeCurve{cov, v})
		}
		return list
	})
	sum := func(which int, t float64) (total float64) {
		for _, c := range curves() {
			total += c[which](t)
		}
		return total
	}
	return func(lag float64) float64 { return sum(0, lag) }, func(t float64) float64 {
		if t == 0 {
			return 0
		}
		return sum(1, t)
	}
}

// quickVariance reports whether a source's variance-time curve is cheap at every t.
func quickVariance(s model.Source) bool {
	if s.Kind == model.OnOff {
		_, on := s.Length.(model.Geometric)
		_, off := s.Off.(model.Geometric)
		return on && off || isExponential(s.Length) && isExponential(s.Off)
	}
	return s.Starts == nil
}

func sourceSecondOrder(s model.Source, slots bool) (cov, variance timeCurve) {
	switch {
	case s.Kind == model.OnOff && quickVariance(s):
		return markovOnOffSecondOrder(s, slots)
	case s.Kind == model.OnOff && slots:
		return fromLags(renewalLags(s))
	case s.Kind == model.OnOff:
		return renewalSecondOrder(s)
	case s.Kind == model.Batches:
		return batchSecondOrder(s, slots)
	case s.Starts != nil:
		return fromLags(correlatedStartLags(s))
	}
	o := newOverlaps(s, slots)
	return func(lag float64) float64 { return poissonCovariance(s, lag) },
		func(t float64) float64 { return o.variance(t) + t*packetNoise(s) }
}

// packetNoise returns the variance that random packets add to each slot.
func packetNoise(s model.Source) float64 {
	return s.MeanActive() * s.Rate * s.Rate * facts.Variance(s.Packets)
}

func poissonCovariance(s model.Source, lag float64) float64 {
	cov := s.ArrivalRate * s.ActiveRate() * s.ActiveRate() * model.Excess(s.Length, lag)
	if lag == 0 {
		cov += packetNoise(s)
	}
	return cov
}

// geometricWindow returns the sum of p^|i−j| over i, j from 1 to t.
func geometricWindow(p, t float64) float64 {
	return t*(1+p)/(1-p) - 2*p*(1-math.Pow(p, t))/((1-p)*(1-p))
}

func batchSecondOrder(s model.Source, slots bool) (cov, workVariance timeCurve) {
	work := model.Mean(s.Length) * s.ActiveRate()
	shared := work * work * facts.StartsVariance(s)
	own := packetNoise(s) + s.ArrivalRate*s.ActiveRate()*s.ActiveRate()*facts.Variance(s.Length)
	cov = func(lag float64) float64 {
		switch {
		case lag == 0 && slots:
			return own + shared
		case lag == 0:
			return math.Inf(1) // the rate is a train of spikes
		case s.Repeat == 0:
			return 0
		}
		return shared * math.Pow(s.Repeat, lag)
	}
	return cov, func(t float64) float64 { return own*t + shared*geometricWindow(s.Repeat, t) }
}

// onVariance returns the variance of the rate of On-Off sources.
func onVariance(s model.Source) float64 { return s.MeanRate() * facts.Gain(s) }

func markovOnOffSecondOrder(s model.Source, slots bool) (cov, variance timeCurve) {
	peak, turn := onVariance(s), 1/model.Mean(s.Length)+1/model.Mean(s.Off)
	if slots {
		return func(lag float64) float64 { return peak * math.Pow(1-turn, lag) },
			func(t float64) float64 { return peak * geometricWindow(1-turn, t) }
	}
	return func(lag float64) float64 { return peak * math.Exp(-turn*lag) },
		func(t float64) float64 { return 2 * peak * t * t * real(exprel2(complex(-turn*t, 0))) }
}

// renewalSecondOrder inverts the transform of the covariance of On-Off sources,
// var/s − ν·r²·(1 − a)(1 − b)/(s²(1 − a·b)), where a and b are those of On and Off.
func renewalSecondOrder(s model.Source) (cov, variance timeCurve) {
	peak, scale := onVariance(s), complex(s.StartRate()*s.Rate*s.Rate, 0)
	on, off := complex(model.Mean(s.Length), 0), complex(model.Mean(s.Off), 0)
	transform := func(z complex128) complex128 {
		ea, eb := excessTransform(s.Length, z), excessTransform(s.Off, z)
		a, b := on-z*ea, off-z*eb // (1 − a)/s and (1 − b)/s
		return scale * (off*ea*b + on*eb*a - on*off*a*b) / ((on + off) * (a + b - z*a*b))
	}
	terms := transformTerms(s.Length, s.Off)
	cov = func(lag float64) float64 {
		if lag == 0 {
			return peak
		}
		return invertLaplace(lag, firstTerms, terms, transform)
	}
	return cov, func(t float64) float64 {
		return invertLaplace(t, firstTerms, terms, func(z complex128) complex128 { return 2 * transform(z) / (z * z) })
	}
}

// fromLags makes both curves from the covariances at lags 0 to lastLag.
func fromLags(lags []float64) (cov, variance timeCurve) {
	cov = func(lag float64) float64 {
		if lag > lastLag {
			return math.NaN()
		}
		return lags[int(lag)]
	}
	return cov, func(t float64) float64 {
		if t > lastLag {
			return math.NaN()
		}
		sum := t * lags[0]
		for k := 1; k < int(t); k++ {
			sum += 2 * (t - float64(k)) * lags[k]
		}
		return sum
	}
}

func survivals(l model.Law, n int) []float64 {
	list := make([]float64, n)
	for k := range list {
		list[k] = l.Survival(float64(k))
	}
	return list
}

// renewalLags follows a slotted On-Off source from a slot in which it is on.
func renewalLags(s model.Source) []float64 {
	on, off := survivals(s.Length, lastLag+1), survivals(s.Off, lastLag+1)
	mean := model.Mean(s.Length)
	lags := make([]float64, lastLag+1)
	var onBegins, offBegins [lastLag + 1]float64
	stays := 1.0 // P(on in slot t)
	for t := range lags {
		for k := 1; k < t; k++ {
			onBegins[t] += offBegins[t-k] * (off[k-1] - off[k])
			offBegins[t] += onBegins[t-k] * (on[k-1] - on[k])
		}
		if t > 0 {
			offBegins[t] += on[t-1] / mean
		}
		stays += onBegins[t] - offBegins[t]
		lags[t] = s.MeanRate() * (s.Rate*stays - (s.Rate - facts.Gain(s)))
	}
	return lags
}

// correlatedStartLags adds to the Poisson covariance what other starts change
// (Fiems and De Turck, section II): the sum over j and k of T_j·T_k times
// Var N·p^|lag + j − k|, less λ where lag + j = k, with T_j = P(L > j).
func correlatedStartLags(s model.Source) []float64 {
	const ages = 20_000
	longer := survivals(s.Length, ages+lastLag)
	// filtered[k] is the sum over j of T_j·p^|j − k|.
	filtered, carry := make([]float64, len(longer)), 0.0
	for k, t := range longer {
		carry = carry*s.Repeat + t
		filtered[k] = carry
	}
	carry = longer[len(longer)-1] / (1 - s.Repeat)
	for k := len(longer) - 1; k >= 0; k-- {
		filtered[k] += carry * s.Repeat
		carry = carry*s.Repeat + longer[k]
	}
	spread, rate := facts.StartsVariance(s), s.ActiveRate()
	lags := make([]float64, lastLag+1)
	// Older trains, or a longer memory of the starts, are beyond these sums.
	beyond := longer[ages]*model.Excess(s.Length, ages) > 1e-4*model.Mean(s.Length) || math.Pow(s.Repeat, lastLag)*longer[ages] > 1e-4
	base := poissonCovariance(s, 0) - packetNoise(s)
	for lag := range lags {
		var own, shared float64
		for j, t := range longer[:ages] {
			if t == 0 {
				break
			}
			own += t * longer[j+lag]
			shared += t * filtered[j+lag]
		}
		lags[lag] = max(base, 0) + rate*rate*(spread*shared-s.ArrivalRate*own)
		base -= s.ArrivalRate * rate * rate * longer[lag]
		if beyond {
			lags[lag] = math.NaN()
		}
	}
	lags[0] += packetNoise(s)
	return lags
}
