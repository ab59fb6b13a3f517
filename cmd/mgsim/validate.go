package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"mgsim/internal/analysis/verdict"
	"mgsim/internal/base/input"
	"mgsim/internal/present/progress"
	"mgsim/internal/run/result"
)

func init() { commands = append(commands, validateCommand) }

func validateCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "validate DIR",
		Short: "Judge the built-in formulas, or your own, against a run",
		Long: "Compare formulas with the estimates in a run's folder, and say of each that it agrees, differs or is\n" +
			"inconclusive. The exit status is 3 if your formula, or an exact one, differs.\n\n" +
			"A formula has + - * / ^, the level x, the scenario's rho, lambda, alpha, s, hurst, c, r, mu, mu2, lambda2,\n" +
			"p, beta, beta2, n, scale and buffer (mu_0, mu_1 and so on by source), and functions such as zeta, gamma,\n" +
			"exp, log and sqrt. docs/validate.md lists them all.",
		Example: "  mgsim validate runs/daniels-blondia-1\n" +
			"  mgsim validate runs/daniels-blondia-1 --formula 'lambda*rho^(alpha-1)/((alpha-1)*(1-rho))*x^(1-alpha)'",
		Args:              arguments(1, 1),
		ValidArgsFunction: completeFolder,
	}
	flags := cmd.Flags()
	formula := flags.String("formula", "", "judge this `EXPR` in place of the built-in formulas")
	of := flags.String("of", "", "the `QUANTITY` to judge (tail for --formula, else all): "+strings.Join(verdict.Quantities, ", "))
	from := flags.String("from", "", "judge the levels from `X` up (by default the deepest two resolved decades, or all for exact formulas)")
	tolerance := flags.String("tolerance", fmt.Sprint(verdict.DefaultTolerance), "the relative error allowed, a `SHARE` such as 0.05 or 5%")
	all := flags.Bool("all", false, "list every level")
	asJSON := jsonFlag(cmd)
	_ = cmd.RegisterFlagCompletionFunc("of", cobra.FixedCompletions(verdict.Quantities, cobra.ShellCompDirectiveNoFileComp)) // the flag exists

	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		options := verdict.Options{Thorough: true, Of: *of}
		if options.Tolerance, err = input.Share("--tolerance", *tolerance); err != nil {
			return err
		}
		if flags.Changed("from") {
			levels, err := parseLevels("--from", []string{*from})
			if err != nil {
				return err
			}
			options.From = &levels[0]
		}
		if !flags.Changed("formula") {
			formula = nil
		} else if *of == "" {
			options.Of = result.Tail
		}
		meter := progress.New(cmd.ErrOrStderr())
		options.Progress = meter.Show
		report, err := verdict.Validate(args[0], formula, options)
		meter.Close()
		if err != nil {
			return err
		}
		if *asJSON {
			err = printJSON(cmd, report)
		} else {
			err = report.Write(cmd.OutOrStdout(), *all)
		}
		if i := slices.IndexFunc(report.Verdicts, verdict.Verdict.Fails); i >= 0 && err == nil {
			return fmt.Errorf("%w: %s, of %s", errDiffers, report.Verdicts[i].Name, report.Verdicts[i].Of)
		}
		return err
	}
	return cmd
}
