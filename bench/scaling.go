package main

import (
	"fmt"
	"time"

	"mgsim/internal/run/speed"
)

func init() {
	studies = append(studies, timingStudy{
		name: "scaling", short: "Time two workers against one, and the cost of checkpoints",
		rounds: 5, seconds: 7, run: (*speedSheet).scaling,
	}.command)
}

func (u usage) checkpointCount() float64 { return u.checkpoints }

// scaling goes by the wall clock. A checkpoint a second costs far less than the noise of a shared
// machine, so the study has each worker write a hundred a second, and divides.
func (s *speedSheet) scaling() error {
	const leastGain, mostCost = 1.8, 0.02
	alone, err := s.sized(speed.Trains(0.4, 1.8), s.kernel)
	if err != nil {
		return err
	}
	pair := alone
	pair.workers = 2
	saving := pair
	saving.every = 10 * time.Millisecond
	rounds, err := s.measure(s.runTimer(alone), s.runTimer(pair), s.runTimer(saving))
	if err != nil {
		return err
	}
	one, two := rounds[0].median(usage.wallSeconds), rounds[1].median(usage.wallSeconds)
	slowed := rounds[2].median(usage.wallSeconds)
	more := rounds[2].median(usage.checkpointCount) - rounds[1].median(usage.checkpointCount)
	each := float64(pair.workers) * (slowed - two) / more // seconds of a worker

	fmt.Fprintf(s, "kernel %s\tseconds\tfigure\ttarget\n", s.kernel)
	s.row(true, "1 worker", fmt.Sprintf("%.2f\t\t", one))
	s.row(one/two >= leastGain, "2 workers", fmt.Sprintf("%.2f\t%.2f times as fast\t%g", two, one/two, leastGain))
	s.row(true, fmt.Sprintf("2 workers, %.0f more checkpoints", more),
		fmt.Sprintf("%.2f\t%.1f%% slower\t", slowed, 100*(slowed/two-1)))
	s.row(each < mostCost, "so a checkpoint a second", fmt.Sprintf("\t%.2f%% slower\t%g%%", 100*each, 100*mostCost))
	return nil
}
