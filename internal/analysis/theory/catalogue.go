package theory

import (
	"cmp"
	"math"
	"slices"

	"mgsim/internal/run/result"
	"mgsim/model"
)

// entry is a row of the catalogue.
type entry struct {
	name  string
	title string // see Formula.Title
	// sources is the traffic that the formula was derived for. It is not asked about a
	// model with any other, so a new kind of source gets no formula until it has the traits.
	sources traffic
	// derive returns the formulas, or else the reason that there are none. A formula
	// of the loss gives Log10P, from which apply takes its Value.
	derive func(m model.Model) (formulas []Formula, why string)
}

// solvers give the whole law of the content.
var solvers = []entry{
	{name: "train-exact", sources: openBursts, derive: trainExact},
	{name: "batch-exact", sources: batches, derive: batchExact},
	{name: "markov-exact", sources: anyBursts, derive: markovExact},
	{name: "anick-mitra-sondhi", sources: sustainedBursts, derive: anickMitraSondhi},
	{name: "boxma-exact", sources: onOff, derive: boxmaExact},
}

var exactNumbers = []entry{
	{name: "train-mean", sources: trains, derive: trainMean},
	{name: "regenerative-mean", sources: anyBursts, derive: regenerativeMean},
	{name: "train-loss", sources: trains, derive: trainLoss},
	{name: "batch-loss", sources: batches, derive: batchLoss},
	{name: "onoff-loss", sources: onOff, derive: onOffLoss},
}

// asymptotes has the papers' own results first, and the general one last.
var asymptotes = []entry{
	{name: "daniels-blondia", title: "Daniëls–Blondia", sources: trains, derive: danielsBlondia},
	{name: "daniels-blondia-batch", title: "Daniëls–Blondia batch", sources: batches, derive: danielsBlondiaBatch},
	{name: "boxma-one", title: "Boxma", sources: onOff, derive: boxmaOne},
	{name: "boxma-two", title: "Boxma", sources: onOff, derive: boxmaTwo},
	{name: "boxma-activity", title: "Boxma", sources: sustainedBursts, derive: boxmaActivity},
	{name: "boxma-maximum", title: "Boxma", sources: sustainedBursts, derive: boxmaMaximum},
	{name: "jelenkovic-lazar-one", title: "Jelenković–Lazar", sources: onOff, derive: jelenkovicLazarOne},
	{name: "jelenkovic-lazar", title: "Jelenković–Lazar", sources: anyBursts, derive: jelenkovicLazar},
	{name: "long-bursts", title: "long-burst", sources: anyBursts, derive: longBursts},
}

var approximationsAndBounds = []entry{
	{name: "jelenkovic-lazar-n", title: "Jelenković–Lazar M/G/∞", sources: onOff, derive: jelenkovicLazarN},
	{name: "quasi-stationary", title: "quasi-stationary", sources: trains, derive: quasiStationary},
	{name: "large-buffer", title: "large-buffer", sources: trains, derive: largeBuffer},
	{name: "gaussian", title: "Gaussian", sources: anyBursts, derive: gaussian},
	{name: "fractional-brownian", title: "fractional Brownian", sources: trains, derive: fractionalBrownian},
	{name: "many-sources", title: "many-sources", sources: trains, derive: manySources},
	{name: "heavy-traffic", title: "heavy-traffic", sources: anyBursts, derive: heavyTraffic},
	{name: "light-traffic", title: "light-traffic", sources: trains, derive: lightTraffic},
	{name: "tsybakov-georganas", title: "Tsybakov–Georganas", sources: trains, derive: tsybakovGeorganas},
	{name: "loss-bound", title: "P(Q > B)/load", sources: anyBursts, derive: lossBound},
}

var catalogue = slices.Concat(solvers, exactNumbers, asymptotes, approximationsAndBounds)

// For returns the formulas that apply to a model, exact ones first, and the
// reasons for the others. Every name is in one list or the other. It is quick: a
// loss whose buffer is beyond the formula's Reach is among the skipped.
func For(m model.Model) ([]Formula, []Skip) {
	return applyAll(m, catalogue, 1)
}

// AlongBuffer returns the formulas of the loss for a model's traffic and capacity,
// whatever its own buffer. Use their Log10P, whose argument is the buffer.
func AlongBuffer(m model.Model) []Formula {
	// Any buffer shows which formulas apply. A small one is quick, and in slots the
	// capacity is a whole number of the Markov chain's units.
	m.Buffer = m.Capacity
	if m.Continuous {
		m.Buffer = typicalWork(m)
	}
	formulas, _ := applyAll(m, catalogue, math.Inf(1))
	return slices.DeleteFunc(formulas, func(f Formula) bool { return f.Of != result.Loss })
}

// typicalWork returns the largest median work of a burst among the sources.
func typicalWork(m model.Model) float64 {
	work := 0.0
	for _, s := range m.Sources {
		work = max(work, s.Rate*model.Median(s.Length))
	}
	return work
}

// applyAll evaluates a loss only if the buffer is at most patience times its Reach.
func applyAll(m model.Model, entries []entry, patience float64) (formulas []Formula, skipped []Skip) {
	for _, e := range entries {
		found, why := e.apply(m, patience)
		if len(found) == 0 {
			skipped = append(skipped, Skip{Name: e.name, Why: why})
		}
		formulas = append(formulas, found...)
	}
	return formulas, skipped
}

func (e entry) apply(m model.Model, patience float64) (formulas []Formula, why string) {
	if why := only(m, e.sources); why != "" {
		return nil, why
	}
	derived, why := e.derive(m)
	for _, f := range derived {
		f.Name, f.Title = e.name, e.title
		if f.Of == result.Loss {
			if m.Buffer > patience*f.Reach {
				why = "takes long with so large a buffer; `mgsim theory` evaluates it"
				continue
			}
			f.Value = math.Pow(10, f.Log10P(m.Buffer))
			if f.Kind != Asymptote {
				f.Value = min(f.Value, 1)
			}
		}
		if finite(f.Value) {
			formulas = append(formulas, f)
		}
	}
	if len(formulas) == 0 {
		return nil, cmp.Or(why, "its value is beyond the range of the arithmetic")
	}
	return formulas, ""
}
