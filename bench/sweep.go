package main

import (
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"
)

func init() { studies = append(studies, sweepStudy) }

// mostResumeRatio is what "about as long as status" allows. Both read every checkpoint and
// estimate every point; resume must also compare the results and reports with the stored ones.
const mostResumeRatio = 2

func sweepStudy() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "sweep",
		Short: "Time `resume` of a finished sweep beside `status`, as whole processes",
		Args:  cobra.NoArgs,
	}
	points := cmd.Flags().Int("points", 1000, "of the sweep")
	rounds := cmd.Flags().Int("rounds", 5, "of each command, taken in turns; the median counts")
	program := cmd.Flags().String("mgsim", "", "the program to time (default: built from this tree)")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if *points < 1 || *rounds < 1 {
			return fmt.Errorf("--points and --rounds must be at least 1")
		}
		scratch, err := os.MkdirTemp("", "sweep")
		if err != nil {
			return err
		}
		defer func() { _ = os.RemoveAll(scratch) }() // the system clears what stays
		if *program == "" {
			*program = filepath.Join(scratch, "mgsim")
			if _, _, err := timeCommand("go", "build", "-o", *program, "mgsim/cmd/mgsim"); err != nil {
				return err
			}
		}
		return timeFinishedSweep(cmd.OutOrStdout(), *program, filepath.Join(scratch, "run"), *points, *rounds)
	}
	return cmd
}

func timeFinishedSweep(w io.Writer, program, dir string, points, rounds int) error {
	rates := make([]string, points)
	for i := range rates {
		rates[i] = fmt.Sprintf("%.6g", 0.1+0.3*float64(i)/float64(points)) // loads from 0.19 to 0.75
	}
	first, _, err := timeCommand(program, "run", "daniels-blondia-1", "--horizon", "1e4", "--replicas", "4",
		"--set", "sweep.source.0.arrival_rate=["+strings.Join(rates, ",")+"]", "--out", dir)
	if err != nil {
		return err
	}
	fmt.Fprintf(w, "%d points of 4 replicas; the first run took %.1f s\n", points, first.Seconds())

	commands := []string{"status", "resume"}
	wall, cpu := map[string][]time.Duration{}, map[string][]time.Duration{}
	for range rounds {
		for _, command := range commands {
			elapsed, used, err := timeCommand(program, command, dir)
			if err != nil {
				return err
			}
			wall[command], cpu[command] = append(wall[command], elapsed), append(cpu[command], used)
		}
	}
	median := func(times []time.Duration) float64 { return slices.Sorted(slices.Values(times))[rounds/2].Seconds() }
	for _, command := range commands {
		fmt.Fprintf(w, "%s  %.2f s, and %.2f s of CPU time\n", command, median(wall[command]), median(cpu[command]))
	}
	ratio := median(wall["resume"]) / median(wall["status"])
	fmt.Fprintf(w, "resume takes %.2f times as long as status; the target is at most %d\n", ratio, mostResumeRatio)
	if ratio > mostResumeRatio {
		return fmt.Errorf("the target is missed")
	}
	return nil
}

// timeCommand runs a process to its end, and returns its time by the clock and on the CPUs.
func timeCommand(name string, args ...string) (wall, cpu time.Duration, err error) {
	cmd := exec.Command(name, args...)
	began := time.Now()
	if out, err := cmd.CombinedOutput(); err != nil {
		return 0, 0, fmt.Errorf("%s %s: %w\n%s", name, args[0], err, out)
	}
	return time.Since(began), cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime(), nil
}
