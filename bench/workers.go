package main

import (
	"fmt"
	"runtime"
	"time"

	"mgsim/internal/run/speed"
)

func init() {
	studies = append(studies, timingStudy{
		name: "workers", short: "Measure the overhead and the syncs of 128 workers on 1,000 replicas",
		rounds: 3, seconds: 10, run: (*speedSheet).manyWorkers,
	}.command)
}

// syncsPerCheckpoint counts that of the file and that of its folder.
const syncsPerCheckpoint = 2

// manyWorkers times the beginning of a night's run, when turns are shortest and checkpoints most
// frequent, and a run so short that every replica ends in it. The kernel's own cost of a slot is
// taken from a run with a replica on each CPU, which does next to nothing else. What a run takes
// beyond that is outside the kernel: starting, changing and saving replicas, and scheduling.
func (s *speedSheet) manyWorkers() error {
	const workers, replicas, endless = 128, 1000, 1e16
	cpus, span := runtime.GOMAXPROCS(0), time.Duration(s.seconds*float64(time.Second))
	whole, err := s.sized(speed.Trains(0.4, 1.8), s.kernel)
	if err != nil {
		return err
	}
	whole.workers, whole.replicas, whole.total = workers, replicas, whole.total*float64(min(cpus, workers))
	night := whole
	night.total, night.stopAfter = endless, span
	bare := night
	bare.workers, bare.replicas, bare.total = cpus, max(cpus, 2), endless/replicas
	rounds, err := s.measure(s.runTimer(bare), s.runTimer(night), s.runTimer(whole))
	if err != nil {
		return err
	}
	inKernel := rounds[0].median(usage.nsPerUnit)
	fmt.Fprintf(s, "kernel %s, %d CPUs\tCPU, s\tns a slot\toutside the kernel\tcheckpoints\tsyncs a second\n",
		s.kernel, cpus)
	for i, name := range []string{
		fmt.Sprintf("%d workers, %d replicas, stopped after %v", bare.workers, bare.replicas, span),
		fmt.Sprintf("%d workers, %d replicas, stopped after %v", workers, replicas, span),
		fmt.Sprintf("%d workers, %d replicas, to the end", workers, replicas),
	} {
		cpu, each := rounds[i].median(usage.cpuSeconds), rounds[i].median(usage.nsPerUnit)
		outside := 1 - inKernel/each
		syncs := rounds[i].median(func(u usage) float64 { return syncsPerCheckpoint * u.checkpoints / u.wall })
		s.row(true, name, fmt.Sprintf("%.1f\t%.3g\t%.2f s, %.1f%%\t%.0f\t%.0f",
			cpu, each, outside*cpu, 100*outside, rounds[i].median(usage.checkpointCount), syncs))
	}
	return nil
}
