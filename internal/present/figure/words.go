package figure

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"mgsim/internal/analysis/theory"
	"mgsim/internal/present/chart"
	"mgsim/internal/run/result"
)

// Styles that mean the same in every figure of one scenario.
const (
	SimulationStyle = 0 // blue circles
	ExactStyle      = 1 // a solid black line
)

// Of returns an empty figure for a quantity: its tail against the level, or the loss against
// the buffer. The unit of x may be "".
func Of(q result.Quantity, unit string) Figure {
	x, y := "level x", "probability "+symbols(q.Label())
	if q.IsNumber() {
		x, y = "buffer size x", ValueLabel(q, "")
	}
	return Figure{X: chart.Axis{Label: WithUnit(x, unit), Log: true}, Y: chart.Axis{Label: y, Log: true}}
}

// ValueLabel names a single number in words and symbols, as "mean content E[Q]". The unit may be "".
func ValueLabel(q result.Quantity, unit string) string {
	label := strings.ToLower(q.Title)
	if q.Symbol != q.Key {
		label += " " + symbols(q.Symbol)
	}
	return WithUnit(label, unit)
}

// WithUnit adds a unit, unless it is "", to the name of an axis.
func WithUnit(label, unit string) string {
	if unit == "" {
		return label
	}
	return label + " (" + unit + ")"
}

var symbols = strings.NewReplacer("Vmax", "V_{max}", "²", "^{2}").Replace

// keyWords has the name and the symbol of the keys that are most often swept.
var keyWords = map[string]struct{ name, symbol string }{
	"alpha":        {"tail index", "α"},
	"arrival_rate": {"arrival rate", "λ"},
	"buffer":       {"buffer size", ""},
	"capacity":     {"capacity", "c"},
	"count":        {"number of sources", "N"},
	"hurst":        {"Hurst parameter", "H"},
	"rate":         {"peak rate", "r"},
	"repeat":       {"repeat probability", "p"},
}

func lastPart(key string) string { return key[strings.LastIndex(key, ".")+1:] }

// KeySymbol returns the symbol of a scenario's key, as α for source.0.length.alpha, or else its last part.
func KeySymbol(key string) string {
	if symbol := keyWords[lastPart(key)].symbol; symbol != "" {
		return symbol
	}
	return lastPart(key)
}

// KeyAxis returns the axis for a swept key with these values, as "capacity c". It is
// logarithmic if they span a decade and a half.
func KeyAxis(key string, values []float64) chart.Axis {
	const leastLogSpan = 30
	axis := chart.Axis{Label: key}
	if words, ok := keyWords[lastPart(key)]; ok {
		axis.Label = strings.TrimSpace(words.name + " " + words.symbol)
	}
	if len(values) > 0 {
		least, most := slices.Min(values), slices.Max(values)
		axis.Log = least > 0 && most >= leastLogSpan*least
	}
	return axis
}

// Claim says in a word or two what kind of formula it is.
func Claim(f theory.Formula) string {
	switch {
	case f.Kind != theory.Bound:
		return string(f.Kind)
	case f.Upper:
		return "upper bound"
	}
	return "lower bound"
}

// At returns a formula's value at a level, or NaN if it has none or would take long.
func At(f theory.Formula, x float64) float64 {
	if f.Log10P == nil || x > f.Reach {
		return math.NaN()
	}
	if p := math.Pow(10, f.Log10P(x)); !math.IsInf(p, 1) {
		return p
	}
	return math.NaN()
}

// FormulaCurve returns the curve of a formula of the catalogue, named in words and, if
// it is a power law, in symbols: "Daniëls–Blondia asymptote, 1.61 x^{-0.8}".
func FormulaCurve(f theory.Formula, style int) Curve {
	return Curve{
		Label:     FormulaLabel(f) + powerLaw(f),
		MassLabel: FormulaLabel(f),
		Style:     style,
		At:        func(x float64) float64 { return At(f, x) },
	}
}

// FormulaLabel names a formula in words: "Daniëls–Blondia asymptote".
func FormulaLabel(f theory.Formula) string {
	if strings.Contains(f.Title, Claim(f)) {
		return f.Title
	}
	return strings.TrimSpace(f.Title + " " + Claim(f))
}

// SameLimit reports whether two formulas are asymptotes that tend to one power law, so that
// far out their curves would lie on top of each other.
func SameLimit(f, g theory.Formula) bool { return powerLaw(f) != "" && powerLaw(f) == powerLaw(g) }

// powerLaw writes the power law that an asymptote tends to, or "" if it has none.
func powerLaw(f theory.Formula) string {
	if f.Kind != theory.Asymptote {
		return ""
	}
	log10W := log10Weight(f, noLevel)
	if math.IsNaN(log10W) {
		return ""
	}
	const largestLog10 = 300 // near the end of float64
	weight := Number(math.Pow(10, log10W))
	if math.Abs(log10W) > largestLog10 {
		weight = fmt.Sprintf("10^{%.1f}", log10W)
	}
	return fmt.Sprintf(", %s x^{%.3g}", weight, f.Slope)
}

// Number writes a value to three digits for a label, as 1.61 or 2.5×10^{-7}.
func Number(value float64) string {
	digits, power, found := strings.Cut(strconv.FormatFloat(value, 'g', 3, 64), "e")
	if exponent, err := strconv.Atoi(power); found && err == nil {
		return chart.Power(digits + "e" + strconv.Itoa(exponent))
	}
	return digits
}

// FormulaCurves returns the curves of several formulas of one scenario, each in a style
// of its own. The first exact one has ExactStyle.
func FormulaCurves(formulas []theory.Formula) []Curve {
	curves := make([]Curve, len(formulas))
	next := ExactStyle + 1
	for i, f := range formulas {
		if i == 0 && f.Kind == theory.Exact {
			curves[i] = FormulaCurve(f, ExactStyle)
			continue
		}
		curves[i] = FormulaCurve(f, next)
		next++
	}
	// Curves with one label would share an entry of the legend.
	for i, f := range formulas {
		if slices.ContainsFunc(curves[:i], func(c Curve) bool { return c.Label == curves[i].Label }) {
			curves[i].Label += " (" + f.Name + ")"
			curves[i].MassLabel += " (" + f.Name + ")"
		}
	}
	return curves
}
