package deep

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sync"

	"mgsim/internal/base/parallel"
	"mgsim/model"
	"mgsim/rng"
)

// job adds samples to the sums of some levels.
type job struct {
	model   model.Model
	of      Quantity
	levels  []sums // with at least X, Seed and Resolution set
	workers int
	// enough says when a level needs no more. It is asked after every batch, in order, so the result
	// depends neither on the workers nor on interruptions.
	enough func(sums) bool
	// round is called whenever levels has changed. An error ends the job.
	round func() error
}

// run works until every level has enough, or returns the cause that ended ctx. The levels take turns,
// so all have an estimate early on.
func (j *job) run(ctx context.Context) error {
	const mostAhead = 8 // batches for each worker in a round; those beyond the last one needed are wasted
	var open []int
	for i, level := range j.levels {
		if !j.enough(level) {
			open = append(open, i)
		}
	}
	workers := max(j.workers, 1)
	plans, err := j.plans(ctx, open, workers)
	if err != nil {
		return err
	}
	for round := 0; len(open) > 0; round++ {
		if err := context.Cause(ctx); err != nil {
			return err
		}
		each := (workers*min(1+round/4, mostAhead) + len(open) - 1) / len(open)
		batches := make([]sums, each*len(open))
		err := parallel.Each(len(batches), workers, func(task int) (err error) {
			i := open[task/each]
			batches[task], err = plans[i].batch(j.streamOf(j.levels[i], uint64(task%each)))
			return err
		})
		if err != nil {
			return err
		}
		for task, batch := range batches {
			if level := &j.levels[open[task/each]]; !j.enough(*level) {
				level.add(batch)
			}
		}
		open = slices.DeleteFunc(open, func(i int) bool { return j.enough(j.levels[i]) })
		if err := j.round(); err != nil {
			return err
		}
	}
	return nil
}

// plans returns the plans of the open levels, at their places among all.
func (j *job) plans(ctx context.Context, open []int, workers int) ([]*plan, error) {
	plans := make([]*plan, len(j.levels))
	traffic := newTraffic(j.model)
	err := parallel.Each(len(open), workers, func(task int) (err error) {
		level := j.levels[open[task]]
		plans[open[task]], err = newPlan(ctx, j.model, newQueue(j.model, traffic, j.of, level.X), level)
		if err != nil {
			return fmt.Errorf("at level %g %w", level.X, err)
		}
		return nil
	})
	return plans, err
}

// streamOf returns the stream of the batch that comes ahead batches after a level's next one. The first
// number of its path sets it apart from those of replicas, and of other quantities.
func (j *job) streamOf(level sums, ahead uint64) rng.Stream {
	family := math.MaxUint64 - uint64(slices.Index([]Quantity{OfTail, OfLoss, OfActivityStart}, j.of))
	path := rng.Path{family, math.Float64bits(level.X), math.Float64bits(level.Resolution), level.Batches + ahead}
	return rng.New(level.Seed, path)
}

const (
	// pilotFamily begins the paths of the pilots' streams, below those of the quantities.
	pilotFamily = math.MaxUint64 - 16
	// batchCost is the number of bursts in a batch: some milliseconds of work.
	batchCost = 50_000
)

var samplers = sync.Pool{New: func() any { return newSampler() }}

// batch draws a batch of samples.
func (p *plan) batch(stream rng.Stream) (batch sums, err error) {
	batch = sums{Unit: p.bound, Allowance: p.allowance, impossible: p.impossible}
	if p.runs != nil {
		batch.Unit = 1
		batch.Runs, err = p.runs.replicas(&stream, 1+int(batchCost/p.runs.cost))
	}
	if len(p.slices) == 0 {
		return batch, err
	}
	s := samplers.Get().(*sampler)
	defer samplers.Put(s)
	s.stream = stream
	batch.Samples = 1 + int64(batchCost/p.cost)
	for range batch.Samples {
		y := s.draw(p)
		batch.Sum += y
		batch.Squares += y * y
		batch.Largest = max(batch.Largest, y)
	}
	return batch, nil
}
