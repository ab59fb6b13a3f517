package campaign

import (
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

// read loads the campaign that a folder holds. It changes no file.
func read(dir string, log io.Writer) (*campaign, error) {
	study, err := folder.Study(dir)
	if err != nil {
		return nil, err
	}
	p, err := ReadPlan(dir)
	if err != nil {
		return nil, err
	}
	c := newCampaign(study, dir, p)
	for _, pt := range c.points {
		if c.sweep() && hasWork(pt.dir) { // a point may have merged seeds, or a horizon of its own
			own, err := ReadPlan(pt.dir)
			if err != nil {
				return nil, err
			}
			pt.plan.Merged = own.Merged
			if there, err := folder.Study(pt.dir); err == nil && p.Until != nil {
				pt.Horizon, pt.Levels = there.Points[0].Horizon, there.Points[0].Levels
			}
		}
		if err := pt.load(); err != nil {
			return nil, err
		}
		pt.reportDamage(log)
	}
	return c, nil
}

// Inspect reads the status of a folder, which may be in use. The estimates are
// those of the checkpoints, including those of a cluster job's shards.
func Inspect(dir string, log io.Writer) (*Status, error) {
	c, err := read(dir, log)
	if err != nil {
		return nil, err
	}
	s, unsaved := &Status{Unit: c.unit()}, 0.0
	live := func(part *campaign) {
		if folder.Busy(part.dir) {
			s.Running = true
			if t, ok := readTiming(part.dir); ok {
				saved, _ := part.amounts()
				s.Rate, unsaved = s.Rate+t.rate(), unsaved+max(t.Done-saved, 0)
			}
		}
	}
	live(c)
	for _, shard := range c.shards(log) {
		live(shard)
		c.borrow(shard)
	}
	if t, ok := readTiming(dir); ok && !s.Running {
		s.Rate = t.rate()
	}
	s.Done, s.Total = c.amounts()
	s.Done = min(s.Done+unsaved, s.Total)
	s.Outcome, err = c.outcome((*point).result)
	return s, err
}
