package main

import (
	"io"
	"strings"

	"github.com/spf13/cobra"

	"mgsim/internal/analysis/theory"
	"mgsim/internal/present/figure"
	"mgsim/internal/present/sheet"
	"mgsim/internal/run/result"
)

func init() { commands = append(commands, theoryCommand) }

func theoryCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "theory SCENARIO",
		Short: "Evaluate every formula that applies, and say why the others do not",
		Example: "  mgsim theory daniels-blondia-1\n" +
			"  mgsim theory addie-neame-zukerman-2 --at 10,1e3,1e100 --json\n" +
			"  mgsim theory addie-neame-zukerman-7 --y weight --plot weight.pdf",
		Args: arguments(1, 1),
	}
	flags, asJSON := takesScenario(cmd), jsonFlag(cmd)
	at := cmd.Flags().StringSlice("at", nil,
		"the levels `X,X`, which for the loss are buffers (default: some that suit the scenario)")
	parts := cmd.Flags().Bool("parts", false, "add the curves that explain a formula: one for each number of long bursts")
	plot := takesPlot(cmd, figure.Measures())
	cmd.Flags().StringVar(&plot.choice.Of, "of", "",
		"the `QUANTITY` to draw: "+strings.Join(result.Keys(), ", ")+" (default tail)")
	plot.shape = append(plot.shape, "of")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		study, err := flags.study(args[0])
		if err != nil {
			return err
		}
		if err := study.CheckStable(); err != nil {
			return err
		}
		levels, err := parseLevelsOfPoints(study, "--at", *at)
		if err != nil {
			return err
		}
		subject := figure.Subject{Study: study, Levels: levels, Patient: len(*at) > 0}
		plot.choice.Parts = *parts
		if err := plot.check(args[0], subject); err != nil {
			return err
		}

		selection := theory.Selection{Levels: levels[0], PointLevels: levels, Parts: *parts}
		if len(study.Keys) > 0 {
			err = printSheet(cmd, selection.TabulateSweep(study), *asJSON, sheet.PrintSweep)
		} else {
			single := selection.Tabulate(study.Points[0].Model)
			subject.Levels = [][]float64{single.Levels}
			err = printSheet(cmd, single, *asJSON, sheet.Print)
		}
		if err != nil {
			return err
		}
		return plot.draw(cmd.Context(), subject)
	}
	return cmd
}

func printSheet[Sheet any](cmd *cobra.Command, s Sheet, asJSON bool, printText func(io.Writer, Sheet) error) error {
	if asJSON {
		return printJSON(cmd, s)
	}
	return printText(cmd.OutOrStdout(), s)
}
