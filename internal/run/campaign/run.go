package campaign

import (
	"context"
	"fmt"
	"io"
	"slices"
	"time"

	"mgsim/engine"
	"mgsim/internal/analysis/estimate"
	"mgsim/internal/base/parallel"
	"mgsim/internal/run/folder"
	"mgsim/internal/run/result"
	"mgsim/internal/run/scenario"
)

// Options say how to run. Only Shard and Until bear on the result.
type Options struct {
	Workers int           // 0 for the CPUs that the process is given
	Every   time.Duration // between checkpoints; 0 for a minute
	Log     io.Writer     // for progress and warnings
	Shard   folder.Shard
	Until   *folder.Until
}

// Outcome is the state in which a command leaves a folder.
type Outcome struct {
	Dir      string
	Sweep    bool
	Complete bool
	Points   []PointResult
}

// PointResult is the result of a single run, or of one point of a sweep.
type PointResult struct {
	Folder   string             `json:"folder"`
	Values   map[string]string  `json:"values"` // of the swept keys
	Result   *result.Result     `json:"result"` // nil for a point that has not begun, or that a stop passed over
	Scenario *scenario.Scenario `json:"-"`
}

// Run does the work of a study that its folder still lacks. When ctx ends, it
// saves and returns an outcome that is not complete.
func Run(ctx context.Context, study *scenario.Study, dir string, o Options) (*Outcome, error) {
	kernel, err := engine.DefaultKernel()
	if err != nil {
		return nil, err
	}
	if o.Until != nil {
		if o.Until, err = prepareUntil(*o.Until, study, o.Shard); err != nil {
			return nil, err
		}
	}
	if err := Check(study); err != nil {
		return nil, err
	}
	c := newCampaign(study, dir, folder.Plan{Shard: o.Shard, Until: o.Until})
	if c.loaders, err = loadersFor(study, o.Workers); err != nil {
		return nil, err
	}
	unlock, err := c.open(o.Log, c.checkShardsIdle)
	if err != nil {
		return nil, err
	}
	defer unlock()
	if err := c.absorbShards(o.Log); err != nil {
		return nil, err
	}
	c.noteEarlierStream(o.Log)
	preparing, stopPreparing := context.WithCancel(ctx)
	defer stopPreparing()
	replicas := len(c.points[0].ids)
	defer time.AfterFunc(prepareAfter, func() { estimate.Prepare(preparing, replicas) }).Stop()
	for {
		if err := newPool(c, kernel, o).run(ctx); err != nil {
			return nil, err
		}
		if o.Until == nil || !c.complete() {
			return c.conclude(o.Log)
		}
		more, err := c.nextRound(o.Log)
		if err != nil {
			return nil, err
		}
		if !more || ctx.Err() != nil {
			return c.conclude(o.Log)
		}
	}
}

// prepareAfter is how long a run must have lasted for it to prepare all that its intervals may need. A
// shorter one makes only what they do need.
const prepareAfter = 300 * time.Millisecond

// noteEarlierStream tells the user if the work that is left goes on from another stream version.
func (c *campaign) noteEarlierStream(log io.Writer) {
	if slices.ContainsFunc(c.points, func(p *point) bool { return p.earlierStream && !p.complete() }) {
		fmt.Fprintf(log, "note: an earlier release began this run, and it goes on with stream version %d; "+
			"the result is as valid, but a fresh run with the same seed would not repeat it\n", engine.StreamVersion)
	}
}

// Recall returns the study and the options with which Run goes on with the work in a
// folder. The overrides are as for --set.
func Recall(dir string, o Options, sets ...string) (*scenario.Study, Options, error) {
	plan, err := folder.ReadPlan(dir)
	if err != nil {
		return nil, o, err
	}
	o.Shard, o.Until = plan.Shard, plan.Until
	if plan.Until != nil && plan.Until.Horizon > 0 { // scenario.toml has only that of the latest round
		sets = append([]string{fmt.Sprint("run.horizon=", plan.Until.Horizon)}, sets...)
	}
	study, err := folder.Study(dir, sets...)
	return study, o, err
}

// stopBudget is how long a stopped sweep goes on writing results. A stop must be prompt;
// the points that it passes over have their checkpoints, and get results from the next run.
const stopBudget = 250 * time.Millisecond

// conclude publishes the results at the end of a run, or when it is stopped.
func (c *campaign) conclude(log io.Writer) (*Outcome, error) {
	if c.sweep() && !c.complete() {
		return c.publishAll(log, time.Now().Add(stopBudget))
	}
	return c.publishAll(log, time.Time{})
}

// publishAll publishes the results of the points, until the deadline if that is not zero.
// A result that cannot be written is an error only if it is the final one.
func (c *campaign) publishAll(log io.Writer, deadline time.Time) (*Outcome, error) {
	o, err := c.outcome(func(p *point) (*result.Result, error) {
		if !deadline.IsZero() && time.Now().After(deadline) {
			return nil, nil
		}
		return p.publish()
	})
	if err != nil {
		return nil, err
	}
	for _, p := range c.points {
		if p.unwritten != nil && o.Complete {
			return nil, fmt.Errorf("%w; the checkpoints hold all the work, so mend this and run `mgsim resume %s`",
				p.unwritten, c.dir)
		}
		if p.unwritten != nil {
			warn(log, "%v; the checkpoints hold all the work", p.unwritten)
		}
	}
	return o, nil
}

// outcome collects the results, each through get.
func (c *campaign) outcome(get func(*point) (*result.Result, error)) (*Outcome, error) {
	o := &Outcome{Dir: c.dir, Sweep: c.sweep(), Complete: c.complete(), Points: make([]PointResult, len(c.points))}
	err := parallel.Each(len(c.points), c.loaders, func(i int) (err error) {
		p, swept := c.points[i], c.study.Points[i]
		o.Points[i] = PointResult{Folder: swept.Folder, Values: map[string]string{}, Scenario: &p.Scenario}
		for k, key := range c.study.Keys {
			o.Points[i].Values[key] = swept.Values[k]
		}
		if !c.sweep() || p.furthest() > 0 {
			o.Points[i].Result, err = get(p)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	return o, nil
}

func warn(log io.Writer, format string, args ...any) {
	fmt.Fprintln(log, "warning:", fmt.Sprintf(format, args...))
}
