package campaign

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"mgsim/internal/run/folder"
	"mgsim/internal/run/scenario"
)

// shardsFolder is the sub-folder in which the shards of a cluster job run. Work
// passes both ways between them and the folder itself, so none is done twice.
const shardsFolder = "shards"

// shards returns the shards in the campaign's folder that have begun.
func (c *campaign) shards(log io.Writer) (shards []*campaign) {
	entries, _ := os.ReadDir(filepath.Join(c.dir, shardsFolder)) // most folders have none
	for _, entry := range entries {
		if shard, err := read(filepath.Join(c.dir, shardsFolder, entry.Name()), log); err == nil {
			shards = append(shards, shard)
		}
	}
	return shards
}

// ahead calls visit for each replica that another campaign has taken further, but
// not beyond the horizon, with the places of the replica in the two points.
func (c *campaign) ahead(other *campaign, visit func(p, from *point, i, j int) error) error {
	byFolder := map[string]*point{}
	for n, from := range other.points {
		byFolder[other.study.Points[n].Folder] = from
	}
	for n, p := range c.points {
		from := byFolder[c.study.Points[n].Folder]
		if from == nil || from.Hash() != p.Hash() {
			continue
		}
		for j, id := range from.ids {
			i, time := slices.Index(p.ids, id), from.tallies[j].Time
			if i < 0 || time <= p.tallies[i].Time || time > p.Horizon {
				continue
			}
			if err := visit(p, from, i, j); err != nil {
				return err
			}
		}
	}
	return nil
}

// borrow takes, in memory, the counts that are further in another campaign.
func (c *campaign) borrow(other *campaign) {
	_ = c.ahead(other, func(p, from *point, i, j int) error { // which cannot fail
		p.tallies[i] = from.tallies[j]
		return nil
	})
}

// copyFrom takes the checkpoints that are further in another campaign.
func (c *campaign) copyFrom(other *campaign) error {
	var (
		settled        *point
		source, target folder.Checkpoints
	)
	return c.ahead(other, func(p, from *point, i, j int) error {
		if p != settled {
			if err := p.settle(); err != nil {
				return err
			}
			settled, source, target = p, from.store(), p.store()
		}
		record, _, err := source.Load(from.ids[j])
		if err != nil || record == nil || record.Tally.Time > p.Horizon { // its owner may have gone on
			return err
		}
		p.tallies[i] = record.Tally
		return target.Save(record)
	})
}

// absorbShards takes over the work of a cluster job, which must not be running.
func (c *campaign) absorbShards(log io.Writer) error {
	for _, shard := range c.shards(log) {
		if folder.Locked(shard.dir) {
			return folder.InUse(shard.dir)
		}
		if err := c.copyFrom(shard); err != nil {
			return err
		}
	}
	return nil
}

// Prepare makes a folder ready for a cluster job of a study in some shards. It
// refuses what a shard would refuse, and gives each the work that the folder has.
func Prepare(study *scenario.Study, dir string, count int, log io.Writer) error {
	shards := make([]func() *campaign, count)
	for i := range shards {
		own := Plan{}
		if count > 1 {
			own.Shard = Shard{i, count}
		}
		shards[i] = func() *campaign { return newCampaign(study, filepath.Join(dir, shardsFolder, fmt.Sprint(i)), own) }
		if err := shards[i]().admit(); err != nil {
			return err
		}
	}
	whole := newCampaign(study, dir, Plan{})
	unlock, err := whole.open(log)
	if err != nil {
		return err
	}
	defer unlock()
	if done, _ := whole.amounts(); done == 0 {
		return nil
	}
	for _, fresh := range shards {
		shard := fresh()
		unlock, err := shard.open(log)
		if err == nil {
			err = shard.copyFrom(whole)
			unlock()
		}
		if err != nil {
			return err
		}
	}
	return nil
}
