package main

import (
	"time"

	"github.com/spf13/cobra"

	"mgsim/internal/base/input"
	"mgsim/internal/base/units"
	"mgsim/internal/trace/series"
)

// traceFlags serves a command that reads measured traffic.
type traceFlags struct {
	read series.Options
	bin  string
}

// takesTrace adds the flags that say what a trace's file cannot.
func takesTrace(cmd *cobra.Command) *traceFlags {
	f := &traceFlags{}
	flags := cmd.Flags()
	flags.StringVar(&f.read.Column, "column", "", "the `NAME`, or number from 1, of the column of counts or sizes")
	flags.StringVar(&f.read.Time, "time", "", "the `NAME`, or number from 1, of the column of times; none ignores them")
	flags.StringVar(&f.bin, "bin", "", "sum the trace into intervals of this many `SECONDS`, such as 0.01 or 10ms")
	flags.StringVar(&f.read.TimeUnit, "time-unit", "",
		"the `UNIT` of the trace's times, such as ms; if it has none, the length of a row, such as 10ms")
	flags.StringVar(&f.read.WorkUnit, "work-unit", "",
		"the `UNIT` of its counts or sizes, such as byte, 1500B or Mbit/s")
	flags.BoolVar(&f.read.Counter, "counter", false, "the column is a running total; take its differences")
	flags.BoolVar(&f.read.Count, "count", false, "count the rows as packets, and read no sizes")
	flags.StringArrayVar(&f.read.Where, "where", nil, "read only the rows with `COLUMN=VALUE` (repeatable)")
	flags.StringVar(&f.read.Rows, "rows", "", "`WHAT` the rows are: intervals, packets or flows")
	flags.BoolVar(&f.read.SkipGaps, "skip-gaps", false, "missing rows were not measured; leave them out")
	flags.StringVar(&f.read.Decimal, "decimal", "", "the decimal `MARK`, point or comma, where the file leaves it open")
	completeWords(cmd, "decimal", "point", "comma")
	completeWords(cmd, "rows", series.Intervals, series.Packets, series.Flows)
	completeWords(cmd, "time-unit", "s", "ms", "us", "ns")
	return f
}

// completeWords offers the words for a flag that the command has.
func completeWords(cmd *cobra.Command, flag string, words ...string) {
	_ = cmd.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp))
}

// options returns how to read the trace.
func (f *traceFlags) options(cmd *cobra.Command) (series.Options, error) {
	o := f.read
	o.NoCounter = cmd.Flags().Changed("counter") && !o.Counter
	if !cmd.Flags().Changed("bin") {
		return o, o.Check()
	}
	seconds, _, err := series.AllUnits.Read("--bin", f.bin, units.Time)
	if d, goErr := time.ParseDuration(f.bin); goErr == nil { // Go's own forms, such as 5m and 1m30s
		seconds, err = d.Seconds(), nil
	}
	if err != nil {
		return o, err
	}
	o.Bin = seconds
	if err := input.Within("--bin", o.Bin, input.Tiny, input.Huge); err != nil {
		return o, err
	}
	return o, o.Check()
}
