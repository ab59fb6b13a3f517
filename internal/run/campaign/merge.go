package campaign

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"mgsim/internal/base/input"
	"mgsim/internal/present/progress"
	"mgsim/internal/run/folder"
	"mgsim/internal/run/scenario"
)

// Merge joins shards, or runs with different seeds, in a folder that is then a
// run like any other. Unless partial is set, every replica must be there and finished.
func Merge(dirs []string, out string, partial bool, log io.Writer) (*Outcome, error) {
	var parts []*campaign
	for _, dir := range dirs {
		part, err := read(dir, log)
		if err != nil {
			return nil, err
		}
		if part.sweep() && part.plan.Until != nil {
			return nil, input.Errorf("%s is a sweep that ran with --until, so each point has its own horizon; merge the points' folders one by one", dir)
		}
		parts = append(parts, part)
	}
	// The first part gives the merged folder its scenario.
	slices.SortStableFunc(parts, func(a, b *campaign) int {
		return cmp.Or(cmp.Compare(a.points[0].Seed, b.points[0].Seed), cmp.Compare(b.points[0].Replicas, a.points[0].Replicas))
	})
	for _, part := range parts[1:] {
		if err := parts[0].matches(part); err != nil {
			return nil, err
		}
	}
	merged, err := join(parts, out)
	if err != nil {
		return nil, err
	}
	if lacks := lacking(parts, merged); lacks != "" && !partial {
		return nil, input.Errorf("%s; finish the work, or merge what there is with --partial", lacks)
	} else if lacks != "" {
		fmt.Fprintln(log, "warning:", lacks)
	}

	unlock, err := merged.open(log)
	if err != nil {
		return nil, err
	}
	defer unlock()
	for _, part := range parts {
		if err := merged.copyFrom(part); err != nil {
			return nil, err
		}
	}
	return merged.outcome((*point).publish)
}

// matches refuses a part whose replicas cannot be pooled with those of c.
func (c *campaign) matches(other *campaign) error {
	different := func(format string, args ...any) error {
		return input.Errorf("%s cannot be merged with %s: %s", other.dir, c.dir, fmt.Sprintf(format, args...))
	}
	if !slices.EqualFunc(c.study.Points, other.study.Points, func(a, b scenario.Point) bool { return a.Folder == b.Folder }) {
		return different("their sweeps have different points")
	}
	for i, p := range c.points {
		q := other.points[i]
		if d := scenario.Difference(&p.Scenario, &q.Scenario); d != "" {
			return different("it is a different model: %s", d)
		}
		if p.Horizon != q.Horizon {
			return different("run.horizon is %s there and %s here; extend the shorter by running it again with --horizon %s, and without --until",
				progress.Count(q.Horizon), progress.Count(p.Horizon), strconv.FormatFloat(max(p.Horizon, q.Horizon), 'f', -1, 64))
		}
	}
	return nil
}

// join plans the folder that holds the replicas of all parts, and refuses one that appears twice.
func join(parts []*campaign, out string) (*campaign, error) {
	merged := newCampaign(parts[0].study, out, Plan{})
	for i, p := range merged.points {
		owners, replicas := map[folder.ReplicaID]string{}, map[uint64]int{}
		for _, part := range parts {
			for _, id := range part.points[i].ids {
				if other, twice := owners[id]; twice {
					return nil, input.Errorf("replica %d of seed %d appears twice, in %s and in %s; "+
						"name each shard once, and give separate runs different seeds", id.Replica, id.Seed, other, part.dir)
				}
				owners[id] = part.dir
			}
			for _, r := range part.points[i].seeds() {
				replicas[r.Seed] = max(replicas[r.Seed], r.Replicas)
			}
		}
		p.Scenario = parts[0].points[i].Scenario
		p.Replicas = replicas[p.Seed]
		delete(replicas, p.Seed)
		for seed, n := range replicas {
			p.plan.Merged = append(p.plan.Merged, SeedRange{seed, n})
		}
		slices.SortFunc(p.plan.Merged, func(a, b SeedRange) int { return cmp.Compare(a.Seed, b.Seed) })
	}
	return merged, nil
}

// lacking names the shards that are missing and the parts that are not finished.
func lacking(parts []*campaign, merged *campaign) string {
	var faults []string
	add := func(fault string) {
		if !slices.Contains(faults, fault) {
			faults = append(faults, fault)
		}
	}
	for i, p := range merged.points {
		present := map[folder.ReplicaID]bool{}
		for _, part := range parts {
			for _, id := range part.points[i].ids {
				present[id] = true
			}
			if !part.points[i].complete() {
				add(fmt.Sprintf("%s is not finished (`mgsim resume` goes on with it)", part.dir))
			}
		}
		for _, r := range p.seeds() {
			count := 1
			for _, part := range parts {
				if part.points[i].Seed == r.Seed {
					count = max(count, part.plan.Shard.Count)
				}
			}
			for replica := 0; replica < r.Replicas && len(faults) <= 50; replica++ {
				if !present[folder.ReplicaID{Seed: r.Seed, Replica: replica}] {
					add(fmt.Sprintf("%v of seed %d is missing", Shard{(replica + i) % count, count}, r.Seed))
				}
			}
		}
	}
	if len(faults) > 50 {
		faults = append(faults[:50], "and more")
	}
	return strings.Join(faults, "; ")
}
