package figure

import (
	"regexp"
	"strings"
)

// greek has the names in a user's formula that stand for a Greek letter.
var greek = map[string]string{
	"alpha": "α", "beta": "β", "lambda": "λ", "mu": "μ", "rho": "ρ", "pi": "π", "zeta": "ζ", "gamma": "Γ",
}

var (
	// name matches a name with the number of its source, as mu_0.
	name = regexp.MustCompile(`\b([a-z]+)(?:_(\d+))?\b`)
	// power matches an exponent that is a number, a name, or in brackets with none inside. One
	// that goes on with a bracket, an index or another power is matched with that, and left as typed.
	power = regexp.MustCompile(`\^\s*(?:\(([^(){}^]*)\)|(-?(?:[\d.]+(?:e-?\d+)?|[\pL\d]+)))(\s*[(_^])?`)
)

// Expression writes a user's formula in symbols for a legend: lambda*x^(1-alpha) becomes λ·x^{1−α}.
func Expression(formula string) string {
	text := name.ReplaceAllStringFunc(strings.ReplaceAll(formula, "**", "^"), func(word string) string {
		parts := name.FindStringSubmatch(word)
		symbol, source := parts[1], parts[2]
		if letter, ok := greek[symbol]; ok {
			symbol = letter
		}
		if source != "" {
			symbol += "_{" + source + "}"
		}
		return symbol
	})
	text = power.ReplaceAllStringFunc(text, func(typed string) string {
		parts := power.FindStringSubmatch(typed)
		if parts[3] != "" {
			return typed
		}
		return "^{" + parts[1] + parts[2] + "}"
	})
	return strings.NewReplacer("*", "·", "-", "−").Replace(text)
}
