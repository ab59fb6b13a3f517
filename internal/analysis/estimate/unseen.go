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

const (
	// mostUnseen is the share of a law's mean beyond which its draws are not trusted.
	mostUnseen = 0.5
	// unseenMargin is how many times larger than the effect of unseen work a resolved estimate is.
	unseenMargin = 10
)

// unseenWork returns the work in unit time that lies in draws too large for the
// run to meet, over the laws for which that is most of their mean. Work that comes
// all at once counts only as far as it fits the room.
func (r *run) unseenWork(room float64) float64 {
	rate := 0.0
	for _, d := range r.raising {
		share := d.unseenShare(room)
		if share > mostUnseen {
			rate += float64(share * d.sourceRate)
		}
	}
	return min(rate, r.Model.MeanRate())
}

// unseenShare returns the share of the law's mean that lies beyond the largest draw.
func (d draws) unseenShare(room float64) float64 {
	beyond := model.Excess(d.law, d.largestSeen())
	if d.atOnce {
		beyond -= model.Excess(d.law, room/d.gain)
	}
	return beyond / model.Mean(d.law)
}

// largestSeen is largest, but 0 if the run is not expected to draw at all.
func (d draws) largestSeen() float64 {
	if d.count <= 1 {
		return 0
	}
	return d.law.InverseHazard(det.Log(d.count))
}

// unseenTime returns the share of the time that the queue spends on unseen work.
func (r *run) unseenTime() float64 { return r.timeSpentOn(r.unseenRate) }

// timeSpentOn returns the share of the time that the queue spends on a part u of the
// mean rate that comes in huge bursts. They drain at the capacity less the rest, d + u.
func (r *run) timeSpentOn(u float64) float64 {
	if u == 0 {
		return 0
	}
	return u / (max(r.slack, 0) + u)
}

func (r *run) mostlyUnseen() bool { return r.unseenRate > mostUnseen*r.Model.MeanRate() }

// hides reports whether unseen work may move an estimate p of a share of time by
// a tenth, or by more than half of what its interval allows for.
func (r *run) hides(p, hi float64) bool {
	return r.mostlyUnseen() || r.unseenTime() > min(p/unseenMargin, (hi-p)/2)
}

// movedByUnseen reports whether unseen work may move what was counted at a level
// that many excursions reach.
func (r *run) movedByUnseen(l result.Level) bool {
	if seesLongBursts(l.Method) {
		return r.mostlyUnseen() || r.unseenTime() > l.P/unseenMargin
	}
	return hiddenLevel(l)
}

// hiddenLevel reports whether unseen work alone keeps a level from being resolved.
func hiddenLevel(l result.Level) bool {
	return !l.Resolved && l.Groups >= leastReplicas && l.Excursions >= LeastExcursions && l.Bias+l.Margin < l.P
}
