package campaign

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"sync/atomic"
	"time"

	"mgsim/engine"
	"mgsim/internal/base/atomicfile"
	"mgsim/internal/run/folder"
)

// worker is one of a pool's pairs of goroutines: work, and save.
type worker struct {
	pool     *pool
	schedule *schedule
	states   chan handover // from work to save
	added    atomic.Uint64 // the time that it has simulated, as the bits of a float64
}

// handover is a state on its way to the disk, or the fault that ended a worker.
type handover struct {
	job
	record *folder.Record
	final  bool // the replica is finished
	yield  bool // the worker has left the replica for another
	last   bool // no later save will follow, since the replica is finished or the run stopped
	err    error
}

func (w *worker) timeAdded() float64 { return math.Float64frombits(w.added.Load()) }

// work simulates jobs until none is left or ctx ends.
func (w *worker) work(ctx, abandon context.Context) {
	defer close(w.states)
	var e *engine.Engine // held from job to job, which keeps it for the next of the same point
	for ctx.Err() == nil {
		var h handover
		select {
		case h.job = <-w.pool.waiting:
		case <-ctx.Done():
		}
		if h.task == nil {
			return
		}
		taken := time.Now()
		previous := e
		e, h.err = h.sharedEngine()
		runtime.KeepAlive(previous)
		if h.err == nil {
			h.record, h.err = w.simulate(ctx, e, h.job, taken)
			h.final = h.err == nil && h.record.Tally.Time >= h.Horizon
			h.yield = !h.final
			h.last = h.final || ctx.Err() != nil
		}
		select {
		case w.states <- h:
		case <-abandon.Done():
		}
		if h.err != nil {
			return
		}
	}
}

// replica returns the job's replica, from its checkpoint if it has one.
func (j job) replica(e *engine.Engine) (*engine.Replica, error) {
	if err := j.settled(); err != nil {
		return nil, err
	}
	if j.unsaved != nil {
		return e.Restore(j.unsaved.State)
	}
	id := j.ids[j.index]
	saved, _, err := j.store().Load(id)
	if err != nil {
		return nil, err
	}
	if saved == nil {
		return e.Start(id.Seed, id.Replica), nil
	}
	r, err := e.Restore(saved.State)
	if err != nil {
		return nil, fmt.Errorf("the checkpoint of replica %d in %s: %w", id.Replica, j.dir, err)
	}
	return r, nil
}

func (j job) record(r *engine.Replica, t engine.Tally) *folder.Record {
	id := j.ids[j.index]
	return &folder.Record{Model: j.store().Model, Seed: id.Seed, Replica: id.Replica, Tally: t, State: r.State()}
}

// A worker doubles the blocks of a step until one takes at least half a millisecond. It then notices
// a stop at once, and spends nothing on looking.
const (
	shortestStep = time.Millisecond / 2
	mostBlocks   = 1 << 20
)

// simulate returns the replica's record at the horizon, or where ctx or its turn ended.
func (w *worker) simulate(ctx context.Context, e *engine.Engine, j job, taken time.Time) (*folder.Record, error) {
	r, err := j.replica(e)
	if err != nil {
		return nil, err
	}
	addedElsewhere := w.timeAdded() - max(r.Time(), 0)
	report := func(reached float64) { w.added.Store(math.Float64bits(addedElsewhere + max(reached, 0))) }

	stepBegan := time.Now()
	turnEnds := stepBegan.Add(w.pool.turn(stepBegan.Sub(taken)))
	for blocks := 1; !r.Advance(j.Horizon, blocks); {
		report(r.Time())
		select {
		case <-ctx.Done():
			return j.record(r, r.Tally()), nil
		default:
		}
		now := time.Now()
		if now.Sub(stepBegan) < shortestStep && blocks < mostBlocks {
			blocks *= 2
		}
		stepBegan = now

		turnIsOver := now.After(turnEnds) && len(w.pool.waiting) > 0
		diskIsBehind := len(w.states) > 0 // and must not hold up the work
		if diskIsBehind || !w.schedule.due(now, turnIsOver) {
			continue
		}
		if turnIsOver {
			return j.record(r, r.Tally()), nil
		}
		w.states <- handover{job: j, record: j.record(r, r.Tally())}
	}
	report(j.Horizon)
	tally, err := r.Finish(j.Horizon)
	return j.record(r, tally), err
}

// save writes what work hands over, and the result of each point that it completes.
func (w *worker) save(abandon context.Context) error {
	p := w.pool
	for {
		var h handover
		select {
		case h = <-w.states:
		case <-abandon.Done():
			if len(w.states) > 0 {
				h = <-w.states
			}
		}
		if h.record == nil || h.err != nil {
			return h.err
		}
		if err := p.checkpoint(&h); err != nil {
			return err
		}
		if h.yield {
			p.waiting <- h.job // only now can another worker load it
		}
		if !h.final {
			continue
		}
		if h.left.Add(-1) == 0 {
			if _, err := h.publish(); err != nil {
				return err
			}
		}
		if int(p.finished.Add(1)) == p.jobs {
			close(p.waiting)
		}
	}
}

// saveRecord is a variable so that tests can play a file system that blocks renames.
var saveRecord = folder.Checkpoints.Save

// checkpoint saves a state. One that is blocked is passed over if earlier checkpoints stand and a
// later one will follow, so that a program with the file open does not end a night's run.
func (p *pool) checkpoint(h *handover) error {
	err := saveRecord(h.store(), h.record)
	earlierStand := p.saved.Load() > 0 || h.tallies[h.index].Time > 0
	switch {
	case err == nil:
		p.saved.Add(1)
		h.tallies[h.index], h.unsaved = h.record.Tally, nil
	case errors.Is(err, atomicfile.ErrBlocked) && earlierStand && !h.last:
		h.unsaved = h.record
		select {
		case p.blocked <- err:
		default: // the watcher has yet to tell of another
		}
	default:
		return err
	}
	return nil
}
