package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"math"
	"runtime"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"mgsim/internal/deep"
	"mgsim/internal/input"
	"mgsim/internal/progress"
	"mgsim/internal/result"
)

func init() { commands = append(commands, tailCommand) }

// samplingFlags say how long tail and size work.
type samplingFlags struct {
	untilText, limitText, workersText string

	until   float64
	limit   time.Duration
	began   time.Time
	workers int
}

func takesSampling(cmd *cobra.Command) *samplingFlags {
	f := &samplingFlags{}
	cmd.Flags().StringVar(&f.untilText, "until", "5%", "the half-width of a probability's 95% interval, as a `SHARE` of it")
	cmd.Flags().StringVar(&f.limitText, "for", "10m", "stop after this `TIME` at the latest")
	cmd.Flags().StringVar(&f.workersText, "workers", "", "`N` workers (default: one for each CPU); the answer does not depend on it")
	return f
}

func (f *samplingFlags) parse() (err error) {
	if f.until, err = input.Share("--until", f.untilText); err != nil {
		return err
	}
	if f.until < deep.FinestPrecision {
		return input.Errorf("--until %s is finer than the estimator's bias allows; use %g%% or more", f.untilText, 100*deep.FinestPrecision)
	}
	if f.limit, err = parseDuration("--for", f.limitText); err != nil {
		return err
	}
	f.workers, err = parseCount("--workers", f.workersText, 4096)
	f.workers = cmp.Or(f.workers, runtime.GOMAXPROCS(0))
	return err
}

// begin reads the flags, and starts the clock of --for.
func (f *samplingFlags) begin(cmd *cobra.Command) (ctx context.Context, release func(), err error) {
	if err := f.parse(); err != nil {
		return nil, nil, err
	}
	f.began = time.Now()
	ctx, release = interruptible(cmd.Context(), f.limit)
	return ctx, release, nil
}

// stopped says that the precision was not reached. With a folder the command can be
// resumed; without one, using up the time is no failure, and a signal is.
func (f *samplingFlags) stopped(cmd *cobra.Command, cause error, dir string) error {
	timeUp := f.limit > 0 && time.Since(f.began) >= f.limit
	message := fmt.Sprintf("the precision of %s was not reached (%v)", f.untilText, cause)
	if timeUp && !cmd.Flags().Changed("for") {
		message = fmt.Sprintf("the precision of %s was not reached within %s, the default of --for", f.untilText, f.limitText)
	}
	switch {
	case dir != "":
		return fmt.Errorf("%w: %s; the work is saved in %s, and the same command goes on", errStopped, message, dir)
	case !timeUp:
		return fmt.Errorf("stopped: %s", message)
	}
	fmt.Fprintf(cmd.ErrOrStderr(), "warning: %s; give it longer with --for, or a coarser --until\n", message)
	return nil
}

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
		sums, err := deep.Tail(ctx, deep.Request{
			Scenario: s, Levels: levels, Until: sampling.until, Workers: sampling.workers, Dir: *out,
			Progress: func(sums []deep.Sums) { meter.Show(deep.Progress(sums, sampling.until)) },
		})
		meter.Close()
		if err != nil {
			return err
		}
		document, done := tailDocument{Reached: true, Warnings: []string{}}, true
		for _, level := range sums {
			document.Tail, done = append(document.Tail, level.Level()), done && level.Done(sampling.until)
			if why := level.Shortfall(sampling.until); why != "" {
				document.Reached, document.Warnings = false, append(document.Warnings, why)
				fmt.Fprintln(cmd.ErrOrStderr(), "warning:", why)
			}
		}
		if *asJSON {
			err = printJSON(cmd, document)
		} else {
			err = printDeepTail(cmd.OutOrStdout(), sums)
		}
		if err != nil || done {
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

func printDeepTail(w io.Writer, sums []deep.Sums) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "x\tP(Q > x)\t95% interval\tprecision\tsamples")
	for _, s := range sums {
		switch level := s.Level(); {
		case s.Negligible():
			fmt.Fprintf(table, "%g\tbelow %g\t-\t-\t0\n", s.X, level.Hi)
		case math.IsInf(s.Precision(), 1):
			fmt.Fprintf(table, "%g\t-\tunresolved\t-\t%d\n", s.X, s.Samples)
		case !level.Resolved:
			fmt.Fprintf(table, "%g\t%.1g\tunresolved\t-\t%d\n", s.X, level.P, s.Samples)
		default:
			fmt.Fprintf(table, "%g\t%.4g\t%.4g to %.4g\t±%.2g%%\t%d\n", s.X, level.P, level.Lo, level.Hi, 100*s.Precision(), s.Samples)
		}
	}
	return table.Flush()
}
