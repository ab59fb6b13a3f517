package campaign

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"mgsim/engine"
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

	began    time.Time
	jobs     int
	waiting  chan job // closed when all are finished
	finished atomic.Int64
	saved    atomic.Int64
	round    atomic.Int64    // a change asks each worker for a checkpoint
	done     []atomic.Uint64 // by worker, as float64: the time that it has added
}

// job is one replica of a point.
type job struct {
	*task
	index int
}

// task is a point that has work to do.
type task struct {
	*point
	settled func() error
	left    atomic.Int64 // unfinished replicas
}

// handover is a state on its way to the disk, or the fault that ended a worker.
type handover struct {
	job
	record *folder.Record
	final  bool // the replica is finished
	yield  bool // the worker has left the replica for another
	err    error
}

func newPool(c *campaign, k string, o Options) *pool {
	p := &pool{campaign: c, Options: o, kernel: k, began: time.Now()}
	var jobs []job
	for _, pt := range c.points {
		t := &task{point: pt, settled: sync.OnceValue(pt.settle)}
		for i, tally := range pt.tallies {
			if tally.Time < pt.Horizon {
				jobs = append(jobs, job{t, i})
				t.left.Add(1)
			}
		}
	}
	share := func(j job) float64 { return j.tallies[j.index].Time / j.Horizon }
	slices.SortStableFunc(jobs, func(a, b job) int { return cmp.Compare(share(a), share(b)) })
	p.jobs, p.waiting = len(jobs), make(chan job, len(jobs))
	for _, j := range jobs {
		p.waiting <- j
	}
	// GOMAXPROCS follows the affinity mask and the cgroup's quota.
	p.Workers = min(cmp.Or(o.Workers, runtime.GOMAXPROCS(0)), p.jobs)
	p.Every = cmp.Or(o.Every, time.Minute)
	p.done = make([]atomic.Uint64, p.Workers)
	return p
}

func (p *pool) run(ctx context.Context) error {
	if p.jobs == 0 {
		return nil
	}
	watcher := p.watch()
	group, ctx := errgroup.WithContext(ctx)
	abandon, gone := context.WithCancel(context.Background())
	context.AfterFunc(ctx, func() { time.AfterFunc(patience, gone) })
	for worker := range p.Workers {
		states := make(chan handover, 1)
		go p.work(ctx, abandon, worker, states)
		group.Go(func() error { return p.save(abandon, states) })
	}
	go p.askForCheckpoints(ctx)
	err := group.Wait()
	watcher.stop()
	if err != nil {
		return fmt.Errorf("%w; the checkpoints written before are intact, so mend this and run the command again", err)
	}
	return nil
}

// askForCheckpoints asks after 1, 2, 4, … seconds until the interval is reached,
// so that `status` soon has estimates, and a disk that fails does so in the evening.
func (p *pool) askForCheckpoints(ctx context.Context) {
	for wait := min(time.Second, p.Every); ; wait = min(2*wait, p.Every) {
		select {
		case <-ctx.Done():
			return
		case <-time.After(wait):
			p.round.Add(1)
		}
	}
}

// work simulates jobs until none is left or ctx ends.
func (p *pool) work(ctx, abandon context.Context, worker int, states chan<- handover) {
	defer close(states)
	var (
		current *task
		e       *engine.Engine
	)
	for ctx.Err() == nil {
		var h handover
		select {
		case h.job = <-p.waiting:
		case <-ctx.Done():
		}
		if h.task == nil {
			return
		}
		taken := time.Now()
		if h.task != current {
			if current, h.err = h.task, h.settled(); h.err == nil {
				e, h.err = engine.New(specOf(&h.Scenario))
			}
		}
		if h.err == nil {
			h.record, h.err = p.simulate(ctx, e, h.job, taken, &p.done[worker], states)
			h.final = h.err == nil && h.record.Tally.Time >= h.Horizon
			h.yield = !h.final
		}
		select {
		case states <- h:
		case <-abandon.Done():
		}
		if h.err != nil {
			return
		}
	}
}

// turn returns how long a replica may keep a worker while others wait: half of its
// share of the time so far, but long beside the time that it took to load.
func (p *pool) turn(loading time.Duration) time.Duration {
	share := time.Since(p.began) / time.Duration(2*p.jobs) * time.Duration(p.Workers)
	return max(min(share, 10*time.Minute), 100*loading, 200*time.Millisecond)
}

// simulate returns the replica's record at the horizon, or where ctx or its turn ended.
func (p *pool) simulate(ctx context.Context, e *engine.Engine, j job, taken time.Time,
	done *atomic.Uint64, states chan<- handover,
) (*folder.Record, error) {
	id, store := j.ids[j.index], j.store()
	saved, _, err := store.Load(id)
	if err != nil {
		return nil, err
	}
	var r *engine.Replica
	if saved == nil {
		r = e.Start(id.Seed, id.Replica)
	} else if r, err = e.Restore(saved.State); err != nil {
		return nil, fmt.Errorf("the checkpoint of replica %d in %s: %w", id.Replica, j.dir, err)
	}
	record := func(t engine.Tally) *folder.Record {
		return &folder.Record{Model: store.Model, Seed: id.Seed, Replica: id.Replica, Tally: t, State: r.State()}
	}
	before := math.Float64frombits(done.Load()) - max(r.Time(), 0)
	round, blocks, began := p.round.Load(), 1, time.Now()
	turnEnds := began.Add(p.turn(began.Sub(taken)))
	for !r.Advance(j.Horizon, blocks) {
		done.Store(math.Float64bits(before + max(r.Time(), 0)))
		select {
		case <-ctx.Done():
			return record(r.Tally()), nil
		default:
		}
		if asked := p.round.Load(); asked != round && len(states) == 0 { // a slow disk must not hold up the work
			round = asked
			states <- handover{job: j, record: record(r.Tally())}
		}
		now := time.Now()
		if now.After(turnEnds) && len(p.waiting) > 0 {
			return record(r.Tally()), nil
		}
		if now.Sub(began) < time.Millisecond/2 && blocks < 1<<20 { // look up about once a millisecond
			blocks *= 2
		}
		began = now
	}
	done.Store(math.Float64bits(before + j.Horizon))
	tally, err := r.Finish(j.Horizon)
	return record(tally), err
}

// save writes what one worker hands over, and the result of each point that it completes.
func (p *pool) save(abandon context.Context, states <-chan handover) error {
	for {
		var h handover
		select {
		case h = <-states:
		case <-abandon.Done():
			if len(states) > 0 {
				h = <-states
			}
		}
		if h.record == nil || h.err != nil {
			return h.err
		}
		if err := h.store().Save(h.record); err != nil {
			return err
		}
		p.saved.Add(1)
		h.tallies[h.index] = h.record.Tally
		if h.yield {
			p.waiting <- h.job // only now can another worker load it
		}
		if h.final && h.left.Add(-1) == 0 {
			if _, err := h.publish(); err != nil {
				return err
			}
		}
		if h.final && int(p.finished.Add(1)) == p.jobs {
			close(p.waiting)
		}
	}
}
