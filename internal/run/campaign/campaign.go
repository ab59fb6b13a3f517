package campaign

import (
	"context"
	"io"
	"path/filepath"
	"slices"
	"time"

	"mgsim/engine"
	"mgsim/internal/base/atomicfile"
	"mgsim/internal/base/input"
	"mgsim/internal/run/folder"
	"mgsim/internal/run/result"
	"mgsim/internal/run/scenario"
)

// Options say how to run. Only Shard and Until bear on the result.
type Options struct {
	Workers int           // 0 for the CPUs that the process is given
	Every   time.Duration // between checkpoints; 0 for a minute
	Log     io.Writer     // for progress and warnings
	Shard   Shard
	Until   *Until
}

// Outcome is the state in which a command leaves a folder.
type Outcome struct {
	Dir      string
	Sweep    bool
	Complete bool
	Points   []PointResult
}

// PointResult is the result of a plain run, or of one point of a sweep.
type PointResult struct {
	Folder   string             `json:"folder"`
	Values   map[string]string  `json:"values"` // of the swept keys
	Result   *result.Result     `json:"result"` // nil for a point that has not begun, or that a stop passed over
	Scenario *scenario.Scenario `json:"-"`
}

// maxJobs limits the replicas of all points together, whose counts stay in memory.
const maxJobs = 1_000_000

// campaign is a study in its folder.
type campaign struct {
	study  *scenario.Study
	dir    string
	plan   Plan
	points []*point
}

func newCampaign(study *scenario.Study, dir string, p Plan) *campaign {
	c := &campaign{study: study, dir: dir, plan: p}
	for i, sp := range study.Points {
		own := p
		own.Shard = p.Shard.ofPoint(i)
		c.points = append(c.points, &point{Scenario: *sp.Scenario, dir: filepath.Join(dir, sp.Folder), plan: own})
	}
	return c
}

// Check refuses a study that cannot be run.
func Check(study *scenario.Study) error {
	jobs := 0
	for _, p := range study.Points {
		if _, err := engine.Levels(specOf(p.Scenario)); err != nil {
			return err
		}
		if jobs += p.Replicas; jobs > maxJobs {
			return input.Errorf("sweep: its points have more than %d replicas in all, which is the limit; lower run.replicas", maxJobs)
		}
	}
	return study.CheckStable()
}

func (c *campaign) sweep() bool { return len(c.study.Keys) > 0 }

// open locks the folder, refuses one that holds other work, and then makes it
// describe the campaign.
func (c *campaign) open(log io.Writer) (unlock func(), err error) {
	if err := Check(c.study); err != nil {
		return nil, err
	}
	if unlock, err = folder.Lock(c.dir); err != nil {
		return nil, err
	}
	if err = c.admit(); err == nil {
		err = c.settle(log)
	}
	if err != nil {
		unlock()
		return nil, err
	}
	return unlock, nil
}

func (c *campaign) admit() error {
	if old, err := ReadPlan(c.dir); err != nil {
		return err
	} else if old.Format > 0 && old.Shard != c.plan.Shard && (c.sweep() || hasWork(c.dir)) {
		return input.Errorf("%s holds %v, not %v; give each shard a folder of its own with --out, and join them with `mgsim merge`",
			c.dir, old.Shard, c.plan.Shard)
	}
	if c.sweep() && folder.Has(c.dir, result.ScenarioFile) {
		return folder.Taken(c.dir, "it holds a single run, and this is a sweep")
	}
	if c.sweep() && folder.Has(c.dir, folder.SweepFile) {
		old, err := folder.Study(c.dir)
		if err != nil {
			return err
		}
		kept := map[string]bool{}
		for _, p := range c.study.Points {
			kept[p.Folder] = true
		}
		if i := slices.IndexFunc(old.Points, func(p scenario.Point) bool { return !kept[p.Folder] }); i >= 0 {
			return folder.Taken(c.dir, "its sweep has the point "+old.Points[i].Folder+", and this one has not")
		}
	}
	for _, p := range c.points {
		if c.sweep() && folder.Locked(p.dir) {
			return folder.InUse(p.dir)
		}
		if err := p.admit(); err != nil {
			return err
		}
	}
	return nil
}

func (c *campaign) settle(log io.Writer) error {
	if c.sweep() {
		text, err := c.study.TOML()
		if err == nil {
			err = c.plan.write(c.dir)
		}
		if err == nil {
			err = atomicfile.Write(filepath.Join(c.dir, folder.SweepFile), text)
		}
		if err != nil {
			return err
		}
	}
	for _, p := range c.points {
		p.reportDamage(log)
		if c.plan.Until != nil {
			p.Horizon = c.plan.Until.first(p)
		}
		// The points of a large sweep get their folders when their turn comes.
		if !c.sweep() || hasWork(p.dir) {
			if err := p.settle(); err != nil {
				return err
			}
		}
	}
	return nil
}

// outcome collects the results, each through get.
func (c *campaign) outcome(get func(*point) (*result.Result, error)) (*Outcome, error) {
	o := &Outcome{Dir: c.dir, Sweep: c.sweep(), Complete: true}
	for i, p := range c.points {
		r := PointResult{Folder: c.study.Points[i].Folder, Values: map[string]string{}, Scenario: &p.Scenario}
		for k, key := range c.study.Keys {
			r.Values[key] = c.study.Points[i].Values[k]
		}
		if !c.sweep() || p.furthest() > 0 {
			var err error
			if r.Result, err = get(p); err != nil {
				return nil, err
			}
		}
		o.Points, o.Complete = append(o.Points, r), o.Complete && p.complete()
	}
	return o, nil
}

// Run does the work of a study that its folder still lacks. When ctx ends, it
// saves and returns an outcome that is not complete.
func Run(ctx context.Context, study *scenario.Study, dir string, o Options) (*Outcome, error) {
	k, err := engine.DefaultKernel()
	if err != nil {
		return nil, err
	}
	if o.Until != nil {
		if o.Until, err = o.Until.prepare(study, o.Shard); err != nil {
			return nil, err
		}
	}
	c := newCampaign(study, dir, Plan{Shard: o.Shard, Until: o.Until})
	unlock, err := c.open(o.Log)
	if err != nil {
		return nil, err
	}
	defer unlock()
	if err := c.absorbShards(o.Log); err != nil {
		return nil, err
	}
	for more := true; more; {
		if err := newPool(c, k, o).run(ctx); err != nil {
			return nil, err
		}
		if o.Until == nil {
			break
		}
		if more, err = o.Until.nextRound(c, o.Log); err != nil {
			return nil, err
		}
		more = more && ctx.Err() == nil
	}
	// A stop must be prompt. The points that it passes over have their checkpoints,
	// and get their results from the next run.
	hurry := time.Now().Add(patience / 4)
	stopped := slices.ContainsFunc(c.points, func(p *point) bool { return !p.complete() })
	return c.outcome(func(p *point) (*result.Result, error) {
		if stopped && c.sweep() && time.Now().After(hurry) {
			return nil, nil
		}
		return p.publish()
	})
}

// Resume is Run for the study and the options that a folder holds, with overrides as for --set.
func Resume(ctx context.Context, dir string, o Options, sets ...string) (*Outcome, error) {
	p, err := ReadPlan(dir)
	if err != nil {
		return nil, err
	}
	if o.Shard, o.Until = p.Shard, p.Until; p.Until != nil {
		sets = append(p.Until.sets(), sets...)
	}
	study, err := folder.Study(dir, sets...)
	if err != nil {
		return nil, err
	}
	return Run(ctx, study, dir, o)
}
