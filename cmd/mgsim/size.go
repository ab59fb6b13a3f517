package main

import (
	"context"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"mgsim/internal/analysis/sizing"
	"mgsim/internal/base/input"
	"mgsim/internal/present/progress"
)

func init() { commands = append(commands, sizeCommand) }

func sizeCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "size SCENARIO --target P (--buffer X | --capacity C)",
		Short: "Find the least capacity, or buffer, that keeps P(Q > buffer) at a target",
		Long: "Find the least capacity for a buffer, or the least buffer for a capacity, at which P(Q > buffer)\n" +
			"is at most the target. The traffic stays as in the scenario, also where it is given by `load`.",
		Example: "  mgsim size addie-neame-zukerman-1 --target 1e-9 --buffer 1e4\n" +
			"  mgsim size daniels-blondia-1 --target 1e-3 --capacity 1 --json",
		Args: arguments(1, 1),
	}
	flags, asJSON, sampling := takesScenario(cmd, "seed"), jsonFlag(cmd), takesSampling(cmd)
	target := cmd.Flags().String("target", "", "the probability `P` not to exceed, such as 1e-9")
	buffer := cmd.Flags().String("buffer", "", "find the capacity for a buffer of `X`")
	capacity := cmd.Flags().String("capacity", "", "find the buffer for a capacity of `C`")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		q, err := sizeQuestion(*target, *buffer, *capacity)
		if err != nil {
			return err
		}
		if q.Scenario, err = flags.traffic(args[0]); err != nil {
			return err
		}
		ctx, release, err := sampling.begin(cmd)
		if err != nil {
			return err
		}
		defer release()
		meter := progress.New(cmd.ErrOrStderr())
		q.Until, q.Workers = sampling.until, sampling.workers
		q.Progress = meter.Show
		answer, err := sizing.Solve(ctx, q)
		meter.Close()
		if err != nil && ctx.Err() != nil {
			return fmt.Errorf("stopped by %w before any %s was found to be enough; give it longer with --for, or a coarser --until", err, q.Seek)
		} else if err != nil {
			return err
		}
		for _, warning := range answer.Warnings {
			fmt.Fprintln(cmd.ErrOrStderr(), "warning:", warning)
		}
		if *asJSON {
			err = printJSON(cmd, answer)
		} else {
			err = printSize(cmd.OutOrStdout(), answer)
		}
		if err != nil || answer.Complete {
			return err
		}
		return sampling.stopped(cmd, context.Cause(ctx), "")
	}
	return cmd
}

func sizeQuestion(target, buffer, capacity string) (q sizing.Question, err error) {
	switch {
	case target == "":
		return q, input.Errorf("--target is missing; give the probability not to exceed, such as --target 1e-9")
	case (buffer == "") == (capacity == ""):
		return q, input.Errorf("give either --buffer X, to find the capacity, or --capacity C, to find the buffer")
	case buffer != "":
		q.Seek = sizing.Capacity
		q.Given, err = input.Number("--buffer", buffer)
	default:
		q.Seek = sizing.Buffer
		q.Given, err = input.Number("--capacity", capacity)
	}
	if err == nil {
		q.Target, err = input.Share("--target", target)
	}
	return q, err
}

func printSize(w io.Writer, a *sizing.Answer) error {
	table := newTable(w)
	method, interval := "the exact formula "+a.Method, ""
	switch a.Method {
	case sizing.DeepTail:
		method = "simulation (deep-tail)"
	case sizing.PlainRun:
		method = "simulation (plain-run)"
	case sizing.PeakRate:
		method = "the capacity covers the peak rate, so no work has to wait"
	}
	if a.Lo < a.Hi {
		interval = fmt.Sprintf(" (95%% interval %.9g to %.9g)", a.Lo, a.Hi)
	}
	fmt.Fprintf(table, "Target\tP(Q > buffer) at most %g\n", a.Target)
	if a.Sought == sizing.Buffer {
		fmt.Fprintf(table, "Capacity\t%g\n", a.Capacity)
	} else {
		fmt.Fprintf(table, "Buffer\t%g\n", a.Buffer)
	}
	fmt.Fprintf(table, "Least %s\t%.9g%s\nLoad\t%.4g\nMethod\t%s\n", a.Sought, a.Value(), interval, a.Load, method)
	fmt.Fprintf(table, "\nThe %s that other formulas would advise\n", a.Sought)
	for _, advice := range a.Advice {
		switch {
		case advice.Value == nil:
			fmt.Fprintf(table, "  %s\t-  %s\n", advice.Name, advice.Why)
		case a.Value() > 0:
			fmt.Fprintf(table, "  %s\t%.5g (%.3g times the answer)\n", advice.Name, *advice.Value, *advice.Value/a.Value())
		default:
			fmt.Fprintf(table, "  %s\t%.5g\n", advice.Name, *advice.Value)
		}
	}
	return table.Flush()
}
