package model

import (
	"math"
	"slices"
	"strings"

	"mgsim/internal/base/input"
	"mgsim/internal/base/numeric"
)

// The scale that gives a law its mean is sought between these. The range is far wider
// than that of the mean: a Weibull law of shape 0.05 has the mean 20!·scale.
const (
	leastScale = 1e-100
	mostScale  = 1e30
)

// The keys that most families have.
var (
	meanKey      = Key{Name: "mean", Meaning: "E[L], after any rounding", Scaled: true}
	unitScaleKey = Key{Name: "scale", Meaning: "in place of mean; 1 if neither is given", Scaled: true}
	scaleKey     = Key{Name: "scale", Meaning: "in place of mean", Scaled: true}
)

// parameters gives a family checked access to its keys.
type parameters struct {
	Spec
	key string // what errors call the law
	use Use
}

func (p parameters) has(name string) bool {
	_, ok := p.Numbers[name]
	return ok
}

func (p parameters) refuse(name, reason string) error {
	return input.Errorf("%s.%s = %v: %s", p.key, name, p.Numbers[name], reason)
}

// within returns a required key's value, which must lie in [lo, hi].
func (p parameters) within(name string, lo, hi float64) (float64, error) {
	if !p.has(name) {
		return 0, input.Errorf("%s.%s is missing: a %s law needs it", p.key, name, p.Family)
	}
	return p.Numbers[name], input.Within(p.key+"."+name, p.Numbers[name], lo, hi)
}

// oneOf returns the one of the names that is given.
func (p parameters) oneOf(names ...string) (string, error) {
	given := slices.DeleteFunc(slices.Clone(names), func(name string) bool { return !p.has(name) })
	switch len(given) {
	case 0:
		return "", input.Errorf("%s: a %s law needs one of %s", p.key, p.Family, strings.Join(names, ", "))
	case 1:
		return given[0], nil
	}
	return "", input.Errorf("%s: %s say the same thing twice; keep one", p.key, strings.Join(given, " and "))
}

// scaled completes a law from its `scale` or its `mean`, and rounds it where the
// use asks for whole numbers.
func (p parameters) scaled(withScale func(scale float64) Law) (Law, error) {
	name, err := p.oneOf("scale", "mean")
	if err != nil {
		return nil, err
	}
	law := func(scale float64) Law { return p.rounded(withScale(scale)) }
	if name == "mean" {
		return p.withMean(law)
	}
	scale, err := p.within("scale", leastScale, mostScale)
	if err != nil {
		return nil, err
	}
	// A scale may be extreme only if it gives an ordinary mean, as one found from `mean` does.
	ordinary := func(x float64) bool { return x >= input.Tiny/2 && x <= 2*input.Huge }
	if !ordinary(scale) && !ordinary(Mean(law(scale))) {
		return nil, input.Within(p.key+".scale", scale, input.Tiny, input.Huge)
	}
	return law(scale), nil
}

// withMean finds the scale that gives the law its `mean`, which rises with the scale.
func (p parameters) withMean(law func(scale float64) Law) (Law, error) {
	mean, err := p.within("mean", input.Tiny, input.Huge)
	if err != nil {
		return nil, err
	}
	if p.use != Duration && mean <= 1 {
		return nil, p.refuse("mean", "this law is rounded to whole numbers of at least 1 here, "+
			"so its mean must be above 1")
	}
	_, scale := numeric.BisectLog(leastScale, mostScale, 0, func(scale float64) bool { return Mean(law(scale)) < mean })
	found := law(input.Tidy(scale))
	const tolerance = 1e-9 // well above the error of a rounded law's mean
	if math.Abs(Mean(found)/mean-1) > tolerance {
		return nil, p.refuse("mean", "no scale gives this mean with the law's other keys; change the mean or them")
	}
	return found, nil
}

// rounded makes a continuous law whole if its use asks for that.
func (p parameters) rounded(l Law) Law {
	if p.use == Duration {
		return l
	}
	return round(l)
}

// tailIndex reads α from the one of its spellings that is given.
func (p parameters) tailIndex(names ...string) (float64, error) {
	name, err := p.oneOf(names...)
	if err != nil {
		return 0, err
	}
	value := p.Numbers[name]
	alpha, cure := value, "use an alpha above 1"
	switch name {
	case "s":
		alpha, cure = input.Tidy(value-1), "use an s above 2"
	case "hurst":
		alpha, cure = input.Tidy(3-value-value), "use a hurst below 1"
	}
	switch {
	case math.IsNaN(alpha) || alpha > 1e6:
		return 0, p.refuse(name, "the tail index must be a number of at most 1e6")
	case alpha <= 0, alpha <= 1 && !p.has("max"):
		return 0, p.refuse(name, "a tail index of 1 or less gives an infinite mean; "+cure)
	}
	return alpha, nil
}
