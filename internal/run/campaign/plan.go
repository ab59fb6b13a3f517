// Package campaign runs the replicas of a scenario or a sweep over workers, and
// keeps their work in a folder from which it can be resumed, extended and merged.
package campaign

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"mgsim/internal/base/atomicfile"
	"mgsim/internal/base/input"
	"mgsim/internal/run/scenario"
)

const (
	planFile   = "run.json"
	planFormat = 1
)

// Plan is what a folder's scenario does not say about its work. A folder without
// a planFile has the zero Plan.
type Plan struct {
	Format int    `json:"format"`
	Shard  Shard  `json:"shard,omitzero"`
	Until  *Until `json:"until,omitempty"`
	// Merged lists the seeds that were merged in beside the scenario's own.
	Merged []SeedRange `json:"merged,omitempty"`
}

// SeedRange is the replicas 0 to Replicas−1 of a seed.
type SeedRange struct {
	Seed     uint64 `json:"seed"`
	Replicas int    `json:"replicas"`
}

// Shard is the share of a run whose replica numbers leave the remainder Index
// when divided by Count. The zero Shard is the whole run.
type Shard struct {
	Index int `json:"index"`
	Count int `json:"count"`
}

// MaxShards limits Shard.Count.
const MaxShards = 100_000

// ParseShard reads I/N; "" is the whole run.
func ParseShard(text string) (Shard, error) {
	if text == "" {
		return Shard{}, nil
	}
	left, right, _ := strings.Cut(text, "/")
	index, err := strconv.Atoi(left)
	count, err2 := strconv.Atoi(right)
	if err != nil || err2 != nil || index < 0 || index >= count || count > MaxShards {
		return Shard{}, input.Errorf("--shard %s: write I/N with I from 0 to N−1 and N at most %d, such as 0/4", text, MaxShards)
	}
	if count == 1 {
		return Shard{}, nil
	}
	return Shard{index, count}, nil
}

func (s Shard) String() string {
	if s.Count == 0 {
		return "the whole run"
	}
	return fmt.Sprintf("shard %d/%d", s.Index, s.Count)
}

func (s Shard) owns(replica int) bool { return s.Count == 0 || replica%s.Count == s.Index }

// ofPoint turns the shard from point to point of a sweep, so that shards get
// equal work even where a point has fewer replicas than there are shards.
func (s Shard) ofPoint(point int) Shard {
	if s.Count > 0 {
		s.Index = (s.Index + s.Count - point%s.Count) % s.Count
	}
	return s
}

// ReadPlan returns a folder's plan.
func ReadPlan(dir string) (Plan, error) {
	var p Plan
	data, err := os.ReadFile(filepath.Join(dir, planFile))
	if errors.Is(err, fs.ErrNotExist) {
		return p, nil
	} else if err != nil {
		return p, err
	}
	err = json.Unmarshal(data, &p)
	sound := err == nil && p.Shard.Index >= 0 && p.Shard.Index < max(p.Shard.Count, 1) && p.Shard.Count >= 0
	for _, r := range p.Merged {
		sound = sound && r.Replicas <= scenario.MaxReplicas
	}
	if !sound || p.Format > planFormat {
		return p, input.Errorf("%s is damaged or from a newer mgsim; remove it and repeat the command that made the folder",
			filepath.Join(dir, planFile))
	}
	return p, nil
}

func (p Plan) write(dir string) error {
	p.Format = planFormat
	return atomicfile.WriteJSON(filepath.Join(dir, planFile), p)
}
