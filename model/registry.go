package model

import (
	"maps"
	"math"
	"slices"
	"strings"

	"mgsim/internal/base/input"
)

// families maps the value of `law` to its definition.
var families = map[string]family{
	"bernoulli":   bernoulliFamily,
	"constant":    constantFamily,
	"exponential": exponentialFamily,
	"geometric":   geometricFamily,
	"lognormal":   lognormalFamily,
	"lomax":       lomaxFamily,
	"pareto":      paretoFamily,
	"poisson":     poissonFamily,
	"table":       tableFamily,
	"weibull":     weibullFamily,
}

type family struct {
	keys      []string
	countOnly bool // takes the value 0, so is no duration
	build     func(p params) (Law, error)
}

// Use says what a law is for, which decides the values that it may take.
type Use int

// The uses of a law.
const (
	Duration Use = iota // any positive number
	Slots               // 1, 2, …
	Count               // 0, 1, …
)

// LawSpec is a law as a scenario gives it.
type LawSpec struct {
	Name    string
	Numbers map[string]float64
	Lists   map[string][]float64
}

// LawNames returns the values that `law` may take.
func LawNames() []string { return slices.Sorted(maps.Keys(families)) }

// LawKeys returns the keys that the named law accepts, or nil for an unknown name.
func LawKeys(name string) []string { return families[name].keys }

// NewLaw builds and checks the law that stands at a key of a scenario.
func NewLaw(key string, spec LawSpec, use Use) (Law, error) {
	f, ok := families[spec.Name]
	if !ok {
		return nil, input.Errorf("%s.law: unknown law %q%s", key, spec.Name, input.Hint(spec.Name, LawNames()))
	}
	if f.countOnly && use != Count {
		return nil, input.Errorf("%s.law: %s can be 0, so it serves only for starts and packets; "+
			"use geometric, table or another law of durations", key, spec.Name)
	}
	law, err := f.build(params{spec, key, use})
	if err != nil {
		return nil, err
	}
	law = withMoments(law)
	if mean := Mean(law); !(mean > 0) || math.IsInf(mean, 1) {
		return nil, input.Errorf("%s: the mean is %g; choose parameters that give a positive, finite mean", key, mean)
	}
	return law, nil
}

// params gives a family checked access to its keys.
type params struct {
	LawSpec
	key string
	use Use
}

func (p params) has(name string) bool {
	_, ok := p.Numbers[name]
	return ok
}

func (p params) refuse(name, reason string) error {
	return input.Errorf("%s.%s = %v: %s", p.key, name, p.Numbers[name], reason)
}

// within returns a required key's value, which must lie in [lo, hi].
func (p params) within(name string, lo, hi float64) (float64, error) {
	if !p.has(name) {
		return 0, input.Errorf("%s.%s is missing: a %s law needs it", p.key, name, p.Name)
	}
	return p.Numbers[name], input.Within(p.key+"."+name, p.Numbers[name], lo, hi)
}

// oneOf returns the one of the names that is given.
func (p params) oneOf(names ...string) (string, error) {
	given := slices.DeleteFunc(slices.Clone(names), func(n string) bool { return !p.has(n) })
	switch len(given) {
	case 0:
		return "", input.Errorf("%s: a %s law needs one of %s", p.key, p.Name, strings.Join(names, ", "))
	case 1:
		return given[0], nil
	}
	return "", input.Errorf("%s: %s say the same thing twice; keep one", p.key, strings.Join(given, " and "))
}

// scaled completes a scale family from `scale` or `mean`, rounding it where the
// use asks for whole numbers.
func (p params) scaled(name string, at func(scale float64) Law) (Law, error) {
	value, err := p.within(name, input.Tiny, input.Huge)
	if err != nil {
		return nil, err
	}
	law := func(scale float64) Law { return p.rounded(at(scale)) }
	if name == "scale" {
		return law(value), nil
	}
	if p.use != Duration && value <= 1 {
		return nil, p.refuse(name, "this law is rounded to whole numbers of at least 1 here, so its mean must be above 1")
	}
	// The mean rises with the scale; positive floats are ordered as their bits.
	lo, hi := math.Float64bits(1e-100), math.Float64bits(1e30)
	for hi-lo > 1 {
		if mid := lo + (hi-lo)/2; Mean(law(math.Float64frombits(mid))) < value {
			lo = mid
		} else {
			hi = mid
		}
	}
	found := law(input.Tidy(math.Float64frombits(hi)))
	if math.Abs(Mean(found)/value-1) > 1e-9 {
		return nil, p.refuse(name, "no scale gives this mean with the law's other keys; change the mean or them")
	}
	return found, nil
}

func (p params) rounded(l Law) Law {
	if p.use == Duration {
		return l
	}
	return round(l)
}
