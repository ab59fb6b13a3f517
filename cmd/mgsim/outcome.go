package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"mgsim/internal/run/campaign"
	"mgsim/internal/run/session"
)

// sweepDocument is what --json prints for a sweep.
type sweepDocument struct {
	Complete bool                   `json:"complete"`
	Points   []campaign.PointResult `json:"points"`
}

// printOutcome prints the summary of a run, or its result.json. The files have it all,
// so a closed pipe is no failure.
func printOutcome(cmd *cobra.Command, o *session.Outcome, asJSON bool) {
	switch {
	case !asJSON:
		_ = o.Summary(cmd.OutOrStdout())
		if o.Page != "" {
			fmt.Fprintln(cmd.ErrOrStderr(), "report:", o.Page)
		}
	case o.Sweep:
		_ = printJSON(cmd, sweepDocument{Complete: o.Complete, Points: o.Points})
	default:
		if data, err := o.Points[0].Result.JSON(); err == nil {
			_, _ = cmd.OutOrStdout().Write(data)
		}
	}
}
