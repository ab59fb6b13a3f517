package main

import (
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"

	"mgsim/internal/run/folder"
	"mgsim/internal/run/scenario"
	"mgsim/internal/run/speed"
)

func init() {
	studies = append(studies, timingStudy{
		name: "waiting", short: "Time the intervals, formulas and report of each built-in scenario",
		rounds: 5, seconds: 1, run: (*speedSheet).waiting,
	}.command)
}

// waiting times all that follows the simulation of a run: `mgsim resume` of one that is finished,
// and has lost its result and its page. The run has no deep levels, which are simulation too.
func (s *speedSheet) waiting() error {
	const target = 0.1 // seconds
	fmt.Fprintln(s, "scenario\tseconds\tCPU seconds\ttarget")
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
		if _, _, err := timeCommand(s.program, "run", name, "--out", dir, "--deep", "0",
			"--horizon", fmt.Sprint(min(horizon, queue.Horizon))); err != nil {
			return err
		}
		rounds, err := s.measure(func() (usage, error) {
			for _, file := range []string{folder.ResultFile, folder.PageFile} {
				if err := os.Remove(filepath.Join(dir, file)); err != nil {
					return usage{}, err
				}
			}
			return timeProcess(exec.Command(s.program, "resume", dir), 0)
		})
		if err != nil {
			return err
		}
		wall := rounds[0].median(usage.wallSeconds)
		s.row(wall < target, name, fmt.Sprintf("%.3f\t%.3f\t%g", wall, rounds[0].median(usage.cpuSeconds), target))
	}
	return nil
}
