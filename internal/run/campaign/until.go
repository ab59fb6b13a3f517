package campaign

import (
	"fmt"
	"io"
	"math"
	"slices"

	"mgsim/engine"
	"mgsim/internal/analysis/estimate"
	"mgsim/internal/base/input"
	"mgsim/internal/present/progress"
	"mgsim/internal/run/result"
	"mgsim/internal/run/scenario"
)

// Until stops a run when P(Q > x) is known well enough at some levels. All
// replicas are taken to the horizons 1, 2, 5, 10, … times a power of ten and the
// rule is tried only there, so it stops at the same one however the work was cut up.
type Until struct {
	Precision float64   `json:"precision"` // the interval must lie within this share of p
	At        []float64 `json:"at"`
	// Horizon is the most that the scenario allows; scenario.toml has the one in
	// hand. It is 0 in the folder of a sweep, whose points may each have their own.
	Horizon float64 `json:"horizon,omitempty"`
}

// prepare makes sure that the levels are counted, and notes the largest horizon.
func (u Until) prepare(study *scenario.Study, shard Shard) (*Until, error) {
	if shard.Count > 0 {
		return nil, input.Errorf("--until needs all replicas to judge the precision, so it does not go with --shard; use --horizon")
	}
	for _, p := range study.Points {
		levels, err := engine.Levels(specOf(p.Scenario))
		if err != nil {
			return nil, err
		}
		for _, x := range u.At {
			if x >= p.Model.Buffer || x > 1e18 {
				return nil, input.Errorf("--at %g: the content can never pass this level; choose one below the buffer", x)
			}
			if !slices.Contains(levels, x) && !slices.Contains(p.Levels, x) {
				p.Levels = append(p.Levels, x)
			}
		}
		slices.Sort(p.Levels)
	}
	if u.Horizon = 0; len(study.Keys) == 0 {
		u.Horizon = study.Points[0].Horizon
	}
	return &u, nil
}

// sets returns the overrides that turn a folder's scenario back into the one given.
func (u *Until) sets() []string {
	if u.Horizon == 0 {
		return nil
	}
	return []string{fmt.Sprint("run.horizon=", u.Horizon)}
}

// rung returns the least of 1, 2 and 5 times a power of ten that is at least x.
func rung(x float64) float64 {
	for exponent := -15; ; exponent++ {
		for _, step := range []float64{1, 2, 5} {
			if h := input.Significant(step*math.Pow10(exponent), 1); h >= x {
				return h
			}
		}
	}
}

// first returns the horizon of a point's first round: long enough for 10^5 starts,
// and for the work that is there.
func (u *Until) first(p *point) float64 {
	least := 1e5 / p.Model.StartRate()
	if !p.Model.Continuous {
		least = max(least, 1e4)
	}
	return min(rung(max(least, p.furthest())), p.Horizon)
}

// nextRound raises the horizon of each point that is complete and not precise
// enough, and reports whether there is one.
func (u *Until) nextRound(c *campaign, log io.Writer) (more bool, err error) {
	if slices.ContainsFunc(c.points, func(p *point) bool { return !p.complete() }) {
		return false, nil
	}
	var notes []string
	for i, p := range c.points {
		r, err := p.result()
		if err != nil {
			return false, err
		}
		factor, why := u.obstacle(p, r)
		note := fmt.Sprintf("horizon %s: ", progress.Count(p.Horizon))
		if c.sweep() {
			note = c.study.Points[i].Folder + ", " + note
		}
		switch most := c.study.Points[i].Horizon; {
		case why == "":
			notes = append(notes, note+fmt.Sprintf("the precision of ±%.3g%% is reached", 100*u.Precision))
		case p.Horizon < most:
			fmt.Fprintln(log, note+why)
			p.Horizon, more = min(rung(p.Horizon*1.5), most), true
		case math.IsInf(factor, 1):
			notes = append(notes, "warning: "+note+"the precision is not reached: "+why)
		default:
			notes = append(notes, fmt.Sprintf("warning: %sthe precision is not reached: %s; it would take about --horizon %s",
				note, why, progress.Count(rung(p.Horizon*factor))))
		}
	}
	for i := 0; i < len(notes) && !more; i++ {
		fmt.Fprintln(log, notes[i])
	}
	return more, nil
}

// obstacle says what holds the point up most, and how many times longer it must run.
func (u *Until) obstacle(p *point, r *result.Result) (factor float64, why string) {
	for _, x := range u.At {
		level := r.Tail[len(r.Tail)-1] // which has no hits, if x is beyond it
		level.X = x
		if i := slices.IndexFunc(r.Tail, func(l result.Level) bool { return l.X == x }); i >= 0 {
			level = r.Tail[i]
		}
		if f, w := estimate.Forecast(p.Model, level, u.Precision); w != "" && (why == "" || f > factor) {
			factor, why = f, w
		}
	}
	if factor > scenario.MaxHorizon/p.Horizon {
		factor = math.Inf(1)
	}
	return factor, why
}
