package fit

import (
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"

	"mgsim/internal/base/terminal"
	"mgsim/internal/present/chart"
)

// Plot returns the variance-time plot.
func (f *Fit) Plot() chart.Plot {
	trace := chart.Series{Label: "trace", Shape: chart.Dots, Style: 0}
	fitted := chart.Series{Label: "fitted model", Style: 1}
	noise := chart.Series{Label: "independent noise", Style: chart.Neutral, Clipped: true}
	for _, s := range f.VarianceTime {
		m := float64(s.Intervals)
		trace.Points = append(trace.Points, chart.Point{X: m, Y: s.Trace})
		fitted.Points = append(fitted.Points, chart.Point{X: m, Y: s.Model})
		noise.Points = append(noise.Points, chart.Point{X: m, Y: f.Variance / m})
	}
	return chart.Plot{
		Title:  "Variance-time plot",
		X:      chart.Axis{Label: "m, in intervals", Log: true},
		Y:      chart.Axis{Label: "variance of the mean over m", Log: true},
		Series: []chart.Series{noise, fitted, trace},
	}
}

var statements = map[Memory]string{
	LongRange: "The traffic is long-range dependent.",
	Short:     "There is no long-range dependence in this trace.",
	Undecided: "The trace cannot tell long-range dependence from short; a longer one may.",
}

// Summary returns the fit as text for a terminal, but for the scenario.
func (f *Fit) Summary(colour bool) string {
	const plotWidth, plotHeight = 72, 12 // in characters
	var text strings.Builder
	for _, line := range f.Trace.Describe() {
		fmt.Fprintln(&text, terminal.Plain(line))
	}
	fmt.Fprintf(&text, "Samples   %d\nMean      %.6g\nVariance  %.6g\n", f.Samples, f.Mean, f.Variance)
	if f.asRate(f.Mean) != "" {
		fmt.Fprintf(&text, "Rate      %s on average\n", f.Trace.Units().FormatRate(f.Mean))
	}
	if b := f.BurstRate; b != nil {
		fmt.Fprintf(&text, "Bursts    %s each (%s to %s)\n",
			f.rateText(b.Value), f.rateText(b.Lo), f.rateText(b.Hi))
	}
	fmt.Fprintf(&text, "Hurst     %.3f (95%% interval %.3f to %.3f), from scales of %d to %d intervals\n",
		f.Hurst.Value, f.Hurst.Lo, f.Hurst.Hi, f.Hurst.From, f.Hurst.To)
	fmt.Fprintf(&text, "          %s\n\n", statements[f.Memory])
	fmt.Fprintln(&text, strings.Join(f.Plot().Text(plotWidth, plotHeight, colour), "\n"))
	if f.Queue != nil {
		f.writeQueue(&text)
	}
	for _, warning := range f.Warnings {
		fmt.Fprintf(&text, "\nWarning: %s\n", terminal.Plain(warning))
	}
	return text.String()
}

// roughPeriods is the number of busy periods below which the trace's tail is an anecdote.
const roughPeriods = 10

// writeQueue writes the trace's tail beside the model's, at the first, the last and the round levels.
func (f *Fit) writeQueue(w io.Writer) {
	fmt.Fprintf(w, "\nP(Q > x) at capacity %g%s, load %.3g\n", f.Capacity, f.asRate(f.Capacity), f.Mean/f.Capacity)
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "x\ttrace\tmodel\t95% interval\tmodel/trace\t")
	anyRough := false
	star := func(rough bool) string {
		if !rough {
			return ""
		}
		anyRough = true
		return "*"
	}
	for i, l := range f.Queue {
		if i > 0 && i < len(f.Queue)-1 && !isRound(l.X) {
			continue
		}
		fmt.Fprintf(table, "%g\t%.3g%s\t", l.X, l.Trace, star(l.BusyPeriods < roughPeriods))
		switch {
		case l.Model == 0:
			fmt.Fprintln(table, "-\t-\t-\t")
		case l.Trace == 0:
			fmt.Fprintf(table, "%.3g%s\t%.3g to %.3g\t-\t\n", l.Model, star(!l.Resolved), l.Lo, l.Hi)
		default:
			fmt.Fprintf(table, "%.3g%s\t%.3g to %.3g\t%.3g\t\n",
				l.Model, star(!l.Resolved), l.Lo, l.Hi, l.Model/l.Trace)
		}
	}
	_ = table.Flush() // into memory
	if anyRough {
		fmt.Fprintln(w, "* Few busy periods reach this level, so the figure is rough.")
	}
	fmt.Fprintln(w, agreement(f.Queue))
}

// isRound reports whether x is 1, 2 or 5 times a power of ten.
func isRound(x float64) bool {
	digits := strings.Trim(strconv.FormatFloat(x, 'f', -1, 64), "0.")
	return digits == "1" || digits == "2" || digits == "5"
}

// agreement says how far the model's tail follows the trace's.
func agreement(levels []Level) string {
	apart := slices.IndexFunc(levels, func(l Level) bool { return l.Model > 2*l.Trace || l.Trace > 2*l.Model })
	switch {
	case levels[0].Model == 0 && levels[0].Hi == 1:
		return "The model was not run, so it is not compared with the trace."
	case apart == 0:
		return "The model and the trace differ by more than a factor of 2 even at x = 0."
	case apart < 0:
		apart = len(levels)
	}
	return fmt.Sprintf("The model is within a factor of 2 of the trace up to x = %g.", levels[apart-1].X)
}
