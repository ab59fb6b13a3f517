package main

import (
	"fmt"
	"strings"

	"mgsim/internal/run/speed"
)

func init() {
	studies = append(studies, timingStudy{
		name: "release", short: "Time the workloads that have no C baseline beside the first release",
		rounds: 3, seconds: 5, run: (*speedSheet).besideRelease, needsRelease: true,
	}.command)
}

// besideRelease gives both programs the same run.
func (s *speedSheet) besideRelease() error {
	fmt.Fprintf(s, "kernel %s\trelease, ns of CPU\tpresent, ns of CPU\tratio\ttarget\n", s.kernel)
	for _, w := range speed.Others() {
		present, err := s.sized(w, s.kernel)
		if err != nil {
			return err
		}
		release := present
		release.program = s.release
		rounds, err := s.measure(s.runTimer(release), s.runTimer(present))
		if err != nil {
			return err
		}
		target := 1.0
		if strings.HasPrefix(w.Name, "fiems-de-turck") {
			target = 3
		}
		before, now := rounds[0].median(usage.nsPerUnit), rounds[1].median(usage.nsPerUnit)
		s.row(before/now >= target, w.Name, fmt.Sprintf("%.3g\t%.3g\t%.2f\t%g", before, now, before/now, target))
	}
	return nil
}
