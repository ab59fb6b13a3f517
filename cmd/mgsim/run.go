package main

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"mgsim/internal/base/input"
	"mgsim/internal/run/campaign"
	"mgsim/internal/run/folder"
	"mgsim/internal/run/scenario"
	"mgsim/internal/run/session"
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
	source, work := takesScenario(cmd, "horizon", "replicas", "seed", "deep"), takesWork(cmd)
	out := cmd.Flags().String("out", "", "the `DIR` for checkpoints and results (default runs/NAME)")
	shardText := cmd.Flags().String("shard", "", "run only share `I/N` of the replicas, counting from 0")
	until := cmd.Flags().String("until", "",
		"stop before the horizon once the interval is within this `SHARE`, such as 5%")
	at := cmd.Flags().StringSlice("at", nil, "the level `X` at which --until is judged; or several")
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		study, err := source.study(args[0])
		if err != nil {
			return err
		}
		shard, err := parseShard(*shardText)
		if err != nil {
			return err
		}
		rule, err := parseUntil(*until, *at, study)
		if err != nil {
			return err
		}
		dir := cmp.Or(*out, defaultFolder(study.Name, shard))
		return work.do(func(ctx context.Context, o campaign.Options) (*session.Outcome, error) {
			o.Shard, o.Until = shard, rule
			return session.Run(ctx, study, dir, o)
		})
	}
	return cmd
}

func defaultFolder(name string, shard folder.Shard) string {
	if !shard.IsWhole() {
		name += fmt.Sprintf("-shard-%d-of-%d", shard.Index, shard.Count)
	}
	return filepath.Join("runs", name)
}

// parseShard reads --shard I/N; "" is the whole run.
func parseShard(text string) (folder.Shard, error) {
	if text == "" {
		return folder.Shard{}, nil
	}
	left, right, _ := strings.Cut(text, "/")
	index, indexErr := strconv.Atoi(left)
	count, countErr := strconv.Atoi(right)
	if indexErr != nil || countErr != nil || index < 0 || index >= count || count > folder.MaxShards {
		return folder.Shard{}, input.Errorf("--shard %s: write I/N with I from 0 to N−1 and N at most %d, such as 0/4",
			text, folder.MaxShards)
	}
	return folder.NewShard(index, count), nil
}

// parseUntil reads --until and --at; without them there is no rule.
func parseUntil(share string, at []string, study *scenario.Study) (*folder.Until, error) {
	if share == "" && len(at) == 0 {
		return nil, nil
	}
	if share == "" || len(at) == 0 {
		return nil, input.Errorf("--until and --at go together, as in --until 5%% --at 100")
	}
	precision, err := input.Share("--until", share)
	if err != nil {
		return nil, err
	}
	rule := &folder.Until{Precision: precision}
	for _, p := range study.Points {
		levels, err := parseLevelsOf(p.Scenario, "--at", at)
		if err != nil {
			return nil, err
		}
		if rule.At != nil && !slices.Equal(levels, rule.At) {
			return nil, input.Errorf("--at %s is another level at each point of the sweep; give an amount of work",
				strings.Join(at, ","))
		}
		rule.At = levels
	}
	return rule, nil
}
