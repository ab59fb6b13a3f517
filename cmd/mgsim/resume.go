package main

import (
	"context"

	"github.com/spf13/cobra"

	"mgsim/internal/run/campaign"
	"mgsim/internal/run/session"
)

func init() { commands = append(commands, resumeCommand) }

func resumeCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:               "resume DIR",
		Short:             "Go on with a run, or extend it, without its scenario file",
		Example:           "  mgsim resume runs/night\n  mgsim resume runs/night --horizon 2e10 --for 8h",
		Args:              arguments(1, 1),
		ValidArgsFunction: completeFolder,
	}
	sets, work := takesRunKeys(cmd, "horizon", "replicas", "deep"), takesWork(cmd)
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		return work.do(func(ctx context.Context, o campaign.Options) (*session.Outcome, error) {
			return session.Resume(ctx, args[0], o, sets()...)
		})
	}
	return cmd
}
