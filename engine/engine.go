// Package engine advances one replica of a model. It has no files, clocks, locks
// or goroutines. What a replica counts depends on the model, the seed and its
// number alone: not on the kernel, nor on where it was saved and restored.
package engine

import (
	"fmt"
	"math"

	"mgsim/engine/internal/kernel"
	"mgsim/model"
)

// StreamVersion changes whenever the same seed would give another sample path.
const StreamVersion = 1

// Spec is what the replicas of a run have in common.
type Spec struct {
	Model  model.Model
	Warmup float64   // time before counting begins
	Empty  bool      // sources begin idle, not in their stationary state
	Levels []float64 // besides the usual ones
	Kernel string    // one of Kernels, or "" for the DefaultKernel; the counts do not depend on it
}

// Engine makes the replicas of one Spec. It is safe for concurrent use.
type Engine struct {
	spec   Spec
	kernel *kernel.Kernel
	levels []float64
	units  units
	slots  *slotPlan // one of the two is nil
	fluid  *fluidPlan
}

// Levels returns the levels of every histogram in a Tally, or the reason why New
// would refuse the spec.
func Levels(spec Spec) ([]float64, error) {
	u, err := newUnits(spec.Model)
	if err != nil {
		return nil, err
	}
	return levels(spec, u), nil
}

// New builds the tables for a spec.
func New(spec Spec) (*Engine, error) {
	k, err := kernel.Choose(spec.Kernel)
	if err != nil {
		return nil, err
	}
	u, err := newUnits(spec.Model)
	if err != nil {
		return nil, err
	}
	e := &Engine{spec: spec, kernel: k, units: u, levels: levels(spec, u)}
	if spec.Model.Continuous {
		e.fluid = newFluidPlan(e)
	} else {
		e.slots = newSlotPlan(e)
	}
	return e, nil
}

// Levels returns those of the engine's spec.
func (e *Engine) Levels() []float64 { return e.levels }

// blockTime returns the time that a block covers.
func (e *Engine) blockTime() float64 {
	if e.fluid != nil {
		return e.fluid.Duration
	}
	return kernel.Block
}

// system is a queue with its sources. Positions within a block are shares of it.
type system interface {
	start(empty bool)
	// run draws a block, and takes the queue through it up to `to`. If restart is
	// not negative, counting begins there.
	run(restart, to float64)
	trace(write func(work float64) bool) bool
	save(*snapshot)
	restore(*snapshot) error
	tally() Tally
}

// Replica is one sample path.
type Replica struct {
	engine *Engine
	system system
	block  int64
}

func (e *Engine) replica(seed uint64, number int) *Replica {
	if e.fluid != nil {
		return &Replica{engine: e, system: newFluid(e, seed, number)}
	}
	return &Replica{engine: e, system: newSlotted(e, seed, number)}
}

// Start returns a replica at time 0, with an empty queue.
func (e *Engine) Start(seed uint64, number int) *Replica {
	r := e.replica(seed, number)
	r.system.start(e.spec.Empty)
	return r
}

// Restore returns the replica that a state was taken from.
func (e *Engine) Restore(state *State) (*Replica, error) {
	s := &state.saved
	if s.Block < 0 || s.Block > 1<<60 || s.BlockTime != e.blockTime() || s.PerWork != e.units.perWork {
		return nil, errState
	}
	r := e.replica(0, 0)
	r.block = s.Block
	if err := r.system.restore(s); err != nil {
		return nil, err
	}
	return r, nil
}

// State returns a copy of the replica's state.
func (r *Replica) State() *State {
	s := snapshot{Block: r.block, BlockTime: r.engine.blockTime(), PerWork: r.engine.units.perWork}
	r.system.save(&s)
	return &State{saved: s}
}

// Time returns how far the replica is, counted from the end of the warm-up.
func (r *Replica) Time() float64 {
	return float64(float64(r.block)*r.engine.blockTime()) - r.engine.spec.Warmup
}

// position splits a time since the end of the warm-up into whole blocks and a share of one.
func (e *Engine) position(time float64) (block int64, share float64) {
	blocks := min((time+e.spec.Warmup)/e.blockTime(), 1<<60)
	return int64(blocks), blocks - math.Floor(blocks)
}

// step runs the present block up to a share of it.
func (r *Replica) step(to float64) {
	restart := -1.0
	if block, share := r.engine.position(0); block == r.block {
		restart = share
	}
	r.system.run(restart, to)
	r.block++
}

// Advance runs at most the given number of blocks, and no block that passes the
// horizon. It reports whether no such block is left.
func (r *Replica) Advance(horizon float64, blocks int) (done bool) {
	last, _ := r.engine.position(horizon)
	for ; blocks > 0 && r.block < last; blocks-- {
		r.step(1)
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

// Finish runs to the horizon and returns what has been counted by then. The last
// part of a block is run on a copy, so the replica can go on to a longer horizon
// as if it had never stopped.
func (r *Replica) Finish(horizon float64) (Tally, error) {
	r.Advance(horizon, math.MaxInt)
	last, share := r.engine.position(horizon)
	if r.block > last {
		return Tally{}, fmt.Errorf("the replica is at time %g, past the horizon %g", r.Time(), horizon)
	}
	end, err := r.engine.Restore(r.State())
	if err != nil {
		return Tally{}, err
	}
	end.step(share)
	t := end.system.tally()
	t.Time = horizon
	return t, nil
}

// Trace calls write with the work that arrives in each slot or unit of time of a
// replica, from the end of the warm-up rounded down, until write returns false.
func (e *Engine) Trace(seed uint64, number int, write func(work float64) bool) {
	skip := math.Floor(e.spec.Warmup)
	counted := func(work float64) bool {
		if skip > 0 {
			skip--
			return true
		}
		return write(work)
	}
	for r, more := e.Start(seed, number), true; more; {
		more = r.system.trace(counted)
	}
}
