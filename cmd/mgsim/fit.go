package main

import (
	"bytes"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"mgsim/internal/base/input"
	"mgsim/internal/base/outfile"
	"mgsim/internal/base/terminal"
	"mgsim/internal/present/chart"
	"mgsim/internal/trace/fit"
)

func init() { commands = append(commands, fitCommand) }

type fitFlags struct {
	trace     *traceFlags
	request   fit.Request
	out, plot string
	force     bool
	json      *bool
}

func fitCommand() *cobra.Command {
	var f fitFlags
	cmd := &cobra.Command{
		Use:   "fit TRACE",
		Short: "Make a scenario from measured traffic",
		Long: "Estimate the mean, variance and Hurst parameter of measured traffic, and write a scenario of trains\n" +
			"that has them. TRACE is a pcap or pcapng capture or a text file, plain or compressed by gzip or zstd,\n" +
			"or - for standard input. Each row is the work in one interval, or with --bin one packet.",
		Example: "  mgsim fit counts.txt --out link.toml\n" +
			"  mgsim fit link.pcap.gz --bin 10ms --capacity 10Mbit/s --plot variance.svg",
		Args: arguments(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0]) },
	}
	f.trace = takesTrace(cmd)
	flags := cmd.Flags()
	flags.StringVar(&f.request.Capacity, "capacity", "",
		"the work `C` served in an interval, or a rate such as 10Mbit/s; "+
			"shows the trace's own queue beside the model's")
	flags.StringVar(&f.request.Method, "method", "",
		"choose the trains' lengths by `WHAT`: hurst or autocorrelation (default: hurst, "+
			"unless its queue is far too short)")
	flags.StringVar(&f.out, "out", "", "write the `SCENARIO` to this file, and not to standard output")
	flags.BoolVar(&f.force, "force", false, "let --out replace a file that has other content")
	flags.StringVar(&f.plot, "plot", "", "save the variance-time plot as `FILE`.svg, .pdf or .png")
	f.json = jsonFlag(cmd)
	completeWords(cmd, "method", fit.ByHurst, fit.ByAutocorrelation)
	return cmd
}

func (f *fitFlags) run(cmd *cobra.Command, name string) (err error) {
	if f.request.Read, err = f.trace.options(cmd); err != nil {
		return err
	}
	out := outfile.File{Flag: "--out", Path: f.out, Inputs: []string{name}, Log: cmd.ErrOrStderr()}
	plot := outfile.File{Flag: "--plot", Path: f.plot, Inputs: []string{name}, Log: cmd.ErrOrStderr()}
	if f.out != "" {
		if err := out.Check(); err != nil {
			return err
		}
	}
	if f.plot != "" {
		if err := chart.CheckFile(plot); err != nil {
			return err
		}
	}

	fitted, err := fit.File(cmd.Context(), name, cmd.InOrStdin(), f.request)
	if err != nil {
		return err
	}

	if f.out != "" {
		if err := f.writeScenario(out, []byte(fitted.Scenario)); err != nil {
			return err
		}
	}
	if f.plot != "" {
		if err := fitted.Plot().SaveAs(plot); err != nil {
			return err
		}
	}
	if *f.json {
		return printJSON(cmd, fitted)
	}
	stdout := cmd.OutOrStdout()
	if _, err := fmt.Fprintln(terminal.Raw(stdout), fitted.Summary(terminal.Colour(stdout))); err != nil {
		return err
	}
	if f.out == "" {
		_, err = fmt.Fprint(stdout, fitted.Scenario)
		return err
	}
	_, err = fmt.Fprintf(stdout, "Wrote %s. Next: mgsim run %[1]s, or mgsim size %[1]s --target 1e-4 --capacity %s\n",
		f.out, strings.ReplaceAll(fitted.Parsed().Units.FormatRate(fitted.Capacity), " ", ""))
	return err
}

// writeScenario replaces other content only with --force, since a scenario is meant to be edited.
func (f *fitFlags) writeScenario(out outfile.File, text []byte) error {
	info, err := os.Stat(out.Path)
	if err == nil && info.Mode().IsRegular() && info.Size() > 0 && !f.force {
		if old, err := os.ReadFile(out.Path); err != nil || !bytes.Equal(old, text) {
			return input.Errorf("--out %s: the file exists, with other content; choose another name, or add --force",
				out.Path)
		}
	}
	return out.Write(text)
}
