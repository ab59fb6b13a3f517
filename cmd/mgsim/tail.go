package main

import (
	"context"
	"fmt"
	"io"
	"math"

	"github.com/spf13/cobra"

	"mgsim/internal/analysis/deep"
	"mgsim/internal/base/input"
	"mgsim/internal/present/progress"
	"mgsim/internal/run/result"
)

func init() { commands = append(commands, tailCommand) }

// tailDocument is the output of tail --json.
type tailDocument struct {
	Tail     []result.Level `json:"tail"`
	Reached  bool           `json:"reached"` // every level has the precision asked for
	Warnings []string       `json:"warnings"`
}

func tailCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "tail SCENARIO --at X,X",
		Short: "Estimate P(Q > x) where it is too small or too far out for a plain run",
		Example: "  mgsim tail addie-neame-zukerman-1 --at 1e3,1e6,1e12\n" +
			"  mgsim tail daniels-blondia-1 --at 1e9 --until 2% --out runs/daniels-blondia-1",
		Args: arguments(1, 1),
	}
	flags, asJSON, sampling := takesScenario(cmd, "seed"), jsonFlag(cmd), takesSampling(cmd)
	at := cmd.Flags().StringSlice("at", nil, "the levels `X,X`")
	out := cmd.Flags().String("out", "", "save in `DIR`, and resume from it; validate and report use what is there")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		s, err := flags.single(args[0])
		if err != nil {
			return err
		}
		levels, err := tailLevels(*at)
		if err != nil {
			return err
		}
		ctx, release, err := sampling.begin(cmd)
		if err != nil {
			return err
		}
		defer release()
		meter := progress.New(cmd.ErrOrStderr())
		answer, err := deep.Run(ctx, deep.Request{
			Scenario: s, Levels: levels, Until: sampling.until, Workers: sampling.workers, Dir: *out, Progress: meter.Show,
		})
		meter.Close()
		if err != nil {
			return err
		}
		for _, warning := range answer.Warnings {
			fmt.Fprintln(cmd.ErrOrStderr(), "warning:", warning)
		}
		if *asJSON {
			err = printJSON(cmd, tailDocument{Tail: answer.Levels(), Reached: answer.Reached, Warnings: answer.Warnings})
		} else {
			err = printDeepTail(cmd.OutOrStdout(), answer.Estimates)
		}
		if err != nil || answer.Done {
			return err
		}
		return sampling.stopped(cmd, context.Cause(ctx), *out)
	}
	return cmd
}

func tailLevels(words []string) ([]float64, error) {
	if len(words) == 0 {
		return nil, input.Errorf("--at is missing; give the levels x, such as --at 1e3,1e6")
	}
	levels, err := parseLevels("--at", words)
	if err != nil {
		return nil, err
	}
	return levels, deep.CheckLevels("--at", levels)
}

func printDeepTail(w io.Writer, estimates []deep.Estimate) error {
	table := newTable(w)
	fmt.Fprintln(table, "x\tP(Q > x)\t95% interval\tprecision\tsamples")
	for _, s := range estimates {
		switch level := s.Level; {
		case s.Negligible:
			fmt.Fprintf(table, "%g\tbelow %g\t-\t-\t0\n", s.X, level.Hi)
		case math.IsInf(s.Precision, 1):
			fmt.Fprintf(table, "%g\t-\tunresolved\t-\t%d\n", s.X, s.Samples)
		case !level.Resolved:
			fmt.Fprintf(table, "%g\t%.1g\tunresolved\t-\t%d\n", s.X, level.P, s.Samples)
		default:
			fmt.Fprintf(table, "%g\t%.4g\t%.4g to %.4g\t±%.2g%%\t%d\n", s.X, level.P, level.Lo, level.Hi, 100*s.Precision, s.Samples)
		}
	}
	return table.Flush()
}
