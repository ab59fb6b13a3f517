// Package fit turns measured traffic into a scenario of trains that has the same
// mean, variance and dependence, and shows how far the two agree.
package fit

import (
	"context"
	"fmt"
	"io"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"mgsim/internal/base/input"
	"mgsim/internal/base/units"
	"mgsim/internal/run/scenario"
	"mgsim/internal/trace/series"
	"mgsim/model"
)

// fewestSamples is the length of the shortest trace: it has three octaves.
const fewestSamples = 64

// The ways to choose the law of the trains' lengths.
const (
	ByHurst           = "hurst"
	ByAutocorrelation = "autocorrelation"
)

// Request says what to fit. Messages name its fields by their flags.
type Request struct {
	Read series.Options // how File reads the trace
	// Method is ByHurst or ByAutocorrelation. "" is ByHurst, unless that model's queue is
	// far below the trace's and the other's is close.
	Method string
	// Capacity is the scenario's: work an interval, or a rate such as "10Mbit/s". With it,
	// the trace's own queue is set beside the model's. "" leaves the choice to the fit.
	Capacity string
}

// Fit is a trace's statistics and the scenario made from them. Work is in the
// trace's unit, and time in its intervals.
type Fit struct {
	Samples  int     `json:"samples"`
	Mean     float64 `json:"mean"`
	Variance float64 `json:"variance"`
	Hurst    Hurst   `json:"hurst"`
	Memory   Memory  `json:"memory"`
	Method   string  `json:"method"` // that gave the scenario

	BurstRate    *BurstRate     `json:"burst_rate,omitempty"` // nil if the trace does not show it
	VarianceTime []Scale        `json:"variance_time"`
	Capacity     float64        `json:"capacity"`
	Queue        []Level        `json:"queue,omitempty"` // if the request has a capacity
	Scenario     string         `json:"scenario"`        // as TOML
	Trace        series.Reading `json:"trace"`
	Warnings     []string       `json:"warnings"`

	capacityGiven bool
	parsed        *scenario.Scenario
}

// Parsed returns the scenario as every command will read it.
func (f *Fit) Parsed() *scenario.Scenario { return f.parsed }

// Scale is the variance of the mean over a number of intervals. Model is what the
// scenario's traffic shows on average in a trace of the same length.
type Scale struct {
	Intervals int     `json:"intervals"`
	Trace     float64 `json:"trace"`
	Model     float64 `json:"model"`
}

// File reads the named trace, or stdin for "-", and fits it.
func File(ctx context.Context, name string, stdin io.Reader, request Request) (*Fit, error) {
	if _, err := request.capacity(series.AllUnits); err != nil { // before a long trace is read
		return nil, err
	}
	trace, err := series.Open(name, stdin, request.Read)
	if err != nil {
		return nil, err
	}
	f, err := Series(ctx, trace, request)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", trace.Name, err)
	}
	return f, nil
}

// capacity checks the request, and returns its capacity in the given units, or 0 if it has none.
func (r Request) capacity(system units.System) (float64, error) {
	methods := []string{ByHurst, ByAutocorrelation}
	if r.Method != "" && !slices.Contains(methods, r.Method) {
		return 0, input.Errorf("--method: unknown value %q%s", r.Method, input.Hint(r.Method, methods))
	}
	if r.Capacity == "" {
		return 0, nil
	}
	capacity, _, err := series.ReadFlag(system, "--capacity", r.Capacity, units.Rate)
	if err != nil {
		return 0, err
	}
	return capacity, input.Within("--capacity", capacity, input.Tiny, input.Huge)
}

// Series fits the work that arrived in each of a run of equal intervals.
func Series(ctx context.Context, trace *series.Series, request Request) (*Fit, error) {
	capacity, err := request.capacity(trace.Units())
	if err != nil {
		return nil, err
	}
	if err := checkTrace(trace, request.Read); err != nil {
		return nil, err
	}
	values := trace.Values
	f := &Fit{
		Samples: len(values), Capacity: capacity, capacityGiven: capacity > 0,
		Trace: trace.Reading, Warnings: append([]string{}, trace.Warnings...),
	}
	f.Mean, f.Variance = stat.MeanVariance(values, nil)
	if err := f.checkMoments(); err != nil {
		return nil, err
	}
	sums := newSums(values, f.Mean)
	measured := sums.curve()
	f.Hurst = measured.hurst()
	f.Memory = f.Hurst.memory()
	f.warnOfHurst()
	f.BurstRate = sums.burstRate(f.Mean)
	f.warnOfBursts()
	measured = measured.atPace(f.paces().fitted)

	byHurst := f.byHurst(measured, f.Hurst.Value)
	byAutocorrelation := f.byAutocorrelation(sums, measured)
	chosen, other, err := f.choose(ctx, values, request.Method, byHurst, byAutocorrelation)
	if err != nil {
		return nil, err
	}
	f.Method = chosen.method
	for j, shape := range measured.expected(chosen.classes...) {
		scale := Scale{Intervals: 1 << j, Trace: measured.variance[j], Model: f.Variance * shape}
		f.VarianceTime = append(f.VarianceTime, scale)
	}
	f.warnOfVariance(measured)
	if err := f.writeScenario(chosen, f.alternatives(measured, chosen, other)); err != nil {
		return nil, err
	}
	if f.capacityGiven {
		err = f.compare(ctx, values)
	}
	return f, err
}

// EstimateHurst returns the Hurst parameter that Series would give to at least 64 values that are not all equal.
func EstimateHurst(values []float64) Hurst {
	return newSums(values, stat.Mean(values, nil)).curve().hurst()
}

// byHurst returns the model of the hurst method at a Hurst parameter.
func (f *Fit) byHurst(measured curve, hurst float64) candidate {
	return candidate{method: ByHurst, classes: f.classesAt(measured, hurst), pace: measured.pace}
}

// byAutocorrelation returns the model of the autocorrelation method.
func (f *Fit) byAutocorrelation(s sums, measured curve) candidate {
	spacing := 1
	if measured.pace < 1 {
		spacing = f.BurstRate.spacing
	}
	table := fromAutocorrelation(s.autocorrelation(measured.pace, spacing), measured.span())
	return candidate{method: ByAutocorrelation, classes: alone(table), pace: measured.pace}
}

// classesAt returns the trains that follow the measured curve best at a Hurst parameter.
func (f *Fit) classesAt(measured curve, hurst float64) []class {
	switch {
	case f.Hurst.white && hurst <= f.Hurst.Value:
		return alone(measured.geometric(1))
	case f.Memory == Short || hurst <= 0.5:
		return measured.fitScale(0, measured.geometric)
	}
	return measured.fitPareto(input.Significant(hurst, 3))
}

func checkTrace(trace *series.Series, read series.Options) error {
	values, summed := trace.Values, read.Bin > 0 || trace.PacketCount > 0
	cure := "measure for longer, or in shorter intervals"
	if summed {
		cure = "use a narrower --bin, or a longer trace"
	}
	for i, v := range values { // a Go program's own counts have passed no reader
		if !(v >= 0) || math.IsInf(v, 0) {
			return input.Errorf("interval %d has %g, which is no amount of traffic", i+1, v)
		}
	}
	switch {
	case len(values) < fewestSamples:
		return input.Errorf("the trace is too short: it has %d intervals, and a fit needs %d, better thousands; %s",
			len(values), fewestSamples, cure)
	case slices.Min(values) == slices.Max(values):
		return input.Errorf("the trace is constant (every interval has %g), so it has no variance to fit; "+
			"check --column",
			values[0])
	case !summed && !read.NoCounter && !read.Counter && slices.IsSorted(values):
		return input.Errorf("the values never fall, so they look like times, row numbers or a running total; " +
			"give --count with --bin SECONDS for packet times, --counter for a running total, or another --column")
	}
	return nil
}

// defaultLoad sets the scenario's capacity if none is given.
const defaultLoad = 0.8

// checkMoments refuses a mean and a variance that no scenario can have, and sets the capacity.
func (f *Fit) checkMoments() error {
	const (
		margin = 0.999 // for the rounding of the scenario's numbers
		above  = 1e-6  // the least share by which the capacity exceeds the mean
	)
	rate := f.Variance / f.Mean // of one train
	switch {
	case !(min(f.Mean, rate) >= input.Tiny && max(f.Mean*2, rate) <= input.Huge):
		return input.Errorf("the mean is %.3g and the variance %.3g, beyond what a scenario can hold; "+
			"give the trace in another unit", f.Mean, f.Variance)
	case f.Mean/rate > margin*model.MaxActive:
		return input.Errorf("the trace is nearly constant (mean %.6g, standard deviation %.3g), "+
			"which takes %.3g trains at once, and the limit is %.0e; "+
			"subtract its steady part, and take the same from the capacity",
			f.Mean, math.Sqrt(f.Variance), f.Mean/rate, model.MaxActive)
	case !f.capacityGiven:
		f.Capacity = input.Significant(f.Mean/defaultLoad, 3)
	case f.Capacity <= f.Mean*(1+above):
		return input.Errorf("--capacity %g%s is not above the trace's mean of %.6g an interval%s, so the queue grows "+
			"without bound; give a larger one, as a rate or in the trace's unit of work per interval",
			f.Capacity, f.asRate(f.Capacity), f.Mean, f.asRate(f.Mean))
	}
	return nil
}

// asRate returns work an interval as in " (1.4 Mbit/s)", or "" if the units are not known.
func (f *Fit) asRate(work float64) string {
	system := f.Trace.Units()
	if system.Time == "" || system.Work == "" {
		return ""
	}
	return " (" + system.FormatRate(work) + ")"
}

// rateText returns work an interval as a rate, or as a plain number if the units are not known.
func (f *Fit) rateText(work float64) string { return f.Trace.Units().FormatRate(work) }
