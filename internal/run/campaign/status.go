package campaign

import (
	"fmt"
	"io"

	"mgsim/internal/run/folder"
)

// Status is how far the work in a folder is.
type Status struct {
	*Outcome
	Running     bool
	Done, Total float64 // slots or time units, summed over the replicas
	Rate        float64 // of the processes that are running, or else of the last one
	Unit        string
}

// State is "running", "complete" or "stopped".
func (s *Status) State() string {
	switch {
	case s.Running:
		return "running"
	case s.Complete:
		return "complete"
	}
	return "stopped"
}

// Share returns the share of the work that is done.
func (s *Status) Share() float64 {
	if s.Complete {
		return 1
	}
	return s.Done / s.Total
}

// Inspect reads the status of a folder, which may be in use. The estimates are
// those of the checkpoints, including those of a cluster job's shards.
func Inspect(dir string, log io.Writer) (*Status, error) {
	wasBusy := folder.Busy(dir)
	c, err := describe(dir)
	if err != nil {
		return nil, err
	}
	if c.loaders, err = loadersFor(c.study, 0); err != nil {
		return nil, err
	}
	if err := loadAll([]*campaign{c}, c.loaders, log); err != nil {
		return nil, err
	}
	for _, p := range c.points {
		// A process at work may have gone on to a longer horizon since the scenario was read.
		if p.furthest() > p.Horizon && !wasBusy && !folder.Busy(dir) {
			return nil, folder.Edited(dir,
				fmt.Sprintf("run.horizon is %g, but a replica has reached %g", p.Horizon, p.furthest()))
		}
	}
	shards, err := c.shards(log)
	if err != nil {
		return nil, err
	}

	s := &Status{Unit: c.unit()}
	unsaved := 0.0 // what running processes have done since their checkpoints
	for _, part := range append([]*campaign{c}, shards...) {
		if !folder.Busy(part.dir) {
			continue
		}
		s.Running = true
		if t, ok := readTiming(part.dir); ok {
			saved, _ := part.amounts()
			s.Rate += t.rate()
			unsaved += max(t.Done-saved, 0)
		}
	}
	if t, ok := readTiming(dir); ok && !s.Running {
		s.Rate = t.rate()
	}
	for _, t := range c.transfersFrom(shards) {
		t.to.tallies[t.toIndex] = t.from.tallies[t.fromIndex]
	}
	s.Done, s.Total = c.amounts()
	s.Done = min(s.Done+unsaved, s.Total)
	s.Outcome, err = c.outcome((*point).result)
	return s, err
}

// describe returns the campaign that a folder holds, with its checkpoints not yet loaded.
func describe(dir string) (*campaign, error) {
	contents, err := folder.Open(dir)
	if err != nil {
		return nil, err
	}
	c := newCampaign(contents.Study, dir, contents.Plan)
	c.locatePoints()
	for i, p := range c.points {
		p.found = contents.Runs[i]
		p.plan.Merged = p.found.Plan.Merged
		if p.found.Scenario != contents.Study.Points[i].Scenario { // the point has a size of its own
			p.Scenario, p.hash = *p.found.Scenario, p.found.Hash()
		}
	}
	return c, nil
}

// loadAll reads the checkpoints of described campaigns.
func loadAll(campaigns []*campaign, loaders int, log io.Writer) error {
	var points []*point
	for _, c := range campaigns {
		points = append(points, c.points...)
	}
	if err := load(points, loaders); err != nil {
		return err
	}
	for _, c := range campaigns {
		c.reportDamage(log)
	}
	return nil
}
