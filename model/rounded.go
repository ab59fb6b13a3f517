package model

import (
	"math"

	"mgsim/internal/base/det"
	"mgsim/rng"
)

// Rounded is a continuous law made whole and at least 1, as [Model.Resolve] makes it
// for slots and counts. A Pareto law is rounded down, so that P(L ≥ j) = j^−α at
// scale 1; every other is rounded up.
type Rounded struct {
	Base Law
	Down bool

	moments [2]float64 // E[L] and E[L²], each a long sum; 0 if not known
}

func round(l Law) Rounded {
	_, down := l.(Pareto)
	return Rounded{Base: l, Down: down}
}

// withMoments returns a law whose mean and second moment cost nothing.
func withMoments(l Law) Law {
	if r, ok := l.(Rounded); ok {
		r.moments = [2]float64{r.Moment(1, 0), r.Moment(2, 0)}
		return r
	}
	return l
}

// smooth returns an uncut law and a shift such that P(L > m) is its survival at
// m + shift, for whole m from 1 to below end.
func (l Rounded) smooth() (law Law, shift, end float64) {
	if p, ok := l.Base.(Pareto); ok && l.Down {
		end = p.cut()
		p.Max = end + 0.5 // so that the step up to the cut is there
		return p, 1, end
	}
	return l.Base, 0, math.Inf(1)
}

// Survival implements Law.
func (l Rounded) Survival(t float64) float64 {
	if t < 1 {
		return 1
	}
	law, shift, _ := l.smooth()
	return law.Survival(math.Floor(t) + shift)
}

// InverseHazard implements Law.
func (l Rounded) InverseHazard(e float64) float64 {
	if l.Down {
		return max(math.Floor(l.Base.InverseHazard(e)), 1)
	}
	return max(math.Ceil(l.Base.InverseHazard(e)), 1)
}

const (
	// flatHazard is a hazard so small that P(L > m) is 1 as a float64.
	flatHazard = 1e-17
	// directTerms of a moment are added one by one. Beyond them a power's terms vary so
	// slowly that the Euler–Maclaurin formula errs by about directTerms^−4 of the rest.
	directTerms = 512
	// edgeTerms is the least number of terms below a cut on which that formula has room.
	edgeTerms = 4
)

// Moment implements Law. With k = ⌊t⌋ it is k^n·P(L > k) plus the sum over m ≥ k
// of ((m+1)^n − m^n)·P(L > m). Terms are added one by one where P(L > m) first
// falls, and by the Euler–Maclaurin formula from there.
func (l Rounded) Moment(n int, t float64) float64 {
	if t == 0 && l.moments[n-1] > 0 {
		return l.moments[n-1]
	}
	if float64(n) >= l.TailIndex() {
		return math.Inf(1)
	}
	law, shift, end := l.smooth()
	k := math.Floor(t)
	if k >= end {
		return 0
	}
	term := func(m float64) float64 {
		step := 1 + float64(float64(n-1)*(m+m)) // (m+1)^n − m^n
		return float64(step * law.Survival(m+shift))
	}

	// The sum telescopes while P(L > m) = 1.
	m := min(max(k, math.Floor(law.InverseHazard(flatHazard))-shift, 1), end)
	sum := float64(det.Pow(m, float64(n)) * l.Survival(k))
	for i := 0; m < end && (i < directTerms || end-m < edgeTerms); i++ {
		sum += term(m)
		m++
	}
	if m >= end {
		return sum
	}

	// sumFrom is the sum of the terms from a up, but for a constant if the law is cut:
	// their integral, half of the first, and a twelfth of their slope there.
	sumFrom := func(a float64) float64 {
		x := a + shift
		integral := Excess(law, x)
		if n == 2 {
			integral = law.Moment(2, x) - float64(x*x*law.Survival(x)) + float64((1-shift-shift)*integral)
		}
		return integral + float64(term(a)/2) - (term(a+1)-term(a-1))/24
	}
	if math.IsInf(end, 1) {
		return sum + sumFrom(m)
	}
	return sum + sumFrom(m) - sumFrom(end-2) + term(end-2) + term(end-1)
}

// Residual implements Law, by rejection. The proposal has the density 1 on [0, 1) and
// P(Base > y) at y + 1, which is nowhere below P(L > y + 1).
func (l Rounded) Residual(s *rng.Stream) float64 {
	const allWhole = 0x1p53 // from here on rounding changes no float64
	mean := Mean(l.Base)
	for {
		if s.Uniform()*(1+mean) < 1 {
			return s.Uniform()
		}
		y := l.Base.Residual(s)
		if y >= allWhole || s.Uniform()*l.Base.Survival(y) < l.Survival(y+1) {
			return y + 1
		}
	}
}

// TailIndex implements Law.
func (l Rounded) TailIndex() float64 { return l.Base.TailIndex() }

func (l Rounded) String() string {
	if l.Down {
		return l.Base.String() + " rounded down"
	}
	return l.Base.String() + " rounded up"
}
