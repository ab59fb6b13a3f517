package deep

import (
	"context"
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"mgsim/internal/base/input"
	"mgsim/model"
	"mgsim/rng"
)

// Limits on a request.
const (
	maxLevels       = 200
	FinestPrecision = 0.001
)

// Resolution returns the resolution that keeps the allowance for bias well inside
// the precision. It has few values, so that most finer requests reuse the samples.
func Resolution(until float64) float64 {
	resolution := DefaultResolution
	for until < 2*resolution && resolution > FinestPrecision/2 {
		resolution /= 5
	}
	return resolution
}

// CheckLevels refuses levels, given under the flag's name, that cannot be estimated.
func CheckLevels(flag string, levels []float64) error {
	if len(levels) > maxLevels {
		return input.Errorf("%s has %d levels, and the limit is %d; split them over several calls", flag, len(levels), maxLevels)
	}
	for _, x := range levels {
		if err := input.Within(flag, x, 0, MaxLevel); err != nil {
			return err
		}
	}
	return nil
}

// Job adds samples to the sums of some levels.
type Job struct {
	Model   model.Model
	Of      Quantity // "" is OfTail
	Levels  []Sums // with at least X, Seed and Resolution set
	Workers int
	// Enough says when a level needs no more. It is asked after every batch, in
	// order, so the result depends neither on the workers nor on interruptions.
	Enough func(Sums) bool
	// Round, if not nil, is called whenever Levels has changed. An error ends the job.
	Round func() error
}

// Run works until every level has enough, or returns the cause that ended ctx.
// The levels take turns, so all have an estimate early on.
func (j *Job) Run(ctx context.Context) error {
	if err := Refusal(j.Model, j.Of); err != nil {
		return err
	}
	var open []int
	for i, level := range j.Levels {
		if !j.Enough(level) {
			open = append(open, i)
		}
	}
	workers := max(j.Workers, 1)
	samplers, plans := make([]*sampler, workers), make([]*plan, len(j.Levels))
	for w := range samplers {
		samplers[w] = newSampler()
	}
	errs := make([]error, len(open))
	inParallel(workers, len(open), func(_, task int) {
		level := j.Levels[open[task]]
		plans[open[task]], errs[task] = newPlan(ctx, j.Model, level.X, level.Resolution)
	})
	if i := slices.IndexFunc(errs, func(err error) bool { return err != nil }); i >= 0 {
		return errs[i]
	}
	for round := 1; len(open) > 0; round++ {
		if err := context.Cause(ctx); err != nil {
			return err
		}
		// Rounds start small, since batches beyond the last one needed are wasted.
		each := (workers*min(1+round/4, 8) + len(open) - 1) / len(open)
		batches := make([]Sums, each*len(open))
		inParallel(workers, len(batches), func(worker, task int) {
			i := open[task/each]
			batches[task] = samplers[worker].batch(plans[i], j.Levels[i], uint64(task%each))
		})
		for task, batch := range batches {
			if level := &j.Levels[open[task/each]]; !j.Enough(*level) {
				level.add(batch)
			}
		}
		open = slices.DeleteFunc(open, func(i int) bool { return j.Enough(j.Levels[i]) })
		if j.Round != nil {
			if err := j.Round(); err != nil {
				return err
			}
		}
	}
	return nil
}

// inParallel does the tasks 0 … tasks−1.
func inParallel(workers, tasks int, do func(worker, task int)) {
	var group sync.WaitGroup
	var taken atomic.Int64
	for worker := range min(workers, tasks) {
		group.Go(func() {
			for task := int(taken.Add(1)) - 1; task < tasks; task = int(taken.Add(1)) - 1 {
				do(worker, task)
			}
		})
	}
	group.Wait()
}

const (
	// batchCost is the number of bursts in a batch: some milliseconds of work.
	batchCost = 50_000
	// streamFamily sets these streams apart from those of replicas.
	streamFamily = math.MaxUint64
)

// batch draws the batch that comes ahead batches after the next one of a level.
func (s *sampler) batch(p *plan, level Sums, ahead uint64) Sums {
	sums := Sums{Unit: p.bound, Allowance: p.allowance}
	if len(p.slices) == 0 {
		return sums
	}
	s.stream = rng.New(level.Seed, rng.Path{streamFamily, math.Float64bits(level.X), math.Float64bits(level.Resolution), level.Batches + ahead})
	sums.Samples = 1 + int64(batchCost/p.cost)
	for range sums.Samples {
		y := s.sample(p)
		sums.Sum, sums.Squares, sums.Largest = sums.Sum+y, sums.Squares+y*y, max(sums.Largest, y)
	}
	return sums
}
