package fit

import (
	"cmp"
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

// alike is the share by which two rates of bursts may differ, and need links that the other doubts span.
const alike = 0.05

// HidesBursts reports whether the trace's bursts are clearly faster than the scenario's trains. That
// happens where most bursts are shorter than an interval, since no train is.
func (f *Fit) HidesBursts() bool {
	return f.BurstRate != nil && f.BurstRate.Lo > (1+alike)*f.Variance/f.Mean
}

func (f *Fit) warnOfBursts() {
	// Bursts of an interval or two, which begin and end within one, make a gap of about a sixth. That is
	// left to the alternatives.
	const gap = 1.25
	if f.HidesBursts() && f.BurstRate.Value > gap*f.Variance/f.Mean {
		f.warn("The trace's bursts have %s, but in intervals this wide the model's have only %s, so a link sized by it "+
			"may be too small. If the trace has packets, use a narrower --bin.",
			f.rateText(f.BurstRate.Value), f.rateText(f.Variance/f.Mean))
	}
}

// alternatives returns the other models that the trace allows: those at both ends of
// H's interval, unless that rules out long-range dependence; those at both ends of the
// bursts' rate; that at both high ends; one without the noise of packets, if they are evenly spaced;
// and the other method's.
func (f *Fit) alternatives(measured curve, chosen, other candidate) []scenario.Alternative {
	var all []scenario.Alternative
	add := func(label string, c candidate) {
		a := scenario.Alternative{Label: label, Pace: notedPace(c.pace)}
		for _, trains := range c.classes {
			a.Lengths = append(a.Lengths, trains.law)
			a.Shares = append(a.Shares, input.Significant(trains.share, 9))
		}
		all = append(all, a)
	}
	if f.Memory != Short {
		lo, hi := max(f.Hurst.Lo, 0.5), min(f.Hurst.Hi, highest)
		add(fmt.Sprintf("H = %.3g, the low end of its interval", lo), f.byHurst(measured, f.Hurst.Lo))
		label := fmt.Sprintf("H = %.3g, the high end of its interval", hi)
		if f.Hurst.Hi > highest {
			label = fmt.Sprintf("H = %.3g, near the high end of its interval (%.3g)", hi, f.Hurst.Hi)
		}
		add(label, f.byHurst(measured, hi))
	}
	addPace := func(word string, pace float64) {
		if math.Abs(pace/measured.pace-1) > alike {
			label := fmt.Sprintf("%s bursts, of %s", word, f.rateText(pace*f.Variance/f.Mean))
			add(label, f.byHurst(measured.atPace(pace), f.Hurst.Value))
		}
	}
	addPace("slower", f.paces().slowest)
	addPace("faster", f.paces().fastest)
	// Each of the two doubts alone may leave the link as it is, where both together do not.
	if fastest := f.paces().fastest; f.Memory != Short && fastest/measured.pace-1 > alike {
		hi := min(f.Hurst.Hi, highest)
		add(fmt.Sprintf("faster bursts with H = %.3g", hi), f.byHurst(measured.atPace(fastest), hi))
	}
	if chosen.pace < 1 && f.BurstRate.spacing > 1 { // the packets are more regular than the scenario's
		add("bursts that flow evenly", chosen)
		all[len(all)-1].Steady = true
	}
	add("the "+other.method+" method", other)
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
// Each alternative is the scenario with other lengths, or another pace, of its fitted trains. It
// takes their mean rate from the scenario as it stands, so it follows a change of the load.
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

// hasFittedSources reports whether a scenario still begins with trains of one rate and pace, as a fit writes them.
func hasFittedSources(s *scenario.Scenario) bool {
	sources := s.Model.Sources
	if s.Model.Continuous || s.Fit.Sources < 1 || s.Fit.Sources > len(sources) {
		return false
	}
	return !slices.ContainsFunc(sources[:s.Fit.Sources], func(source model.Source) bool {
		pace := 0.0
		if source.Packets != nil {
			pace = input.Tidy(model.Mean(source.Packets))
		}
		plain := traits.Overlapping(source) && traits.PoissonStarts(source)
		return !plain || source.Rate != sources[0].Rate || pace != s.Fit.Pace
	})
}

// trainsOf returns the sources of an alternative that bring this mean work a slot. Their
// pace is a multiple of this rate.
func trainsOf(a scenario.Alternative, mean, rate float64) ([]model.Source, error) {
	total := 0.0
	for _, share := range a.Shares {
		total += share
	}
	if len(a.Lengths) == 0 || len(a.Lengths) != len(a.Shares) || !(slices.Min(a.Shares) > 0) {
		return nil, errors.New("it needs a positive share for each of its lengths")
	}
	train, err := trainOf(a, rate)
	if err != nil {
		return nil, err
	}
	var sources []model.Source
	for i, text := range a.Lengths {
		if train.Length, err = parseLength(text); err != nil {
			return nil, err
		}
		train.ArrivalRate = a.Shares[i] / total * mean / train.ActiveRate() / model.Mean(train.Length)
		sources = append(sources, train)
	}
	return sources, nil
}

// trainOf returns an alternative's source, but for its lengths and starts.
func trainOf(a scenario.Alternative, rate float64) (model.Source, error) {
	pace := cmp.Or(a.Pace, 1)
	if err := input.Within("pace", pace, input.Tiny, input.Huge); err != nil {
		return model.Source{}, err
	}
	if pace >= 1 || a.Steady {
		return model.Source{Kind: model.Trains, Rate: pace * rate}, nil
	}
	sparse, err := parseSource(fmt.Sprintf("length = {law = 'constant', value = 1}\npackets = {law = 'bernoulli', mean = %g}", pace))
	return model.Source{Kind: model.Trains, Rate: rate, Packets: sparse.Packets}, err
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
