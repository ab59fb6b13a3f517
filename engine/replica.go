package engine

import (
	"fmt"
	"math"

	"mgsim/engine/internal/queue"
)

// system is a queue with its sources. Positions within a block are shares of it.
type system interface {
	start(empty bool)
	// run draws a block, and takes the queue through it up to `to`. Counting begins anew at
	// restart, unless that is queue.NoRestart.
	run(restart, to float64)
	// trace draws blocks and calls write for each unit of time, until it returns false.
	trace(write func(work float64) bool)
	save(*snapshot)
	restore(*snapshot) error
	tally() Tally
}

// Replica is one sample path. It moves a block at a time: 8,192 slots, or in continuous time about a
// thousand bursts, which usually takes microseconds. It is not safe for concurrent use.
type Replica struct {
	engine *Engine
	system system
	block  int64 // blocks done, warm-up included
}

// lastBlock is beyond the end of any run, and leaves room in an int64 for the blocks ahead.
const lastBlock = 1 << 60

// position splits a time since the end of the warm-up into whole blocks and a share of one.
func (e *Engine) position(time float64) (block int64, share float64) {
	blocks := min((time+e.spec.Warmup)/e.blockTime, lastBlock)
	return int64(blocks), blocks - math.Floor(blocks)
}

// Time returns how far the replica is, counted from the end of the warm-up. During the warm-up it
// is negative.
func (r *Replica) Time() float64 {
	return float64(float64(r.block)*r.engine.blockTime) - r.engine.spec.Warmup
}

// State returns a copy of the replica's state.
func (r *Replica) State() *State {
	s := snapshot{Block: r.block, BlockTime: r.engine.blockTime, PerWork: r.engine.units.perWork}
	r.system.save(&s)
	return &State{saved: s}
}

func (r *Replica) restore(state *State) error {
	if state == nil {
		return errState
	}
	s, e := &state.saved, r.engine
	if s.Block < 0 || s.Block > lastBlock || s.BlockTime != e.blockTime || s.PerWork != e.units.perWork {
		return errState
	}
	r.block = s.Block
	return r.system.restore(s)
}

// runBlock runs the present block up to a share of it.
func (r *Replica) runBlock(to float64) {
	restart := float64(queue.NoRestart)
	if r.block == r.engine.warmupBlock {
		restart = r.engine.warmupShare
	}
	r.system.run(restart, to)
	r.block++
}

// Advance runs at most the given number of blocks, and no block that passes the
// horizon. It reports whether no such block is left; Finish then runs the rest.
func (r *Replica) Advance(horizon float64, blocks int) (done bool) {
	if math.IsNaN(horizon) { // Finish refuses it
		return true
	}
	last, _ := r.engine.position(horizon)
	for ; blocks > 0 && r.block < last; blocks-- {
		r.runBlock(1)
	}
	return r.block >= last
}

// Tally returns what has been counted so far.
func (r *Replica) Tally() Tally {
	if r.Time() <= 0 {
		return Tally{}
	}
	t := r.system.tally()
	t.Time = r.Time()
	return t
}

// Finish runs to the horizon and returns what has been counted by then. The replica is left at the
// end of its last whole block, so it can go on to a longer horizon as if it had never stopped.
func (r *Replica) Finish(horizon float64) (Tally, error) {
	if err := checkTime(r.engine.spec.Model, "run.horizon", horizon); err != nil {
		return Tally{}, err
	}
	r.Advance(horizon, math.MaxInt)
	last, share := r.engine.position(horizon)
	if r.block > last {
		return Tally{}, fmt.Errorf("the replica is at time %g, past the horizon %g", r.Time(), horizon)
	}
	before := r.State()
	r.runBlock(share)
	t := r.system.tally()
	t.Time = horizon
	return t, r.restore(before)
}
