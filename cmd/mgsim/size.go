package main

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"mgsim/internal/analysis/sizing"
	"mgsim/internal/present/progress"
)

func init() { commands = append(commands, sizeCommand) }

func sizeCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "size SCENARIO (--target P | --loss P | --delay T --percentile N) [--buffer X | --capacity C]",
		Short: "Find the least capacity, or buffer, that meets a target for overflow, loss or delay",
		Long: "Find the least capacity for a buffer, or the least buffer for a capacity, at which P(Q > buffer) or the\n" +
			"loss is at most a target; or the least capacity at which a percentile of the delay is at most a time.\n" +
			"The traffic stays as in the scenario, also where it is given by `load`.",
		Example: "  mgsim size addie-neame-zukerman-1 --target 1e-9 --buffer 1e4\n" +
			"  mgsim size daniels-blondia-1 --loss 1e-3 --capacity 1 --json\n" +
			"  mgsim size link.toml --delay 20ms --percentile 99.9",
		Args: arguments(1, 1),
	}
	source, asJSON, sampling := takesScenario(cmd, "seed"), jsonFlag(cmd), takesSampling(cmd)
	var wish sizing.Wish
	flags := cmd.Flags()
	flags.StringVar(&wish.Target, "target", "", "the probability `P` that Q may exceed the buffer, such as 1e-9")
	flags.StringVar(&wish.Loss, "loss", "", "the share `P` of the work that the buffer may lose, such as 1e-6")
	flags.StringVar(&wish.Delay, "delay", "", "find the capacity at which --percentile of the work waits at most this `TIME`")
	flags.StringVar(&wish.Percentile, "percentile", "", "the percentile `N` of --delay, such as 99.9")
	flags.StringVar(&wish.Buffer, "buffer", "", "find the capacity for a buffer of `X`, such as 1e4, 64kB or 50ms")
	flags.StringVar(&wish.Capacity, "capacity", "", "find the buffer for a capacity of `C`, such as 2.5 or 10Mbit/s")

	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if err := wish.Check(); err != nil {
			return err
		}
		study, err := source.study(args[0])
		if err != nil {
			return err
		}
		ctx, release, err := sampling.begin(cmd)
		if err != nil {
			return err
		}
		defer release()
		meter := progress.New(cmd.ErrOrStderr())
		effort := sizing.Effort{Until: sampling.until, Workers: sampling.workers, Progress: meter.Show}
		answers, err := sizing.SolveStudy(ctx, study, wish, effort)
		meter.Close()
		if err != nil && ctx.Err() != nil {
			return fmt.Errorf("stopped by %w before any %s was found to be enough; "+
				"give it longer with --for, or a coarser --until", context.Cause(ctx), wish.Sought())
		}
		if err != nil {
			return err
		}
		if err := printSizes(cmd, answers, *asJSON); err != nil || answers.Complete {
			return err
		}
		return sampling.stopped(cmd, context.Cause(ctx), "")
	}
	return cmd
}

func printSizes(cmd *cobra.Command, answers *sizing.Sweep, asJSON bool) error {
	for _, warning := range answers.Warnings() {
		fmt.Fprintln(cmd.ErrOrStderr(), "warning:", warning)
	}
	switch {
	case !asJSON:
		return answers.Print(cmd.OutOrStdout())
	case len(answers.Keys) == 0:
		return printJSON(cmd, answers.Points[0].Answer)
	}
	return printJSON(cmd, answers)
}
