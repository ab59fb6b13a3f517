package campaign

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"mgsim/engine"
	"mgsim/internal/analysis/estimate"
	"mgsim/internal/base/atomicfile"
	"mgsim/internal/base/input"
	"mgsim/internal/base/parallel"
	"mgsim/internal/present/progress"
	"mgsim/internal/run/folder"
	"mgsim/internal/run/result"
	"mgsim/internal/run/scenario"
)

// point is one scenario in its folder: a single run, or one point of a sweep.
type point struct {
	scenario.Scenario
	hash    string // of the scenario, kept because that of a long table is slow
	dir     string
	inSweep bool
	plan    folder.Plan
	found   *folder.Run // the folder's files, as they were read or last written

	ids           []folder.ReplicaID // the replicas that the folder is to hold, in the order of merging
	tallies       []engine.Tally     // what their checkpoints have counted
	damage        []folder.Damage
	earlierStream bool // some checkpoint is of an earlier stream version

	summary     *result.Result // the latest that result has made,
	summaryTime float64        // and the time that had been counted then
	unwritten   error          // why the latest publish left result.json as it was
}

func specOf(s *scenario.Scenario) engine.Spec {
	return engine.Spec{Model: s.Model, Warmup: s.Warmup, Empty: s.Empty, Levels: s.Levels}
}

func (p *point) store() folder.Checkpoints { return folder.Checkpoints{Dir: p.dir, Model: p.hash} }

func (p *point) seeds() []folder.SeedRange { return p.plan.Seeds(&p.Scenario) }

// load lists the replicas of some points and reads their checkpoints. It changes no file.
func load(points []*point, workers int) error {
	type replica struct {
		*point
		index  int
		counts folder.Counts
	}
	var replicas []replica
	for _, p := range points {
		for _, s := range p.seeds() {
			for n := range s.Replicas {
				if p.plan.Shard.Owns(n) {
					replicas = append(replicas, replica{point: p, index: len(p.ids)})
					p.ids = append(p.ids, folder.ReplicaID{Seed: s.Seed, Replica: n})
				}
			}
		}
		p.tallies = make([]engine.Tally, len(p.ids))
	}
	err := parallel.Each(len(replicas), workers, func(i int) (err error) {
		r := &replicas[i]
		if r.found.HasWork() {
			r.counts, err = r.store().LoadTally(r.ids[r.index])
			r.tallies[r.index] = r.counts.Tally
		}
		return err
	})
	for _, r := range replicas {
		r.damage = append(r.damage, r.counts.Damaged...)
		r.earlierStream = r.earlierStream || r.counts.EarlierStream
	}
	return err
}

// furthest returns the time of the replica that is furthest.
func (p *point) furthest() float64 {
	time := 0.0
	for _, t := range p.tallies {
		time = max(time, t.Time)
	}
	return time
}

// reached is furthest, but also counts a complete result whose checkpoints are gone.
func (p *point) reached() float64 {
	r := p.found.Result
	if r != nil && r.Complete {
		return max(p.furthest(), r.Horizon)
	}
	return p.furthest()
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

func (p *point) complete() bool {
	return !slices.ContainsFunc(p.tallies, func(t engine.Tally) bool { return t.Time < p.Horizon })
}

// claim reads the point's folder, and refuses one with another model, another seed or
// more replicas.
func (p *point) claim() (err error) {
	if p.inSweep && folder.Locked(p.dir) {
		return folder.InUse(p.dir)
	}
	if p.found, err = folder.Claim(p.dir, &p.Scenario); err != nil {
		return err
	}
	there := p.found.SeedsFound()
	if p.plan.Merged == nil && len(there) > 0 && there[0].Seed == p.Seed {
		p.plan.Merged = p.found.Plan.Merged
	}
	asked := map[uint64]int{}
	for _, s := range p.seeds() {
		asked[s.Seed] = s.Replicas
	}
	for _, s := range there {
		if asked[s.Seed] == 0 {
			return folder.Taken(p.dir, fmt.Sprintf("run.seed is %d there and %d here", s.Seed, p.Seed))
		}
		if asked[s.Seed] < s.Replicas {
			return input.Errorf("%s holds a run with run.replicas = %d, more than the %d asked for; "+
				"ask for at least as many, or choose another folder with --out", p.dir, s.Replicas, asked[s.Seed])
		}
	}
	return nil
}

// checkHorizon refuses a horizon that the folder's work has passed.
func (p *point) checkHorizon() error {
	reached := p.reached()
	if reached <= p.Horizon {
		return nil
	}
	given := reached
	if p.found.Stored != nil {
		given = max(given, p.found.Stored.Horizon)
	}
	return input.Errorf("%s holds a run that has reached time %s, beyond run.horizon = %s; "+
		"ask for at least the %s that it was given, or choose another folder with --out",
		p.dir, progress.Count(reached), progress.Count(p.Horizon), progress.Count(given))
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
	p.plan.Model, p.plan.Seed = p.hash, &p.Seed
	if err := p.plan.Write(p.dir); err != nil {
		return err
	}
	if p.found.Stored != nil && bytes.Equal(p.found.Stored.TOML(), p.TOML()) {
		return nil // it may be the user's own file, with comments
	}
	p.found.Stored = nil
	return folder.WriteScenario(p.dir, &p.Scenario)
}

// result returns the estimates from what the checkpoints have counted.
func (p *point) result() (*result.Result, error) {
	if p.summary != nil && p.summary.Horizon == p.Horizon && p.summaryTime == p.time() {
		return p.summary, nil
	}
	spec := specOf(&p.Scenario)
	levels, err := engine.Levels(spec)
	if err != nil {
		return nil, err
	}
	r := estimate.Summarize(spec, levels, p.tallies)
	r.Complete, r.Horizon, r.Replicas = p.complete(), p.Horizon, len(p.tallies)
	if len(p.seeds()) > 1 {
		for _, s := range p.seeds() {
			r.Seeds = append(r.Seeds, s.Seed)
		}
	}
	if p.plan.Until != nil && r.Complete {
		if _, why := p.obstacle(r); why != "" {
			r.Warnings = append(r.Warnings, fmt.Sprintf("%s is not reached: %s", precisionWords(p.plan.Until), why))
		}
	}
	if !p.plan.Shard.IsWhole() {
		r.Warnings = append(r.Warnings, "this is one shard of a run; join the shards with `mgsim merge`")
	}
	p.summary, p.summaryTime = r, p.time()
	return r, nil
}

// publish writes result.json, unless that would put part of a run in the place of all of
// it. A failure to write must not end a run, so it is only noted in p.unwritten.
func (p *point) publish() (*result.Result, error) {
	r, err := p.result()
	if err != nil {
		return nil, err
	}
	old := p.found.Result
	if old == r || old != nil && old.Complete && p.time() < float64(old.Replicas)*old.Horizon {
		return r, nil
	}
	p.unwritten = folder.WriteResult(p.dir, r)
	if p.unwritten == nil {
		p.found.Result = r
	}
	return r, nil
}
