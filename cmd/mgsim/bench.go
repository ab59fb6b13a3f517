package main

import (
	"fmt"
	"os"
	"runtime"
	"time"

	"github.com/spf13/cobra"

	"mgsim/engine"
	"mgsim/internal/run/speed"
)

func init() { commands = append(commands, benchCommand) }

func benchCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "bench",
		Short:   "Measure how fast this machine simulates",
		Example: "  mgsim bench\n  MGSIM_KERNEL=avx2 mgsim bench --json",
		Args:    arguments(0, 0),
	}
	asJSON := jsonFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		best, err := engine.DefaultKernel()
		if err != nil {
			return err
		}
		kernels := engine.Kernels()
		if os.Getenv("MGSIM_KERNEL") != "" {
			kernels = []string{best}
		}
		rows, err := speed.Survey(kernels, runtime.GOMAXPROCS(0), 300*time.Millisecond)
		if err != nil {
			return err
		}
		if *asJSON {
			return printJSON(cmd, map[string][]speed.Row{"rates": rows})
		}
		table := newTable(cmd.OutOrStdout())
		fmt.Fprintln(table, "workload\tkernel\tworkers\tmillion slots or time units a second")
		for _, r := range rows {
			fmt.Fprintf(table, "%s\t%s\t%d\t%.0f\n", r.Workload, r.Kernel, r.Workers, r.Rate/1e6)
		}
		return table.Flush()
	}
	return cmd
}
