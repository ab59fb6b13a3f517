package sizing

import (
	"context"
	"fmt"
	"math"
	"slices"

	"mgsim/internal/analysis/deep"
	"mgsim/internal/base/input"
	"mgsim/internal/run/campaign"
	"mgsim/internal/run/result"
	"mgsim/internal/run/scenario"
)

// simulationTolerance ends a search in which the probability falls in a step.
const simulationTolerance = 2e-3

// judge places an interval beside the target.
func (q Question) judge(value float64, level result.Level) trial {
	t := trial{value: value, p: level.P, precision: (level.Hi - level.Lo) / 2 / level.P}
	switch {
	case level.Hi <= q.Target:
		t.verdict = meets
	case level.Lo > q.Target:
		t.verdict = misses
	}
	return t
}

func (q Question) report(value, share float64) {
	if q.Trying != nil {
		q.Trying(value, share)
	}
}

// notDeep is a refusal by the deep-tail estimator.
type notDeep struct{ error }

func (q Question) byDeepTail(ctx context.Context) func(float64) (trial, error) {
	return func(value float64) (trial, error) {
		m, x := q.at(value)
		job := deep.Job{
			Model: m, Workers: q.Workers,
			Levels: []deep.Sums{{X: x, Seed: q.Scenario.Seed, Resolution: deep.Resolution(q.Until)}},
			Enough: func(s deep.Sums) bool { return s.Done(q.Until) || s.FarFrom(q.Target) },
		}
		job.Round = func() error { q.report(value, job.Levels[0].Progress(q.Until)); return nil }
		if err := job.Run(ctx); input.IsBad(err) {
			return trial{}, notDeep{err}
		} else if err != nil {
			return trial{}, err
		}
		level := job.Levels[0].Level()
		if !level.Resolved { // its bound is far below the target
			return trial{value: value, p: level.P, verdict: meets}, nil
		}
		return q.judge(value, level), nil
	}
}

// The length of a plain run, in bursts. A target p needs at least fewestBursts/p.
const (
	fewestBursts = 1e3
	mostBursts   = 1e9
	replicas     = 16
)

// byPlainRun tries values with ever longer runs. All have the same arrivals, so the
// estimates fall steadily with the value. Why says what rules out the deep-tail estimator.
func (q Question) byPlainRun(ctx context.Context, why error) func(float64) (trial, error) {
	beyond := func(reason string) error {
		return input.Errorf("--target = %g is beyond a plain run (%s), and no exact formula covers this queue; "+
			"ask for a larger probability.\n%w", q.Target, reason, why)
	}
	pace := 0.0 // bursts per time unit
	for _, source := range q.Scenario.Model.Sources {
		pace += source.StartRate()
	}
	if !q.Scenario.Model.Continuous {
		pace = max(pace, 0.01) // an empty slot takes time too
	}
	shortest := max(fewestBursts/q.Target, 2e5)
	longest := min(max(100*shortest, 100/q.Target/q.Until/q.Until), mostBursts, scenario.MaxHorizon*pace)

	return func(value float64) (trial, error) {
		if least := fewestBursts / mostBursts; q.Target < least {
			return trial{}, beyond(fmt.Sprintf("which reaches about %g", least))
		}
		s := *q.Scenario
		m, x := q.at(value)
		s.Model, s.Levels, s.Replicas, s.Empty = m, []float64{x}, replicas, false
		for bursts := min(shortest, longest); ; bursts = min(5*bursts, longest) {
			q.report(value, bursts/longest/5)
			s.Horizon = math.Ceil(bursts / pace / replicas)
			s.Warmup = math.Ceil(s.Horizon / 10)
			r, err := campaign.Simulate(ctx, &s, q.Workers)
			if err != nil {
				return trial{}, err
			}
			level := r.Tail[slices.IndexFunc(r.Tail, func(l result.Level) bool { return l.X == x })]
			t := q.judge(value, level)
			far := q.Target > 2*level.Hi-level.P || q.Target < 2*level.Lo-level.P
			switch {
			case level.Resolved && (far || t.precision <= q.Until || bursts == longest):
				return t, nil
			case level.P > min(10*q.Target, (1+q.Target)/2): // a run that is too short errs low
				t.verdict = misses
				return t, nil
			case !level.Resolved && level.P < q.Target/30 && bursts >= min(5*shortest, longest) &&
				level.Hi < max(q.Target, 0.05): // it is higher where the run cannot see the load
				t.verdict, t.doubtful = meets, true
				return t, nil
			case bursts == longest:
				return t, beyond(fmt.Sprintf("at a %s of %g, %.0e bursts gave too few separate overflows", q.Seek, value, bursts))
			}
		}
	}
}
