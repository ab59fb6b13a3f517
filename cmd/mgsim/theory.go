package main

import (
	"github.com/spf13/cobra"

	"mgsim/internal/analysis/theory"
	"mgsim/internal/present/sheet"
)

func init() { commands = append(commands, theoryCommand) }

func theoryCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "theory SCENARIO",
		Short: "Evaluate every formula that applies, and say why the others do not",
		Example: "  mgsim theory daniels-blondia-1\n" +
			"  mgsim theory addie-neame-zukerman-2 --at 10,1e3,1e100 --json",
		Args: arguments(1, 1),
	}
	flags, asJSON := takesScenario(cmd), jsonFlag(cmd)
	at := cmd.Flags().StringSlice("at", nil,
		"the levels `X,X`, which for the loss are buffers (default: some that suit the scenario)")
	parts := cmd.Flags().Bool("parts", false, "add the curves that explain a formula: one for each number of long bursts")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		study, err := flags.study(args[0])
		if err != nil {
			return err
		}
		if err := study.CheckStable(); err != nil {
			return err
		}
		selection := theory.Selection{Parts: *parts}
		for _, point := range study.Points {
			selection.Levels, err = parseLevelsOf(point.Scenario, "--at", *at)
			if err != nil {
				return err
			}
			selection.PointLevels = append(selection.PointLevels, selection.Levels)
		}
		if len(study.Keys) > 0 {
			sweep := selection.TabulateSweep(study)
			if *asJSON {
				return printJSON(cmd, sweep)
			}
			return sheet.PrintSweep(cmd.OutOrStdout(), sweep)
		}
		single := selection.Tabulate(study.Points[0].Model)
		if *asJSON {
			return printJSON(cmd, single)
		}
		return sheet.Print(cmd.OutOrStdout(), single)
	}
	return cmd
}
