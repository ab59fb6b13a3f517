package campaign

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"sync"
	"sync/atomic"
	"time"
	"weak"

	"golang.org/x/sync/errgroup"

	"mgsim/engine"
	"mgsim/internal/present/progress"
	"mgsim/internal/run/folder"
)

// patience is how long a stop waits for a worker that is deep in a very large
// block. Its replica then keeps the last checkpoint.
const patience = time.Second

// pool takes the unfinished replicas of all points to their horizons. Each worker
// is a pair of goroutines: one simulates and hands over copies of its state, and
// the other writes them. Replicas take turns, so that a run that is stopped has
// estimates from all of them, and all end at about the same time.
type pool struct {
	*campaign
	Options
	kernel string

	tasks    []*task
	jobs     int
	waiting  chan job // closed when all are finished
	began    time.Time
	finished atomic.Int64 // jobs
	saved    atomic.Int64 // checkpoints
	blocked  chan error   // tells the watcher of a checkpoint that was passed over
	workers  []*worker
}

// job is one replica of a point.
type job struct {
	*task
	index   int            // in the point's ids and tallies
	unsaved *folder.Record // where its last turn ended, if the checkpoint was blocked then
}

// task is a point that has work to do.
type task struct {
	*point
	settled func() error // makes the point's folder, once
	left    atomic.Int64 // unfinished replicas

	building sync.Mutex
	built    weak.Pointer[engine.Engine]
}

// sharedEngine returns the engine that the point's workers share. It lives only while one of them
// holds it, since the tables of all points of a sweep may not fit in memory.
func (t *task) sharedEngine() (*engine.Engine, error) {
	t.building.Lock()
	defer t.building.Unlock()
	if e := t.built.Value(); e != nil {
		return e, nil
	}
	e, err := engine.New(specOf(&t.Scenario))
	t.built = weak.Make(e)
	return e, err
}

// newPool queues the unfinished replicas, those that have done least first.
func newPool(c *campaign, kernel string, o Options) *pool {
	p := &pool{campaign: c, Options: o, kernel: kernel, blocked: make(chan error, 1)}
	var jobs []job
	for _, pt := range c.points {
		if pt.complete() {
			continue
		}
		t := &task{point: pt, settled: sync.OnceValue(pt.settle)}
		p.tasks = append(p.tasks, t)
		for i, tally := range pt.tallies {
			if tally.Time < pt.Horizon {
				jobs = append(jobs, job{task: t, index: i})
				t.left.Add(1)
			}
		}
	}
	shareDone := func(j job) float64 { return j.tallies[j.index].Time / j.Horizon }
	slices.SortStableFunc(jobs, func(a, b job) int { return cmp.Compare(shareDone(a), shareDone(b)) })
	p.jobs, p.waiting = len(jobs), make(chan job, len(jobs))
	for _, j := range jobs {
		p.waiting <- j
	}
	return p
}

// run returns when all jobs are finished, ctx has ended and the states are saved, or a worker fails.
func (p *pool) run(ctx context.Context) error {
	if p.jobs == 0 {
		return nil
	}
	workers, err := p.countWorkers()
	if err != nil {
		return err
	}
	p.began = time.Now()
	pacer := newPacer(workers, cmp.Or(p.Every, time.Minute), p.began)
	for range workers {
		p.workers = append(p.workers, &worker{pool: p, schedule: pacer.schedule(), states: make(chan handover, 1)})
	}
	watcher := p.watch()
	group, ctx := errgroup.WithContext(ctx)
	abandon, giveUp := context.WithCancel(context.Background())
	context.AfterFunc(ctx, func() { time.AfterFunc(patience, giveUp) })
	for _, w := range p.workers {
		go w.work(ctx, abandon)
		group.Go(func() error { return w.save(abandon) })
	}
	err = group.Wait()
	watcher.stop()
	if err != nil {
		return fmt.Errorf("%w; the checkpoints written before are intact, so mend this and run the command again", err)
	}
	return nil
}

// countWorkers returns the workers that have both a job and memory, and tells of the others.
func (p *pool) countWorkers() (int, error) {
	var d demand
	for _, t := range p.tasks {
		if err := d.add(&t.Scenario, int(t.left.Load())); err != nil {
			return 0, err
		}
	}
	asked := orAllCPUs(p.Workers)
	workers, why, err := fitWorkers(min(asked, p.jobs), d.toSimulate(statesToSave))
	if err != nil {
		return 0, err
	}
	if why != "" {
		warn(p.Log, "%s", why)
		return workers, nil
	}
	done, _ := p.amounts()
	laterRound := p.Until != nil && done > 0
	if !laterRound {
		p.tellOfIdleWorkers(asked)
	}
	return workers, nil
}

// tellOfIdleWorkers says if the run has fewer replicas than workers, and which flags fill them.
func (p *pool) tellOfIdleWorkers(workers int) {
	replicas := 0
	for _, pt := range p.points {
		replicas += len(pt.ids)
	}
	if replicas >= workers {
		return
	}
	first := p.tasks[0]
	enough := (workers*max(p.Shard.Count, 1) + len(p.points) - 1) / len(p.points)
	cure := fmt.Sprintf("--replicas %d fills them", enough)
	if p.Until == nil && !p.sweep() {
		horizon := math.Ceil(first.Horizon * float64(first.Replicas) / float64(enough))
		cure += fmt.Sprintf(", and in a new run --horizon %s then keeps the total length", progress.Count(horizon))
	}
	fmt.Fprintf(p.Log, "note: %d of %d workers will idle, since each needs a replica of its own; %s\n",
		workers-replicas, workers, cure)
}

// turn returns how long a replica may keep a worker while others wait: half of its share of the
// time so far, so that turns grow rarer as the run goes on.
func (p *pool) turn(loading time.Duration) time.Duration {
	const (
		shortest   = 200 * time.Millisecond
		longest    = 10 * time.Minute
		perLoading = 100 // so that changing replicas costs about 1% of the time
	)
	share := time.Since(p.began) / time.Duration(p.jobs) * time.Duration(len(p.workers))
	return max(min(share/2, longest), perLoading*loading, shortest)
}
