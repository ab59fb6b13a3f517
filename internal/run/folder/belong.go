package folder

import (
	"cmp"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"

	"mgsim/internal/run/scenario"
)

// readRun reads the files of one run, but does not compare them.
func readRun(dir string, p scenario.Point) (*Run, error) {
	r := &Run{Point: p, Dir: dir, saved: savedReplicas(dir)}
	var resultErr, deepErr, err error
	if r.Plan, err = ReadPlan(dir); err != nil {
		return nil, err
	}
	r.Result, resultErr = ReadResult(dir)
	r.Deep, deepErr = ReadDeep(dir)
	for _, err := range []error{resultErr, deepErr} {
		if err != nil && !isDamagedFile(err) {
			return nil, err
		}
	}
	r.Damage = cmp.Or(resultErr, deepErr)
	return r, nil
}

// savedReplicas lists the replicas that have a checkpoint, by the names of the files.
func savedReplicas(dir string) []ReplicaID {
	var ids []ReplicaID
	entries, _ := os.ReadDir(filepath.Join(dir, CheckpointDir)) // no folder, no checkpoints
	for _, entry := range entries {
		var id ReplicaID
		_, err := fmt.Sscanf(entry.Name(), "seed-%d-replica-%d", &id.Seed, &id.Replica)
		if err == nil && filepath.Ext(entry.Name()) == ".zst" {
			ids = append(ids, id)
		}
	}
	return slices.Compact(ids) // the two generations of a replica are neighbours
}

// loadTolerance is twice the most that the six digits of the load in result.json are off by.
const loadTolerance = 1e-5

// compareModel holds the files to the model of r.Scenario. It reports whether one has
// confirmed it, or else how one conflicts with it.
//
// result.json names no model but only its load. The others name the model's hash:
// deep.json and checkpoints always, and run.json in all but the oldest folders.
func (r *Run) compareModel() (confirmed bool, conflict string, err error) {
	hash := r.Hash()
	other := func(name string) string { return filepath.Join(r.Dir, name) + " belongs to another model" }
	if r.Deep != nil {
		if r.Deep.Model != hash {
			return false, other(DeepFile), nil
		}
		confirmed = true
	}
	if r.Result != nil && r.Result.Load > 0 && math.Abs(r.Result.Load/r.Model.Load()-1) > loadTolerance {
		loads := fmt.Sprintf(", of load %.6g and not %.6g", r.Result.Load, r.Model.Load())
		return false, other(ResultFile) + loads, nil
	}
	if r.Plan.Model != "" && r.HasWork() {
		if r.Plan.Model != hash {
			return false, "the run in " + r.Dir + " was made with another model", nil
		}
		return true, "", nil
	}
	for _, id := range r.saved {
		counts, err := Checkpoints{Dir: r.Dir, Model: hash}.LoadTally(id)
		if err != nil || counts.Tally.Time > 0 {
			return err == nil, "", err
		}
	}
	return confirmed, "", nil
}

// compareSize says how the work conflicts with the seed, the replicas or the horizon of
// r.Scenario, or returns "". More replicas or a longer horizon is an extension under way.
func (r *Run) compareSize() string {
	replicas := map[uint64]int{} // by seed
	total := 0
	for _, s := range r.Plan.Seeds(r.Scenario) {
		replicas[s.Seed] = s.Replicas
		total += s.Replicas
	}
	if r.Plan.Seed != nil && r.HasWork() && replicas[*r.Plan.Seed] == 0 {
		return fmt.Sprintf("run.seed is %d, but the run was made with seed %d", r.Seed, *r.Plan.Seed)
	}
	for _, id := range slices.Backward(r.saved) {
		n := replicas[id.Seed]
		switch {
		case n == 0:
			return fmt.Sprintf("run.seed is %d, but there are checkpoints of seed %d", r.Seed, id.Seed)
		case id.Replica >= n:
			return fmt.Sprintf("run.replicas is %d, but the checkpoints are of a run with %d", n, id.Replica+1)
		}
	}
	switch {
	case r.Result == nil:
	case r.Result.Replicas > total && len(r.Result.Seeds) <= len(replicas): // a copy may lack the merged seeds
		return fmt.Sprintf("run.replicas is %d, but %s has %d", r.Replicas, ResultFile, r.Result.Replicas)
	case r.Result.Complete && r.Result.Horizon > r.Horizon:
		return fmt.Sprintf("run.horizon is %g, but %s has %g", r.Horizon, ResultFile, r.Result.Horizon)
	}
	return ""
}

// SeedsFound returns the seeds and replicas that have been asked of a claimed folder, as
// far as its files tell. A seed may come twice.
func (r *Run) SeedsFound() []SeedRange {
	if !r.HasWork() {
		return nil
	}
	var found []SeedRange
	switch {
	case r.Plan.Seed != nil && (r.Stored == nil || r.Stored.Seed != *r.Plan.Seed):
		found = append([]SeedRange{{Seed: *r.Plan.Seed}}, r.Plan.Merged...)
	case r.Stored != nil:
		found = r.Plan.Seeds(r.Stored)
	}
	for _, id := range slices.Backward(r.saved) {
		found = append(found, SeedRange{Seed: id.Seed, Replicas: id.Replica + 1})
	}
	if r.Result != nil && len(r.Result.Seeds) == 0 && len(r.Plan.Merged) == 0 && len(found) > 0 {
		// Its checkpoints may be gone.
		found = append(found, SeedRange{Seed: found[0].Seed, Replicas: r.Result.Replicas})
	}
	return found
}
