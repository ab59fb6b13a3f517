// Package session is what `mgsim run`, `resume` and `merge` do, each as one call: the
// work in a folder, its deep levels, and then the folder's tables and pages.
package session

import (
	"context"
	"io"

	"mgsim/internal/run/campaign"
	"mgsim/internal/run/scenario"
)

// Run does the work of a study that its folder still lacks. When ctx ends, it saves and
// returns an outcome that is not complete.
func Run(ctx context.Context, study *scenario.Study, dir string, o campaign.Options) (*Outcome, error) {
	work, err := campaign.Run(ctx, study, dir, o)
	if err != nil {
		return nil, err
	}
	return conclude(ctx, work, o)
}

// Resume is Run for the study that a folder holds, with overrides as for --set.
func Resume(ctx context.Context, dir string, o campaign.Options, sets ...string) (*Outcome, error) {
	study, o, err := campaign.Recall(dir, o, sets...)
	if err != nil {
		return nil, err
	}
	return Run(ctx, study, dir, o)
}

// Merge joins shards, or runs with different seeds, in the folder out. Unless partial is
// set, every replica must be there and finished.
func Merge(ctx context.Context, dirs []string, out string, partial bool, log io.Writer) (*Outcome, error) {
	work, err := campaign.Merge(dirs, out, partial, log)
	if err != nil {
		return nil, err
	}
	return conclude(ctx, work, campaign.Options{Log: log})
}

// conclude adds the deep levels to the work of the replicas, and writes the reports of both.
func conclude(ctx context.Context, work *campaign.Outcome, o campaign.Options) (*Outcome, error) {
	finished, err := carryOn(ctx, work, o)
	if err != nil {
		return nil, err
	}
	outcome := present(ctx, work, o)
	outcome.CutShort = outcome.CutShort || !finished
	return outcome, nil
}
