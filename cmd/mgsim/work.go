package main

import (
	"context"
	"fmt"
	"path/filepath"
	"runtime"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/sync/errgroup"

	"mgsim/internal/campaign"
	"mgsim/internal/input"
	"mgsim/internal/report"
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

// parseCount reads a whole number from 1 to most; "" gives 0.
func parseCount(flag, text string, most float64) (int, error) {
	if text == "" {
		return 0, nil
	}
	n, err := input.Number(flag, text)
	if err != nil {
		return 0, err
	}
	return int(n), input.Whole(flag, n, 1, most)
}

// do runs a campaign until it is done or stopped, and presents the outcome.
func (f *workFlags) do(run func(context.Context, campaign.Options) (*campaign.Outcome, error)) (err error) {
	o := campaign.Options{Log: f.cmd.ErrOrStderr()}
	if o.Workers, err = parseCount("--workers", *f.workers, 4096); err != nil {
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

// present writes the tables and the report of an outcome, unless ctx ends first,
// and prints its summary or JSON.
func present(ctx context.Context, cmd *cobra.Command, o *campaign.Outcome, asJSON bool) error {
	var whole *report.Report
	written := make(chan error, 1)
	go func() {
		var err error
		whole, err = writeReports(ctx, o)
		written <- err
	}()
	var err error
	select {
	case err = <-written:
	case <-ctx.Done():
		err = ctx.Err()
	}
	switch {
	case asJSON:
		_ = printOutcome(cmd, o) // the files have it all, so a closed pipe is no failure
	case err == nil:
		_ = whole.Summary(cmd.OutOrStdout()) // likewise
		fmt.Fprintln(cmd.ErrOrStderr(), "report:", filepath.Join(o.Dir, "report.html"))
	}
	return err
}

// writeReports writes those of a sweep's points, and then that of the folder itself.
func writeReports(ctx context.Context, o *campaign.Outcome) (*report.Report, error) {
	write := func(dir string) (*report.Report, error) {
		r, err := report.Open(dir)
		if err != nil {
			return nil, err
		}
		return r, r.Write(dir)
	}
	var points errgroup.Group
	points.SetLimit(runtime.GOMAXPROCS(0))
	for _, p := range o.Points {
		if o.Sweep && p.Result != nil && ctx.Err() == nil {
			points.Go(func() error {
				_, err := write(filepath.Join(o.Dir, p.Folder))
				return err
			})
		}
	}
	if err := points.Wait(); err != nil {
		return nil, err
	}
	return write(o.Dir)
}

// printOutcome prints result.json, or for a sweep that of every point.
func printOutcome(cmd *cobra.Command, o *campaign.Outcome) error {
	if o.Sweep {
		return printJSON(cmd, struct {
			Complete bool                   `json:"complete"`
			Points   []campaign.PointResult `json:"points"`
		}{o.Complete, o.Points})
	}
	data, err := o.Points[0].Result.JSON()
	if err == nil {
		_, err = cmd.OutOrStdout().Write(data)
	}
	return err
}
