package campaign

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"mgsim/engine"
	"mgsim/internal/analysis/estimate"
	"mgsim/internal/base/atomicfile"
	"mgsim/internal/base/input"
	"mgsim/internal/present/progress"
	"mgsim/internal/run/folder"
	"mgsim/internal/run/result"
	"mgsim/internal/run/scenario"
)

// point is one scenario in its folder: a plain run, or one point of a sweep.
type point struct {
	scenario.Scenario
	dir  string
	plan Plan

	ids     []folder.ReplicaID // the replicas that the folder is to hold, in the order of merging
	tallies []engine.Tally     // what their checkpoints have counted
	damage  []folder.Damage
}

func specOf(s *scenario.Scenario) engine.Spec {
	return engine.Spec{Model: s.Model, Warmup: s.Warmup, Empty: s.Empty, Levels: s.Levels}
}

func (p *point) store() folder.Checkpoints { return folder.Checkpoints{Dir: p.dir, Model: p.Hash()} }

func (p *point) seeds() []SeedRange {
	// A merge that was killed between two files may have left the own seed among the others.
	others := slices.DeleteFunc(slices.Clone(p.plan.Merged), func(r SeedRange) bool { return r.Seed == p.Seed })
	return append([]SeedRange{{p.Seed, p.Replicas}}, others...)
}

// load lists the point's replicas and reads their checkpoints. It changes no file.
func (p *point) load() error {
	store := p.store()
	for _, r := range p.seeds() {
		for replica := range r.Replicas {
			if !p.plan.Shard.owns(replica) {
				continue
			}
			id, tally := folder.ReplicaID{Seed: r.Seed, Replica: replica}, engine.Tally{}
			record, damage, err := store.Load(id)
			if err != nil {
				return err
			} else if record != nil {
				tally = record.Tally
			}
			p.ids, p.tallies, p.damage = append(p.ids, id), append(p.tallies, tally), append(p.damage, damage...)
		}
	}
	return nil
}

func (p *point) reportDamage(log io.Writer) {
	for _, d := range p.damage {
		fmt.Fprintf(log, "warning: checkpoint %s is %v; the previous generation is used, or else its replica starts again\n", d.Path, d.Err)
	}
}

// furthest returns the time of the replica that is furthest.
func (p *point) furthest() float64 {
	time := 0.0
	for _, t := range p.tallies {
		time = max(time, t.Time)
	}
	return time
}

func (p *point) complete() bool {
	return !slices.ContainsFunc(p.tallies, func(t engine.Tally) bool { return t.Time < p.Horizon })
}

func hasWork(dir string) bool {
	entries, _ := os.ReadDir(filepath.Join(dir, folder.CheckpointDir)) // no folder, no work
	return len(entries) > 0 || folder.Has(dir, result.File)
}

// admit loads the point, and refuses a folder with work that it would spoil.
func (p *point) admit() error {
	there, err := folder.Holds(p.dir, &p.Scenario)
	if err != nil {
		return err
	}
	if there == nil || !hasWork(p.dir) {
		return p.load()
	}
	old := &point{Scenario: *there}
	if old.plan, err = ReadPlan(p.dir); err != nil {
		return err
	}
	if p.plan.Merged == nil && p.Seed == old.Seed {
		p.plan.Merged = old.plan.Merged
	}
	for _, r := range old.seeds() {
		i := slices.IndexFunc(p.seeds(), func(n SeedRange) bool { return n.Seed == r.Seed })
		if i < 0 {
			return folder.Taken(p.dir, fmt.Sprintf("run.seed is %d there and %d here", r.Seed, p.Seed))
		}
		if n := p.seeds()[i].Replicas; n < r.Replicas {
			return input.Errorf("%s holds a run with run.replicas = %d, more than the %d asked for; "+
				"ask for at least as many, or choose another folder with --out", p.dir, r.Replicas, n)
		}
	}
	if err := p.load(); err != nil {
		return err
	}
	reached := p.furthest()
	if r, err := result.Read(p.dir); err == nil && r.Complete {
		reached = max(reached, r.Horizon)
	}
	if reached > p.Horizon {
		return input.Errorf("%s holds a run that has reached time %s, beyond run.horizon = %s; "+
			"ask for at least the %s that it was given, or choose another folder with --out",
			p.dir, progress.Count(reached), progress.Count(p.Horizon), progress.Count(max(old.Horizon, reached)))
	}
	return nil
}

// settle makes the folder describe the point, and clears what a crash left.
func (p *point) settle() error {
	checkpoints := filepath.Join(p.dir, folder.CheckpointDir)
	if err := os.MkdirAll(checkpoints, 0o777); err != nil {
		return err
	}
	atomicfile.Sweep(p.dir)
	atomicfile.Sweep(checkpoints)
	for _, d := range p.damage {
		if err := d.SetAside(); err != nil {
			return err
		}
	}
	p.damage = nil
	if err := p.plan.write(p.dir); err != nil {
		return err
	}
	if there, err := folder.Holds(p.dir, &p.Scenario); err == nil && there != nil && bytes.Equal(there.TOML(), p.TOML()) {
		return nil // it may be the user's own file, with comments
	}
	return atomicfile.Write(filepath.Join(p.dir, result.ScenarioFile), p.TOML())
}

// result returns the estimates from what the checkpoints have counted.
func (p *point) result() (*result.Result, error) {
	levels, err := engine.Levels(specOf(&p.Scenario))
	if err != nil {
		return nil, err
	}
	r := estimate.Summarize(specOf(&p.Scenario), levels, p.tallies)
	r.Complete, r.Horizon, r.Replicas = p.complete(), p.Horizon, len(p.tallies)
	if len(p.seeds()) > 1 {
		for _, s := range p.seeds() {
			r.Seeds = append(r.Seeds, s.Seed)
		}
	}
	if u := p.plan.Until; u != nil && r.Complete {
		if _, why := u.obstacle(p, r); why != "" {
			r.Warnings = append(r.Warnings, fmt.Sprintf("the precision of ±%.3g%% is not reached: %s", 100*u.Precision, why))
		}
	}
	if p.plan.Shard.Count > 0 {
		r.Warnings = append(r.Warnings, "this is one shard of a run; join the shards with `mgsim merge`")
	}
	return r, nil
}

// publish writes result.json, unless that would put part of a run in the place of all of it.
func (p *point) publish() (*result.Result, error) {
	r, err := p.result()
	if err != nil {
		return nil, err
	}
	if old, err := result.Read(p.dir); err == nil && old.Complete && p.time() < float64(old.Replicas)*old.Horizon {
		return r, nil
	}
	data, err := r.JSON()
	if err != nil {
		return nil, err
	}
	return r, atomicfile.Write(filepath.Join(p.dir, result.File), data)
}

// time returns the time counted by all replicas together.
func (p *point) time() float64 {
	if p.complete() {
		return float64(len(p.tallies)) * p.Horizon
	}
	sum := 0.0
	for _, t := range p.tallies {
		sum += t.Time
	}
	return sum
}
