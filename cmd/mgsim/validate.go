package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"mgsim/internal/analysis/verdict"
	"mgsim/internal/base/input"
	"mgsim/internal/base/outfile"
	"mgsim/internal/present/chart"
	"mgsim/internal/present/progress"
	"mgsim/internal/present/verdicts"
	"mgsim/internal/run/folder"
	"mgsim/internal/run/result"
	"mgsim/internal/run/scenario"
)

func init() { commands = append(commands, validateCommand) }

// validateFlags are the flags of validate, as typed.
type validateFlags struct {
	scenario *scenarioFlags

	formula, kind, of, from, tolerance string
	limit, workers                     string
	plot, show, title                  string
	all                                bool
	asJSON                             *bool
}

func validateCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "validate DIR|SCENARIO",
		Short: "Judge the built-in formulas, or your own, by simulation",
		Long: "Say of each formula that it agrees with simulation, differs or is inconclusive. It begins with the\n" +
			"estimates in a run's folder, if you name one, and samples as deep as the verdict needs. A sweep is\n" +
			"judged at each point. The exit status is 3 if your formula, or an exact one, differs.\n\n" +
			"A formula has + - * / ^, the level x, the scenario's rho, lambda, alpha, s, hurst, c, r, mu, mu2,\n" +
			"lambda2, p, beta, beta2, n, scale and buffer (mu_0, mu_1 and so on by source), and functions such as\n" +
			"zeta, gamma, exp, log and sqrt. For the loss, x is the buffer. docs/validate.md lists them all.",
		Example: "  mgsim validate runs/daniels-blondia-1\n" +
			"  mgsim validate daniels-blondia-1 --formula 'lambda*rho^(alpha-1)/((alpha-1)*(1-rho))*x^(1-alpha)' " +
			"--plot check.pdf",
		Args: arguments(1, 1),
	}
	f := &validateFlags{scenario: takesScenario(cmd, "horizon", "seed"), asJSON: jsonFlag(cmd)}
	flags := cmd.Flags()
	choice := func(value *string, name, usage string, choices []string) {
		flags.StringVar(value, name, "", usage+": "+strings.Join(choices, ", "))
		completeWords(cmd, name, choices...)
	}
	flags.StringVar(&f.formula, "formula", "", "judge this `EXPR` in place of the built-in formulas")
	choice(&f.kind, "kind", "the `KIND` of claim (default asymptote; approximation for one number, "+
		"with --from, or below a finite buffer)", verdict.Kinds)
	choice(&f.of, "of", "the `QUANTITY` to judge (tail for --formula, else all)", result.Keys())
	flags.StringVar(&f.from, "from", "", "judge the levels from `X` up")
	flags.StringVar(&f.tolerance, "tolerance", fmt.Sprint(verdict.DefaultTolerance),
		"the relative error allowed, a `SHARE` such as 0.05 or 5%")
	flags.StringVar(&f.limit, "for", "1m", "sample for at most this `TIME`, at each point of a sweep")
	flags.StringVar(&f.workers, "workers", "", "`N` workers (default: one for each CPU)")
	flags.StringVar(&f.plot, "plot", "", "draw the comparison in `FILE`.svg, .pdf or .png")
	choice(&f.show, "show", "`WHAT` --plot draws (default estimates; ratio for a sweep or a near miss)", verdicts.Views)
	flags.StringVar(&f.title, "title", "", "the `TEXT` above the figure")
	flags.BoolVar(&f.all, "all", false, "list every level, or for a sweep every reason")
	cmd.RunE = f.run
	return cmd
}

func (f *validateFlags) run(cmd *cobra.Command, args []string) error {
	request, err := f.request(cmd, args[0])
	if err != nil {
		return err
	}
	drawing := verdicts.Drawing{
		Study: request.Study, Name: request.Study.Name, Show: f.show, Title: f.title, Formula: f.formula,
	}
	if request.Runs != nil {
		drawing.Name = filepath.Base(args[0])
	}
	file := outfile.File{Flag: "--plot", Path: f.plot, Inputs: args, Log: cmd.ErrOrStderr()}
	switch {
	case f.plot != "":
		err = errors.Join(chart.CheckFile(file), drawing.Check())
	case f.show != "" || f.title != "":
		err = input.Errorf("--show and --title describe a figure; name its file with --plot")
	}
	if err != nil {
		return err
	}

	ctx, release := interruptible(cmd.Context(), 0)
	defer release()
	meter := progress.New(cmd.ErrOrStderr())
	request.Effort.Progress = meter.Show
	reports, err := verdict.Validate(ctx, request)
	meter.Close()
	switch {
	case err != nil && ctx.Err() != nil && request.Runs != nil:
		return fmt.Errorf("%w: %w; the same command goes on from the estimates in %s", errStopped, err, args[0])
	case err != nil:
		return err
	}

	if request.Runs != nil {
		warnOfOldReports(cmd.ErrOrStderr(), args[0])
	}
	if err := f.print(cmd, request.Study, reports); err != nil {
		return err
	}
	if f.plot != "" {
		plot, err := drawing.Plot(reports)
		if err != nil {
			return err
		}
		if err := plot.SaveAs(file); err != nil {
			return err
		}
	}
	for _, r := range reports {
		at := slices.IndexFunc(r.Verdicts, verdict.Verdict.Fails)
		if at >= 0 {
			return fmt.Errorf("%w: %s, of %s", errDiffers, r.Verdicts[at].Name, r.Verdicts[at].Of)
		}
	}
	return nil
}

// request reads the flags, and the folder or scenario with the given name.
func (f *validateFlags) request(cmd *cobra.Command, name string) (r verdict.Request, err error) {
	r.Claim = verdict.Claim{Kind: f.kind, Of: f.of}
	if cmd.Flags().Changed("formula") {
		r.Claim.Text = &f.formula
	}
	r.Effort.Command = asTyped(cmd, name)
	if r.Tolerance, err = input.Share("--tolerance", f.tolerance); err != nil {
		return r, err
	}
	if r.Effort.Time, err = parseDuration("--for", f.limit); err != nil {
		return r, err
	}
	if r.Effort.Workers, err = parseWorkers(f.workers); err != nil {
		return r, err
	}
	if r.Study, r.Runs, err = f.open(cmd, name); err != nil || !cmd.Flags().Changed("from") {
		return r, err
	}
	for _, point := range r.Study.Points {
		from, err := parseLevelsOf(point.Scenario, "--from", []string{f.from})
		if err != nil {
			return r, err
		}
		r.From = append(r.From, from...)
	}
	return r, nil
}

// open reads the folder with the given name, or else the scenario, which has no runs.
func (f *validateFlags) open(cmd *cobra.Command, name string) (*scenario.Study, []*folder.Run, error) {
	info, statErr := os.Stat(name)
	if statErr != nil || !info.IsDir() {
		study, err := f.scenario.study(name)
		_, notBuiltIn := scenario.Builtin(name)
		if errors.Is(statErr, fs.ErrNotExist) && notBuiltIn != nil && err != nil {
			err = input.Errorf("%w; and there is no such folder", err)
		}
		return study, nil, err
	}
	if slices.ContainsFunc([]string{"set", "seed", "horizon"}, cmd.Flags().Changed) {
		return nil, nil, input.Errorf("%s is a folder, whose scenario is fixed; for --set, --seed or --horizon "+
			"name its %s instead", name, folder.StudyFile(name))
	}
	contents, err := folder.OpenResults(name)
	if err != nil {
		return nil, nil, err
	}
	return contents.Study, contents.Runs, nil
}

// asTyped returns the command with its one argument and the flags that were given.
func asTyped(cmd *cobra.Command, argument string) verdict.Command {
	words := verdict.Command{"mgsim", cmd.Name(), argument}
	cmd.Flags().Visit(func(flag *pflag.Flag) {
		name, values := "--"+flag.Name, []string{flag.Value.String()}
		if list, ok := flag.Value.(pflag.SliceValue); ok {
			values = list.GetSlice()
		}
		for _, value := range values {
			switch {
			case flag.Value.Type() != "bool":
				words = append(words, name, value)
			case value == "true":
				words = append(words, name)
			}
		}
	})
	return words
}

func (f *validateFlags) print(cmd *cobra.Command, study *scenario.Study, reports []verdict.Report) error {
	isSweep := len(study.Keys) > 0
	switch {
	case *f.asJSON && isSweep:
		return printJSON(cmd, struct {
			Keys   []string         `json:"keys"`
			Points []verdict.Report `json:"points"`
		}{Keys: study.Keys, Points: reports})
	case *f.asJSON:
		return printJSON(cmd, reports[0])
	case isSweep:
		return verdicts.PrintSweep(cmd.OutOrStdout(), study, reports, f.all)
	}
	return verdicts.Print(cmd.OutOrStdout(), reports[0], f.all)
}
