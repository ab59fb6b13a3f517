package main

import (
	"context"
	"fmt"
	"path/filepath"

	"github.com/spf13/cobra"

	"mgsim/internal/base/input"
	"mgsim/internal/run/campaign"
)

func init() { commands = append(commands, runCommand) }

func runCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "run SCENARIO",
		Short: "Simulate a scenario and compare it with theory",
		Long: "Simulate a scenario file or a built-in scenario, and compare it with theory.\n" +
			"The same command again resumes; a larger horizon or more replicas extends the run.",
		Example: "  mgsim run daniels-blondia-1\n" +
			"  mgsim run link.toml --horizon 1e10 --for 8h --out runs/night\n" +
			"  mgsim run daniels-blondia-1 --until 5% --at 100",
		Args: arguments(1, 1),
	}
	source, work := takesScenario(cmd, "horizon", "replicas", "seed"), takesWork(cmd)
	out := cmd.Flags().String("out", "", "the `DIR` for checkpoints and results (default runs/NAME)")
	shard := cmd.Flags().String("shard", "", "run only share `I/N` of the replicas, counting from 0")
	until := cmd.Flags().String("until", "", "stop before the horizon once the interval is within this `SHARE`, such as 5%")
	at := cmd.Flags().StringSlice("at", nil, "the level `X` at which --until is judged; or several")
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		study, err := source.study(args[0])
		if err != nil {
			return err
		}
		own, err := campaign.ParseShard(*shard)
		if err != nil {
			return err
		}
		rule, err := parseUntil(*until, *at)
		if err != nil {
			return err
		}
		dir := *out
		if dir == "" {
			if dir = filepath.Join("runs", study.Name); own.Count > 0 {
				dir += fmt.Sprintf("-shard-%d-of-%d", own.Index, own.Count)
			}
		}
		return work.do(func(ctx context.Context, o campaign.Options) (*campaign.Outcome, error) {
			o.Shard, o.Until = own, rule
			return campaign.Run(ctx, study, dir, o)
		})
	}
	return cmd
}

func parseUntil(share string, at []string) (*campaign.Until, error) {
	if (share == "") != (len(at) == 0) {
		return nil, input.Errorf("--until and --at go together, as in --until 5%% --at 100")
	} else if share == "" {
		return nil, nil
	}
	precision, err := input.Share("--until", share)
	if err != nil {
		return nil, err
	}
	levels, err := parseLevels("--at", at)
	return &campaign.Until{Precision: precision, At: levels}, err
}
