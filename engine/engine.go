// Package engine simulates replicas of a queue that package model describes, and counts what the
// queue does. It has no files, clocks, locks or goroutines: the caller decides what runs where, and
// when to save. Package mgsim does all that, and adds confidence intervals.
//
// [New] builds the tables for a [Spec], [Engine.Start] makes a replica, and [Replica.Finish] runs it
// to a horizon and returns its [Tally]. For a long run, call [Replica.Advance] in a loop and store
// [Replica.State] now and then.
//
// What a replica counts depends on the spec, the seed and its number alone: not on the kernel or the
// CPU, nor on where it was saved and restored.
package engine

import (
	"math"
	"slices"

	"mgsim/engine/internal/kernel"
	"mgsim/engine/internal/traffic"
	"mgsim/internal/base/input"
	"mgsim/model"
)

// StreamVersion changes whenever the same seed would give another sample path.
const StreamVersion = 2

// Spec is what the replicas of a run have in common.
type Spec struct {
	Model  model.Model // it is simulated as [model.Model.Resolve] returns it
	Warmup float64     // time before counting begins; in slots, a whole number
	Empty  bool        // sources begin idle, not in their stationary state
	Levels []float64   // at which to count, besides the usual ten a decade
	Kernel string      // one of Kernels, or "" for the DefaultKernel; the counts do not depend on it
}

// maxLevels keeps the number of a bin within the 16 bits that the tables have for it.
const maxLevels = 50_000

// resolve refuses a spec that cannot be simulated. It resolves the model in place, and returns its
// whole units.
func (spec *Spec) resolve() (u units, err error) {
	if spec.Model, err = spec.Model.Resolve(); err != nil {
		return units{}, err
	}
	if err := traffic.Check(spec.Model); err != nil {
		return units{}, err
	}
	if err := checkTime(spec.Model, "run.warmup", spec.Warmup); err != nil {
		return units{}, err
	}
	if len(spec.Levels) > maxLevels {
		return units{}, input.Errorf("run.levels: there are %d, and the limit is %d", len(spec.Levels), maxLevels)
	}
	for _, x := range spec.Levels {
		if err := input.Within("run.levels", x, 0, math.MaxFloat64); err != nil {
			return units{}, err
		}
	}
	return newUnits(spec.Model)
}

// checkTime refuses a warm-up or a horizon that the model cannot have.
func checkTime(m model.Model, key string, time float64) error {
	if !m.Continuous && time != math.Floor(time) {
		return input.Errorf("%s = %v is not a whole number of slots", key, time)
	}
	return input.Within(key, time, 0, math.MaxFloat64)
}

// Engine makes the replicas of one Spec. It is safe for concurrent use.
type Engine struct {
	spec      Spec
	kernel    *kernel.Kernel
	levels    []float64
	units     units
	plan      plan
	blockTime float64

	warmupBlock int64 // where the warm-up ends
	warmupShare float64
}

// plan holds the tables of a model, in slots or in continuous time.
type plan interface {
	blockTime() float64
	// newSystem returns one that has yet to be started or restored.
	newSystem(k *kernel.Kernel, seed uint64, number int) system
}

// Levels returns the levels of every histogram in a Tally, or the reason why New
// would refuse the spec. It builds no tables.
func Levels(spec Spec) ([]float64, error) {
	u, err := spec.resolve()
	if err != nil {
		return nil, err
	}
	return levels(spec, u), nil
}

// New builds the tables for a spec, or says what is wrong with it. It accepts a queue that grows
// without bound; see [model.Model.CheckStable].
func New(spec Spec) (*Engine, error) {
	k, err := kernel.Choose(spec.Kernel)
	if err != nil {
		return nil, err
	}
	u, err := spec.resolve()
	if err != nil {
		return nil, err
	}
	e := &Engine{spec: spec, kernel: k, units: u, levels: levels(spec, u)}
	if spec.Model.Continuous {
		e.plan = newFluidPlan(spec, u, e.levels)
	} else {
		e.plan = newSlotPlan(spec, u, e.levels)
	}
	e.blockTime = e.plan.blockTime()
	e.warmupBlock, e.warmupShare = e.position(0)
	return e, nil
}

// Levels returns the levels of every histogram in a Tally.
func (e *Engine) Levels() []float64 { return slices.Clone(e.levels) }

// Start returns a replica at the beginning of its warm-up, with an empty queue. Replicas with
// different seeds or numbers are independent.
func (e *Engine) Start(seed uint64, number int) *Replica {
	r := &Replica{engine: e, system: e.plan.newSystem(e.kernel, seed, number)}
	r.system.start(e.spec.Empty)
	return r
}

// Restore returns the replica that a state was taken from. The engine must have the same spec, but
// for the kernel. Restore refuses a state of another shape, and cannot tell two models of one shape
// apart: store a name of the model beside the state.
func (e *Engine) Restore(state *State) (*Replica, error) {
	r := &Replica{engine: e, system: e.plan.newSystem(e.kernel, 0, 0)}
	if err := r.restore(state); err != nil {
		return nil, err
	}
	return r, nil
}

// Trace calls write with the work that arrives in each slot or unit of time of a
// replica, from the end of the warm-up rounded down, until write returns false.
func (e *Engine) Trace(seed uint64, number int, write func(work float64) bool) {
	skip := math.Floor(e.spec.Warmup)
	e.Start(seed, number).system.trace(func(work float64) bool {
		if skip > 0 {
			skip--
			return true
		}
		return write(work)
	})
}
