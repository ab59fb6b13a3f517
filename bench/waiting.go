package main

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"time"

	"mgsim/internal/run/folder"
	"mgsim/internal/run/scenario"
	"mgsim/internal/run/speed"
)

func init() {
	studies = append(studies, timingStudy{
		name: "waiting", short: "Time the intervals, formulas and report of each built-in scenario",
		rounds: 3, seconds: 1, run: (*speedSheet).waiting,
	}.command)
}

// waiting measures the time from the last checkpoint of `mgsim run` to its exit. The run has no deep
// levels, which are simulation too.
func (s *speedSheet) waiting() error {
	const target = 0.1 // seconds
	fmt.Fprintln(s, "scenario\tseconds\ttarget")
	for _, name := range scenario.Builtins() {
		study, err := scenario.Open(name)
		if err != nil {
			return err
		}
		if len(study.Points) > 1 {
			continue
		}
		queue := study.Points[0].Scenario
		rate, err := speed.Rate(queue, s.kernel, 1, sizingSpan)
		if err != nil {
			return err
		}
		dir, horizon := filepath.Join(s.dir, name), math.Ceil(rate*s.seconds/float64(queue.Replicas))
		rounds, err := s.measure(func() (usage, error) {
			wait, err := s.waitAfter(dir, "run", name, "--deep", "0", "--workers", "1", "--horizon", fmt.Sprint(horizon))
			return usage{wall: wait.Seconds()}, errors.Join(err, os.RemoveAll(dir))
		})
		if err != nil {
			return err
		}
		wall := rounds[0].median(usage.wallSeconds)
		s.row(wall < target, name, fmt.Sprintf("%.3f\t%g", wall, target))
	}
	return nil
}

// waitAfter runs mgsim with its output in dir, and returns how long it went on after its last checkpoint.
func (s *speedSheet) waitAfter(dir string, args ...string) (time.Duration, error) {
	if _, _, err := timeCommand(s.program, append(args, "--out", dir)...); err != nil {
		return 0, err
	}
	ended, wait := time.Now(), time.Duration(math.MaxInt64)
	checkpoints, err := os.ReadDir(filepath.Join(dir, folder.CheckpointDir))
	for _, checkpoint := range checkpoints {
		info, err := checkpoint.Info()
		if err != nil {
			return 0, err
		}
		wait = min(wait, ended.Sub(info.ModTime()))
	}
	return wait, err
}
