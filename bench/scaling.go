package main

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"time"

	"mgsim/internal/run/campaign"
	"mgsim/internal/run/scenario"
)

// runTimer times a whole run of the main job in a folder, by the wall clock, and
// notes how many checkpoints it wrote.
func (s *speedSheet) runTimer(workers int, every time.Duration, checkpoints *float64) timer {
	return func() (float64, error) {
		study, err := scenario.Open("daniels-blondia-1")
		if err != nil {
			return 0, err
		}
		dir, err := os.MkdirTemp(s.dir, "run")
		if err != nil {
			return 0, err
		}
		began := time.Now()
		if _, err := campaign.Run(context.Background(), study, dir, campaign.Options{Workers: workers, Every: every, Log: io.Discard}); err != nil {
			return 0, err
		}
		elapsed := time.Since(began)
		timing, err := os.ReadFile(filepath.Join(dir, "timing.json"))
		if err != nil {
			return 0, err
		}
		return float64(elapsed) / scalingSlots, json.Unmarshal(timing, &struct{ Checkpoints *float64 }{checkpoints})
	}
}

const scalingSlots = 16e9 // those of the main job

// A checkpoint a second costs far less than the noise of a shared machine, so the
// study writes a hundred a second and divides.
func (s *speedSheet) scaling() error {
	var few, many float64
	times, err := s.measure(s.runTimer(1, time.Hour, new(float64)), s.runTimer(2, time.Hour, &few), s.runTimer(2, 10*time.Millisecond, &many))
	if err != nil {
		return err
	}
	one, two, saving := times[0].best, times[1].best, times[2].best
	fmt.Fprintf(s, "kernel %s\tns per slot\tfigure\ttarget\n", s.best)
	s.row(true, "1 worker", fmt.Sprintf("%.3g\t\t", one))
	// Two cores are quiet together more rarely than one is, so the best rounds favour one worker.
	gain := times[0].median / times[1].median
	s.row(gain >= 1.8, "2 workers", fmt.Sprintf("%.3g\t%.2f times as fast in the median, %.2f at best\t1.8", two, gain, one/two))
	s.row(true, fmt.Sprintf("2 workers, %.0f more checkpoints", many-few), fmt.Sprintf("%.3g\t%.1f%% slower\t", saving, 100*(1-two/saving)))
	each := 2 * (saving - two) * scalingSlots / 1e9 / (many - few) // seconds of a worker
	s.row(each < 0.02, "so a checkpoint a second", fmt.Sprintf("\t%.2f%% slower\t2%%", 100*each))
	return nil
}
