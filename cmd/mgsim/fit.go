package main

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"mgsim/internal/base/atomicfile"
	"mgsim/internal/base/input"
	"mgsim/internal/present/chart"
	"mgsim/internal/trace/fit"
	"mgsim/internal/trace/series"
)

func init() { commands = append(commands, fitCommand) }

type fitFlags struct {
	read                     series.Options
	fit                      fit.Options
	bin, capacity, out, plot string
	force                    bool
	json                     *bool
}

func fitCommand() *cobra.Command {
	var f fitFlags
	cmd := &cobra.Command{
		Use:   "fit TRACE",
		Short: "Make a scenario from measured traffic",
		Long: "Estimate the mean, variance and Hurst parameter of measured traffic, and write a scenario of trains that has them.\n" +
			"TRACE is a text file, plain or compressed by gzip or zstd, or - for standard input. Each row is the work in\n" +
			"one interval, or with --bin the time and size of one packet.",
		Example: "  mgsim fit counts.txt --out link.toml\n" +
			"  mgsim fit packets.csv.gz --bin 0.01 --column bytes --capacity 12500 --plot variance.svg",
		Args: arguments(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0]) },
	}
	flags := cmd.Flags()
	flags.StringVar(&f.read.Column, "column", "", "the `NAME`, or number from 1, of the column of counts or sizes")
	flags.StringVar(&f.bin, "bin", "", "sum packets into intervals of this many `SECONDS`, such as 0.01 or 10ms")
	flags.StringVar(&f.read.Time, "time", "", "the `NAME`, or number from 1, of the column of packet times")
	flags.StringVar(&f.read.Decimal, "decimal", "", "the decimal `MARK`, point or comma, where the file leaves it open")
	flags.StringVar(&f.capacity, "capacity", "", "the work `C` served in an interval; shows the trace's own queue beside the model's")
	flags.StringVar(&f.fit.Method, "method", fit.ByHurst, "choose the trains' lengths by `WHAT`: hurst or autocorrelation")
	flags.StringVar(&f.out, "out", "", "write the `SCENARIO` to this file, and not to standard output")
	flags.BoolVar(&f.force, "force", false, "let --out replace a file that has other content")
	flags.StringVar(&f.plot, "plot", "", "save the variance-time plot as `FILE`.svg, .pdf or .png")
	f.json = jsonFlag(cmd)
	for name, words := range map[string][]string{"decimal": {"point", "comma"}, "method": {fit.ByHurst, fit.ByAutocorrelation}} {
		_ = cmd.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp)) // the flags exist
	}
	return cmd
}

// check reads the flags, so that a slip is reported before a long trace is read.
func (f *fitFlags) check(cmd *cobra.Command, trace string) (err error) {
	positive := func(flag, text string) (float64, error) {
		if !cmd.Flags().Changed(flag) {
			return 0, nil
		}
		v, err := input.Number("--"+flag, text)
		if err != nil {
			return 0, err
		}
		return v, input.Within("--"+flag, v, input.Tiny, input.Huge)
	}
	if d, err := time.ParseDuration(f.bin); err == nil {
		f.bin = fmt.Sprint(d.Seconds())
	}
	if f.read.Bin, err = positive("bin", f.bin); err != nil {
		return err
	}
	if f.fit.Capacity, err = positive("capacity", f.capacity); err != nil {
		return err
	}
	f.fit.Bin = f.read.Bin
	if format := strings.ToLower(strings.TrimPrefix(filepath.Ext(f.plot), ".")); f.plot != "" && !slices.Contains(chart.Formats, format) {
		return input.Errorf("--plot %s: end the name with .svg, .pdf or .png", f.plot)
	}
	source, _ := os.Stat(trace) // a missing trace is reported on reading
	for _, path := range []string{f.out, f.plot} {
		if info, err := os.Stat(path); err == nil && (info.IsDir() || source != nil && os.SameFile(info, source)) {
			return input.Errorf("%s is a folder or the trace itself; give --out and --plot the name of a new file", path)
		}
		if info, err := os.Stat(filepath.Dir(path)); err != nil || !info.IsDir() {
			return input.Errorf("%s: there is no folder %s; make it first", path, filepath.Dir(path))
		}
	}
	return f.fit.Check()
}

func (f *fitFlags) run(cmd *cobra.Command, name string) error {
	if err := f.check(cmd, name); err != nil {
		return err
	}
	trace, err := series.Open(name, cmd.InOrStdin(), f.read)
	if err != nil {
		return err
	}
	if name == "-" {
		name = "standard input"
	}
	f.fit.Source = filepath.Base(name) + ", " + trace.Origin
	fitted, err := fit.Trace(trace.Values, f.fit)
	if err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	if f.fit.Capacity > 0 {
		if err := fitted.Compare(cmd.Context(), trace.Values); err != nil {
			return err
		}
	}
	if err := f.save(fitted); err != nil {
		return err
	}
	if *f.json {
		return printJSON(cmd, fitted)
	}
	last := fitted.Scenario
	if f.out != "" {
		last = fmt.Sprintf("Wrote %s. Next: mgsim run %[1]s, or mgsim size %[1]s --target 1e-4 --capacity %g\n", f.out, fitted.Capacity)
	}
	_, err = fmt.Fprintf(cmd.OutOrStdout(), "Trace     %s\n%s\n%s", chart.Plain(f.fit.Source), fitted.Summary(chart.Colour(cmd.OutOrStdout())), last)
	return err
}

func (f *fitFlags) save(fitted *fit.Fit) error {
	if f.out != "" {
		text := []byte(fitted.Scenario)
		if info, err := os.Stat(f.out); err == nil && info.Mode().IsRegular() && info.Size() > 0 && !f.force {
			if old, err := os.ReadFile(f.out); err != nil || !bytes.Equal(old, text) {
				return input.Errorf("--out %s: the file exists, with other content; choose another name, or add --force", f.out)
			}
		}
		if err := atomicfile.Write(f.out, text); err != nil {
			return err
		}
	}
	if f.plot != "" {
		return fitted.Plot().Save(f.plot)
	}
	return nil
}
