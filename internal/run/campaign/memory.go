package campaign

import (
	"cmp"
	"context"
	"runtime"

	"golang.org/x/sync/errgroup"

	"mgsim/engine"
	"mgsim/internal/run/folder"
	"mgsim/internal/run/result"
	"mgsim/internal/run/scenario"
)

// Simulate returns the result that Run would write, without a folder. When ctx
// ends, the work is lost. Workers is as in Options.
func Simulate(ctx context.Context, s *scenario.Scenario, workers int) (*result.Result, error) {
	e, err := engine.New(specOf(s))
	if err != nil {
		return nil, err
	}
	p := &point{Scenario: *s, ids: make([]folder.ReplicaID, s.Replicas), tallies: make([]engine.Tally, s.Replicas)}
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(cmp.Or(workers, runtime.GOMAXPROCS(0)))
	for i := range p.tallies {
		group.Go(func() (err error) {
			for r := e.Start(s.Seed, i); ctx.Err() == nil; {
				if r.Advance(s.Horizon, 16) {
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

// Trace calls write with the work that arrives in each slot or unit of time of a
// scenario's first replica, up to its horizon.
func Trace(s *scenario.Scenario, write func(work float64) error) error {
	e, err := engine.New(specOf(s))
	if err != nil {
		return err
	}
	left := s.Horizon
	e.Trace(s.Seed, 0, func(work float64) bool {
		err, left = write(work), left-1
		return err == nil && left > 0
	})
	return err
}
