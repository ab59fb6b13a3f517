package estimate

import (
	"fmt"
	"slices"

	"mgsim/engine"
	"mgsim/internal/analysis/facts"
	"mgsim/internal/base/input"
	"mgsim/internal/run/result"
)

const (
	// advisedReplicas is the number from which more replicas gain little over longer ones.
	advisedReplicas = 8
	// notableLoad is the least share of the load whose lack is worth a warning.
	notableLoad = 0.001
)

// warnings returns what a reader of the result must know, each with its cure.
func (r *run) warnings(out *result.Result) []string {
	all := append(r.modelWarnings(out), r.replicaWarning(out))
	if len(r.tallies) >= leastReplicas { // else there is no interval to warn about
		all = append(all, r.tailWarning(out.Tail), meanWarning(out.Mean), lossWarning(out.Loss))
	}
	return slices.DeleteFunc(all, func(text string) bool { return text == "" })
}

// modelWarnings returns those that more replicas would not cure.
func (r *run) modelWarnings(out *result.Result) []string {
	var warnings []string
	if why := facts.InfiniteMean(r.Model); why != "" {
		warnings = append(warnings, "the mean content is infinite: "+why)
	}
	if slices.ContainsFunc(r.tallies, func(t engine.Tally) bool { return t.Saturated }) {
		warnings = append(warnings, "an amount of work passed 2^61 of the simulator's units and was cut there, "+
			"so the deepest levels and the loss may be too low; give the heaviest law a max")
	}
	missing := r.missingLoad()
	if missing > notableLoad {
		warnings = append(warnings, fmt.Sprintf(
			"the sources start empty and long bursts build up slowly, so the run lacks about %.2g%% of the load, "+
				"which only the method %s allows for; use run.start = \"stationary\"",
			100*missing, result.UnusedCapacity))
	}
	unseen := r.unseenRate / r.Model.MeanRate()
	if unseen > notableLoad || slices.ContainsFunc(out.Tail, hiddenLevel) {
		warnings = append(warnings, fmt.Sprintf(
			"about %.3g%% of the load lies in bursts too rare for this run to see, so the counts may be far too low, "+
				"and the levels that it may move are not resolved; "+
				"use a much longer horizon, or give the heaviest law a max",
			input.Significant(100*unseen, 2)))
	}
	if r.warmupCostsPrecision() {
		warnings = append(warnings, "after a warm-up this queue's unused capacity is not known, "+
			"so the tail is only counted; with run.warmup = 0 it is far more precise, and needs no warm-up")
	}
	return warnings
}

// warmupCostsPrecision reports whether a heavy tail is counted for want of the content after the warm-up.
func (r *run) warmupCostsPrecision() bool {
	return r.Warmup > 0 && !r.Model.Finite() && !r.lowLevelsTellUnused() &&
		facts.CheapestOverload(r.Model).Bursts == 1 && r.tailIndex < 1
}

func (r *run) replicaWarning(out *result.Result) string {
	begun := len(r.tallies)
	waiting := begun < out.Replicas
	switch {
	case begun < leastReplicas && waiting:
		return fmt.Sprintf("only %d of %d replicas has begun, which gives no interval; let the run go on",
			begun, out.Replicas)
	case begun < leastReplicas:
		return fmt.Sprintf("one replica gives no interval: at least %d replicas are needed, and %d or more are advised",
			leastReplicas, advisedReplicas)
	case begun < advisedReplicas && waiting:
		return fmt.Sprintf("only %d of %d replicas have begun, too few for narrow intervals; let the run go on",
			begun, out.Replicas)
	case begun < advisedReplicas:
		return fmt.Sprintf("%d replicas are too few for narrow intervals; use at least %d", begun, advisedReplicas)
	}
	return ""
}

func (r *run) tailWarning(tail []result.Level) string {
	biased := slices.IndexFunc(tail, func(l result.Level) bool { return l.Resolved && startDominates(l) })
	switch {
	case r.Model.Buffer == 0: // the content is always 0
		return ""
	case tail[0].P == 0:
		return "the queue was never above 0: the capacity may cover the peak rate, or the horizon is too short"
	case hiddenLevel(tail[0]): // modelWarnings names the cause
		return ""
	case !slices.ContainsFunc(tail, func(l result.Level) bool { return l.Resolved }):
		return fmt.Sprintf("the horizon is too short to trust: no level is resolved, "+
			"which takes %d separate excursions and replicas long enough to forget their empty start",
			LeastExcursions)
	case biased >= 0:
		l := tail[biased]
		return fmt.Sprintf("the horizon is short for this queue: starting empty may have lowered P(Q > %g) by %.2g%%; "+
			"the intervals allow for it, and a longer horizon or run.warmup helps where more replicas do not",
			l.X, 100*l.Bias/(l.P+l.Bias))
	}
	return ""
}

// startDominates reports whether the empty start is a level's largest doubt, and
// not a negligible one.
func startDominates(l result.Level) bool {
	const largest, negligible = 0.5, 0.01
	return l.Bias > largest*(l.Hi-l.P) && l.Bias > negligible*l.P
}

func meanWarning(mean *result.Estimate) string {
	if mean == nil || mean.Value == 0 || mean.Resolved {
		return ""
	}
	return "the mean is not resolved, so its interval may be too narrow; use a longer horizon"
}

// LossUnresolved begins the warning of a loss that is not resolved.
const LossUnresolved = "the loss is not resolved"

func lossWarning(loss *result.Estimate) string {
	if loss == nil || loss.Resolved {
		return ""
	}
	cause := "very long bursts, too rare for this run, may cause most of it"
	if loss.Excursions < LeastExcursions {
		cause = fmt.Sprintf("that takes %d separate overflows, and those of the run count as about %.0f",
			LeastExcursions, loss.Excursions)
	}
	return fmt.Sprintf("%s: %s; use a longer horizon", LossUnresolved, cause)
}
