package fit

import (
	"fmt"
	"strings"

	"mgsim/internal/base/input"
	"mgsim/internal/present/chart"
	"mgsim/internal/run/scenario"
	"mgsim/model"
)

// writeScenario sets the scenario's text and model. The number of active trains
// is Poisson, so trains of rate r have variance r times their mean.
func (f *Fit) writeScenario(classes []class, options Options) (err error) {
	rate := input.Significant(f.Variance/f.Mean, 5)
	f.Scenario = f.scenarioHead(options)
	for _, trains := range classes {
		unit, err := parse("[[source]]\nkind = 'trains'\narrival_rate = 1e-9\nlength = " + trains.law)
		if err != nil {
			return err
		}
		starts := trains.share * f.Mean / rate / model.Mean(unit.Model.Sources[0].Length)
		f.Scenario += fmt.Sprintf(sourceTable, starts, rate, trains.law)
		f.starts += starts
	}
	f.Scenario += fmt.Sprintf("\n[run]\nhorizon = %.0e\nreplicas = 16\n", max(affordable(1e8, f.starts), 1e4))
	f.scenario, err = parse(f.Scenario)
	return err
}

const sourceTable = `
[[source]]
kind = "trains"
arrival_rate = %.9g # trains a slot
rate = %g # work of a train in a slot
length = %s
`

// affordable returns a horizon that holds about that many slots and trains together.
func affordable(events, startsPerSlot float64) float64 {
	return input.Significant(events/(1+startsPerSlot), 1)
}

func (f *Fit) scenarioHead(options Options) string {
	slot := "one interval (row) of the trace"
	if options.Bin > 0 {
		slot = fmt.Sprintf("%g s", options.Bin)
	}
	chosen := ""
	if options.Capacity == 0 {
		chosen = "; set your link's own"
	}
	return fmt.Sprintf(`# Fitted by mgsim fit to %s.
# %d intervals: mean %.6g, variance %.6g, Hurst parameter %.3f (%.3f to %.3f).
# A slot is %s. Work, and so capacity and buffer, is in the trace's unit.

[queue]
time = "slots"
capacity = %g # work a slot, for a load of %.3g%s
`, chart.Plain(options.Source), f.Samples, f.Mean, f.Variance, f.Hurst.Value, f.Hurst.Lo, f.Hurst.Hi,
		slot, f.Capacity, f.Mean/f.Capacity, chosen)
}

// parse reads a scenario as every command will.
func parse(text string) (*scenario.Scenario, error) {
	study, err := scenario.Parse("fit", strings.NewReader(text))
	if err != nil {
		return nil, fmt.Errorf("the fitted scenario is beyond a limit: %w", err)
	}
	return study.Single()
}
