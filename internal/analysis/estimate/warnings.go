package estimate

import (
	"fmt"
	"slices"

	"mgsim/engine"
	"mgsim/internal/analysis/theory"
	"mgsim/internal/base/input"
	"mgsim/internal/run/result"
	"mgsim/model"
)

// advisedReplicas is the number from which more replicas gain little over longer ones.
const advisedReplicas = 8

func (r *run) warnings(out *result.Result) []string {
	warnings := []string{}
	warn := func(format string, args ...any) { warnings = append(warnings, fmt.Sprintf(format, args...)) }
	if why := theory.InfiniteMean(r.Model); why != "" {
		warn("the mean content is infinite: %s", why)
	}
	if slices.ContainsFunc(r.tallies, func(t engine.Tally) bool { return t.Saturated }) {
		warn("an amount of work passed 2^61 of the simulator's units and was cut there, " +
			"so the deepest levels and the loss may be too low; give the heaviest law a max")
	}
	if missing := r.missingLoad(); missing > 0.001 {
		warn("the sources start empty and long bursts build up slowly, so the run lacks about %.2g%% of the load, "+
			"which the intervals do not allow for; use run.start = \"stationary\"", 100*missing)
	}
	if share := r.unseen / r.Model.MeanRate(); share > 0.001 || slices.ContainsFunc(out.Tail, hiddenLevel) {
		warn("about %.3g%% of the load lies in bursts too rare for this run to see, so the estimates may be far too low, "+
			"and the levels that it may move are not resolved; use a much longer horizon, or give the heaviest law a max",
			input.Significant(100*share, 2))
	}
	switch n := len(r.tallies); {
	case n < leastReplicas && n < out.Replicas:
		warn("only %d of %d replicas has begun, which gives no interval; let the run go on", n, out.Replicas)
		return warnings
	case n < leastReplicas:
		warn("one replica gives no interval: at least %d replicas are needed, and %d or more are advised",
			leastReplicas, advisedReplicas)
		return warnings
	case n < advisedReplicas && n < out.Replicas:
		warn("only %d of %d replicas have begun, too few for narrow intervals; let the run go on", n, out.Replicas)
	case n < advisedReplicas:
		warn("%d replicas are too few for narrow intervals; use at least %d", n, advisedReplicas)
	}

	resolved := func(l result.Level) bool { return l.Resolved }
	biased := slices.IndexFunc(out.Tail, func(l result.Level) bool { return l.Resolved && startDominates(l) })
	switch {
	case r.Model.Buffer == 0: // the content is always 0
	case out.Tail[0].P == 0:
		warn("the queue was never above 0: the capacity may cover the peak rate, or the horizon is too short")
	case hiddenLevel(out.Tail[0]): // the cause is named above
	case !slices.ContainsFunc(out.Tail, resolved):
		warn("the horizon is too short to trust: no level is resolved, which takes %d separate excursions "+
			"and replicas long enough to forget their empty start", LeastExcursions)
	case biased >= 0:
		l := out.Tail[biased]
		warn("the horizon is short for this queue: starting empty may have lowered P(Q > %g) by %.2g%%; "+
			"the intervals allow for it, and a longer horizon or run.warmup helps where more replicas do not",
			l.X, 100*l.Bias/(l.P+l.Bias))
	}
	if e := out.Mean; e != nil && e.Value > 0 && !e.Resolved {
		warn("the mean is not resolved, so its interval may be too narrow; use a longer horizon")
	}
	if e := out.Loss; e != nil && !e.Resolved {
		cause := "very long bursts, too rare for this run, may cause most of it"
		if e.Excursions < LeastExcursions {
			cause = fmt.Sprintf("that takes %d separate overflows, and the run had about %.0f", LeastExcursions, e.Excursions)
		}
		warn("the loss is not resolved: %s; use a longer horizon", cause)
	}
	return warnings
}

// startDominates reports whether the empty start is a level's largest doubt, and
// not a negligible one.
func startDominates(l result.Level) bool { return l.Bias > 0.8*(l.Hi-l.P) && l.Bias > 0.01*l.P }

// missingLoad returns the share of the load that sources lack, halfway through a
// replica, for having started idle: that of the bursts older than the run.
func (r *run) missingLoad() float64 {
	if !r.Empty {
		return 0
	}
	age, missing := r.Warmup+r.time/float64(2*len(r.tallies)), 0.0
	for _, s := range r.Model.Sources {
		if s.Kind != model.Batches {
			missing += float64(s.StartRate() * s.ActiveRate() * model.Excess(s.Length, age))
		}
	}
	return missing / r.Model.MeanRate()
}
