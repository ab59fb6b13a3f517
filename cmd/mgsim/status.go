package main

import (
	"fmt"
	"path/filepath"

	"github.com/spf13/cobra"

	"mgsim/internal/present/progress"
	"mgsim/internal/present/report"
	"mgsim/internal/run/campaign"
	"mgsim/internal/run/result"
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
	asJSON := jsonFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		s, err := campaign.Inspect(args[0], cmd.ErrOrStderr())
		if err != nil {
			return err
		}
		if *asJSON {
			return printJSON(cmd, statusDocumentOf(s))
		}
		out := cmd.OutOrStdout()
		fmt.Fprintf(out, "%s: %s, %.1f%% of %s %s", args[0], s.State(), 100*s.Share(), progress.Count(s.Total), s.Unit)
		if !s.Complete && (s.Running || s.Rate > 0) {
			fmt.Fprintf(out, "; %s", campaign.Pace(s.Rate, s.Total-s.Done, s.Unit))
		}
		fmt.Fprintln(out)
		if p := s.Points[0]; !s.Sweep {
			if stored, err := report.Open(args[0]); err == nil && s.Done == 0 { // as after `tail --out`
				return stored.Summary(out)
			}
			p.Scenario.Name = filepath.Base(args[0])
			return report.New(p.Scenario, p.Result).Summary(out)
		}
		for _, p := range s.Points {
			state := "waiting"
			if p.Result != nil {
				state = map[bool]string{true: "complete", false: "begun"}[p.Result.Complete]
			}
			fmt.Fprintf(out, "  %-8s  %s\n", state, p.Folder)
		}
		return nil
	}
	return cmd
}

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
	d := statusDocument{State: s.State(), Complete: s.Complete, Progress: s.Share(), Rate: s.Rate, Points: s.Points}
	if s.Rate > 0 {
		d.SecondsLeft = new((s.Total - s.Done) / s.Rate)
	}
	if !s.Sweep {
		d.Result, d.Points = s.Points[0].Result, nil
	}
	return d
}
