package campaign

// The shards of a cluster job run in sub-folders of the job's folder. Work passes both
// ways between them and the folder itself, so none is done twice.

import (
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"

	"mgsim/internal/base/parallel"
	"mgsim/internal/run/folder"
	"mgsim/internal/run/scenario"
)

// shards returns the shards in the campaign's folder that have begun.
func (c *campaign) shards(log io.Writer) ([]*campaign, error) {
	dir := filepath.Join(c.dir, folder.ShardsDir)
	entries, _ := os.ReadDir(dir) // most folders have none
	shards := make([]*campaign, len(entries))
	err := parallel.Each(len(entries), c.loaders, func(i int) (err error) {
		shardDir := filepath.Join(dir, entries[i].Name())
		if folder.Has(shardDir, folder.StudyFile(shardDir)) {
			shards[i], err = describe(shardDir)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	shards = slices.DeleteFunc(shards, func(shard *campaign) bool { return shard == nil })
	return shards, loadAll(shards, c.loaders, log)
}

// transfer is a replica that is further in another folder, with its places in the two points.
type transfer struct {
	from, to           *point
	fromIndex, toIndex int
}

// transfersFrom lists the replicas that other campaigns have taken further, but not
// beyond the horizon. Of several that have one replica, it takes the furthest.
func (c *campaign) transfersFrom(others []*campaign) []transfer {
	sources := map[string][]*point{}
	for _, other := range others {
		for key, p := range other.pointsByKey() {
			sources[key] = append(sources[key], p)
		}
	}
	var transfers []transfer
	for n, to := range c.points {
		best := map[folder.ReplicaID]transfer{}
		for _, from := range sources[folder.PointKey(c.study.Points[n])] {
			for i, id := range from.ids {
				time := from.tallies[i].Time
				if from.hash == to.hash && time <= to.Horizon && time > best[id].time() {
					best[id] = transfer{from: from, fromIndex: i}
				}
			}
		}
		for i, id := range to.ids {
			t := best[id]
			if t.time() > to.tallies[i].Time {
				t.to, t.toIndex = to, i
				transfers = append(transfers, t)
			}
		}
	}
	return transfers
}

// time returns how far the replica is where it comes from; 0 for no transfer.
func (t transfer) time() float64 {
	if t.from == nil {
		return 0
	}
	return t.from.tallies[t.fromIndex].Time
}

// copyFrom takes the checkpoints that are further in other campaigns.
func (c *campaign) copyFrom(others ...*campaign) error {
	transfers := c.transfersFrom(others)
	receives := map[*point]bool{}
	for _, t := range transfers {
		receives[t.to] = true
		t.to.earlierStream = t.to.earlierStream || t.from.earlierStream
	}
	err := c.eachPoint(func(p *point) error {
		if receives[p] {
			return p.settle()
		}
		return nil
	})
	if err != nil {
		return err
	}
	return parallel.Each(len(transfers), c.loaders, func(i int) error {
		t := transfers[i]
		record, _, err := t.from.store().Load(t.from.ids[t.fromIndex])
		if err != nil || record == nil || record.Tally.Time > t.to.Horizon { // its owner may have gone on
			return err
		}
		t.to.tallies[t.toIndex] = record.Tally
		return t.to.store().Save(record)
	})
}

// absorbShards takes over the work of a cluster job, which must not be running.
func (c *campaign) absorbShards(log io.Writer) error {
	shards, err := c.shards(log)
	if err != nil {
		return err
	}
	return c.copyFrom(shards...)
}

// checkShardsIdle refuses a folder in which a task of a cluster job is at work.
func (c *campaign) checkShardsIdle() error {
	entries, _ := os.ReadDir(filepath.Join(c.dir, folder.ShardsDir)) // most folders have none
	for _, entry := range entries {
		dir := filepath.Join(c.dir, folder.ShardsDir, entry.Name())
		if folder.Locked(dir) {
			return folder.InUse(dir)
		}
	}
	return nil
}

// Prepare makes a folder ready for a cluster job of a study in so many shards. It
// refuses what a shard would refuse, and gives each the work that the folder has.
func Prepare(study *scenario.Study, dir string, count int, log io.Writer) error {
	if err := Check(study); err != nil {
		return err
	}
	loaders, err := loadersFor(study, 0)
	if err != nil {
		loaders = 1 // the memory that counts is the nodes', not this machine's
	}
	// All shards of a sweep must deal its replicas alike, so each gets the places of one
	// that has run before, or else of the first.
	var places map[string]folder.Place
	shardDir := func(i int) string { return filepath.Join(dir, folder.ShardsDir, strconv.Itoa(i)) }
	newShard := func(i int) *campaign {
		plan := folder.Plan{Shard: folder.NewShard(i, count), Points: places}
		shard := newCampaign(study, shardDir(i), plan)
		shard.loaders = loaders
		return shard
	}
	leader := newShard(0)
	for i := range count {
		if folder.Has(shardDir(i), folder.SweepFile) {
			leader = newShard(i)
			break
		}
	}
	if err := leader.admit(); err != nil {
		return err
	}
	if count > 1 {
		places = leader.plan.Points
	}
	for i := range count {
		if err := newShard(i).admit(); err != nil {
			return err
		}
	}

	whole := newCampaign(study, dir, folder.Plan{})
	whole.loaders = loaders
	unlock, err := whole.open(log, whole.checkShardsIdle)
	if err != nil {
		return err
	}
	defer unlock()
	if done, _ := whole.amounts(); done == 0 && !whole.sweep() {
		return nil // there are neither places nor work to hand out
	}
	for i := range count {
		if err := newShard(i).receive(whole, log); err != nil {
			return err
		}
	}
	return nil
}

// receive settles a shard's folder, and gives it its share of the work in the whole.
func (c *campaign) receive(whole *campaign, log io.Writer) error {
	unlock, err := c.open(log)
	if err != nil {
		return err
	}
	defer unlock()
	return c.copyFrom(whole)
}
