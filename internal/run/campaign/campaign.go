// Package campaign runs the replicas of a scenario or a sweep over workers, and
// keeps their work in a folder from which it can be resumed, extended and merged.
//
// A campaign goes through three steps. It admits its folder: it reads what is there,
// and refuses work that it would spoil. It settles the folder, which then describes
// the campaign. Only then does it add checkpoints and publish results.
package campaign

import (
	"bytes"
	"io"
	"os"
	"path/filepath"
	"slices"

	"mgsim/engine"
	"mgsim/internal/base/atomicfile"
	"mgsim/internal/base/input"
	"mgsim/internal/base/parallel"
	"mgsim/internal/run/folder"
	"mgsim/internal/run/scenario"
)

// maxJobs limits the replicas of all points together, whose counts stay in memory.
const maxJobs = 1_000_000

// campaign is a study in its folder.
type campaign struct {
	study   *scenario.Study
	dir     string
	plan    folder.Plan
	points  []*point // one for each of study.Points
	loaders int      // goroutines that read and write the folder; 0 for one on each CPU
}

// newCampaign returns a campaign whose points have no folders yet; see locatePoints.
func newCampaign(study *scenario.Study, dir string, plan folder.Plan) *campaign {
	own := *study
	own.Points = slices.Clone(study.Points) // the folder may give them other names
	c := &campaign{study: &own, dir: dir, plan: plan}
	for _, p := range own.Points {
		c.points = append(c.points, &point{Scenario: *p.Scenario, hash: p.Hash(), plan: folder.Plan{Until: plan.Until}})
	}
	return c
}

// locatePoints gives each point its folder and its share of the replicas, by the plan.
func (c *campaign) locatePoints() {
	for i, p := range c.points {
		p.dir = filepath.Join(c.dir, c.study.Points[i].Folder)
		p.plan.Shard = c.plan.ShardOf(c.study.Points[i])
		p.inSweep = c.sweep()
	}
}

// Check refuses a study that cannot be run.
func Check(study *scenario.Study) error {
	jobs := 0
	for _, p := range study.Points {
		if _, err := engine.Levels(specOf(p.Scenario)); err != nil {
			return err
		}
		jobs += p.Replicas
		if jobs > maxJobs {
			return input.Errorf("sweep: its points have more than %d replicas in all, which is the limit; "+
				"lower run.replicas", maxJobs)
		}
	}
	return study.CheckStable()
}

func (c *campaign) sweep() bool { return len(c.study.Keys) > 0 }

func (c *campaign) complete() bool {
	return !slices.ContainsFunc(c.points, func(p *point) bool { return !p.complete() })
}

// eachPoint calls do for all points, on all loaders.
func (c *campaign) eachPoint(do func(*point) error) error {
	return parallel.Each(len(c.points), c.loaders, func(i int) error { return do(c.points[i]) })
}

// open locks, admits and settles the folder. Each further check is made under the
// lock, before anything changes.
func (c *campaign) open(log io.Writer, further ...func() error) (unlock func(), err error) {
	unlock, err = folder.Lock(c.dir)
	if err != nil {
		return nil, err
	}
	settle := func() error { return c.settle(log) }
	for _, step := range append(further, c.admit, settle) {
		if err := step(); err != nil {
			unlock()
			return nil, err
		}
	}
	return unlock, nil
}

// admit loads the folder, and refuses one that holds other work. It changes no file.
func (c *campaign) admit() error {
	stored, err := folder.ReadPlan(c.dir)
	if err != nil {
		return err
	}
	otherShard := stored.Format > 0 && stored.Shard != c.plan.Shard
	if c.sweep() {
		if otherShard {
			return c.refuseShard(stored.Shard)
		}
		if err := c.admitSweep(stored); err != nil {
			return err
		}
	}
	c.locatePoints()
	if err := c.eachPoint((*point).claim); err != nil {
		return err
	}
	if otherShard && c.points[0].found.HasWork() {
		return c.refuseShard(stored.Shard)
	}
	if err := load(c.points, c.loaders); err != nil {
		return err
	}
	return c.eachPoint((*point).checkHorizon)
}

func (c *campaign) refuseShard(stored folder.Shard) error {
	return input.Errorf("%s holds %v, not %v; give each shard a folder of its own with --out, "+
		"and join them with `mgsim merge`", c.dir, stored, c.plan.Shard)
}

// admitSweep refuses a sweep that lacks a point of the folder's, and places the points.
func (c *campaign) admitSweep(stored folder.Plan) error {
	if folder.Has(c.dir, folder.ScenarioFile) {
		return folder.Taken(c.dir, "it holds a single run, and this is a sweep")
	}
	old, err := c.storedSweep(stored)
	if err != nil {
		return err
	}
	if old != nil {
		kept := c.pointsByKey()
		for _, p := range old.Points {
			if kept[folder.PointKey(p)] == nil {
				return folder.Taken(c.dir, "its sweep has the point "+p.Folder+", and this one has not")
			}
		}
	}
	if c.plan.Points == nil {
		c.plan.Points = stored.Points
	}
	c.plan.Place(c.study, old)
	return nil
}

// storedSweep returns the sweep that the folder has held so far, or nil.
func (c *campaign) storedSweep(stored folder.Plan) (*scenario.Study, error) {
	own, err := c.study.TOML()
	if err != nil {
		return nil, err
	}
	text, err := os.ReadFile(filepath.Join(c.dir, folder.SweepFile))
	switch {
	case os.IsNotExist(err) && stored.Format == 0:
		return nil, nil
	case os.IsNotExist(err), bytes.Equal(text, own): // the file was lost, or parsing it would tell nothing new
		return c.study, nil
	}
	return folder.Study(c.dir)
}

func (c *campaign) pointsByKey() map[string]*point {
	points := map[string]*point{}
	for i, p := range c.points {
		points[folder.PointKey(c.study.Points[i])] = p
	}
	return points
}

// settle makes the folder describe the campaign.
func (c *campaign) settle(log io.Writer) error {
	if c.sweep() {
		text, err := c.study.TOML()
		if err != nil {
			return err
		}
		// The plan comes first, so that the sweep never has a point without a place.
		if err := c.plan.Write(c.dir); err != nil {
			return err
		}
		if err := atomicfile.Write(filepath.Join(c.dir, folder.SweepFile), text); err != nil {
			return err
		}
	}
	c.reportDamage(log)
	return c.eachPoint(func(p *point) error {
		if c.plan.Until != nil {
			p.Horizon = p.firstRound()
		}
		if c.sweep() && !p.found.HasWork() {
			return nil // a large sweep starts sooner if a point gets its folder when its turn comes
		}
		return p.settle()
	})
}

func (c *campaign) reportDamage(log io.Writer) {
	for _, p := range c.points {
		for _, d := range p.damage {
			warn(log, "checkpoint %s is %v; the previous generation is used, or else its replica starts again",
				d.Path, d.Err)
		}
	}
}
