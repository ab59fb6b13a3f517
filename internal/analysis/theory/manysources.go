package theory

import (
	"cmp"
	"math"
	"sync"

	"mgsim/internal/analysis/facts"
	"mgsim/internal/run/result"
	"mgsim/model"
)

// manySources is (7) of Addie, Neame and Zukerman: P(Q > x) ≈ exp(−I(x)), with
//
//	I(x) = min over t of max over θ of θ·(x + c·t) − ln E exp(θ·A(t)).
//
// That is Chernoff's bound for the likeliest window. The work A(t) of Poisson trains is
// compound Poisson, with a jump of r times its overlap for each train.
func manySources(m model.Model) ([]Formula, string) {
	if why := cmp.Or(plainPoisson(m), unlimited(m), fewClasses(m)); why != "" {
		return nil, why
	}
	classes := sync.OnceValue(func() (classes []*overlapNodes) {
		for _, s := range m.Sources {
			classes = append(classes, newOverlapNodes(s, !m.Continuous))
		}
		return classes
	})
	const (
		longestDrain = 1e12 // x/c; beyond it the signed weights of shortWork cancel
		margin       = 1e3
	)
	slack := facts.Slack(m)
	const source = "Addie, Neame and Zukerman, (7) and section 6.3"
	f := curve(Approximation, result.Tail, source, 0, func(x float64) float64 {
		w, ok := windowsFor(m, x, slack)
		if !ok || x > longestDrain*m.Capacity {
			return math.NaN()
		}
		w.hi = min(w.hi, margin*math.Sqrt(w.hi*max(w.lo, x/slack))) // each window is dear, and the longest never win
		var work compoundPoisson
		_, logP := w.best(smoothPeak, func(t float64) float64 {
			work = work[:0]
			for _, class := range classes() {
				class.shortWork(t, work.add)
				work.add(class.Rate*t, math.Exp(class.logLong(t)))
			}
			return -work.rateFunction(w.level + slack*t)
		})
		return logP
	})
	f.Notes = []string{"only its logarithm is claimed, as sources, capacity and level grow together"}
	f.outside = func(float64) string {
		largest := 0.0
		for _, s := range m.Sources {
			largest = max(largest, s.Rate)
		}
		return unless(slack >= many*largest, "it needs many sources: a few bursts fill the spare capacity")
	}
	return []Formula{f}, ""
}

type jump struct{ size, rate float64 }

// compoundPoisson is a sum of jumps, each size a Poisson number of times.
type compoundPoisson []jump

func (jumps *compoundPoisson) add(size, rate float64) {
	if rate != 0 {
		*jumps = append(*jumps, jump{size: size, rate: rate})
	}
}

// tilt returns κ(θ) = Σ rate·(e^(θ·size) − 1 − θ·size), the cumulant generating function of
// the sum less its mean, with its first two derivatives.
func (jumps compoundPoisson) tilt(theta float64) (cumulant, mean, variance float64) {
	const seriesReach = 0.02 // below it five terms have 12 digits, and the difference fewer
	for _, j := range jumps {
		a := theta * j.size
		beyond := a * a * (0.5 + a*(1.0/6+a*(1.0/24+a*(1.0/120+a*(1.0/720))))) // e^a − 1 − a
		if a > seriesReach {
			beyond = math.Exp(a) - 1 - a
		}
		cumulant += j.rate * beyond
		mean += j.rate * j.size * (beyond + a)
		variance += j.rate * j.size * j.size * (beyond + a + 1)
	}
	return cumulant, mean, variance
}

// rateFunction returns Cramér's exponent for exceeding the mean by an amount: the maximum
// of θ·amount − κ(θ).
func (jumps compoundPoisson) rateFunction(amount float64) float64 {
	if amount <= 0 {
		return 0
	}
	const (
		largestExponent = 600  // e^600 is near the end of float64
		mostSteps       = 50   // Newton's method takes about five
		mostShrinking   = 100  // of θ in one step
		tolerance       = 1e-3 // of θ; at a maximum the value is off by its square
	)
	variance, largest := 0.0, 0.0
	for _, j := range jumps {
		variance += j.rate * j.size * j.size
		largest = max(largest, j.size)
	}
	// Newton's method on the logarithm of the tilted mean. It begins at the Gaussian
	// tilt, which is too large, or where the exponentials would overflow.
	highest := largestExponent / largest
	theta, exponent := min(amount/variance, highest), 0.0
	for range mostSteps {
		cumulant, mean, variance := jumps.tilt(theta)
		exponent = max(exponent, theta*amount-cumulant)
		next := min(max(theta-math.Log(mean/amount)*mean/variance, theta/mostShrinking), highest)
		if math.IsNaN(next) || math.Abs(next-theta) <= tolerance*theta {
			break
		}
		theta = next
	}
	return exponent
}
