// Package theory is the catalogue of analytic results. Each formula knows when it
// applies, and says why when it does not. In comments ρ is the mean offered rate
// and c the capacity.
package theory

import (
	"cmp"
	"math"
	"slices"

	"mgsim/model"
)

// Kind says what a formula claims.
type Kind string

// The kinds of formula.
const (
	Exact         Kind = "exact"         // the true value, to at least 4 digits
	Asymptote     Kind = "asymptote"     // its ratio to the true value tends to 1 as x grows
	Approximation Kind = "approximation" // claims no accuracy
	Bound         Kind = "bound"
)

// The quantities that formulas describe, by their keys in result.json.
const (
	Tail              = "tail"
	Mean              = "mean"
	Loss              = "loss"
	ActivityStart     = "activity_start"
	ActivityPeriod    = "activity_period"
	ActivityIncrement = "activity_increment"
	BusyMax           = "busy_max"
)

// Formula is one result, applied to one model. One name may give several.
type Formula struct {
	Name   string
	Kind   Kind
	Of     string // a key of result.json
	Source string // short citation

	Upper bool // for a Bound: upper, or else lower
	// Eventual marks a Bound that is claimed only as the level or the buffer
	// grows, so that, as with an asymptote, a miss does not refute it.
	Eventual bool

	Value float64 // of mean and loss; finite

	// Log10P returns log10 P(> x), or NaN where the formula has no value. It is
	// −Inf where P is 0, and above 0 where an asymptote exceeds 1. It is nil for
	// mean and loss, and safe for concurrent use.
	Log10P func(x float64) float64
	Slope  float64 // predicted log-log slope of a power-law tail, else 0
	Reach  float64 // Log10P is cheap at all levels up to this one; +Inf for closed forms

	Notes []string // caveats

	// Details and DetailsAt give further numbers of the paper, for the model and
	// for one level. Either may be nil.
	Details   func() []Detail
	DetailsAt func(x float64) []Detail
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

// entry is a row of the catalogue. Its function returns the formulas, or else the
// reason that there are none.
type entry struct {
	name  string
	apply func(m model.Model) (formulas []Formula, why string)
}

// solvers give the whole law of the content.
var solvers = []entry{
	{"train-exact", trainExact},
	{"batch-exact", batchExact},
	{"markov-exact", markovExact},
	{"anick-mitra-sondhi", anickMitraSondhi},
	{"boxma-exact", boxmaExact},
}

var means = []entry{
	{"train-mean", trainMean},
	{"regenerative-mean", regenerativeMean},
}

var asymptotes = []entry{
	{"daniels-blondia", danielsBlondia},
	{"daniels-blondia-batch", danielsBlondiaBatch},
	{"boxma-one", boxmaOne},
	{"boxma-two", boxmaTwo},
	{"boxma-activity", boxmaActivity},
	{"boxma-maximum", boxmaMaximum},
	{"jelenkovic-lazar-one", jelenkovicLazarOne},
	{"jelenkovic-lazar", jelenkovicLazar},
}

var approximationsAndBounds = []entry{
	{"jelenkovic-lazar-n", jelenkovicLazarN},
	{"quasi-stationary", quasiStationary},
	{"large-buffer", largeBuffer},
	{"gaussian", gaussian},
	{"many-sources", manySources},
	{"heavy-traffic", heavyTraffic},
	{"light-traffic", lightTraffic},
	{"tsybakov-georganas", tsybakovGeorganas},
	{"loss-bound", lossBound},
}

var catalogue = slices.Concat(solvers, means, asymptotes, approximationsAndBounds)

// For returns the formulas that apply to a model, exact ones first, and the
// reasons for the others. Every name is in one list or the other.
func For(m model.Model) ([]Formula, []Skip) {
	return applyAll(withKnownMoments(m), catalogue)
}

func applyAll(m model.Model, lists ...[]entry) (formulas []Formula, skipped []Skip) {
	for _, list := range lists {
		for _, e := range list {
			found, why := e.apply(m)
			found = slices.DeleteFunc(found, func(f Formula) bool { return !finite(f.Value) })
			if len(found) == 0 {
				why = cmp.Or(why, "its value is beyond the range of the arithmetic")
				skipped = append(skipped, Skip{e.name, why})
			}
			for _, f := range found {
				f.Name = e.name
				formulas = append(formulas, f)
			}
		}
	}
	return formulas, skipped
}

// curve returns a formula that is cheap at every level, from its natural logarithm.
func curve(kind Kind, of, source string, slope float64, logP func(x float64) float64) Formula {
	return Formula{Kind: kind, Of: of, Source: source, Slope: slope, Reach: math.Inf(1),
		Log10P: func(x float64) float64 {
			if v := logP(x); !math.IsInf(v, 1) {
				return v / math.Ln10
			}
			return math.NaN()
		}}
}

// powerLaw returns the logarithm of exp(logWeight)·x^slope.
func powerLaw(logWeight, slope float64) func(x float64) float64 {
	return func(x float64) float64 { return logWeight + slope*math.Log(x) }
}

func constantDetails(details ...Detail) func() []Detail {
	return func() []Detail { return details }
}

// number returns a formula of the mean or the loss.
func number(kind Kind, of, source string, value float64) Formula {
	return Formula{Kind: kind, Of: of, Source: source, Value: value, Reach: math.Inf(1)}
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }
