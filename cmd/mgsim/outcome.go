package main

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"mgsim/internal/run/campaign"
	"mgsim/internal/run/session"
)

// sweepDocument is what --json prints for a sweep.
type sweepDocument struct {
	Complete bool                   `json:"complete"`
	Points   []campaign.PointResult `json:"points"`
}

// summaryFlags say how a command shows the results of a run.
type summaryFlags struct {
	cmd       *cobra.Command
	json, all *bool
}

func showsSummary(cmd *cobra.Command) summaryFlags {
	return summaryFlags{
		cmd:  cmd,
		json: jsonFlag(cmd),
		all:  cmd.Flags().Bool("all", false, "show every verdict and warning, though they take more than a screen"),
	}
}

// summarized is a report, or the outcome that has one.
type summarized interface {
	Summary(io.Writer) error
	SummaryAll(io.Writer) error
}

func (f summaryFlags) printSummary(s summarized) error {
	if *f.all {
		return s.SummaryAll(f.cmd.OutOrStdout())
	}
	return s.Summary(f.cmd.OutOrStdout())
}

// printOutcome prints the summary of a run, or its result.json. The files have it all,
// so a closed pipe is no failure.
func (f summaryFlags) printOutcome(o *session.Outcome) {
	switch {
	case !*f.json:
		_ = f.printSummary(o)
		if o.Page != "" {
			fmt.Fprintln(f.cmd.ErrOrStderr(), "report:", o.Page)
		}
	case o.Sweep:
		_ = printJSON(f.cmd, sweepDocument{Complete: o.Complete, Points: o.Points})
	default:
		if data, err := o.Points[0].Result.JSON(); err == nil {
			_, _ = f.cmd.OutOrStdout().Write(data)
		}
	}
}
