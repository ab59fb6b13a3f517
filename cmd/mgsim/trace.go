package main

import (
	"bufio"
	"errors"
	"io"
	"io/fs"
	"os"
	"strconv"

	"github.com/spf13/cobra"

	"mgsim/internal/base/input"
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
		if !cmd.Flags().Changed("horizon") && s.Horizon > 1e7 {
			return input.Errorf("--horizon is missing, and the scenario's own would give %g lines; say how many you want", s.Horizon)
		}
		if *out == "" || *out == "-" {
			return writeTrace(cmd.OutOrStdout(), s)
		}
		if holdsOtherData(*out) {
			return input.Errorf("--out: %s exists and is not a trace; choose another name", *out)
		}
		file, err := os.Create(*out)
		if errors.Is(err, fs.ErrNotExist) {
			return input.Errorf("--out: %w; make the folder first", err)
		} else if err != nil {
			return err
		}
		return errors.Join(writeTrace(file, s), file.Close())
	}
	return cmd
}

func holdsOtherData(path string) bool {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return false
	}
	file, err := os.Open(path)
	if err != nil {
		return false // creating it will report the cause
	}
	defer file.Close()
	first, err := bufio.NewReader(file).ReadByte()
	return err == nil && (first < '0' || first > '9')
}

func writeTrace(w io.Writer, s *scenario.Scenario) error {
	buffered := bufio.NewWriterSize(w, 1<<16)
	err := campaign.Trace(s, func(work float64) error {
		line := buffered.AvailableBuffer()
		if whole := int64(min(work, 1e15)); float64(whole) == work {
			line = strconv.AppendInt(line, whole, 10)
		} else {
			line = strconv.AppendFloat(line, work, 'g', 12, 64)
		}
		_, err := buffered.Write(append(line, '\n'))
		return err
	})
	if err != nil {
		return err
	}
	return buffered.Flush()
}
