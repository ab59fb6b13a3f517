// Package theory is the catalogue of analytic results. Each formula knows when it
// applies, and says why when it does not.
//
// The comments use these symbols:
//
//	c  the capacity              ρ  the mean offered rate     d  = c − ρ
//	Q  the content               B  the buffer                x  a level
//	r  the rate of a burst       L  its length                α  the tail index of L
//	λ  the rate of Poisson starts, and Λ that of starts of any kind
//	e  what one long burst adds to the mean rate (facts.Gain)
//	K  the weight of a power law: P(L > t) ~ K·t^−α
//
// The papers are listed in docs/formulas.md. A formula is a function that takes a
// model, and a row of the catalogue.
package theory

import (
	"math"

	"mgsim/internal/run/result"
)

// Kind says what a formula claims.
type Kind string

// The kinds of formula.
const (
	Exact         Kind = "exact"         // the true value, to at least 4 digits
	Asymptote     Kind = "asymptote"     // its ratio to the true value tends to 1 as x grows
	Approximation Kind = "approximation" // claims no accuracy
	Bound         Kind = "bound"         // lies above the true value, or below it
)

// Formula is one result, applied to one model. One name may give several. Its
// functions are safe for concurrent use.
type Formula struct {
	Name   string
	Title  string // the name in words, for a legend, without the kind; "" for an exact formula
	Kind   Kind
	Of     string // the key of a result.Quantity
	Source string // short citation

	Upper bool // for a Bound: upper, or else lower
	// Eventual marks a Bound that is claimed only as the level or the buffer
	// grows, so that, as with an asymptote, a miss does not refute it.
	Eventual bool

	// Value is that of a single number: a moment, or the loss with the model's own
	// buffer. It is finite, and for a Bound on the loss at most 1.
	Value float64

	// Log10P returns log10 P(value > x), or for the loss its log10 with the buffer
	// x. It is NaN where the formula has no value, −Inf where that is 0, and above 0
	// where an asymptote or a bound exceeds 1. It is nil for a moment.
	Log10P func(x float64) float64
	// Log10Mass returns log10 P(Q = x) in the same way. It is nil unless the
	// formula gives that.
	Log10Mass func(x float64) float64

	Slope float64 // predicted log-log slope of a power law, else 0
	Reach float64 // Log10P is cheap at all levels up to this one; +Inf for closed forms

	Notes []string // caveats

	// Details and DetailsAt give further numbers of the paper, for the model and
	// for one level. Either may be nil.
	Details   func() []Detail
	DetailsAt func(x float64) []Detail

	// Parts are curves that the paper draws to explain this one. They claim nothing.
	Parts []Formula

	outside func(x float64) string    // see Outside; may be nil
	costly  map[string]func() float64 // by key, the Details that are worth computing alone; may be nil
}

// Detail returns the one of Details that has a key, or NaN.
func (f Formula) Detail(key string) float64 {
	switch {
	case f.costly[key] != nil:
		return f.costly[key]()
	case f.Details == nil:
		return math.NaN()
	}
	return Details(f.Details()).value(key)
}

// DetailAt returns the one of DetailsAt(x) that has a key, or NaN.
func (f Formula) DetailAt(x float64, key string) float64 {
	if f.DetailsAt == nil {
		return math.NaN()
	}
	return Details(f.DetailsAt(x)).value(key)
}

func (d Details) value(key string) float64 {
	for _, detail := range d {
		if detail.Key == key {
			return detail.Value
		}
	}
	return math.NaN()
}

// Outside says why a level is outside the regime that an approximation is meant
// for, or returns "" if it is within. For a single number x is ignored. It tests the
// assumptions of the approximation, and does not promise accuracy.
func (f Formula) Outside(x float64) (why string) {
	if f.outside == nil {
		return ""
	}
	return f.outside(x)
}

// Detail is a further number that comes with a formula.
type Detail struct {
	Key   string // in JSON
	Label string // in text
	Value float64
}

// Skip says why a formula does not apply.
type Skip struct {
	Name string `json:"name"`
	Why  string `json:"why"`
}

// logCurve is the natural logarithm of a probability or a loss, as a function of
// the level or the buffer. Logarithms do not underflow.
type logCurve = func(x float64) float64

// curve returns a formula that is cheap at every level.
func curve(kind Kind, of, source string, slope float64, logP logCurve) Formula {
	return Formula{Kind: kind, Of: of, Source: source, Slope: slope, Reach: math.Inf(1), Log10P: toLog10(logP)}
}

// toLog10 changes the base. An infinite value, as of a power law at 0, is no value.
func toLog10(logP logCurve) func(x float64) float64 {
	return func(x float64) float64 {
		v := logP(x)
		if math.IsInf(v, 1) {
			return math.NaN()
		}
		return v / math.Ln10
	}
}

// powerLaw returns the logarithm of exp(logWeight)·x^slope.
func powerLaw(logWeight, slope float64) logCurve {
	return func(x float64) float64 { return logWeight + slope*math.Log(x) }
}

// WeightKey is that of the detail w of an asymptote w·x^slope.
const WeightKey = "weight"

// powerAsymptote returns the asymptote w·x^slope, with w as a detail.
func powerAsymptote(of, source string, logWeight, slope float64, more ...Detail) Formula {
	f := curve(Asymptote, of, source, slope, powerLaw(logWeight, slope))
	details := []Detail{{Key: WeightKey, Label: "weight w of the power law w x^slope", Value: math.Exp(logWeight)}}
	const largestLog = 700 // e^700 is near the end of float64
	if math.Abs(logWeight) > largestLog {
		details[0] = Detail{Key: "log10_weight", Label: "log10 of w in the power law w x^slope",
			Value: logWeight / math.Ln10}
	}
	f.Details = constantDetails(append(details, more...)...)
	return f
}

func constantDetails(details ...Detail) func() []Detail {
	return func() []Detail { return details }
}

// moment returns a formula of a moment of the content.
func moment(kind Kind, of, source string, value float64) Formula {
	return Formula{Kind: kind, Of: of, Source: source, Value: value, Reach: math.Inf(1)}
}

// exactMoments returns a formula for each quantity that is a moment E[Q^order],
// except where value returns NaN.
func exactMoments(source string, value func(order int) float64) []Formula {
	var formulas []Formula
	for _, q := range result.Quantities {
		if q.Moment > 0 {
			formulas = append(formulas, moment(Exact, q.Key, source, value(q.Moment)))
		}
	}
	return formulas
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }
