package theory

import (
	"cmp"
	"math"
	"sync"

	"mgsim/internal/analysis/facts"
	"mgsim/internal/run/result"
	"mgsim/internal/traits"
	"mgsim/model"
)

// gaussian takes the work A(t) in a window as normal, with the model's mean and its
// variance σ²(t). After sections 3.3 and 6.2 of Addie, Neame and Zukerman,
//
//	P(Q > x) ≈ max over t of P(Z > (x + d·t)/σ(t)),  for a standard normal Z.
func gaussian(m model.Model) ([]Formula, string) {
	finiteVariance := every(m, "work of finite variance in a window", func(s model.Source) bool {
		return facts.TailIndexOf(s.Packets) > 2 && (traits.Sustained(s) || s.Length.TailIndex() > 2)
	})
	why := cmp.Or(unlimited(m), fewClasses(m), canQueue(m),
		every(m, "independent Poisson starts, or memoryless On and Off periods", quickVariance), finiteVariance)
	if why != "" {
		return nil, why
	}
	variance, slack := secondOrderOf(m).variance, facts.Slack(m)
	likeliest := func(x float64) (window, logP float64) {
		w, ok := windowsFor(m, x, slack)
		if !ok {
			return math.NaN(), math.NaN()
		}
		return gaussianOverflow(w, slack, variance)
	}
	const source = "Addie, Neame and Zukerman, sections 3.3 and 6.2"
	f := curve(Approximation, result.Tail, source, 0, func(x float64) float64 {
		_, logP := likeliest(x)
		return logP
	})
	f.Notes = []string{"meant for very many small sources; it misses a power-law tail"}
	f.outside = func(x float64) string {
		t, _ := likeliest(x)
		return nearlyNormal(m, x, t, math.Sqrt(variance(t)))
	}
	return []Formula{f}, ""
}

// gaussianOverflow returns the likeliest window for normal work, and ln P there.
func gaussianOverflow(w windows, slack float64, variance timeCurve) (window, logP float64) {
	return w.best(sharpPeak, func(t float64) float64 {
		return logNormalTail((w.level + slack*t) / math.Sqrt(variance(t)))
	})
}

// nearlyNormal asks that the work in a window t, with the standard deviation σ, has a
// normal tail as far out as the level x needs, which is z = (x + d·t)/σ. Its skewness γ is
// about the work of one large burst over σ, and by Cramér's series the normal tail is off
// by the factor exp(γ·z³/6).
func nearlyNormal(m model.Model, x, t, sigma float64) string {
	burst := 0.0
	for _, s := range m.Sources {
		length := s.Length.Moment(2, 0) / model.Mean(s.Length) // of the burst that a unit of work belongs to
		if traits.Sustained(s) {
			length = min(length, t)
		}
		if traits.Subexponential(s.Length) {
			length = max(length, t) // one that outlasts the window is not rare enough
		}
		burst = max(burst, facts.Gain(s)*length)
	}
	skewness, z := burst/sigma, (x+facts.Slack(m)*t)/sigma
	return cmp.Or(
		unless(skewness <= small, "the traffic is not nearly normal: single bursts are too large"),
		unless(skewness*z*z*z/6 <= 1, "the level is beyond the normal part of the traffic's tail"))
}

// fractionalBrownian takes the work as fractional Brownian motion, of the variance v·t^2H.
// As in figure 9 of Addie, Neame and Zukerman, it has the model's Hurst parameter H, and
// its variance over the length δ of the shortest burst. The likeliest window is then
// t = H·x/((1 − H)·d), which is their (22), and gives Norros's Weibull law
//
//	P(Q > x) ≈ exp(−(x + d·t)²/(2v·t^2H)) = exp(−d^2H·x^(2−2H)/(2v·H^2H·(1 − H)^(2−2H))).
func fractionalBrownian(m model.Model) ([]Formula, string) {
	hurst := facts.Hurst(m)
	why := cmp.Or(plainPoisson(m), unlimited(m), fewClasses(m),
		unless(hurst > 0.5, "needs long-range dependence: lengths with a tail index below 2"))
	if why != "" {
		return nil, why
	}
	delta := math.Inf(1)
	for _, s := range m.Sources {
		delta = min(delta, shortestLength(s.Length))
	}
	slack := facts.Slack(m)
	scale := sync.OnceValue(func() float64 { // v
		return secondOrderOf(m).variance(delta) / math.Pow(delta, 2*hurst)
	})
	const source = "Norros, as in Addie, Neame and Zukerman, section 6.3"
	f := curve(Approximation, result.Tail, source, 0, func(x float64) float64 {
		return -math.Pow(slack/hurst, 2*hurst) * math.Pow(x/(1-hurst), 2-2*hurst) / (2 * scale())
	})
	f.Notes = []string{"has the traffic's Hurst parameter, and its variance over the shortest burst only"}
	f.outside = func(x float64) string {
		t := hurst * x / ((1 - hurst) * slack)
		if t < delta {
			return "the level is reached within the shortest burst"
		}
		return nearlyNormal(m, x, t, math.Sqrt(scale())*math.Pow(t, hurst))
	}
	return []Formula{f}, ""
}

// shortestLength returns the least value of a law, or its median if the law reaches down to 0.
func shortestLength(l model.Law) float64 {
	const asGoodAsZero = 1e-9 // of the median
	least, median := l.InverseHazard(0), model.Median(l)
	if least < asGoodAsZero*median {
		return median
	}
	return least
}
