package fit

import (
	"fmt"
	"strings"

	"mgsim/internal/base/input"
	"mgsim/internal/base/terminal"
	"mgsim/internal/run/scenario"
	"mgsim/model"
)

// candidate is a model of the trace.
type candidate struct {
	method  string
	classes []class
	pace    float64 // see paces
}

// writeScenario sets the scenario's text, with its [fit] table, and reads it back.
func (f *Fit) writeScenario(chosen candidate, alternatives []scenario.Alternative) error {
	text, err := f.scenarioOf(chosen)
	if err != nil {
		return err
	}
	doubts := scenario.Fit{
		Sources: len(chosen.classes), Pace: notedPace(chosen.pace), Warnings: f.Warnings, Alternatives: alternatives,
	}
	f.Scenario = text + "\n# The doubts of the fit. They are no part of the model; `mgsim size` reports them.\n" +
		string(doubts.TOML())
	f.parsed, err = parse(f.Scenario)
	return err
}

const sourceTable = `
[[source]]
kind = "trains"
arrival_rate = %.9g # trains a slot
rate = %g # work of a train in a slot
length = %s
`

const packetsLine = `packets = { law = "bernoulli", mean = %g } # it sends in this share of its slots, so at %s
`

// notedPace returns a pace as the [fit] table has it, which leaves out the usual one.
func notedPace(pace float64) float64 {
	if pace == 1 {
		return 0
	}
	return pace
}

// scenarioOf returns the text of a candidate's scenario. The number of active trains
// is Poisson, so trains of rate r have variance r times their mean. So have those
// that send r in only some of their slots.
func (f *Fit) scenarioOf(c candidate) (string, error) {
	const (
		events          = 1e8 // of a replica, so that a run takes seconds
		shortestHorizon = 1e4
	)
	rate := input.Significant(f.Variance/f.Mean, 5)
	text, allStarts := f.scenarioHead(), 0.0
	for _, trains := range c.classes {
		length, err := parseLength(trains.law)
		if err != nil {
			return "", err
		}
		starts := trains.share * f.Mean / (c.pace * rate) / model.Mean(length)
		text += fmt.Sprintf(sourceTable, starts, rate, trains.law)
		if c.pace < 1 {
			text += fmt.Sprintf(packetsLine, c.pace, f.rateText(c.pace*rate))
		}
		allStarts += starts
	}
	horizon := max(affordable(events, allStarts), shortestHorizon)
	return text + fmt.Sprintf("\n[run]\nhorizon = %.0e\nreplicas = 16\n", horizon), nil
}

// affordable returns a horizon that holds about that many slots and trains together.
func affordable(events, startsPerSlot float64) float64 {
	return input.Significant(events/(1+startsPerSlot), 1)
}

func (f *Fit) scenarioHead() string {
	var text strings.Builder
	fmt.Fprintf(&text, "# Fitted by mgsim fit to %s.\n", terminal.Plain(f.Trace.Source()))
	fmt.Fprintf(&text, "# %d intervals: mean %.6g, variance %.6g, Hurst parameter %.3f (%.3f to %.3f).\n",
		f.Samples, f.Mean, f.Variance, f.Hurst.Value, f.Hurst.Lo, f.Hurst.Hi)
	slot := "one interval (row) of the trace"
	if f.Trace.Interval > 0 {
		slot = fmt.Sprintf("%g s", f.Trace.Interval)
	}
	fmt.Fprintf(&text, "# A slot is %s. Work, and so capacity and buffer, is in the trace's unit.\n", slot)

	system := f.Trace.Units()
	if system.Time != "" || system.Work != "" {
		text.WriteString("\n[units]\n")
	}
	if system.Time != "" {
		fmt.Fprintf(&text, "time = %q\n", system.Time)
	}
	if system.Work != "" {
		fmt.Fprintf(&text, "work = %q\n", system.Work)
	}

	advice := "; set your link's own"
	if f.capacityGiven {
		advice = ""
	}
	fmt.Fprintf(&text, "\n[queue]\ntime = \"slots\"\ncapacity = %g # work a slot%s, for a load of %.3g%s\n",
		f.Capacity, f.asRate(f.Capacity), f.Mean/f.Capacity, advice)
	return text.String()
}

// parse reads a scenario as every command will.
func parse(text string) (*scenario.Scenario, error) {
	study, err := scenario.Parse("fit", strings.NewReader(text))
	if err != nil {
		return nil, fmt.Errorf("the fitted scenario is beyond a limit: %w", err)
	}
	return study.Single()
}

// parseLength reads a law of train lengths, as a scenario in slots has it.
func parseLength(law string) (model.Law, error) {
	source, err := parseSource("length = " + law)
	return source.Length, err
}

// parseSource reads the laws of a source of trains in slots.
func parseSource(laws string) (model.Source, error) {
	s, err := parse("[[source]]\nkind = 'trains'\narrival_rate = 1e-9\n" + laws)
	if err != nil {
		return model.Source{}, err
	}
	return s.Model.Sources[0], nil
}
