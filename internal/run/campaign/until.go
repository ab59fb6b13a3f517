package campaign

// A run with a folder.Until stops when P(Q > x) is known well enough at some levels. It
// goes in rounds: all replicas are taken to the horizons 1, 2, 5, 10, … times a power
// of ten. The rule is tried only there, so the run stops at the same horizon however
// the work was cut up.

import (
	"fmt"
	"io"
	"math"
	"slices"

	"mgsim/engine"
	"mgsim/internal/analysis/estimate"
	"mgsim/internal/base/input"
	"mgsim/internal/present/progress"
	"mgsim/internal/run/folder"
	"mgsim/internal/run/result"
	"mgsim/internal/run/scenario"
)

const (
	// highestLevel is the limit that a scenario puts on run.levels.
	highestLevel = 1e18
	// The first round has at least so many starts of bursts, and so many slots, in each
	// replica. A shorter one could meet the rule before it has seen a long burst.
	leastStarts = 1e5
	leastSlots  = 1e4
)

// prepareUntil makes sure that the rule's levels are counted, and notes the largest horizon.
func prepareUntil(rule folder.Until, study *scenario.Study, shard folder.Shard) (*folder.Until, error) {
	if !shard.IsWhole() {
		return nil, input.Errorf("--until needs all replicas to judge the precision, " +
			"so it does not go with --shard; use --horizon")
	}
	for _, p := range study.Points {
		counted, err := engine.Levels(specOf(p.Scenario))
		if err != nil {
			return nil, err
		}
		for _, x := range rule.At {
			if x >= p.Model.Buffer || x > highestLevel {
				return nil, input.Errorf("--at %g: the content can never pass this level; "+
					"choose one below the buffer", x)
			}
			if !slices.Contains(counted, x) && !slices.Contains(p.Levels, x) {
				p.Levels = append(p.Levels, x)
			}
		}
		slices.Sort(p.Levels)
	}
	rule.Horizon = 0
	if len(study.Keys) == 0 {
		rule.Horizon = study.Points[0].Horizon
	}
	return &rule, nil
}

// roundUp returns the least of 1, 2 and 5 times a power of ten that is at least x.
func roundUp(x float64) float64 {
	const leastExponent = -15 // below the horizon of any run in continuous time
	for exponent := leastExponent; ; exponent++ {
		for _, step := range []float64{1, 2, 5} {
			horizon := input.Significant(step*math.Pow10(exponent), 1)
			if horizon >= x {
				return horizon
			}
		}
	}
}

// firstRound returns the horizon of a point's first round, which includes the work that is there.
func (p *point) firstRound() float64 {
	least := leastStarts / p.Model.StartRate()
	if !p.Model.Continuous {
		least = max(least, leastSlots)
	}
	return min(roundUp(max(least, p.reached())), p.Horizon)
}

func precisionWords(rule *folder.Until) string {
	return fmt.Sprintf("the precision of ±%.3g%%", 100*rule.Precision)
}

// nextRound raises the horizon of each point that is not precise enough and may go on,
// and reports whether there is one. All points must have finished their round.
func (c *campaign) nextRound(log io.Writer) (more bool, err error) {
	var verdicts []string // on the points that are done, for when all are
	for i, p := range c.points {
		r, err := p.result()
		if err != nil {
			return false, err
		}
		where := "horizon " + progress.Count(p.Horizon)
		if c.sweep() {
			where = c.study.Points[i].Folder + ", " + where
		}
		factor, why := p.obstacle(r)
		most := c.study.Points[i].Horizon
		switch {
		case why == "":
			verdicts = append(verdicts, fmt.Sprintf("%s: %s is reached", where, precisionWords(c.plan.Until)))
		case p.Horizon < most:
			fmt.Fprintf(log, "%s: %s\n", where, why)
			p.Horizon = min(roundUp(1.5*p.Horizon), most) // 1.5 is less than any step, so none is skipped
			more = true
		default:
			verdict := fmt.Sprintf("warning: %s: the precision is not reached: %s", where, why)
			if !math.IsInf(factor, 1) {
				verdict += "; it would take about --horizon " + progress.Count(roundUp(p.Horizon*factor))
			}
			verdicts = append(verdicts, verdict)
		}
	}
	if !more {
		for _, verdict := range verdicts {
			fmt.Fprintln(log, verdict)
		}
	}
	return more, nil
}

// obstacle says what holds the point up most, and how many times longer it must run.
func (p *point) obstacle(r *result.Result) (factor float64, why string) {
	for _, x := range p.plan.Until.At {
		levelFactor, levelWhy := estimate.Forecast(p.Model, levelAt(r.Tail, x), p.plan.Until.Precision)
		if levelWhy != "" && (why == "" || levelFactor > factor) {
			factor, why = levelFactor, levelWhy
		}
	}
	if factor > scenario.MaxHorizon/p.Horizon {
		factor = math.Inf(1)
	}
	return factor, why
}

// levelAt returns the estimate at a counted level. The list ends at the first level
// without hits, which stands for all beyond it.
func levelAt(tail []result.Level, x float64) result.Level {
	for _, level := range tail {
		if level.X == x {
			return level
		}
	}
	beyond := tail[len(tail)-1]
	beyond.X = x
	return beyond
}
