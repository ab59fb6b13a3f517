package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"mgsim/internal/present/progress"
	"mgsim/internal/run/campaign"
	"mgsim/internal/run/result"
	"mgsim/internal/run/session"
)

func init() { commands = append(commands, statusCommand) }

func statusCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:               "status DIR",
		Short:             "Show the progress and the estimates of a run, while it runs too",
		Example:           "  mgsim status runs/daniels-blondia-1",
		Args:              arguments(1, 1),
		ValidArgsFunction: completeFolder,
	}
	show := showsSummary(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		s, err := campaign.Inspect(args[0], cmd.ErrOrStderr())
		if err != nil {
			return err
		}
		if *show.json {
			return printJSON(cmd, statusDocumentOf(s))
		}
		return printStatus(s, show)
	}
	return cmd
}

func printStatus(s *campaign.Status, show summaryFlags) error {
	w := show.cmd.OutOrStdout()
	fmt.Fprintf(w, "%s: %s, %.1f%% of %s %s",
		s.Dir, s.State(), 100*s.Share(), progress.Count(s.Total), s.Unit)
	if !s.Complete && (s.Running || s.Rate > 0) {
		fmt.Fprintf(w, "; %s", campaign.Pace(s.Rate, s.Total-s.Done, s.Unit))
	}
	fmt.Fprintln(w)
	if !s.Sweep {
		return show.printSummary(session.ReportOf(s))
	}
	for _, p := range s.Points {
		state := "begun"
		if p.Result == nil {
			state = "waiting"
		} else if p.Result.Complete {
			state = "complete"
		}
		fmt.Fprintf(w, "  %-8s  %s\n", state, p.Folder)
	}
	if s.Done == 0 && !s.Complete {
		return nil
	}
	sweep, err := session.ReportOfSweep(s)
	if err != nil {
		return err
	}
	fmt.Fprintln(w)
	return show.printSummary(sweep)
}

// statusDocument is what --json prints. It has Result for a single run, and Points for a sweep.
type statusDocument struct {
	State       string                 `json:"state"`
	Complete    bool                   `json:"complete"`
	Progress    float64                `json:"progress"`
	Rate        float64                `json:"rate"`
	SecondsLeft *float64               `json:"seconds_left"`
	Result      *result.Result         `json:"result,omitempty"`
	Points      []campaign.PointResult `json:"points,omitempty"`
}

func statusDocumentOf(s *campaign.Status) statusDocument {
	d := statusDocument{State: s.State(), Complete: s.Complete, Progress: s.Share(), Rate: s.Rate}
	if s.Rate > 0 {
		d.SecondsLeft = new((s.Total - s.Done) / s.Rate)
	}
	if s.Sweep {
		d.Points = s.Points
	} else {
		d.Result = s.Points[0].Result
	}
	return d
}
