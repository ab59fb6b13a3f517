package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"mgsim/internal/run/scenario"
)

func init() { commands = append(commands, examplesCommand, scenarioTopic) }

// scenarioTopic is `mgsim help scenario`. It does nothing, so it is listed as a topic.
func scenarioTopic() *cobra.Command {
	return &cobra.Command{Use: "scenario", Short: "The keys and laws of a scenario file", Long: scenario.Help()}
}

func examplesCommand() *cobra.Command {
	return &cobra.Command{
		Use:               "examples [NAME]",
		Short:             "List the built-in scenarios, or print one",
		Example:           "  mgsim examples\n  mgsim examples boxma-one > mine.toml",
		Args:              arguments(0, 1),
		ValidArgsFunction: completeScenario,
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 1 {
				text, err := scenario.Builtin(args[0])
				if err == nil {
					_, err = cmd.OutOrStdout().Write(text)
				}
				return err
			}
			table := newTable(cmd.OutOrStdout())
			for _, name := range scenario.Builtins() {
				text, err := scenario.Builtin(name)
				if err != nil {
					return err
				}
				summary, _, _ := strings.Cut(string(text), "\n")
				fmt.Fprintf(table, "%s\t%s\n", name, strings.TrimPrefix(summary, "# "))
			}
			return table.Flush()
		},
	}
}
