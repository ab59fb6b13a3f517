package main

import (
	"context"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"mgsim/internal/analysis/deep"
	"mgsim/internal/base/input"
)

// samplingFlags say how long tail and size work.
type samplingFlags struct {
	untilText, limitText, workersText string

	until   float64
	limit   time.Duration
	began   time.Time
	workers int
}

func takesSampling(cmd *cobra.Command) *samplingFlags {
	f := &samplingFlags{}
	cmd.Flags().StringVar(&f.untilText, "until", "5%", "the half-width of a probability's 95% interval, as a `SHARE` of it")
	cmd.Flags().StringVar(&f.limitText, "for", "10m", "stop after this `TIME` at the latest")
	cmd.Flags().StringVar(&f.workersText, "workers", "", "`N` workers (default: one for each CPU); the answer does not depend on it")
	return f
}

func (f *samplingFlags) parse() (err error) {
	if f.until, err = input.Share("--until", f.untilText); err != nil {
		return err
	}
	if f.until < deep.FinestPrecision {
		return input.Errorf("--until %s is finer than the estimator's bias allows; use %g%% or more", f.untilText, 100*deep.FinestPrecision)
	}
	if f.limit, err = parseDuration("--for", f.limitText); err != nil {
		return err
	}
	f.workers, err = parseWorkers(f.workersText)
	return err
}

// begin reads the flags, and starts the clock of --for.
func (f *samplingFlags) begin(cmd *cobra.Command) (ctx context.Context, release func(), err error) {
	if err := f.parse(); err != nil {
		return nil, nil, err
	}
	f.began = time.Now()
	ctx, release = interruptible(cmd.Context(), f.limit)
	return ctx, release, nil
}

// stopped says that the precision was not reached. With a folder the command can be
// resumed; without one, using up the time is no failure, and a signal is.
func (f *samplingFlags) stopped(cmd *cobra.Command, cause error, dir string) error {
	timeUp := f.limit > 0 && time.Since(f.began) >= f.limit
	message := fmt.Sprintf("the precision of %s was not reached (%v)", f.untilText, cause)
	if timeUp && !cmd.Flags().Changed("for") {
		message = fmt.Sprintf("the precision of %s was not reached within %s, the default of --for", f.untilText, f.limitText)
	}
	switch {
	case dir != "":
		return fmt.Errorf("%w: %s; the work is saved in %s, and the same command goes on", errStopped, message, dir)
	case !timeUp:
		return fmt.Errorf("stopped: %s", message)
	}
	fmt.Fprintf(cmd.ErrOrStderr(), "warning: %s; give it longer with --for, or a coarser --until\n", message)
	return nil
}
