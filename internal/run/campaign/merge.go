package campaign

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"mgsim/internal/base/input"
	"mgsim/internal/base/parallel"
	"mgsim/internal/present/progress"
	"mgsim/internal/run/folder"
	"mgsim/internal/run/scenario"
)

// Merge joins shards, or runs with different seeds, in a folder that is then a run like
// any other. Unless partial is set, every replica must be there and finished.
func Merge(dirs []string, out string, partial bool, log io.Writer) (*Outcome, error) {
	parts, err := readParts(dirs, log)
	if err != nil {
		return nil, err
	}
	merged, err := join(parts, out)
	if err != nil {
		return nil, err
	}
	gaps := findGaps(parts, merged)
	if gaps != "" {
		if !partial {
			return nil, input.Errorf("%s; finish the work, or merge what there is with --partial", gaps)
		}
		fmt.Fprintln(log, "warning:", gaps)
	}
	if err := Check(merged.study); err != nil {
		return nil, err
	}
	unlock, err := merged.open(log, func() error { return merged.checkNotOutgrown(parts[0]) })
	if err != nil {
		return nil, err
	}
	defer unlock()
	if err := merged.copyFrom(parts...); err != nil {
		return nil, err
	}
	return merged.publishAll(log, time.Time{})
}

// readParts loads folders whose replicas can be pooled. The one that gives the merged
// folder its scenario comes first.
func readParts(dirs []string, log io.Writer) ([]*campaign, error) {
	parts := make([]*campaign, len(dirs))
	err := parallel.Each(len(dirs), 0, func(i int) (err error) {
		parts[i], err = describe(dirs[i])
		if err == nil && parts[i].sweep() && parts[i].plan.Until != nil {
			return input.Errorf("%s is a sweep that ran with --until, so each point has its own horizon; "+
				"merge the points' folders one by one", dirs[i])
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	slices.SortStableFunc(parts, func(a, b *campaign) int { // the least seed, and of that the most replicas
		p, q := a.points[0], b.points[0]
		return cmp.Or(cmp.Compare(p.Seed, q.Seed), cmp.Compare(q.Replicas, p.Replicas))
	})
	for _, part := range parts[1:] {
		why := parts[0].mismatch(part)
		if why != "" {
			return nil, input.Errorf("%s cannot be merged with %s: %s", part.dir, parts[0].dir, why)
		}
	}
	if parts[0].loaders, err = loadersFor(parts[0].study, 0); err != nil {
		return nil, err
	}
	return parts, loadAll(parts, parts[0].loaders, log)
}

// mismatch says why the replicas of another campaign cannot be pooled with these, or returns "".
func (c *campaign) mismatch(other *campaign) string {
	samePoint := func(a, b scenario.Point) bool { return folder.PointKey(a) == folder.PointKey(b) }
	if !slices.EqualFunc(c.study.Points, other.study.Points, samePoint) {
		return "their sweeps have different points"
	}
	for i, p := range c.points {
		q := other.points[i]
		if p.hash != q.hash {
			return "it is a different model: " + scenario.Difference(&p.Scenario, &q.Scenario)
		}
		if p.Horizon != q.Horizon {
			longer := strconv.FormatFloat(max(p.Horizon, q.Horizon), 'f', -1, 64)
			return fmt.Sprintf("run.horizon is %s there and %s here; extend the shorter by running it again "+
				"with --horizon %s, and without --until", progress.Count(q.Horizon), progress.Count(p.Horizon), longer)
		}
	}
	return ""
}

// checkNotOutgrown refuses to merge a folder's own shards into it once it asks for more
// than they have. A merge job left over from an earlier submission would undo the later.
func (c *campaign) checkNotOutgrown(part *campaign) error {
	ownShards, ownErr := os.Stat(filepath.Join(c.dir, folder.ShardsDir))
	parent, parentErr := os.Stat(filepath.Join(part.dir, ".."))
	if ownErr != nil || parentErr != nil || !os.SameFile(ownShards, parent) ||
		!folder.Has(c.dir, folder.StudyFile(c.dir)) {
		return nil //nolint:nilerr // a folder that cannot be found is not this one
	}
	asked, err := folder.Study(c.dir)
	if err != nil {
		return err
	}
	offered := c.pointsByKey()
	for _, want := range asked.Points {
		p := offered[folder.PointKey(want)]
		if p != nil && (p.Horizon < want.Horizon || p.Replicas < want.Replicas) {
			return input.Errorf("%s has been extended to %d replicas and the horizon %s, and its shards have not; "+
				"`mgsim submit` or `mgsim resume` goes on", c.dir, want.Replicas, progress.Count(want.Horizon))
		}
	}
	return nil
}

// join plans the folder that holds the replicas of all parts, and refuses a replica that appears twice.
func join(parts []*campaign, out string) (*campaign, error) {
	merged := newCampaign(parts[0].study, out, folder.Plan{})
	merged.loaders = parts[0].loaders
	for i, p := range merged.points {
		owners := map[folder.ReplicaID]*campaign{}
		replicas := map[uint64]int{} // by seed
		for _, part := range parts {
			for _, id := range part.points[i].ids {
				other := owners[id]
				if other != nil && !dealtDifferently(other, part, i) {
					return nil, input.Errorf("replica %d of seed %d appears twice, in %s and in %s; "+
						"name each shard once, and give separate runs different seeds",
						id.Replica, id.Seed, other.dir, part.dir)
				}
				owners[id] = part
			}
			for _, s := range part.points[i].seeds() {
				replicas[s.Seed] = max(replicas[s.Seed], s.Replicas)
			}
		}
		p.Horizon, p.Replicas = parts[0].points[i].Horizon, replicas[p.Seed]
		delete(replicas, p.Seed)
		for _, seed := range slices.Sorted(maps.Keys(replicas)) {
			p.plan.Merged = append(p.plan.Merged, folder.SeedRange{Seed: seed, Replicas: replicas[seed]})
		}
	}
	return merged, nil
}

// firstShard returns the shard that this campaign takes to have replica 0 of its i-th point.
func (c *campaign) firstShard(i int) int {
	return c.plan.Points[folder.PointKey(c.study.Points[i])].First
}

// dealtDifferently reports whether two shards of one sweep disagree on who has the replicas
// of its i-th point, as they may if one began before the sweep gained values and one after.
// A replica that both have done is the same in both, and counts once.
func dealtDifferently(a, b *campaign, i int) bool {
	siblings := a.plan.Shard.Count == b.plan.Shard.Count && a.plan.Shard != b.plan.Shard
	return siblings && a.firstShard(i) != b.firstShard(i)
}

// findGaps names the shards that are missing and the parts that are not finished.
func findGaps(parts []*campaign, merged *campaign) string {
	const mostNamed = 50 // a screenful
	var gaps []string
	for i, p := range merged.points {
		for _, gap := range gapsOfPoint(parts, i, p) {
			if slices.Contains(gaps, gap) {
				continue
			}
			if len(gaps) == mostNamed {
				return strings.Join(gaps, "; ") + "; and more"
			}
			gaps = append(gaps, gap)
		}
	}
	return strings.Join(gaps, "; ")
}

// gapsOfPoint is findGaps for the i-th point. It may name a gap many times.
func gapsOfPoint(parts []*campaign, i int, merged *point) []string {
	var gaps []string
	present := map[folder.ReplicaID]bool{}
	finest := map[uint64]*campaign{} // by seed, the part that is one of the most shards
	disagree := false
	for _, part := range parts {
		p := part.points[i]
		for _, id := range p.ids {
			present[id] = true
		}
		if !p.complete() {
			gaps = append(gaps, part.dir+" is not finished (`mgsim resume` goes on with it)")
		}
		for _, s := range p.seeds() {
			other := finest[s.Seed]
			if other == nil || part.plan.Shard.Count > other.plan.Shard.Count {
				finest[s.Seed] = part
			}
			disagree = disagree || dealtDifferently(finest[s.Seed], part, i)
		}
	}
	for _, s := range merged.seeds() {
		count, first := max(finest[s.Seed].plan.Shard.Count, 1), finest[s.Seed].firstShard(i)
		for replica := range s.Replicas {
			switch {
			case present[folder.ReplicaID{Seed: s.Seed, Replica: replica}]:
			case disagree:
				gaps = append(gaps, "the shards have dealt the sweep's replicas differently, "+
					"so some were left out (`mgsim resume` does them in the merged folder)")
			default:
				shard := folder.Shard{Index: (first + replica) % count, Count: count}
				gaps = append(gaps, fmt.Sprintf("%v of seed %d is missing", shard, s.Seed))
			}
		}
	}
	return gaps
}
