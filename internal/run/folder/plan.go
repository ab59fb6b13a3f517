package folder

import (
	"fmt"
	"path/filepath"
	"slices"

	"mgsim/internal/base/atomicfile"
	"mgsim/internal/base/input"
	"mgsim/internal/run/scenario"
)

const planFormat = 1

// Plan is the content of run.json: what a folder's scenario does not say about its
// work. A folder without the file has the zero Plan.
type Plan struct {
	Format int `json:"format"`
	// Model is the hash of the scenario that the work was done for, and Seed its seed.
	// They show an edit of scenario.toml. The folder of a sweep has them in its points.
	Model string  `json:"model,omitempty"`
	Seed  *uint64 `json:"seed,omitempty"`

	Shard Shard  `json:"shard,omitzero"`
	Until *Until `json:"until,omitempty"`
	// Merged lists the seeds that were merged in beside the scenario's own.
	Merged []SeedRange `json:"merged,omitempty"`
	// Points has the places of a sweep's points, by PointKey.
	Points map[string]Place `json:"points,omitempty"`
}

// SeedRange is the replicas 0 to Replicas−1 of a seed.
type SeedRange struct {
	Seed     uint64 `json:"seed"`
	Replicas int    `json:"replicas"`
}

// Until is the rule that stops a run when P(Q > x) is known well enough at some levels.
type Until struct {
	Precision float64   `json:"precision"` // the interval must lie within this share of p
	At        []float64 `json:"at"`
	// Horizon is the most that the scenario allows; scenario.toml has the one in
	// hand. It is 0 in the folder of a sweep, whose points may each have their own.
	Horizon float64 `json:"horizon,omitempty"`
}

// Shard is the share of a run whose replica numbers leave the remainder Index
// when divided by Count. The zero Shard is the whole run.
type Shard struct {
	Index int `json:"index"`
	Count int `json:"count"`
}

// MaxShards limits Shard.Count. It is far beyond the job arrays that clusters allow.
const MaxShards = 100_000

// NewShard returns shard index of count. The only shard of one is the whole run.
func NewShard(index, count int) Shard {
	if count == 1 {
		return Shard{}
	}
	return Shard{Index: index, Count: count}
}

// IsWhole reports whether s is the whole run.
func (s Shard) IsWhole() bool { return s.Count == 0 }

// Owns reports whether the replica is in the shard.
func (s Shard) Owns(replica int) bool { return s.IsWhole() || replica%s.Count == s.Index }

func (s Shard) String() string {
	if s.IsWhole() {
		return "the whole run"
	}
	return fmt.Sprintf("shard %d/%d", s.Index, s.Count)
}

// Seeds returns the scenario's own seed and then the merged ones.
func (p Plan) Seeds(s *scenario.Scenario) []SeedRange {
	// A merge that was killed between two files may have left the own seed among the others.
	others := slices.DeleteFunc(slices.Clone(p.Merged), func(r SeedRange) bool { return r.Seed == s.Seed })
	return append([]SeedRange{{Seed: s.Seed, Replicas: s.Replicas}}, others...)
}

// ReadPlan returns a folder's plan.
func ReadPlan(dir string) (Plan, error) {
	const cure = "remove it and repeat the command that made the folder"
	path := filepath.Join(dir, planFile)
	p, err := readJSON(path, func(p *Plan) int { return p.Format }, planFormat, cure)
	if p == nil {
		return Plan{}, err
	}
	if !p.sound() {
		return Plan{}, input.Errorf("%s is damaged; %s", path, cure)
	}
	return *p, nil
}

func (p Plan) sound() bool {
	shards := max(p.Shard.Count, 1)
	for _, r := range p.Merged {
		if r.Replicas < 1 || r.Replicas > scenario.MaxReplicas {
			return false
		}
	}
	for _, place := range p.Points {
		if place.First < 0 || place.First >= shards || place.Folder != "" && !isNumbered(place.Folder) {
			return false
		}
	}
	return p.Shard.Count >= 0 && p.Shard.Count <= MaxShards && p.Shard.Index >= 0 && p.Shard.Index < shards
}

// Write stores the plan in a folder.
func (p Plan) Write(dir string) error {
	p.Format = planFormat
	return atomicfile.WriteJSON(filepath.Join(dir, planFile), p)
}
