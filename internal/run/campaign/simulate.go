package campaign

import (
	"context"

	"golang.org/x/sync/errgroup"

	"mgsim/engine"
	"mgsim/internal/run/folder"
	"mgsim/internal/run/result"
	"mgsim/internal/run/scenario"
)

// Simulate returns the result that Run would write, without a folder. When ctx
// ends, the work is lost. Workers is as in Options; fewer are used if memory requires it.
func Simulate(ctx context.Context, s *scenario.Scenario, workers int) (*result.Result, error) {
	e, workers, err := engineWithin(s, s.Replicas, workers)
	if err != nil {
		return nil, err
	}
	p := &point{Scenario: *s, ids: make([]folder.ReplicaID, s.Replicas), tallies: make([]engine.Tally, s.Replicas)}
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(workers)
	for i := range p.tallies {
		group.Go(func() (err error) {
			if ctx.Err() != nil { // starting a large replica takes long
				return context.Cause(ctx)
			}
			const blocks = 16 // between two looks at ctx
			r := e.Start(s.Seed, i)
			for ctx.Err() == nil {
				if r.Advance(s.Horizon, blocks) {
					p.tallies[i], err = r.Finish(s.Horizon)
					return err
				}
			}
			return context.Cause(ctx)
		})
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	return p.result()
}

// engineWithin builds a scenario's engine, and returns as many of the workers as fit in memory with it.
func engineWithin(s *scenario.Scenario, replicas, workers int) (*engine.Engine, int, error) {
	var d demand
	if err := d.add(s, replicas); err != nil {
		return nil, 0, err
	}
	workers, _, err := fitWorkers(min(orAllCPUs(workers), replicas), d.toSimulate(statesToFinish))
	if err != nil {
		return nil, 0, err
	}
	e, err := engine.New(specOf(s))
	return e, workers, err
}

// Trace calls write with the work that arrives in each slot or unit of time of a
// scenario's first replica, up to its horizon.
func Trace(s *scenario.Scenario, write func(work float64) error) error {
	e, _, err := engineWithin(s, 1, 1)
	if err != nil {
		return err
	}
	left := s.Horizon
	e.Trace(s.Seed, 0, func(work float64) bool {
		err = write(work)
		left--
		return err == nil && left > 0
	})
	return err
}
