package estimate

import (
	"mgsim/internal/base/det"
	"mgsim/internal/run/result"
	"mgsim/model"
)

// A stable law describes a sum whose terms show the start of their tail. Where
// most of a law's mean lies beyond the largest draw of a run, the replicas agree
// with each other on a value that is far too low, and no multiple of their spread
// makes up for it.

// mostUnseen is the share of a law's mean beyond which its draws are not trusted.
const mostUnseen = 0.5

// unseenRate returns the work in unit time that lies in draws too large for the
// run to meet, over the laws for which that is most of their mean. Work that comes
// all at once counts only as far as it fits the room.
func (r *run) unseenRate(room float64) float64 {
	rate := 0.0
	for _, d := range r.raising {
		seen := 0.0
		if d.count > 1 {
			seen = d.law.InverseHazard(det.Log(d.count))
		}
		beyond := model.Excess(d.law, seen)
		if d.sudden {
			beyond -= model.Excess(d.law, room/d.gain)
		}
		if share := beyond / model.Mean(d.law); share > mostUnseen {
			rate += float64(share * d.rate)
		}
	}
	return min(rate, r.Model.MeanRate())
}

// unseenTime returns the share of the time that the queue spends on unseen work,
// which drains at the capacity less the rate of the rest.
func (r *run) unseenTime() float64 { return r.timeOn(r.unseen) }

func (r *run) timeOn(rate float64) float64 {
	if rate == 0 {
		return 0
	}
	return rate / (max(r.slack, 0) + rate)
}

func (r *run) mostlyUnseen() bool { return r.unseen > mostUnseen*r.Model.MeanRate() }

// backlogTime returns the share of the time that the queue would spend, halfway
// through a replica, on batches from before its start. It stands in for the
// continued power law where the tail has none.
func (r *run) backlogTime(horizon float64) float64 {
	if r.decay > 0 || r.slack <= 0 || r.mostlyUnseen() {
		return 0
	}
	drained, rate := r.slack*(r.Warmup+float64(horizon/2)), 0.0
	for _, d := range r.raising {
		if d.sudden && drained < r.Model.Buffer {
			left := model.Excess(d.law, drained/d.gain) - model.Excess(d.law, r.Model.Buffer/d.gain)
			rate += float64(max(left, 0) / model.Mean(d.law) * d.rate)
		}
	}
	return r.timeOn(rate)
}

// hides reports whether unseen work may move an estimate of a share of time by
// a tenth, or by more than its interval allows for.
func (r *run) hides(p, hi float64) bool {
	return r.mostlyUnseen() || r.unseenTime() > min(p/10, (hi-p)/2)
}

// hiddenLevel reports whether unseen work alone keeps a level from being resolved.
func hiddenLevel(l result.Level) bool {
	return !l.Resolved && l.Groups >= leastReplicas && l.Excursions >= LeastExcursions && l.Bias < l.P
}
