package theory

import (
	"cmp"
	"math"
	"sync"

	"mgsim/internal/analysis/facts"
	"mgsim/model"
)

// manySources is e^−I(x), with I(x) = inf over t of sup over θ of
// θ·(x + c·t) − ln E e^(θ·A(−t, 0)).
func manySources(m model.Model) ([]Formula, string) {
	if why := cmp.Or(poissonTrains(m), unlimited(m), fewClasses(m)); why != "" {
		return nil, why
	}
	classes := sync.OnceValue(func() []*overlaps { return allOverlaps(m) })
	net := facts.Slack(m)
	f := curve(Approximation, Tail, "Addie, Neame and Zukerman, (7) and section 6.3", 0, func(x float64) float64 {
		w, ok := windowsFor(m, x, net)
		if !ok || x > 1e12*m.Capacity {
			return math.NaN()
		}
		w.hi = min(w.hi, 1e3*math.Sqrt(w.hi*max(w.lo, x/net)))
		var work compoundPoisson
		_, logP := w.best(func(t float64) float64 {
			work = work[:0]
			for _, o := range classes() {
				o.shortWork(t, func(size, rate float64) { work = append(work, jump{size, rate}) })
				work = append(work, jump{o.Rate * t, math.Exp(o.logLong(t))})
			}
			return -work.rateFunction(w.level + net*t)
		})
		return logP
	})
	f.Notes = []string{"only its logarithm is claimed, as sources, capacity and level grow together"}
	return []Formula{f}, ""
}

type jump struct{ size, rate float64 }

// compoundPoisson is a sum of jumps, each size a Poisson number of times.
type compoundPoisson []jump

// rateFunction returns Cramér's exponent for exceeding the mean by an amount.
func (jumps compoundPoisson) rateFunction(amount float64) float64 {
	if amount <= 0 {
		return 0
	}
	spread, largest := 0.0, 0.0
	for _, j := range jumps {
		if j.rate != 0 {
			spread, largest = spread+j.rate*j.size*j.size, max(largest, j.size)
		}
	}
	// Newton's method on the logarithm of the tilted mean. It begins at the Gaussian
	// tilt, which is too large, or where the exponentials would overflow.
	theta, exponent := min(amount/spread, 600/largest), 0.0
	for range 50 {
		var cumulant, mean, variance float64
		for _, j := range jumps {
			if j.rate == 0 {
				continue
			}
			a := theta * j.size
			beyond := a * a * (0.5 + a*(1.0/6+a/24)) // e^a − 1 − a
			if a > 1e-3 {
				beyond = math.Expm1(a) - a
			}
			cumulant += j.rate * beyond
			mean += j.rate * j.size * (beyond + a)
			variance += j.rate * j.size * j.size * (beyond + a + 1)
		}
		exponent = max(exponent, theta*amount-cumulant)
		next := min(max(theta-math.Log(mean/amount)*mean/variance, theta/100), 600/largest)
		if !(math.Abs(next-theta) > 1e-4*theta) {
			break
		}
		theta = next
	}
	return exponent
}
