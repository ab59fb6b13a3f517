package main

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"mgsim/internal/run/campaign"
	"mgsim/internal/run/session"
)

// workFlags are those that run and resume share.
type workFlags struct {
	summaryFlags
	workers, every, limit *string
}

func takesWork(cmd *cobra.Command) *workFlags {
	return &workFlags{
		summaryFlags: showsSummary(cmd),
		workers: cmd.Flags().String("workers", "",
			"`N` replicas at a time (default: the CPUs that the process is given)"),
		every: cmd.Flags().String("checkpoint-every", "1m", "the longest `TIME` between checkpoints"),
		limit: cmd.Flags().String("for", "", "save and stop after this `TIME`, such as 8h"),
	}
}

// do calls run, which a signal or --for may stop, and prints the outcome.
func (f *workFlags) do(run func(context.Context, campaign.Options) (*session.Outcome, error)) (err error) {
	o := campaign.Options{Log: f.cmd.ErrOrStderr()}
	if o.Workers, err = parseWorkers(*f.workers); err != nil {
		return err
	}
	if o.Every, err = parseDuration("--checkpoint-every", *f.every); err != nil {
		return err
	}
	limit, err := parseDuration("--for", *f.limit)
	if err != nil {
		return err
	}
	ctx, release := interruptible(f.cmd.Context(), limit)
	defer release()
	outcome, err := run(ctx, o)
	if err != nil {
		return err
	}
	f.printOutcome(outcome)
	if outcome.Complete && !outcome.CutShort {
		return nil
	}
	return fmt.Errorf("%w by %w; the work is saved in %s, and the same command or `mgsim resume %[3]s` goes on",
		errStopped, context.Cause(ctx), outcome.Dir)
}
