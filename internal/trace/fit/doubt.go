package fit

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"mgsim/internal/base/input"
	"mgsim/internal/run/scenario"
	"mgsim/internal/traits"
	"mgsim/model"
)

func (f *Fit) warn(format string, args ...any) {
	f.Warnings = append(f.Warnings, fmt.Sprintf(format, args...))
}

// warnOfHurst says what weakens the estimate of H.
func (f *Fit) warnOfHurst() {
	const fewSamples = 1000 // the interval is then about ±0.1 at best
	if f.Samples < fewSamples {
		f.warn("With %d intervals the Hurst parameter is rough; use thousands or more.", f.Samples)
	}
	switch {
	case f.Hurst.Value == highest:
		f.warn("The variance hardly falls with the scale, as under a trend, "+
			"a daily cycle or bursts as long as the trace. H is cut to %g; "+
			"fit a steadier or longer stretch.", highest)
	case f.Hurst.drifts:
		f.warn("The rate drifts over the longest scales of the trace, which the estimate of H does not see; " +
			"its interval was widened. A longer trace may tell drift from long-range dependence.")
	case f.Hurst.poor:
		f.warn("No range of scales follows a power law, as with a cycle or a change of level; " +
			"the interval of H may be too narrow.")
	}
}

// warnOfVariance names the scale at which the model's variance is farthest from the
// trace's, if they differ by more than half and by more than chance.
func (f *Fit) warnOfVariance(measured curve) {
	const (
		factor     = 1.5
		deviations = 3
		// At the coarsest octaves a single long train moves the trace's variance by as much.
		coarsest = 4
	)
	var worst Scale
	widest := 0.0
	for j, s := range f.VarianceTime[:max(len(f.VarianceTime)-coarsest, 1)] {
		gap := math.Abs(math.Log(s.Model / max(s.Trace, negligible*s.Model)))
		if gap > max(math.Log(factor), deviations*measured.spread(j), widest) {
			worst, widest = s, gap
		}
	}
	if widest > 0 {
		f.warn("Over %d intervals the model's variance is %.3g, and the trace's %.3g. "+
			"Queues that build up over that time will differ.", worst.Intervals, worst.Model, worst.Trace)
	}
}

// alternatives returns the other models that the trace allows: those at both ends of
// H's interval, unless that rules out long-range dependence, and the other method's.
func (f *Fit) alternatives(measured curve, other candidate) []scenario.Alternative {
	var all []scenario.Alternative
	add := func(label string, classes []class) {
		a := scenario.Alternative{Label: label}
		for _, trains := range classes {
			a.Lengths = append(a.Lengths, trains.law)
			a.Shares = append(a.Shares, input.Significant(trains.share, 9))
		}
		all = append(all, a)
	}
	if f.Memory != Short {
		lo, hi := max(f.Hurst.Lo, 0.5), min(f.Hurst.Hi, highest)
		add(fmt.Sprintf("H = %.3g, the low end of its interval", lo), f.classesAt(measured, f.Hurst.Lo))
		label := fmt.Sprintf("H = %.3g, the high end of its interval", hi)
		if f.Hurst.Hi > highest {
			label = fmt.Sprintf("H = %.3g, near the high end of its interval (%.3g)", hi, f.Hurst.Hi)
		}
		add(label, f.classesAt(measured, hi))
	}
	add("the "+other.method+" method", other.classes)
	return all
}

// Alternative is another model that a trace allows.
type Alternative struct {
	Label    string
	Scenario *scenario.Scenario
}

// Doubt returns the other models that the trace behind a fitted scenario allows, and
// the warnings of its fit. Both are nil for a scenario that was not fitted.
//
// Each alternative is the scenario with other lengths of its fitted trains. It takes
// their mean rate from the scenario as it stands, so it follows a change of the load.
func Doubt(s *scenario.Scenario) ([]Alternative, []string, error) {
	if s.Fit == nil {
		return nil, nil, nil
	}
	warnings := slices.Clone(s.Fit.Warnings)
	if !hasFittedSources(s) {
		const edited = "The sources are not those that were fitted, so the doubt in the fit is not shown."
		return nil, append(warnings, edited), nil
	}
	fitted := model.Model{Sources: s.Model.Sources[:s.Fit.Sources]}
	var all []Alternative
	for _, a := range s.Fit.Alternatives {
		sources, err := trainsOf(a, fitted.MeanRate(), fitted.Sources[0].Rate)
		var other *scenario.Scenario
		if err == nil {
			other, err = withSources(s, append(sources, s.Model.Sources[s.Fit.Sources:]...))
		}
		if err != nil {
			return nil, nil, input.Errorf("fit.alternative %q: %w; remove it, or fit again", a.Label, err)
		}
		all = append(all, Alternative{Label: a.Label, Scenario: other})
	}
	return all, warnings, nil
}

// hasFittedSources reports whether a scenario still begins with plain trains of one rate, as a fit writes them.
func hasFittedSources(s *scenario.Scenario) bool {
	sources := s.Model.Sources
	if s.Model.Continuous || s.Fit.Sources < 1 || s.Fit.Sources > len(sources) {
		return false
	}
	return !slices.ContainsFunc(sources[:s.Fit.Sources], func(source model.Source) bool {
		plain := traits.Overlapping(source) && traits.PoissonStarts(source) && source.Packets == nil
		return !plain || source.Rate != sources[0].Rate
	})
}

// trainsOf returns the sources of an alternative that bring this mean work a slot, in trains of this rate.
func trainsOf(a scenario.Alternative, mean, rate float64) ([]model.Source, error) {
	total := 0.0
	for _, share := range a.Shares {
		total += share
	}
	if len(a.Lengths) == 0 || len(a.Lengths) != len(a.Shares) || !(slices.Min(a.Shares) > 0) {
		return nil, errors.New("it needs a positive share for each of its lengths")
	}
	var sources []model.Source
	for i, text := range a.Lengths {
		length, err := parseLength(text)
		if err != nil {
			return nil, err
		}
		starts := a.Shares[i] / total * mean / rate / model.Mean(length)
		sources = append(sources, model.Source{Kind: model.Trains, Rate: rate, Length: length, ArrivalRate: starts})
	}
	return sources, nil
}

// withSources returns a scenario with other sources, and all else the same.
func withSources(s *scenario.Scenario, sources []model.Source) (*scenario.Scenario, error) {
	m := s.Model
	m.Sources = sources
	other, err := scenario.FromModel(s.Name, m, scenario.Settings{
		Horizon: s.Horizon, Replicas: s.Replicas, Seed: s.Seed, Warmup: s.Warmup, Empty: s.Empty,
		Levels: s.Levels, Deep: s.Deep, Units: s.Units,
	})
	if err != nil {
		return nil, err
	}
	other.BufferTime = s.BufferTime
	return other, nil
}
