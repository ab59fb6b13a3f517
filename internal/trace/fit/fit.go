// Package fit turns measured traffic into a scenario of trains that has the same
// mean, variance and dependence, and shows how far the two agree.
package fit

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"mgsim/internal/base/input"
	"mgsim/internal/run/scenario"
	"mgsim/model"
)

// fewestSamples is the length of the shortest trace: it has three octaves.
const fewestSamples = 64

// The ways to choose the law of the trains' lengths.
const (
	ByHurst           = "hurst"
	ByAutocorrelation = "autocorrelation"
)

// Options say what to fit. Messages name them by their flags.
type Options struct {
	Method   string  // ByHurst if empty
	Capacity float64 // of the scenario, per interval; 0 leaves the choice to the fit
	Bin      float64 // seconds an interval, or 0 if that is not known
	Source   string  // where the trace comes from, for the scenario's comments
}

// Fit is a trace's statistics and the scenario made from them. Work is in the
// trace's unit, and time in its intervals.
type Fit struct {
	Samples  int     `json:"samples"`
	Mean     float64 `json:"mean"`
	Variance float64 `json:"variance"`
	Hurst    Hurst   `json:"hurst"`
	Memory   Memory  `json:"memory"`

	VarianceTime []Scale  `json:"variance_time"`
	Capacity     float64  `json:"capacity"`
	Queue        []Level  `json:"queue,omitempty"` // filled by Compare
	Scenario     string   `json:"scenario"`
	Warnings     []string `json:"warnings"`

	scenario *scenario.Scenario
	starts   float64 // of all its trains, a slot
}

// Scale is the variance of the mean over a number of intervals. Model is what the
// scenario's traffic shows on average in a trace of the same length.
type Scale struct {
	Intervals int     `json:"intervals"`
	Trace     float64 `json:"trace"`
	Model     float64 `json:"model"`
}

// Check refuses options that no trace can satisfy, before a long one is read.
func (o Options) Check() error {
	if methods := []string{ByHurst, ByAutocorrelation}; o.Method != "" && !slices.Contains(methods, o.Method) {
		return input.Errorf("--method: unknown value %q%s", o.Method, input.Hint(o.Method, methods))
	}
	return nil
}

// Trace fits the work that arrived in each of a run of equal intervals.
func Trace(values []float64, options Options) (*Fit, error) {
	if err := options.Check(); err != nil {
		return nil, err
	}
	if err := checkTrace(values, options.Bin); err != nil {
		return nil, err
	}
	f := &Fit{Samples: len(values), Capacity: options.Capacity, Warnings: []string{}}
	f.Mean, f.Variance = stat.MeanVariance(values, nil)
	if err := f.checkMoments(); err != nil {
		return nil, err
	}
	sums := newSums(values, f.Mean)
	spectrum := sums.spectrum()
	f.Hurst = spectrum.hurst()
	f.Memory = f.Hurst.memory()

	measured := curve{sums.varianceTime(), spectrum, len(values)}
	var classes []class
	switch {
	case options.Method == ByAutocorrelation:
		classes = []class{{fromAutocorrelation(sums.autocorrelation(), measured.span()), 1}}
	case f.Hurst.white:
		classes = []class{{measured.geometric(1), 1}}
	case f.Memory == Short || f.Hurst.Value <= 0.5:
		classes = measured.fitScale(0, measured.geometric)
	default:
		classes = measured.fitPareto(input.Significant(f.Hurst.Value, 3))
	}
	for j, v := range measured.expected(classes...) {
		f.VarianceTime = append(f.VarianceTime, Scale{1 << j, measured.variance[j], f.Variance * v})
	}
	f.warn(measured)
	return f, f.writeScenario(classes, options)
}

func checkTrace(values []float64, bin float64) error {
	cure := "measure for longer, or in shorter intervals"
	if bin > 0 {
		cure = "use a narrower --bin, or a longer trace"
	}
	switch {
	case len(values) < fewestSamples:
		return input.Errorf("the trace is too short: it has %d intervals, and a fit needs %d, better thousands; %s",
			len(values), fewestSamples, cure)
	case slices.Min(values) == slices.Max(values):
		return input.Errorf("the trace is constant (every interval has %g), so it has no variance to fit; check --column", values[0])
	case bin == 0 && slices.IsSorted(values):
		return input.Errorf("the values never fall, so they look like times, row numbers or a running total; " +
			"give --bin SECONDS for packet times, choose another --column, or take a counter's differences")
	}
	return nil
}

// defaultLoad sets the scenario's capacity if none is given.
const defaultLoad = 0.8

func (f *Fit) checkMoments() error {
	switch rate := f.Variance / f.Mean; {
	case !(min(f.Mean, rate) >= input.Tiny && max(f.Mean*2, rate) <= input.Huge):
		return input.Errorf("the mean is %.3g and the variance %.3g, beyond what a scenario can hold; give the trace in another unit",
			f.Mean, f.Variance)
	case f.Mean/rate > 0.999*model.MaxActive:
		return input.Errorf("the trace is nearly constant (mean %.6g, standard deviation %.3g), which takes %.3g trains at once, "+
			"and the limit is %.0e; subtract its steady part, and take the same from the capacity",
			f.Mean, math.Sqrt(f.Variance), f.Mean/rate, model.MaxActive)
	case f.Capacity == 0:
		f.Capacity = input.Significant(f.Mean/defaultLoad, 3)
	case f.Capacity <= f.Mean*(1+1e-6):
		return input.Errorf("--capacity %g is not above the trace's mean of %.6g an interval, so the queue grows without bound; "+
			"give a larger one, in the trace's unit of work per interval", f.Capacity, f.Mean)
	}
	return nil
}

func (f *Fit) warn(measured curve) {
	add := func(format string, args ...any) { f.Warnings = append(f.Warnings, fmt.Sprintf(format, args...)) }
	if f.Samples < 1000 {
		add("With %d intervals the Hurst parameter is rough; use thousands or more.", f.Samples)
	}
	if f.Hurst.Value == highest {
		add("The variance hardly falls with the scale, as under a trend, a daily cycle or bursts as long as the trace. "+
			"H is cut to %g; fit a steadier or longer stretch.", highest)
	} else if f.Hurst.poor {
		add("No range of scales follows a power law, as with a cycle or a change of level; the interval of H may be too narrow.")
	}
	worst, factor := 0, 1.0
	// At coarser scales a single long train moves the trace's variance by as much.
	for j, s := range f.VarianceTime[:max(len(f.VarianceTime)-4, 1)] {
		gap := math.Abs(math.Log(s.Model / max(s.Trace, 1e-9*s.Model)))
		if gap > max(math.Log(1.5), 3*measured.spread(j)) && math.Exp(gap) > factor {
			worst, factor = j, math.Exp(gap)
		}
	}
	if s := f.VarianceTime[worst]; factor > 1 {
		add("Over %d intervals the model's variance is %.3g, and the trace's %.3g. Queues that build up over that time will differ.",
			s.Intervals, s.Model, s.Trace)
	}
}
