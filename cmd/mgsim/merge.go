package main

import (
	"fmt"
	"math"

	"github.com/spf13/cobra"

	"mgsim/internal/base/input"
	"mgsim/internal/run/session"
)

func init() { commands = append(commands, mergeCommand) }

func mergeCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:               "merge DIR... --out DIR",
		Short:             "Join shards, or runs with different seeds",
		Example:           "  mgsim merge shard-0 shard-1 shard-2 --out runs/whole",
		Args:              arguments(1, math.MaxInt),
		ValidArgsFunction: completeFolder,
	}
	out := cmd.Flags().String("out", "", "the `DIR` for the joined run")
	partial := cmd.Flags().Bool("partial", false, "join what there is, though shards are missing or unfinished")
	show := showsSummary(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if *out == "" {
			return input.Errorf("--out is missing; name the folder for the joined run")
		}
		outcome, err := session.Merge(cmd.Context(), args, *out, *partial, cmd.ErrOrStderr())
		if err != nil {
			return err
		}
		show.printOutcome(outcome)
		if !outcome.Complete {
			return fmt.Errorf("%w: the run is not complete; merge again later, or finish it with `mgsim resume %s`",
				errStopped, *out)
		}
		return nil
	}
	return cmd
}
