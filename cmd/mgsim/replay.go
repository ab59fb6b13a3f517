package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"mgsim/internal/trace/replay"
)

func init() { commands = append(commands, replayCommand) }

func replayCommand() *cobra.Command {
	var request replay.Request
	cmd := &cobra.Command{
		Use:   "replay TRACE --capacity C [--buffer X]",
		Short: "Feed measured traffic itself to a queue",
		Long: "Feed the packets or counts of a trace to a queue, and report the loss and the percentiles of delay.\n" +
			"TRACE is a pcap or pcapng capture or a text file, plain or compressed by gzip or zstd, " +
			"or - for standard input.",
		Example: "  mgsim replay link.pcap --capacity 10Mbit/s --buffer 50ms\n" +
			"  mgsim replay counts.txt --capacity 12500 --buffer 1e5",
		Args: arguments(1, 1),
	}
	trace := takesTrace(cmd)
	flags := cmd.Flags()
	flags.StringVar(&request.Capacity, "capacity", "",
		"the link's rate `C`, such as 10Mbit/s; a plain number is work a second for packets, "+
			"and an interval for counts")
	flags.StringVar(&request.Buffer, "buffer", "",
		"the most work `X` that it holds, such as 64kB or 50ms (default: no limit)")
	flags.StringVar(&request.Observe, "observe", "",
		"for counts, `WHEN` the buffer limits the content: before-service (the default) or after-service")
	json := jsonFlag(cmd)
	completeWords(cmd, "observe", "before-service", "after-service")
	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		if request.Read, err = trace.options(cmd); err != nil {
			return err
		}
		report, err := replay.File(args[0], cmd.InOrStdin(), request)
		if err != nil {
			return err
		}
		if *json {
			return printJSON(cmd, report)
		}
		_, err = fmt.Fprintln(cmd.OutOrStdout(), strings.Join(report.Lines(), "\n"))
		return err
	}
	return cmd
}
