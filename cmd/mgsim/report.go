package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"mgsim/internal/base/input"
	"mgsim/internal/present/chart"
	"mgsim/internal/present/report"
)

func init() { commands = append(commands, reportCommand) }

func reportCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "report DIR",
		Short: "Write a run's report.html, and its figures as SVG, PDF or PNG",
		Long: "Write report.html and the CSV table of a run or a sweep into its folder, and list the files.\n" +
			"With --format svg, pdf or png, write each figure of the page as a file too.",
		Example:           "  mgsim report runs/daniels-blondia-1\n  mgsim report runs/daniels-blondia-1 --format pdf,png",
		Args:              arguments(1, 1),
		ValidArgsFunction: completeFolder,
	}
	known := append([]string{"html"}, chart.Formats...)
	formats := cmd.Flags().StringSlice("format", known[:1], "`FORMAT` to write: "+strings.Join(known, ", ")+"; or several, with commas")
	_ = cmd.RegisterFlagCompletionFunc("format", cobra.FixedCompletions(known, cobra.ShellCompDirectiveNoFileComp)) // the flag exists
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		var figures []string
		for _, typed := range *formats {
			format := strings.ToLower(strings.TrimSpace(typed))
			if !slices.Contains(known, format) {
				return input.Errorf("--format: %q is not a format%s", typed, input.Hint(format, known))
			}
			if format != "html" && !slices.Contains(figures, format) {
				figures = append(figures, format)
			}
		}
		r, err := report.Open(args[0])
		if err != nil {
			return err
		}
		paths, err := r.Export(args[0], figures...)
		for _, path := range paths {
			fmt.Fprintln(cmd.OutOrStdout(), chart.Plain(path))
		}
		return err
	}
	return cmd
}
