package main

import (
	"context"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"mgsim/internal/run/campaign"
)

// workFlags are those that run and resume share.
type workFlags struct {
	cmd                   *cobra.Command
	workers, every, limit *string
	json                  *bool
}

func takesWork(cmd *cobra.Command) *workFlags {
	return &workFlags{
		cmd:     cmd,
		workers: cmd.Flags().String("workers", "", "`N` replicas at a time (default: the CPUs that the process is given)"),
		every:   cmd.Flags().String("checkpoint-every", "1m", "the longest `TIME` between checkpoints"),
		limit:   cmd.Flags().String("for", "", "save and stop after this `TIME`, such as 8h"),
		json:    jsonFlag(cmd),
	}
}

// do runs a campaign until it is done or stopped, and presents the outcome.
func (f *workFlags) do(run func(context.Context, campaign.Options) (*campaign.Outcome, error)) (err error) {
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
	// All is saved by now. A stop must be prompt, so it waits only briefly for the report.
	late, giveUp := context.WithCancel(context.Background())
	defer giveUp()
	context.AfterFunc(ctx, func() { time.AfterFunc(600*time.Millisecond, giveUp) })
	if err = present(late, f.cmd, outcome, *f.json); err != nil && late.Err() == nil || outcome.Complete && err == nil {
		return err
	}
	return fmt.Errorf("%w by %w; the work is saved in %s, and the same command or `mgsim resume %[3]s` goes on",
		errStopped, context.Cause(ctx), outcome.Dir)
}
