package main

import (
	"fmt"
	"math"

	"github.com/spf13/cobra"

	"mgsim/internal/base/input"
	"mgsim/internal/run/campaign"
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
	asJSON := jsonFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if *out == "" {
			return input.Errorf("--out is missing; name the folder for the joined run")
		}
		outcome, err := campaign.Merge(args, *out, *partial, cmd.ErrOrStderr())
		if err == nil {
			err = present(cmd.Context(), cmd, outcome, *asJSON)
		}
		if err == nil && !outcome.Complete {
			err = fmt.Errorf("%w: the run is not complete; merge again later, or finish it with `mgsim resume %s`", errStopped, *out)
		}
		return err
	}
	return cmd
}
