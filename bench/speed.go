package main

import (
	"embed"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"mgsim/engine"
	"mgsim/internal/run/speed"
)

//go:embed baseline/*.c
var baselines embed.FS

func init() {
	for _, s := range []struct {
		name, short string
		rounds      int
		run         func(*speedSheet) error
	}{
		{"speed", "Time each kernel beside the C baselines, one core each", 20, (*speedSheet).ratios},
		{"cliffs", "Time variations of the workloads, per event", 10, (*speedSheet).cliffs},
		{"scaling", "Time whole runs: two workers against one, and the cost of checkpoints", 5, (*speedSheet).scaling},
	} {
		studies = append(studies, func() *cobra.Command {
			cmd := &cobra.Command{Use: s.name, Short: s.short, Args: cobra.NoArgs}
			rounds := cmd.Flags().Int("rounds", s.rounds, "measurements of each figure, taken in turns; the best counts")
			cmd.RunE = func(cmd *cobra.Command, _ []string) error { return runSpeedStudy(cmd.OutOrStdout(), *rounds, s.run) }
			return cmd
		})
	}
}

// speedSheet is the table of a study of speed.
type speedSheet struct {
	*tabwriter.Writer
	rounds int
	dir    string // scratch
	best   string
	missed []string
}

func runSpeedStudy(w io.Writer, rounds int, study func(*speedSheet) error) (err error) {
	s := &speedSheet{Writer: tabwriter.NewWriter(w, 0, 0, 2, ' ', 0), rounds: max(rounds, 1)}
	if s.best, err = engine.DefaultKernel(); err != nil {
		return err
	}
	if s.dir, err = os.MkdirTemp("", "mgsim-bench"); err != nil {
		return err
	}
	if err := errors.Join(study(s), s.Flush(), os.RemoveAll(s.dir)); err != nil {
		return err
	}
	if len(s.missed) > 0 {
		return fmt.Errorf("missed the target: %s", strings.Join(s.missed, "; "))
	}
	return nil
}

// row prints a line of cells and notes a miss.
func (s *speedSheet) row(met bool, name, cells string) {
	if !met {
		s.missed, cells = append(s.missed, strings.ReplaceAll(name, "\t", " ")), cells+"\tmissed"
	}
	fmt.Fprintf(s, "%s\t%s\n", name, cells)
}

// timer measures something once, in nanoseconds per slot, time unit or event.
type timer func() (float64, error)

// timings sums up the rounds of one timer. Other loads on a machine only ever slow
// a program, so the best round is nearest to its own speed; the median shows how much they did.
type timings struct{ best, median float64 }

// measure runs the timers in turns, so that a noisy spell hits them alike.
func (s *speedSheet) measure(timers ...timer) ([]timings, error) {
	rounds := make([][]float64, len(timers))
	for range s.rounds {
		for i, once := range timers {
			t, err := once()
			if err != nil {
				return nil, err
			}
			rounds[i] = append(rounds[i], t)
		}
	}
	times := make([]timings, len(timers))
	for i, list := range rounds {
		slices.Sort(list)
		times[i] = timings{list[0], list[len(list)/2]}
	}
	return times, nil
}

// engineTimer times a workload per slot or time unit or, if perStart is set, per
// train, batch or On period.
func engineTimer(w speed.Workload, k string, perStart bool, sets ...string) timer {
	return func() (float64, error) {
		s, err := w.Scenario(sets...)
		if err != nil {
			return 0, err
		}
		rate, err := speed.Rate(s, k, 1, 200*time.Millisecond)
		if perStart {
			rate *= s.Model.StartRate()
		}
		return 1e9 / rate, err
	}
}

// baselineTimer builds the C program that a workload is named after.
func (s *speedSheet) baselineTimer(w speed.Workload, horizon float64) (timer, error) {
	words := strings.Fields(w.Name)
	program := filepath.Join(s.dir, words[0])
	source, err := baselines.Open("baseline/" + words[0] + ".c")
	if err != nil {
		return nil, err
	}
	build := exec.Command("gcc", "-O3", "-march=native", "-x", "c", "-", "-lm", "-o", program)
	build.Stdin = source
	if out, err := build.CombinedOutput(); err != nil {
		return nil, fmt.Errorf("gcc: %w: %s", err, out)
	}
	return func() (float64, error) {
		began := time.Now()
		err := exec.Command(program, append(words[1:], fmt.Sprint(horizon), "1")...).Run()
		return time.Since(began).Seconds() * 1e9 / horizon, err
	}, nil
}

func (s *speedSheet) ratios() error {
	fmt.Fprintln(s, "workload\tkernel\tC, ns\tmgsim, ns\tratio\tof the medians\ttarget")
	for _, c := range []struct {
		speed.Workload
		horizon float64
		targets map[string]float64
	}{
		{speed.Trains(0.4, 1.8), 3e7, map[string]float64{"avx512": 40, "avx2": 20, "portable": 5}},
		{speed.Trains(0.3, 1.5), 3e7, map[string]float64{"avx512": 30}},
		{speed.Trains(0.1, 1.2), 5e7, map[string]float64{"avx512": 30}},
		{speed.OnOff, 8e6, map[string]float64{"avx512": 20}},
		{speed.Fluid, 5e6, map[string]float64{"avx512": 5}},
	} {
		baseline, err := s.baselineTimer(c.Workload, c.horizon)
		if err != nil {
			return err
		}
		timers := []timer{baseline}
		for _, k := range engine.Kernels() {
			timers = append(timers, engineTimer(c.Workload, k, false))
		}
		times, err := s.measure(timers...)
		if err != nil {
			return err
		}
		for i, k := range engine.Kernels() {
			ratio, target := times[0].best/times[i+1].best, "-"
			if c.targets[k] > 0 {
				target = fmt.Sprint(c.targets[k])
			}
			s.row(ratio >= c.targets[k], c.Name+"\t"+k,
				fmt.Sprintf("%.3g\t%.3g\t%.1f\t%.1f\t%s", times[0].best, times[i+1].best, ratio, times[0].median/times[i+1].median, target))
		}
	}
	return nil
}
