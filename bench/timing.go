package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"mgsim/engine"
	"mgsim/internal/run/folder"
	"mgsim/internal/run/scenario"
	"mgsim/internal/run/speed"
)

// timingStudy is a study of speed. Each of its figures is the median, over rounds that are taken in
// turns, of the time of a whole process.
type timingStudy struct {
	name, short  string
	rounds       int
	seconds      float64 // of one run, roughly
	run          func(*speedSheet) error
	needsRelease bool // it has the flag --release
}

func (t timingStudy) command() *cobra.Command {
	cmd := &cobra.Command{Use: t.name, Short: t.short, Args: cobra.NoArgs}
	s := &speedSheet{}
	cmd.Flags().IntVar(&s.rounds, "rounds", t.rounds, "measurements of each figure, taken in turns; the median counts")
	cmd.Flags().Float64Var(&s.seconds, "seconds", t.seconds, "about how long each run of mgsim simulates")
	cmd.Flags().StringVar(&s.program, "mgsim", "", "time this `PROGRAM` (default: build this tree)")
	if t.needsRelease {
		cmd.Flags().StringVar(&s.release, "release", "", "the `PATH` of the first release's mgsim")
		cobra.CheckErr(cmd.MarkFlagRequired("release"))
	}
	cmd.RunE = func(cmd *cobra.Command, _ []string) error { return s.conduct(cmd.OutOrStdout(), t.run) }
	return cmd
}

// speedSheet is the table of a timing study, with what the study needs to fill it.
type speedSheet struct {
	*tabwriter.Writer
	rounds  int
	seconds float64
	program string // mgsim
	release string // another mgsim, to compare with
	dir     string // scratch
	kernel  string // the default one
	missed  []string
}

func (s *speedSheet) conduct(w io.Writer, study func(*speedSheet) error) (err error) {
	if s.rounds < 1 || !(s.seconds > 0) {
		return errors.New("--rounds and --seconds must be positive")
	}
	s.Writer = tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	if s.kernel, err = engine.DefaultKernel(); err != nil {
		return err
	}
	if s.dir, err = os.MkdirTemp("", "mgsim-bench"); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(s.dir)) }()
	if s.program == "" {
		s.program = filepath.Join(s.dir, "mgsim.exe") // Windows needs the extension
		if out, err := exec.Command("go", "build", "-o", s.program, "mgsim/cmd/mgsim").CombinedOutput(); err != nil {
			return fmt.Errorf("go build: %w: %s", err, out)
		}
	}
	if err := errors.Join(study(s), s.Flush()); err != nil {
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
		s.missed = append(s.missed, strings.ReplaceAll(name, "\t", " "))
		cells += "\tmissed"
	}
	fmt.Fprintf(s, "%s\t%s\n", name, cells)
}

// usage is what one process took, in seconds, and what it did.
type usage struct {
	wall, cpu   float64
	done        float64 // slots or time units
	checkpoints float64
}

func (u usage) cpuSeconds() float64  { return u.cpu }
func (u usage) wallSeconds() float64 { return u.wall }
func (u usage) nsPerUnit() float64   { return 1e9 * u.cpu / u.done }

// timer runs a process once.
type timer func() (usage, error)

// usages are the rounds of one timer.
type usages []usage

func (list usages) median(of func(usage) float64) float64 {
	var values []float64
	for _, u := range list {
		values = append(values, of(u))
	}
	slices.Sort(values)
	return (values[(len(values)-1)/2] + values[len(values)/2]) / 2
}

// measure runs the timers in turns, so that a noisy spell hits them alike.
func (s *speedSheet) measure(timers ...timer) ([]usages, error) {
	rounds := make([]usages, len(timers))
	for range s.rounds {
		for i, once := range timers {
			u, err := once()
			if err != nil {
				return nil, err
			}
			rounds[i] = append(rounds[i], u)
		}
	}
	return rounds, nil
}

// timeProcess runs a command. Unless stopAfter is 0, it interrupts the command then.
func timeProcess(cmd *exec.Cmd, stopAfter time.Duration) (usage, error) {
	var log strings.Builder
	cmd.Stderr = &log
	began := time.Now()
	if err := cmd.Start(); err != nil {
		return usage{}, err
	}
	interrupted := func() bool { return false }
	if stopAfter > 0 {
		alarm := time.AfterFunc(stopAfter, func() {
			if cmd.Process.Signal(os.Interrupt) != nil { // as on Windows
				_ = cmd.Process.Kill() // it fails only if the process has ended
			}
		})
		interrupted = func() bool { return !alarm.Stop() }
	}
	if err := cmd.Wait(); !interrupted() && err != nil {
		return usage{}, fmt.Errorf("%s: %w: %s", cmd, err, &log)
	}
	cpu := cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()
	return usage{wall: time.Since(began).Seconds(), cpu: cpu.Seconds()}, nil
}

// timedRun is one `mgsim run`.
type timedRun struct {
	program   string
	scenario  *scenario.Scenario
	kernel    string
	workers   int
	replicas  int
	total     float64       // slots or time units, over the replicas
	every     time.Duration // between checkpoints; 0 for the default
	stopAfter time.Duration // 0 to let it finish
}

// sizingSpan is how long the engine is timed to find the size of a run.
const sizingSpan = 100 * time.Millisecond

// sized returns a run with one worker and the default replicas that simulates for about s.seconds.
func (s *speedSheet) sized(w speed.Workload, kernel string, sets ...string) (timedRun, error) {
	parsed, err := w.Scenario(sets...)
	if err != nil {
		return timedRun{}, err
	}
	rate, err := speed.Rate(parsed, kernel, 1, sizingSpan)
	run := timedRun{
		program: s.program, scenario: parsed, kernel: kernel, workers: 1, replicas: parsed.Replicas, total: rate * s.seconds,
	}
	return run, err
}

func (s *speedSheet) runTimer(r timedRun) timer {
	return func() (u usage, err error) {
		file, out := filepath.Join(s.dir, "scenario.toml"), filepath.Join(s.dir, "run")
		defer func() { err = errors.Join(err, os.RemoveAll(out)) }()
		if err := os.WriteFile(file, r.scenario.TOML(), 0o666); err != nil {
			return usage{}, err
		}
		cmd := exec.Command(r.program, "run", file, "--out", out, "--workers", fmt.Sprint(r.workers),
			"--replicas", fmt.Sprint(r.replicas), "--horizon", fmt.Sprint(math.Ceil(r.total/float64(r.replicas))))
		if r.every > 0 {
			cmd.Args = append(cmd.Args, "--checkpoint-every", r.every.String())
		}
		cmd.Env = append(os.Environ(), "MGSIM_KERNEL="+r.kernel)
		u, err = timeProcess(cmd, r.stopAfter)
		if err != nil {
			return usage{}, err
		}
		data, err := os.ReadFile(filepath.Join(out, folder.TimingFile))
		if err != nil {
			return usage{}, err
		}
		var timing struct{ Done, Checkpoints float64 }
		err = json.Unmarshal(data, &timing)
		u.done, u.checkpoints = timing.Done, timing.Checkpoints
		return u, err
	}
}
