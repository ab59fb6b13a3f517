package model

import (
	"math"

	"mgsim/internal/base/det"
	"mgsim/rng"
)

// Rounded is a continuous law made whole and at least 1. A Pareto law is rounded
// down, so that P(L ≥ j) = j^−α at scale 1; every other is rounded up.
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
		return Pareto{p.Alpha, p.Scale, p.Max + 0.5}, 1, p.Max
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
		return float64((1 + float64(float64(n-1)*(m+m))) * law.Survival(m+shift))
	}
	// The sum telescopes while P(L > m) = 1.
	m := min(max(k, math.Floor(law.InverseHazard(1e-17))-shift, 1), end)
	sum := float64(det.Pow(m, float64(n)) * l.Survival(k))
	for i := 0; m < end && (i < 512 || end-m < 4); i++ {
		sum += term(m)
		m++
	}
	if m >= end {
		return sum
	}
	from := func(a float64) float64 { // the sum of the terms from a up, but for a constant
		x := a + shift
		integral := Excess(law, x)
		if n == 2 {
			integral = law.Moment(2, x) - float64(x*x*law.Survival(x)) + float64((1-shift-shift)*integral)
		}
		return integral + float64(term(a)/2) - (term(a+1)-term(a-1))/24
	}
	if math.IsInf(end, 1) {
		return sum + from(m)
	}
	return sum + from(m) - from(end-2) + term(end-2) + term(end-1)
}

// Residual implements Law, by rejection from the base law's residual moved up by 1.
func (l Rounded) Residual(s *rng.Stream) float64 {
	mean := Mean(l.Base)
	for {
		if s.Uniform()*(1+mean) < 1 {
			return s.Uniform()
		}
		y := l.Base.Residual(s)
		if y >= 0x1p53 || s.Uniform()*l.Base.Survival(y) < l.Survival(y+1) {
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
