package figure

import (
	"math"

	"mgsim/internal/analysis/facts"
	"mgsim/internal/analysis/theory"
	"mgsim/internal/run/result"
	"mgsim/model"
)

// The keys of the measures that other packages name.
const (
	Value         = "value"
	Weight        = "weight"
	OnsetEstimate = "onset_estimate"
	LongBursts    = "long_bursts"
	BurstLength   = "burst_length"
)

// measure is something that a formula gives, and that a figure can have on its y axis.
type measure struct {
	key     string
	label   string      // of the axis; "" for the name of the quantity
	unit    result.Unit // of the axis, if it has one
	atLevel bool        // it depends on the level x
	linear  bool        // it is a count, which may be 0
	// of returns its decimal logarithm, or itself if it is linear. It is NaN if the formula has none.
	of func(f theory.Formula, x float64) float64
}

var measures = []measure{
	{key: Value, atLevel: true, of: log10Value},
	{key: Weight, label: "weight w of the power law w x^{slope}", of: log10Weight},
	{key: "onset", label: "onset of the power law", unit: result.Work, of: log10Detail("onset")},
	{key: "onset_slope", label: "onset of the final slope", unit: result.Work, of: log10Detail("onset_slope")},
	{key: OnsetEstimate, label: "estimated onset x_{h} of the power law", unit: result.Work,
		of: log10Detail(OnsetEstimate)},
	{key: LongBursts, label: "long bursts", atLevel: true, linear: true,
		of: func(f theory.Formula, x float64) float64 { return f.DetailAt(x, LongBursts) }},
	{key: BurstLength, label: "their length", unit: result.Time, atLevel: true,
		of: func(f theory.Formula, x float64) float64 { return math.Log10(f.DetailAt(x, BurstLength)) }},
}

// Measures lists the values of Choice.Y.
func Measures() []string {
	keys := make([]string, len(measures))
	for i, m := range measures {
		keys[i] = m.key
	}
	return keys
}

// noLevel is the x of a figure that has no levels: of a moment, say, or of the loss with the scenario's own buffer.
var noLevel = math.NaN()

func log10Value(f theory.Formula, x float64) float64 {
	if math.IsNaN(x) {
		return math.Log10(f.Value)
	}
	return f.Log10P(x)
}

// log10Weight returns log10 w if the formula tends to a power law w·x^slope.
func log10Weight(f theory.Formula, _ float64) float64 {
	const (
		far, farther = 1e20, 1e25 // so high that the lower terms of a closed form have died out
		settled      = 1e-4       // in log10 w, which leaves three digits of w
	)
	if f.Slope == 0 || f.Log10P == nil || f.Reach < farther {
		return math.NaN()
	}
	at := func(x float64) float64 { return f.Log10P(x) - f.Slope*math.Log10(x) }
	if !(math.Abs(at(far)-at(farther)) < settled) {
		return math.NaN()
	}
	return at(far)
}

// asWeight divides the estimate of a tail or a loss by x^slope, with the slope that the model has far out.
func asWeight(l result.Level, m model.Model) result.Level {
	log10Factor := facts.CheapestOverload(m).TailIndex * math.Log10(l.X)
	times := func(p float64) float64 { return math.Pow(10, math.Log10(p)+log10Factor) }
	l.P, l.Lo, l.Hi = times(l.P), times(l.Lo), times(l.Hi)
	return l
}

func log10Detail(key string) func(theory.Formula, float64) float64 {
	return func(f theory.Formula, _ float64) float64 { return math.Log10(f.Detail(key)) }
}
