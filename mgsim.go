// Package mgsim does from Go what the mgsim command does, and gives the same numbers.
//
// A [Scenario] is a queue with its traffic. [Open] reads one from a file, and [New] makes one
// from a model that was built with package model, which may have a law of your own. Then:
//
//   - [Scenario.Run] simulates it, and [Scenario.RunIn] does so in a folder with checkpoints;
//   - [Scenario.Theory] evaluates the formulas that apply to it;
//   - [Scenario.Tail] estimates probabilities that are too small for a plain run;
//   - [Scenario.Validate] judges formulas against simulation;
//   - [Scenario.Size] finds the least capacity or buffer that meets a target.
//
// [Fit] makes a scenario from measured traffic. For a simulator of your own, see the packages
// engine, rng, histogram and checkpoint.
//
// All numbers are in the scenario's own units of work and time. Structs may gain fields, so
// name the fields in their literals.
package mgsim

import (
	"strings"

	"mgsim/internal/run/campaign"
	"mgsim/internal/run/scenario"
	"mgsim/model"
)

// Scenario is a checked queue with its sources and the settings of its run. It never changes,
// and is safe for concurrent use.
type Scenario struct{ scenario *scenario.Scenario }

// Open reads a scenario file, or else the built-in scenario of that name. Each
// override has the form KEY=VALUE, such as "run.horizon=1e7".
func Open(name string, overrides ...string) (*Scenario, error) {
	return checked(scenario.Open(name, overrides...))
}

// Parse is Open for the text of a scenario.
func Parse(text string, overrides ...string) (*Scenario, error) {
	return checked(scenario.Parse("scenario", strings.NewReader(text), overrides...))
}

// Settings are the keys of a scenario's [run] table.
type Settings struct {
	Horizon  float64   // slots or time units that each replica counts; 0 for the default
	Replicas int       // 0 for the default
	Seed     uint64    // 0 is a seed like any other; a scenario file's default is 1
	Warmup   float64   // time before counting begins
	Levels   []float64 // at which to estimate P(Q > x), besides the usual ones
	Deep     float64   // the level to which RunIn carries the curve on in the folder; 0 is off
}

// New returns the scenario of a model that was built in Go.
func New(m model.Model, settings Settings) (*Scenario, error) {
	s, err := scenario.FromModel("model", m, scenario.Settings{
		Horizon: settings.Horizon, Replicas: settings.Replicas, Seed: settings.Seed,
		Warmup: settings.Warmup, Levels: settings.Levels, Deep: settings.Deep,
	})
	if err != nil {
		return nil, err
	}
	return checked(s.Study(), nil)
}

// checked returns the one scenario of a study that was opened without error and can be run.
func checked(study *scenario.Study, err error) (*Scenario, error) {
	if err != nil {
		return nil, err
	}
	s, err := study.Single()
	if err != nil {
		return nil, err
	}
	if err := campaign.Check(study); err != nil {
		return nil, err
	}
	return &Scenario{s}, nil
}

// Model returns a copy of the queue and its sources, with the laws as they are simulated.
func (s *Scenario) Model() model.Model {
	m := s.scenario.Model
	m.Sources = append([]model.Source(nil), m.Sources...)
	return m
}

// TOML returns the text of a scenario file that the mgsim command reads.
func (s *Scenario) TOML() string { return string(s.scenario.TOML()) }

// Quantity names what is estimated, by its key in result.json.
type Quantity string

// The quantities that the deep estimator covers. Formulas may be of any key of result.json.
const (
	Tail          Quantity = "tail"           // P(Q > x)
	Loss          Quantity = "loss"           // the share of work that a buffer of x loses
	ActivityStart Quantity = "activity_start" // P(Q > x) as an activity period begins
)
