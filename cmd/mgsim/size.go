package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"mgsim/internal/analysis/sizing"
	"mgsim/internal/base/input"
	"mgsim/internal/base/outfile"
	"mgsim/internal/present/chart"
	"mgsim/internal/present/figure"
	"mgsim/internal/present/progress"
)

func init() { commands = append(commands, sizeCommand) }

type sizeFlags struct {
	wish        sizing.Wish
	trace, plot string
	source      *scenarioFlags
	read        *traceFlags
	sampling    *samplingFlags
	json        *bool
}

func sizeCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "size (SCENARIO | --trace FILE) (--target P | --loss P | --delay T --percentile N)",
		Short: "Find the least capacity, or buffer, that meets a target for overflow, loss or delay",
		Long: "Find the least capacity for a --buffer, or the least buffer for a --capacity, at which P(Q > buffer) or\n" +
			"the loss is at most a target; or the least capacity at which a percentile of the delay is at most a time.\n" +
			"The traffic stays as in the scenario, also where it is given by `load`.",
		Example: "  mgsim size addie-neame-zukerman-1 --target 1e-9 --buffer 1e4\n" +
			"  mgsim size --trace link.pcap --loss 1e-6 --buffer 50ms\n" +
			"  mgsim size link.toml --delay 20ms --percentile 99.9",
	}
	f := sizeFlags{
		source: takesScenario(cmd, "seed"), read: takesTrace(cmd), sampling: takesSampling(cmd), json: jsonFlag(cmd),
	}
	flags := cmd.Flags()
	flags.StringVar(&f.wish.Target, "target", "", "the probability `P` that Q may exceed the buffer, such as 1e-9")
	flags.StringVar(&f.wish.Loss, "loss", "", "the share `P` of the work that the buffer may lose, such as 1e-6")
	flags.StringVar(&f.wish.Delay, "delay", "", "the `TIME` that --percentile of the work may wait at most")
	flags.StringVar(&f.wish.Percentile, "percentile", "", "the percentile `N` of --delay, such as 99.9")
	flags.StringVar(&f.wish.Buffer, "buffer", "", "find the capacity for a buffer of `X`, such as 1e4, 64kB or 50ms")
	flags.StringVar(&f.wish.Capacity, "capacity", "", "find the buffer for a capacity of `C`, such as 2.5 or 10Mbit/s")
	flags.StringVar(&f.trace, "trace", "", "size for the measured traffic in `FILE`, and for the models that it allows")
	flags.StringVar(&f.plot, "plot", "", "draw a sweep's answers in `FILE`.svg, .pdf or .png")
	cmd.Args = func(cmd *cobra.Command, args []string) error {
		if f.trace == "" {
			return arguments(1, 1)(cmd, args)
		}
		if len(args) > 0 || flags.Changed("set") || flags.Changed("seed") || f.plot != "" {
			return input.Errorf("--trace stands for the scenario, so it takes no SCENARIO, --set, --seed or --plot; " +
				"for those, make one with `mgsim fit`")
		}
		return nil
	}
	cmd.RunE = f.run
	return cmd
}

func (f *sizeFlags) run(cmd *cobra.Command, args []string) error {
	if err := f.wish.Check(); err != nil {
		return err
	}
	ctx, release, err := f.sampling.begin(cmd)
	if err != nil {
		return err
	}
	defer release()
	meter := progress.New(cmd.ErrOrStderr())
	effort := sizing.Effort{Until: f.sampling.until, Workers: f.sampling.workers, Progress: meter.Show}
	var answers *sizing.Sweep
	if f.trace != "" {
		answers, err = f.solveTrace(ctx, cmd, effort)
	} else {
		answers, err = f.solveStudy(ctx, cmd, args[0], effort)
	}
	meter.Close()
	if answers == nil && ctx.Err() != nil {
		return fmt.Errorf("stopped by %w before any %s was found to be enough; "+
			"give it longer with --for, or a coarser --until", context.Cause(ctx), f.wish.Sought())
	}
	if answers != nil { // also if only their figure failed
		err = errors.Join(err, f.print(cmd, answers))
	}
	if err != nil || answers.Complete {
		return err
	}
	return f.sampling.stopped(cmd, context.Cause(ctx), "")
}

func (f *sizeFlags) solveTrace(ctx context.Context, cmd *cobra.Command, effort sizing.Effort) (*sizing.Sweep, error) {
	options, err := f.read.options(cmd)
	if err != nil {
		return nil, err
	}
	return sizing.SolveTrace(ctx, f.trace, cmd.InOrStdin(), options, f.wish, effort)
}

func (f *sizeFlags) solveStudy(ctx context.Context, cmd *cobra.Command, name string, effort sizing.Effort) (*sizing.Sweep, error) {
	study, err := f.source.study(name)
	if err != nil {
		return nil, err
	}
	if f.plot == "" {
		return sizing.SolveStudy(ctx, study, f.wish, effort)
	}
	plot := outfile.File{Flag: "--plot", Path: f.plot, Inputs: []string{name}, Log: cmd.ErrOrStderr()}
	along, err := figure.Along(study, "")
	if err := errors.Join(chart.CheckFile(plot), err); err != nil {
		return nil, err
	}
	answers, err := sizing.SolveStudy(ctx, study, f.wish, effort)
	if err != nil {
		return nil, err
	}
	return answers, answers.Plot(along).SaveAs(plot)
}

func (f *sizeFlags) print(cmd *cobra.Command, answers *sizing.Sweep) error {
	for _, warning := range answers.Warnings() {
		fmt.Fprintln(cmd.ErrOrStderr(), "warning:", warning)
	}
	switch {
	case !*f.json:
		return answers.Print(cmd.OutOrStdout())
	case len(answers.Keys) == 0:
		return printJSON(cmd, answers.Points[0].Answer)
	}
	return printJSON(cmd, answers)
}
