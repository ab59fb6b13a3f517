package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"
	"github.com/spf13/cobra"

	"mgsim/internal/trace/replay"
	"mgsim/rng"
)

func init() { studies = append(studies, replayStudy) }

func replayStudy() *cobra.Command {
	var packets int
	cmd := &cobra.Command{
		Use:     "replay",
		Short:   "The time and memory of reading a capture and replaying it",
		Example: "  go run ./bench replay --packets 1000000",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			dir, err := os.MkdirTemp("", "mgsim-replay")
			if err != nil {
				return err
			}
			return errors.Join(replayCost(cmd.OutOrStdout(), filepath.Join(dir, "capture"), packets), os.RemoveAll(dir))
		},
	}
	cmd.Flags().IntVar(&packets, "packets", 10_000_000, "in the larger capture; the smaller has a tenth")
	return cmd
}

// The targets of the larger capture.
const (
	replaySpeed = 5e6 // packets a second, at least
	// replayTime bounds its time over that of a tenth of the packets.
	replayTime = 13
	// replayMemory bounds its memory likewise. Rare short waits open a few more octaves of the percentiles' bins.
	replayMemory = 1.25
)

func replayCost(w io.Writer, path string, most int) error {
	fmt.Fprintf(w, "%-7s %10s %8s %16s %14s %9s\n", "format", "packets", "seconds", "packets a second", "allocated, MB",
		"loss")
	var missed []error
	for _, format := range []string{"pcap", "pcapng"} {
		var seconds, megabytes [2]float64
		for i, packets := range []int{most / 10, most} {
			if err := writeCapture(path, format, packets); err != nil {
				return err
			}
			var report *replay.Report
			var err error
			seconds[i], megabytes[i], err = cost(func() (err error) {
				report, err = replay.File(path, nil, replay.Request{Capacity: "1Gbit/s", Buffer: "64kB"})
				return err
			})
			if err != nil {
				return err
			}
			if report.Packets != packets {
				return fmt.Errorf("%s: %d of %d packets were read", format, report.Packets, packets)
			}
			fmt.Fprintf(w, "%-7s %10d %8.3f %16.3g %14.1f %9.2g\n",
				format, packets, seconds[i], float64(packets)/seconds[i], megabytes[i], report.Loss)
		}
		if speed := float64(most) / seconds[1]; speed < replaySpeed {
			missed = append(missed, fmt.Errorf("%s: %.3g packets a second, and the target is %g",
				format, speed, replaySpeed))
		}
		if seconds[1] > replayTime*seconds[0] || megabytes[1] > replayMemory*megabytes[0] {
			missed = append(missed, fmt.Errorf("%s: ten times the packets take %.3g times as long, "+
				"in %.3g times the memory",
				format, seconds[1]/seconds[0], megabytes[1]/megabytes[0]))
		}
	}
	return errors.Join(missed...)
}

// writeCapture writes Poisson packets of 64 to 1514 bytes that load 1 Gbit/s to 0.95,
// each cut to its headers as traces for measurement are.
func writeCapture(path, format string, packets int) error {
	const (
		headers          = 54 // bytes of Ethernet, IP and TCP
		smallest, spread = 64, 1451
		meanGap          = 8 * (smallest + spread/2) / 0.95 // in nanoseconds
	)
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	defer file.Close()
	buffered := bufio.NewWriterSize(file, 1<<20)
	var write func(gopacket.CaptureInfo, []byte) error
	flush := buffered.Flush
	if format == "pcap" {
		writer := pcapgo.NewWriterNanos(buffered)
		write, err = writer.WritePacket, writer.WriteFileHeader(headers, layers.LinkTypeEthernet)
	} else {
		var writer *pcapgo.NgWriter
		writer, err = pcapgo.NewNgWriter(buffered, layers.LinkTypeEthernet)
		write, flush = writer.WritePacket, writer.Flush // it writes into the same buffer
	}
	random, now, data := rng.New(1, rng.Path{}), time.Unix(1.7e9, 0), make([]byte, headers)
	for i := 0; i < packets && err == nil; i++ {
		now = now.Add(time.Duration(meanGap * random.Exponential()))
		length := smallest + int(spread*random.Uniform())
		err = write(gopacket.CaptureInfo{Timestamp: now, CaptureLength: headers, Length: length}, data)
	}
	if err != nil {
		return err
	}
	return errors.Join(flush(), file.Close())
}
