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

// simulationTolerance ends a search in which the probability falls in a step: when its ends
// differ by this share of their distance from the floor.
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

// simulator makes the simulated trials of one question, and tells how far they are.
type simulator struct {
	Question
	trials float64 // finished
	shown  float64 // the largest share that has been reported
}

// report tells the progress of the search from that of the present trial. The number of
// trials is not known ahead, so a search that outlasts the usual one always has a few left.
func (s *simulator) report(value, shareOfTrial float64) {
	const usualTrials, fewestLeft = 14, 2
	if s.Progress != nil {
		done := s.trials + min(shareOfTrial, 1)
		s.shown = max(s.shown, done/max(usualTrials, done+fewestLeft))
		s.Progress(s.shown, fmt.Sprintf("trying a %s of %s", s.Seek, s.format(value)))
	}
}

// notDeep is a refusal by the deep estimator.
type notDeep struct{ error }

// byDeepEstimator samples each value until it has the precision, or is clearly off the target.
func (s *simulator) byDeepEstimator(ctx context.Context) func(float64) (trial, error) {
	return func(value float64) (trial, error) {
		p, queue := s.withNoiseApart(s.probeAt(value)), *s.Scenario
		queue.Model = p.model
		// A level of several need only be clear of what would let it matter to their mean.
		above, below := p.aim*float64(len(p.levels)), p.aim/float64(len(p.levels))
		answer, err := deep.Run(ctx, deep.Request{
			Scenario: &queue, Of: p.of, Levels: p.levels, Until: s.Until, Workers: s.Workers,
			Enough: func(e deep.Estimate) bool {
				return e.P > above && e.FarFrom(above) || e.P < below && e.FarFrom(below)
			},
			Progress: func(share float64, _ string) { s.report(value, share) },
		})
		switch {
		case input.IsBad(err):
			return trial{}, notDeep{err}
		case err != nil:
			return trial{}, err
		case !answer.Done:
			return trial{}, context.Cause(ctx)
		}
		s.trials++
		level := p.measure(answer.Levels())
		t := s.judge(value, level)
		if t.verdict == undecided && !level.Resolved { // more samples would not help, so go by the estimate
			t.verdict, t.doubtful = misses, true
			if level.P <= s.Target {
				t.verdict = meets
			}
		}
		return t, nil
	}
}

// The length of a plain run, in bursts over all replicas.
const (
	fewestOverflows = 1e3 // a target p needs at least this many bursts, divided by p
	fewestBursts    = 2e5 // a few milliseconds
	mostBursts      = 1e9 // seconds
	lengthening     = 5   // from one run of a trial to the next
)

// replicasFor gives a long run enough replicas to fill a large server. It does not ask for
// the workers, so that the answer does not depend on them.
func replicasFor(bursts float64) int {
	const (
		fewest     = 16  // for an interval
		most       = 256 // more cores than a server has
		perReplica = 2e6 // bursts; a shorter replica would lose too much to its warm-up
	)
	return int(min(max(bursts/perReplica, fewest), most))
}

// byPlainRun tries values with ever longer runs. All have the same arrivals, so the estimates
// fall steadily with the value. Why says what rules out the deep estimator.
func (s *simulator) byPlainRun(ctx context.Context, why error) func(float64) (trial, error) {
	beyond := func(reason string) error {
		return input.Errorf("%s: a probability of %g is beyond a plain run (%s), and no exact formula covers this "+
			"queue; ask for a larger one.\n%w", s.Measure.flag(), s.Target, reason, why)
	}
	shortest := max(fewestOverflows/s.Target, fewestBursts)
	// Independent overflows would reach the precision in about 4/(p·until²) bursts; they come in clusters.
	const clustering = 100
	longest := max(clustering*shortest, clustering/(s.Target*s.Until*s.Until))
	longest = min(longest, mostBursts, scenario.MaxHorizon*s.burstRate())

	return func(value float64) (trial, error) {
		if least := fewestOverflows / mostBursts; s.Target < least {
			return trial{}, beyond(fmt.Sprintf("which reaches about %g", least))
		}
		defer func() { s.trials++ }()
		for bursts := min(shortest, longest); ; bursts = min(lengthening*bursts, longest) {
			s.report(value, bursts/longest/lengthening)
			level, err := s.plainRun(ctx, s.probeAt(value), bursts)
			if err != nil {
				return trial{}, err
			}
			lengthened, last := bursts >= min(lengthening*shortest, longest), bursts == longest
			t, decided := s.judgeRun(value, level, lengthened, last)
			if decided {
				return t, nil
			}
			if last {
				return t, beyond(fmt.Sprintf("at a %s of %s, %.0e bursts gave too few separate overflows",
					s.Seek, s.format(value), bursts))
			}
		}
	}
}

// judgeRun says whether a run settles its trial, or a longer one is needed.
func (q Question) judgeRun(value float64, level result.Level, lengthened, last bool) (t trial, decided bool) {
	const (
		// A run that is too short errs low. So an unresolved estimate counts as a miss when it
		// is well above the target, but as a hit only when it is far below, and twice running.
		wellAbove, farBelow = 10, 30
		// A run that cannot see the load has an upper end above this at every level.
		blindRun = 0.05
	)
	t = q.judge(value, level)
	twoWidthsAway := q.Target > 2*level.Hi-level.P || q.Target < 2*level.Lo-level.P
	switch {
	case level.Resolved && (twoWidthsAway || t.precision <= q.Until || last):
		return t, true
	case level.P > min(wellAbove*q.Target, (1+q.Target)/2):
		t.verdict = misses
		return t, true
	case !level.Resolved && lengthened && level.P < q.Target/farBelow && level.Hi < max(q.Target, blindRun):
		t.verdict, t.doubtful = meets, true
		return t, true
	}
	return t, false
}

// burstRate returns the bursts in a slot or unit of time, as a measure of what it costs.
func (q Question) burstRate() float64 {
	const emptySlot = 0.01 // bursts that take as long as a slot without any
	if q.Scenario.Model.Continuous {
		return q.Scenario.Model.StartRate()
	}
	return max(q.Scenario.Model.StartRate(), emptySlot)
}

// plainRun estimates a probe's measure from a run of about that many bursts.
func (q Question) plainRun(ctx context.Context, p probe, bursts float64) (result.Level, error) {
	const warmupShare = 0.1
	run := *q.Scenario
	run.Model, run.Levels, run.Replicas, run.Empty = p.model, p.levels, replicasFor(bursts), false
	run.Horizon = math.Ceil(bursts / q.burstRate() / float64(run.Replicas))
	run.Warmup = math.Ceil(warmupShare * run.Horizon)
	r, err := campaign.Simulate(ctx, &run, q.Workers)
	if err != nil {
		return result.Level{}, err
	}
	if p.of == deep.OfLoss {
		return result.Level{P: r.Loss.Value, Lo: r.Loss.Lo, Hi: r.Loss.Hi, Resolved: r.Loss.Resolved}, nil
	}
	var estimates []result.Level
	for _, x := range p.levels {
		i := slices.IndexFunc(r.Tail, func(l result.Level) bool { return l.X >= x })
		if i < 0 {
			i = len(r.Tail) - 1 // the list ends at the first level without hits
		}
		estimates = append(estimates, r.Tail[i])
	}
	return p.measure(estimates), nil
}
