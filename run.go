package mgsim

import (
	"context"
	"io"
	"runtime"
	"time"

	"mgsim/internal/run/campaign"
	"mgsim/internal/run/result"
	"mgsim/internal/run/session"
)

// Result holds the estimates of a run.
type Result struct {
	Load         float64   // offered work as a share of the capacity
	Tail         []Level   // the share of time with Q > X
	Mean         *Estimate // of Q; nil where it is infinite
	SecondMoment *Estimate // E[Q²]; nil where it is infinite
	Loss         *Estimate // lost work over offered work; nil with an infinite buffer
	Delay        []Delay   // at the percentiles 50, 90, 99, 99.9 and 99.99
	Warnings     []string

	// In continuous time: the lists of the same names in result.json.
	ActivityStart, ActivityPeriod, ActivityIncrement, BusyMax []Level
}

// Level is an estimate P of the probability above X, with its 95% interval. The
// interval can be trusted only if Resolved is set.
type Level struct {
	X, P, Lo, Hi float64
	Resolved     bool
}

// Estimate is a number with its 95% interval, which can be trusted only if Resolved is set.
type Estimate struct {
	Value, Lo, Hi float64
	Resolved      bool
}

// Delay is a percentile of the time that work waits before it is served.
type Delay struct {
	Percentile float64
	Estimate
}

// Run simulates the scenario on all cores, in memory. If ctx ends first, it
// returns the cause and no result. To use fewer cores, set GOMAXPROCS, or call
// [Scenario.RunIn] with [RunOptions.Workers]; the result is the same.
func (s *Scenario) Run(ctx context.Context) (*Result, error) {
	r, err := campaign.Simulate(ctx, s.scenario, 0)
	if err != nil {
		return nil, err
	}
	return publicResult(r), nil
}

// RunOptions adjust RunIn. None of them changes the result.
type RunOptions struct {
	Workers         int           // replicas at a time; 0 for all CPUs
	CheckpointEvery time.Duration // 0 for a minute
	Log             io.Writer     // for progress and warnings; nil for none
}

// RunIn simulates the scenario in a folder, as `mgsim run --out` does: with checkpoints, and
// with result.json, the tables and the page at the end. It does only the work that the folder
// lacks, so calling it again resumes, and a longer horizon or more replicas extends the run.
// If ctx ends first, it saves, and returns the estimates so far and the cause.
func (s *Scenario) RunIn(ctx context.Context, dir string, o RunOptions) (*Result, error) {
	options := campaign.Options{Workers: workersOrAll(o.Workers), Every: max(o.CheckpointEvery, 0), Log: o.Log}
	if o.Log == nil {
		options.Log = io.Discard
	}
	outcome, err := session.Run(ctx, s.scenario.Study(), dir, options)
	if err != nil {
		return nil, err
	}
	if !outcome.Complete {
		err = context.Cause(ctx)
	}
	return publicResult(outcome.Points[0].Result), err
}

func workersOrAll(workers int) int {
	if workers > 0 {
		return workers
	}
	return runtime.GOMAXPROCS(0)
}

func publicResult(r *result.Result) *Result {
	var delays []Delay
	for _, d := range r.Delay {
		delays = append(delays, Delay{d.Percentile, Estimate{Value: d.Value, Lo: d.Lo, Hi: d.Hi, Resolved: d.Resolved}})
	}
	return &Result{
		Delay:             delays,
		Load:              r.Load,
		Tail:              publicLevels(r.Tail),
		Mean:              publicEstimate(r.Mean),
		SecondMoment:      publicEstimate(r.SecondMoment),
		Loss:              publicEstimate(r.Loss),
		Warnings:          r.Warnings,
		ActivityStart:     publicLevels(r.ActivityStart),
		ActivityPeriod:    publicLevels(r.ActivityPeriod),
		ActivityIncrement: publicLevels(r.ActivityIncrement),
		BusyMax:           publicLevels(r.BusyMax),
	}
}

func publicLevels(levels []result.Level) []Level {
	var public []Level
	for _, l := range levels {
		public = append(public, Level{X: l.X, P: l.P, Lo: l.Lo, Hi: l.Hi, Resolved: l.Resolved})
	}
	return public
}

func publicEstimate(e *result.Estimate) *Estimate {
	if e == nil {
		return nil
	}
	return &Estimate{Value: e.Value, Lo: e.Lo, Hi: e.Hi, Resolved: e.Resolved}
}
