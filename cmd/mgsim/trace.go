package main

import (
	"bufio"
	"io"
	"math"
	"os"
	"strconv"

	"github.com/spf13/cobra"

	"mgsim/internal/base/input"
	"mgsim/internal/base/outfile"
	"mgsim/internal/run/campaign"
	"mgsim/internal/run/scenario"
)

func init() { commands = append(commands, traceCommand) }

func traceCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "trace SCENARIO --horizon N",
		Short:   "Write the work that arrives in each slot or unit of time, one number a line",
		Example: "  mgsim trace daniels-blondia-1 --horizon 1e6 --out arrivals.txt",
		Args:    arguments(1, 1),
	}
	source := takesScenario(cmd, "horizon", "seed")
	out := cmd.Flags().String("out", "", "the `FILE` to write (default: standard output)")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		s, err := source.traffic(args[0])
		if err != nil {
			return err
		}
		if !cmd.Flags().Changed("horizon") && s.Horizon > mostLinesUnasked {
			return input.Errorf("--horizon is missing, and the scenario's own would give %g lines; "+
				"say how many you want", s.Horizon)
		}
		if *out == "" || *out == "-" {
			return writeTrace(cmd.OutOrStdout(), s)
		}
		file := outfile.File{Flag: "--out", Path: *out, Inputs: args, Log: cmd.ErrOrStderr()}
		if err := file.Check(); err != nil {
			return err
		}
		if cannotBeTrace(*out) {
			return input.Errorf("--out: %s exists and is not a trace; choose another name", *out)
		}
		return file.Stream(func(w io.Writer) error { return writeTrace(w, s) })
	}
	return cmd
}

// mostLinesUnasked is some tens of megabytes; the horizon of a run would fill a disk.
const mostLinesUnasked = 1e7

// cannotBeTrace reports whether a file begins with anything but a digit. Naming such
// a file, say a run's result.json, is a slip.
func cannotBeTrace(path string) bool {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return false
	}
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	first, err := bufio.NewReader(file).ReadByte()
	return err == nil && (first < '0' || first > '9')
}

func writeTrace(w io.Writer, s *scenario.Scenario) error {
	buffered := bufio.NewWriterSize(w, 64<<10)
	err := campaign.Trace(s, func(work float64) error {
		_, err := buffered.Write(append(appendWork(buffered.AvailableBuffer(), work), '\n'))
		return err
	})
	if err != nil {
		return err
	}
	return buffered.Flush()
}

// appendWork writes whole numbers in full, and others without the digits that are only rounding.
func appendWork(line []byte, work float64) []byte {
	const (
		largestWhole = 1e15 // below 2^53, so every whole number up to it is exact
		digits       = 12
	)
	if work <= largestWhole && work == math.Trunc(work) {
		return strconv.AppendInt(line, int64(work), 10)
	}
	return strconv.AppendFloat(line, work, 'g', digits, 64)
}
