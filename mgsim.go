// Package mgsim runs scenarios from Go programs. It gives the same numbers as the
// mgsim command, which adds checkpoints, sweeps and the comparison with theory.
package mgsim

import (
	"context"
	"strings"

	"mgsim/internal/run/campaign"
	"mgsim/internal/run/result"
	"mgsim/internal/run/scenario"
)

// Scenario is a checked queue with its sources and the settings of its run.
type Scenario struct{ scenario *scenario.Scenario }

// Result holds the estimates of a run.
type Result struct {
	Load     float64   // offered work as a share of the capacity
	Tail     []Level   // the share of time with Q > X
	Mean     *Estimate // of Q; nil where it is infinite
	Loss     *Estimate // lost work over offered work; nil with an infinite buffer
	Warnings []string

	// In continuous time: the lists of the same names in result.json.
	ActivityStart, ActivityPeriod, ActivityIncrement, BusyMax []Level
}

// Level is an estimate P of the probability above X, with its 95% interval. The
// interval can be trusted only if Resolved is set.
type Level struct {
	X, P, Lo, Hi float64
	Resolved     bool
}

// Estimate is a number with its 95% interval.
type Estimate struct{ Value, Lo, Hi float64 }

// Open reads a scenario file, or else the built-in scenario of that name. Each
// override has the form KEY=VALUE, such as "run.horizon=1e7".
func Open(name string, overrides ...string) (*Scenario, error) {
	return checked(scenario.Open(name, overrides...))
}

// Parse is Open for the text of a scenario.
func Parse(text string, overrides ...string) (*Scenario, error) {
	return checked(scenario.Parse("scenario", strings.NewReader(text), overrides...))
}

func checked(study *scenario.Study, err error) (*Scenario, error) {
	if err != nil {
		return nil, err
	}
	s, err := study.Single()
	if err == nil {
		err = campaign.Check(study)
	}
	if err != nil {
		return nil, err
	}
	return &Scenario{s}, nil
}

// Run simulates the scenario on all cores, in memory. If ctx ends first, it
// returns the cause and no result.
func (s *Scenario) Run(ctx context.Context) (*Result, error) {
	r, err := campaign.Simulate(ctx, s.scenario, 0)
	if err != nil {
		return nil, err
	}
	return &Result{
		Load: r.Load, Tail: levels(r.Tail), Mean: estimate(r.Mean), Loss: estimate(r.Loss), Warnings: r.Warnings,
		ActivityStart: levels(r.ActivityStart), ActivityPeriod: levels(r.ActivityPeriod),
		ActivityIncrement: levels(r.ActivityIncrement), BusyMax: levels(r.BusyMax),
	}, nil
}

func levels(from []result.Level) []Level {
	var to []Level
	for _, l := range from {
		to = append(to, Level{l.X, l.P, l.Lo, l.Hi, l.Resolved})
	}
	return to
}

func estimate(e *result.Estimate) *Estimate {
	if e == nil {
		return nil
	}
	return &Estimate{e.Value, e.Lo, e.Hi}
}
