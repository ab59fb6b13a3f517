package model

import (
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"sync"

	"mgsim/internal/base/input"
)

// Family is a kind of law that a scenario can name, as in
//
//	length = { law = "pareto", alpha = 1.5 }
type Family struct {
	Name    string // the value of `law`: lower-case letters, digits and _
	Formula string // the definition in one line, for help texts
	Keys    []Key

	// Define returns the law with the given parameters, one for each key, or says
	// why they are out of range. It is nil for the built-in families.
	Define func(parameters map[string]float64) (Definition, error)

	build     func(p parameters) (Law, error)
	countOnly bool // takes the value 0, so is no duration
}

// Key is a parameter of a family.
type Key struct {
	Name    string // lower-case letters, digits and _
	Meaning string // with its range, for help texts
	Scaled  bool   // it has the unit of L, as a scale or a mean does, so a scenario may give it one
	List    bool   // it is a list of numbers; only built-in families have such keys
}

var registry = struct {
	sync.RWMutex
	families map[string]Family
}{families: map[string]Family{}}

var validName = regexp.MustCompile(`^[a-z][a-z0-9_]*$`)

// Register lets the scenarios that this program reads name a family, and so sweep
// its parameters. Call it once, from init or at the start of main. It panics if the
// name is taken or the family is malformed.
//
// Checkpoints know a law by its family's name and its parameters, so give the family
// another name if its definition changes.
func Register(f Family) {
	if f.build == nil {
		if f.Define == nil {
			panic(fmt.Sprintf("model: the family %q has no Define", f.Name))
		}
		f.Keys = slices.Clone(f.Keys)
		f.build = f.buildDefined
	}
	if !validName.MatchString(f.Name) || f.Name == "custom" { // scenarios say "custom" of a law without a family
		panic(fmt.Sprintf(`model: %q cannot name a family; use lower-case letters, digits and _, but not "custom"`,
			f.Name))
	}
	taken := map[string]bool{"law": true}
	for _, key := range f.Keys {
		if !validName.MatchString(key.Name) || taken[key.Name] || key.List && f.Define != nil {
			panic(fmt.Sprintf("model: the key %q of %s must be a number with a lower-case name of its own", key.Name,
				f.Name))
		}
		taken[key.Name] = true
	}
	registry.Lock()
	defer registry.Unlock()
	if _, known := registry.families[f.Name]; known {
		panic(fmt.Sprintf("model: the family %q is registered twice", f.Name))
	}
	registry.families[f.Name] = f
}

// Families returns the built-in and registered families, sorted by name.
func Families() []Family {
	registry.RLock()
	defer registry.RUnlock()
	var families []Family
	for _, name := range slices.Sorted(maps.Keys(registry.families)) {
		f := registry.families[name]
		f.Keys = slices.Clone(f.Keys)
		families = append(families, f)
	}
	return families
}

// buildDefined builds a law of a family that a program has registered.
func (f Family) buildDefined(p parameters) (Law, error) {
	for _, key := range f.Keys {
		if _, err := p.within(key.Name, -math.MaxFloat64, math.MaxFloat64); err != nil {
			return nil, err
		}
	}
	definition, err := f.Define(maps.Clone(p.Numbers))
	if err != nil {
		return nil, input.Errorf("%s: %w", p.key, err)
	}
	spec := Spec{Family: f.Name, Numbers: maps.Clone(p.Numbers)}
	if definition.Name == "" {
		definition.Name = spec.words(f.Keys)
	}
	law, err := newDefined(definition)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", p.key, err)
	}
	law.origin = spec
	return p.rounded(law), nil
}
