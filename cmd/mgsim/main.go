// Command mgsim simulates queues fed by heavy-tailed traffic and compares the
// result with theory.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"mgsim/internal/base/input"
	"mgsim/internal/base/terminal"
	"mgsim/internal/base/version"
)

// Exit statuses.
const (
	exitFailure  = 1
	exitBadInput = 2
	exitDiffers  = 3
	exitStopped  = 75 // EX_TEMPFAIL
)

// Outcomes that have an exit status of their own. Commands wrap them.
var (
	errDiffers = errors.New("a formula differs from the simulation")
	errStopped = errors.New("stopped early")
)

// commands is filled by the file of each command.
var commands []func() *cobra.Command

func main() {
	os.Exit(execute(context.Background(), os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
}

func execute(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	stdout, stderr = terminal.Guard(stdout), terminal.Guard(stderr)
	root := rootCommand()
	root.SetArgs(args)
	root.SetIn(stdin)
	root.SetOut(stdout)
	root.SetErr(stderr)
	err := root.ExecuteContext(ctx)
	if err == nil {
		return 0
	}
	fmt.Fprintln(stderr, "mgsim:", err)
	switch {
	case errors.Is(err, errStopped):
		return exitStopped
	case errors.Is(err, errDiffers):
		return exitDiffers
	case input.IsBad(err):
		return exitBadInput
	}
	return exitFailure
}

func rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:           "mgsim",
		Short:         "Simulate queues fed by heavy-tailed, long-range dependent traffic",
		Example:       "  mgsim examples\n  mgsim run daniels-blondia-1",
		Version:       version.String(),
		SilenceUsage:  true,
		SilenceErrors: true,
		Args:          unknownCommand,
		RunE:          func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	root.SetFlagErrorFunc(flagError)
	for _, command := range commands {
		root.AddCommand(command())
	}
	root.InitDefaultCompletionCmd()
	if completion, _, err := root.Find([]string{"completion"}); err == nil {
		completion.Example = "  source <(mgsim completion bash)"
		completion.Args, completion.RunE = root.Args, root.RunE
	}
	return root
}

func unknownCommand(cmd *cobra.Command, args []string) error {
	if len(args) == 0 {
		return nil
	}
	var names []string
	for _, c := range cmd.Commands() {
		if !c.Hidden {
			names = append(names, c.Name())
		}
	}
	return input.Errorf("unknown command %q%s", args[0], input.Hint(args[0], names))
}

func flagError(cmd *cobra.Command, err error) error {
	if args := cmd.Flags().Args(); cmd.HasSubCommands() && len(args) > 0 {
		return unknownCommand(cmd, args)
	}
	var unknown *pflag.NotExistError
	if !errors.As(err, &unknown) {
		return input.Errorf("%w; see `%s --help`", err, cmd.CommandPath())
	}
	var names []string
	cmd.Flags().VisitAll(func(f *pflag.Flag) { names = append(names, "--"+f.Name) })
	typed := unknown.GetSpecifiedName()
	if short := unknown.GetSpecifiedShortnames(); short != "" {
		typed = short
	}
	return input.Errorf("%w%s", err, input.Hint("--"+typed, names))
}
