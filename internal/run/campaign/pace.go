package campaign

import (
	"sync"
	"time"
)

// savesPerSecond bounds the checkpoints that a pool writes before they are due, and the turns,
// each of which ends with one. A checkpoint takes two syncs, and a shared file system bears some
// dozens a second without holding up its other users.
const savesPerSecond = 10

// pacer hands out the moments at which workers may save, evenly spaced and in the order of asking.
// Only the end of a replica or of the run saves without asking.
type pacer struct {
	gap   time.Duration // between two moments
	began time.Time
	// longest is how long a worker waits after a save before it asks again: the interval between
	// checkpoints, less the time that it may have to queue.
	longest time.Duration

	lock sync.Mutex
	free time.Time // the first moment that is not booked
}

// newPacer goes beyond savesPerSecond only if the workers could not otherwise keep the interval.
func newPacer(workers int, every time.Duration, began time.Time) *pacer {
	gap := min(time.Second/savesPerSecond, every/time.Duration(workers))
	return &pacer{gap: gap, began: began, longest: every - time.Duration(workers)*gap, free: began.Add(gap)}
}

// schedule is one worker's place with a pacer.
type schedule struct {
	*pacer
	saved   time.Time // last
	granted time.Time // the moment that it holds, or zero
}

func (p *pacer) schedule() *schedule { return &schedule{pacer: p, saved: p.began} }

// due reports whether the worker is to save now. It asks after about 1, 2, 4, … seconds until the
// interval is reached, so that `status` soon has estimates and a disk that fails does so in the
// evening; and it asks when the worker's turn is over.
func (s *schedule) due(now time.Time, turnIsOver bool) bool {
	if s.granted.IsZero() {
		wait := min(max(s.saved.Sub(s.began), time.Second), s.longest)
		if !turnIsOver && now.Sub(s.saved) < wait {
			return false
		}
		s.granted = s.grant(now)
	}
	if now.Before(s.granted) {
		return false
	}
	s.saved, s.granted = now, time.Time{}
	return true
}

// grant books the next free moment.
func (p *pacer) grant(now time.Time) time.Time {
	p.lock.Lock()
	defer p.lock.Unlock()
	moment := p.free
	if moment.Before(now) {
		moment = now
	}
	p.free = moment.Add(p.gap)
	return moment
}
