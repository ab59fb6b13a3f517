package verdict

import (
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strings"

	"mgsim/internal/base/input"
	"mgsim/internal/run/result"
)

var (
	greek = map[string]string{"λ": "lambda", "ρ": "rho", "α": "alpha", "μ": "mu", "β": "beta", "π": "pi"}

	// bySource matches the name of one source's variable, as mu_0.
	bySource = regexp.MustCompile(`^(.+)_\d+$`)

	// optional lists the names that only some kinds of source or law have.
	optional = []string{
		"alpha", "s", "hurst", "scale", "n", "p", "p_on", "mu_off", "alpha_off", "lambda2", "beta", "beta2", "bursts",
	}
)

// bind gives a name its value, or says why it has none.
func (e *expression) bind(typed string) (why string) {
	name := typed
	for letter, spelt := range greek {
		name = strings.Replace(name, letter, spelt, 1)
	}
	value, isKnown := e.known[name]
	switch {
	case name == "x" && result.IsNumber(e.of) && e.of != result.Loss:
		return "x has no meaning for one number; leave it out, or use --of tail"
	case name == "x":
		e.usesX = true
	case name == "buffer" && e.of == result.Loss:
		e.usesBuffer, e.names[name] = true, value
	case isKnown && math.IsInf(value, 0):
		return name + " is infinite in this scenario"
	case isKnown:
		e.names[typed], e.used[name] = value, value
	case arity(name) == 0:
		return e.whyUnknown(typed, name)
	}
	return ""
}

// whyUnknown explains a name that has no value. It is given as typed, and with Greek letters spelt out.
func (e *expression) whyUnknown(typed, name string) string {
	names := slices.Sorted(maps.Keys(e.known))
	for _, known := range names {
		parts := bySource.FindStringSubmatch(known)
		if parts != nil && parts[1] == name {
			return fmt.Sprintf("%s is not the same for all sources; name one, as in %s", name, known)
		}
	}
	if slices.Contains(optional, name) {
		return fmt.Sprintf("the sources of this scenario have no %s; write a number in its place", name)
	}
	if !bySource.MatchString(name) {
		names = slices.DeleteFunc(names, bySource.MatchString)
	}
	names = slices.Concat([]string{"x"}, names, slices.Sorted(maps.Keys(unary)), slices.Sorted(maps.Keys(binary)))
	return fmt.Sprintf("unknown name %q%s", typed, input.Hint(name, names))
}
