package main

import (
	"context"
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

	"mgsim/internal/campaign"
	"mgsim/internal/kernel"
	"mgsim/internal/scenario"
	"mgsim/internal/speed"
)

//go:embed baseline/*.c
var baselines embed.FS

func init() {
	for _, s := range []struct {
		name, short string
		run         func(*speedSheet) error
	}{
		{"speed", "Time each kernel beside the C baselines, one core each", (*speedSheet).ratios},
		{"cliffs", "Time variations of the workloads, per event", (*speedSheet).cliffs},
		{"scaling", "Time whole runs: two workers against one, and the cost of checkpoints", (*speedSheet).scaling},
	} {
		studies = append(studies, func() *cobra.Command {
			cmd := &cobra.Command{Use: s.name, Short: s.short, Args: cobra.NoArgs}
			rounds := cmd.Flags().Int("rounds", 5, "measurements of each figure, taken in turns; the median counts")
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
	best   *kernel.Kernel
	missed []string
}

func runSpeedStudy(w io.Writer, rounds int, study func(*speedSheet) error) (err error) {
	s := &speedSheet{Writer: tabwriter.NewWriter(w, 0, 0, 2, ' ', 0), rounds: max(rounds, 1)}
	if s.best, err = kernel.Choose(); err != nil {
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

// medians runs the timers in turns, so that a noisy moment hits them alike.
func (s *speedSheet) medians(timers ...timer) ([]float64, error) {
	times := make([][]float64, len(timers))
	for range s.rounds {
		for i, measure := range timers {
			t, err := measure()
			if err != nil {
				return nil, err
			}
			times[i] = append(times[i], t)
		}
	}
	medians := make([]float64, len(timers))
	for i, list := range times {
		slices.Sort(list)
		medians[i] = list[len(list)/2]
	}
	return medians, nil
}

// engineTimer times a workload per slot or time unit or, if perStart is set, per
// train, batch or On period.
func engineTimer(w speed.Workload, k *kernel.Kernel, perStart bool, sets ...string) timer {
	return func() (float64, error) {
		s, err := w.Scenario(sets...)
		if err != nil {
			return 0, err
		}
		rate, err := speed.Rate(s, k, 1, 400*time.Millisecond)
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
	fmt.Fprintln(s, "workload\tkernel\tC, ns\tmgsim, ns\tratio\ttarget")
	for _, c := range []struct {
		speed.Workload
		horizon float64
		targets map[string]float64
	}{
		{speed.Trains(0.4, 1.8), 6e7, map[string]float64{"avx512": 40, "avx2": 20, "portable": 5}},
		{speed.Trains(0.3, 1.5), 6e7, map[string]float64{"avx512": 30}},
		{speed.Trains(0.1, 1.2), 1e8, map[string]float64{"avx512": 30}},
		{speed.OnOff, 2e7, map[string]float64{"avx512": 20}},
		{speed.Fluid, 1e7, map[string]float64{"avx512": 5}},
	} {
		baseline, err := s.baselineTimer(c.Workload, c.horizon)
		if err != nil {
			return err
		}
		timers := []timer{baseline}
		for _, k := range kernel.Available() {
			timers = append(timers, engineTimer(c.Workload, k, false))
		}
		times, err := s.medians(timers...)
		if err != nil {
			return err
		}
		for i, k := range kernel.Available() {
			ratio, target := times[0]/times[i+1], "-"
			if c.targets[k.Name] > 0 {
				target = fmt.Sprint(c.targets[k.Name])
			}
			s.row(ratio >= c.targets[k.Name], c.Name+"\t"+k.Name, fmt.Sprintf("%.3g\t%.3g\t%.1f\t%s", times[0], times[i+1], ratio, target))
		}
	}
	return nil
}

func (s *speedSheet) cliffs() error {
	trains, levels := speed.Trains(0.4, 1.8), ""
	for i := range 24 {
		levels += fmt.Sprint(17+i*i, ",")
	}
	twoClasses := speed.Workload{Text: strings.Replace(speed.Trains(0.05, 1.5).Text, "]",
		`, {kind = "trains", arrival_rate = 0.4, length = {law = "pareto", alpha = 2.5}}]`, 1)}
	type variation struct {
		name string
		speed.Workload
		sets string
	}
	fmt.Fprintf(s, "kernel %s\tns per start\tslower by\tlimit\n", s.best.Name)
	for _, group := range []struct {
		limit float64
		cases []variation // the first is the one to compare with
	}{
		{3, []variation{
			{trains.Name, trains, ""},
			{"capacity 3", trains, "queue.capacity=3"},
			{"capacity 3, same load", trains, "queue.capacity=3 source.0.arrival_rate=1.2"},
			{"capacity 1.5", trains, "queue.capacity=1.5"},
			{"capacity 1.37", trains, "queue.capacity=1.37"},
			{"capacity 1.0471975512", trains, "queue.capacity=1.0471975512"},
			{"buffer 100", trains, "queue.buffer=100"},
			{"buffer 100, capacity 1.0471975512", trains, "queue.buffer=100 queue.capacity=1.0471975512"},
			{"two classes", twoClasses, ""},
			{"24 extra levels", trains, "run.levels=[" + levels + "]"},
			{"batches", trains, "source.0.kind=batches"},
			{"1,000 active, short", trains, "source.0.arrival_rate=531 queue.capacity=1100"},
			{"1,000 active, long", trains, "source.0.length.mean=1000 source.0.arrival_rate=1 queue.capacity=1100"},
		}},
		{2, []variation{
			{"fluid, 10 active", speed.Fluid, "source.0.arrival_rate=3.333 queue.capacity=14"},
			{"fluid, 1,000 active", speed.Fluid, "source.0.arrival_rate=333.3 queue.capacity=1040"},
			{"fluid, 20,000 active", speed.Fluid, "source.0.arrival_rate=6667 queue.capacity=20180"},
		}},
		{2, []variation{
			{"20 On-Off", speed.OnOff, ""},
			{"100,000 On-Off, same periods", speed.OnOff, "source.0.count=100000 queue.capacity=11500"},
			{"1,000 On-Off, same load", speed.OnOff, "source.0.count=1000 source.0.off.mean=1060"},
			{"100,000 On-Off, same load", speed.OnOff, "source.0.count=100000 source.0.off.mean=106000"},
		}},
		{2, []variation{
			{"20 fluid On-Off", speed.OnOff, fluidOnOff + "20}"},
			{"100,000 fluid On-Off, same periods", speed.OnOff, fluidOnOff + "20} source.0.count=100000 queue.capacity=14200"},
			{"100,000 fluid On-Off, same load", speed.OnOff, fluidOnOff + "107500} source.0.count=100000"},
		}},
	} {
		var timers []timer
		for _, c := range group.cases {
			timers = append(timers, engineTimer(c.Workload, s.best, true, strings.Fields(c.sets)...))
		}
		times, err := s.medians(timers...)
		if err != nil {
			return err
		}
		for i, c := range group.cases {
			s.row(times[i] <= group.limit*times[0], c.name, fmt.Sprintf("%.3g\t%.2f\t%g", times[i], times[i]/times[0], group.limit))
		}
	}
	return nil
}

// fluidOnOff lacks only the mean Off period and a brace.
const fluidOnOff = `queue={time="continuous",capacity=3.7} source.0.off={law="exponential",mean=`

// runTimer times a whole run of the main job in a folder, by the wall clock.
func (s *speedSheet) runTimer(workers int, every time.Duration) timer {
	return func() (float64, error) {
		study, err := scenario.Open("daniels-blondia-1", "run.horizon=6e9", "run.replicas=2")
		if err != nil {
			return 0, err
		}
		dir, err := os.MkdirTemp(s.dir, "run")
		if err != nil {
			return 0, err
		}
		began := time.Now()
		_, err = campaign.Run(context.Background(), study, dir, campaign.Options{Workers: workers, Every: every, Log: io.Discard})
		return time.Since(began).Seconds() * 1e9 / 1.2e10, err
	}
}

func (s *speedSheet) scaling() error {
	times, err := s.medians(s.runTimer(1, time.Hour), s.runTimer(2, time.Hour), s.runTimer(2, time.Second))
	if err != nil {
		return err
	}
	fmt.Fprintf(s, "kernel %s\tns per slot\tfigure\ttarget\n", s.best.Name)
	s.row(true, "1 worker", fmt.Sprintf("%.3g\t\t", times[0]))
	s.row(times[0]/times[1] >= 1.8, "2 workers", fmt.Sprintf("%.3g\t%.2f times as fast\t1.8", times[1], times[0]/times[1]))
	cost := 100 * (1 - times[1]/times[2])
	s.row(cost < 2, "2 workers, checkpoints every second", fmt.Sprintf("%.3g\t%.1f%% slower\t2%%", times[2], cost))
	return nil
}
