package model

import (
	"cmp"
	"math"

	"mgsim/internal/base/input"
	"mgsim/rng"
)

// Definition describes a continuous law of your own on the positive numbers. Only
// Survival is required, and TailIndex if the tail is a power. For a law with atoms
// use a [Table].
//
// The functions must be safe for concurrent use. A sample path is the same on two
// CPUs only if they return the same bits on both, which those of package math do
// not promise.
type Definition struct {
	// Name describes the law in reports, as "Burr (c 2, k 0.75)".
	Name string

	// Survival returns P(L > t), for t > 0. Compute it directly: 1 − P(L ≤ t) has no
	// digits left in the tail.
	Survival func(t float64) float64

	// TailIndex is the α > 1 with P(L > t) ~ K·t^−α, or 0 if the tail is lighter than
	// every power. K is found from Survival.
	TailIndex float64

	// Subexponential declares that a tail lighter than every power is still
	// subexponential, as the lognormal one is. Some formulas need that.
	Subexponential bool

	// These may be given where a closed form is known; see [Law]. Each is derived
	// otherwise, to about 12 digits. InverseHazard sets the speed of a simulation in
	// continuous time: the derived one calls Survival about five times.
	InverseHazard func(e float64) float64
	Moment        func(n int, t float64) float64
	Residual      func(s *rng.Stream) float64
}

// Define returns the law of a definition. It refuses a Survival that is none, and a
// TailIndex, InverseHazard or Moment that disagrees with it.
func Define(d Definition) (Law, error) {
	law, err := newDefined(d)
	if err != nil {
		return nil, err
	}
	return law, nil
}

// defined is a law from a Definition, in which every function is filled in.
type defined struct {
	is        Definition
	tailScale float64
	origin    Spec // if the law belongs to a family
}

func newDefined(d Definition) (*defined, error) {
	d.Name = cmp.Or(d.Name, "a custom law")
	d.TailIndex = cmp.Or(d.TailIndex, math.Inf(1))
	switch {
	case d.Survival == nil:
		return nil, input.Errorf("%s: Survival is missing", d.Name)
	case !(d.TailIndex > 1):
		return nil, input.Errorf("%s: the tail index %v gives an infinite mean; it must be above 1", d.Name,
			d.TailIndex)
	}
	derived, err := derive(d.Survival, d.TailIndex)
	if err == nil {
		err = checkClosedForms(d, derived)
	}
	if err != nil {
		return nil, input.Errorf("%s: %w", d.Name, err)
	}
	d.Survival = derived.survival
	if d.InverseHazard == nil {
		d.InverseHazard = derived.inverseHazard
	}
	if d.Moment == nil {
		d.Moment = derived.moment
	}
	if d.Residual == nil {
		d.Residual = derived.residual
	}
	return &defined{is: d, tailScale: derived.tailScale}, nil
}

// checkClosedForms compares the functions that are given with the derived ones, from
// the body of the law to a probability of 10^−13.
func checkClosedForms(d Definition, derived *derivation) error {
	const tolerance = 1e-6 // finds a wrong formula, and spares a rounded one
	differ := func(given, want float64) bool { return given != want && !(math.Abs(given/want-1) < tolerance) }
	for _, e := range []float64{0.01, 0.5, 3, 10, 30} {
		t := derived.inverseHazard(e)
		if d.InverseHazard != nil && differ(d.InverseHazard(e), t) {
			return input.Errorf("InverseHazard(%g) is %g, but Survival gives %g", e, d.InverseHazard(e), t)
		}
		for n := 1; n <= 2 && d.Moment != nil; n++ {
			for _, from := range []float64{0, t} {
				given, want := d.Moment(n, from), derived.moment(n, from)
				if differ(given, want) {
					return input.Errorf("Moment(%d, %g) is %g, but Survival gives %g", n, from, given, want)
				}
			}
		}
	}
	return nil
}

func (l *defined) Survival(t float64) float64      { return l.is.Survival(t) }
func (l *defined) InverseHazard(e float64) float64 { return l.is.InverseHazard(e) }
func (l *defined) Moment(n int, t float64) float64 { return l.is.Moment(n, t) }
func (l *defined) Residual(s *rng.Stream) float64  { return l.is.Residual(s) }
func (l *defined) TailIndex() float64              { return l.is.TailIndex }
func (l *defined) TailScale() float64              { return l.tailScale }
func (l *defined) Subexponential() bool            { return l.is.Subexponential }
func (l *defined) String() string                  { return l.is.Name }
func (l *defined) spec() Spec                      { return l.origin }
