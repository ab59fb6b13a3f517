package model

import (
	"fmt"
	"maps"
	"math"
	"reflect"
	"slices"
	"strings"

	"mgsim/internal/base/input"
)

// Use says what a law is for, which decides the values that it may take.
type Use int

// The uses of a law.
const (
	Duration Use = iota // a time: any positive number
	Slots               // a number of slots: 1, 2, …
	Count               // a number of starts or packets: 0, 1, …
)

// Spec is a law as a scenario gives it: a family and the values of its keys.
type Spec struct {
	Family  string
	Numbers map[string]float64
	Lists   map[string][]float64
}

// NewLaw returns the law of durations that has these parameters in a built-in or
// registered family.
func NewLaw(family string, parameters map[string]float64) (Law, error) {
	return Spec{Family: family, Numbers: parameters}.Law(family, Duration)
}

// Law builds and checks the law, rounded if its use needs whole numbers. A `mean`
// is then that of the rounded law. Errors call the law by the given key.
func (s Spec) Law(key string, use Use) (Law, error) {
	return parameters{Spec: s, key: key, use: use}.law()
}

// SpecOf returns the spec of a law, before any rounding. A law that belongs to no
// family has none.
func SpecOf(l Law) (Spec, bool) {
	if rounded, ok := l.(Rounded); ok {
		l = rounded.Base
	}
	member, ok := l.(interface{ spec() Spec })
	// A law from elsewhere may embed one of ours, and so inherit a spec that is not its own.
	if !ok || packageOf(l) != packageOf(Pareto{}) {
		return Spec{}, false
	}
	spec := member.spec()
	return spec, spec.Family != ""
}

func packageOf(l Law) string {
	t := reflect.TypeOf(l)
	if t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	return t.PkgPath()
}

// words describes a law as "burr (c 2, k 0.75)".
func (s Spec) words(keys []Key) string {
	if len(keys) == 0 {
		return s.Family
	}
	values := make([]string, len(keys))
	for i, key := range keys {
		values[i] = fmt.Sprintf("%s %.6g", key.Name, s.Numbers[key.Name])
	}
	return fmt.Sprintf("%s (%s)", s.Family, strings.Join(values, ", "))
}

// law has the family build the law, and checks what holds for all families.
func (p parameters) law() (Law, error) {
	family, err := p.family()
	if err != nil {
		return nil, err
	}
	if family.countOnly && p.use != Count {
		return nil, input.Errorf("%s.law: %s can be 0, so it serves only for starts and packets; "+
			"use geometric, table or another law of durations", p.key, p.Family)
	}
	law, err := family.build(p)
	if err != nil {
		return nil, err
	}
	law = withMoments(law)
	return law, checkMean(p.key, law)
}

// family returns the spec's family, which must know all its keys.
func (p parameters) family() (Family, error) {
	registry.RLock()
	defer registry.RUnlock()
	family, ok := registry.families[p.Family]
	if !ok {
		known := slices.Sorted(maps.Keys(registry.families))
		return family, input.Errorf("%s.law: unknown law %q%s", p.key, p.Family, input.Hint(p.Family, known))
	}
	var known []string
	for _, key := range family.Keys {
		known = append(known, key.Name)
	}
	for _, name := range slices.Concat(slices.Sorted(maps.Keys(p.Numbers)), slices.Sorted(maps.Keys(p.Lists))) {
		if !slices.Contains(known, name) {
			return family, input.Errorf("%s.%s: unknown key%s", p.key, name, input.Hint(name, known))
		}
	}
	return family, nil
}

func checkMean(key string, l Law) error {
	mean := Mean(l)
	if mean > 0 && !math.IsInf(mean, 1) {
		return nil
	}
	return input.Errorf("%s: the mean is %g; choose parameters that give a positive, finite mean", key, mean)
}
