package verdict

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"mgsim/internal/analysis/deep"
	"mgsim/internal/run/campaign"
	"mgsim/internal/run/result"
)

// attempt is a request to the deep estimator.
type attempt struct {
	of       string
	x, until float64
}

// sample estimates a level to a precision, or until enough says so, which may be nil. It reports
// whether that was new work. A level that the estimator cannot do gives a warning.
func (q *inquiry) sample(ctx context.Context, x, until float64, enough func(deep.Estimate) bool) bool {
	const closeEnough = 1.3 // a stored estimate, as of `run --deep`, need not be done again for a little more
	key := attempt{of: q.quantity.Key, x: x, until: until}
	isStored := func(l result.Level) bool { return l.X == x && precision(l) <= closeEnough*until }
	if ctx.Err() != nil || x > deep.MaxLevel || q.tried[key] || slices.ContainsFunc(q.deep.List(key.of), isStored) {
		return false
	}
	request := deep.Request{
		Scenario: q.scenario, Of: deep.Quantity(key.of), Levels: []float64{x}, Until: until,
		Workers: q.effort.Workers, Dir: q.dir, Enough: enough,
		Progress: func(_ float64, words string) { q.show(words) },
	}
	answer, err := deep.Run(ctx, request)
	if err != nil && q.dir != "" {
		// The folder may be in use, or read-only.
		folderErr := err
		request.Dir = ""
		answer, err = deep.Run(ctx, request)
		if err == nil {
			q.warn(fmt.Sprintf("the new estimates are not saved: %v", folderErr))
			q.dir = ""
		}
	}
	q.tried[key] = ctx.Err() == nil
	if err != nil {
		q.warn(fmt.Sprintf("no deep estimate of %s: %v", key.of, err))
		return false
	}
	for _, l := range answer.Levels() {
		q.keep(l)
	}
	return true
}

// sampleBriefly estimates a level that may be costly, with a limited number of samples.
func (q *inquiry) sampleBriefly(ctx context.Context, x float64) bool {
	const mostSamples = 40_000 // twice what a far level needs for firstPrecision; a few seconds at a low one
	until := max(min(firstPrecision, firstPrecision*q.options.tolerance()/DefaultTolerance), deep.FinestPrecision)
	allowed := mostSamples * (firstPrecision / until) * (firstPrecision / until)
	return q.sample(ctx, x, until, func(e deep.Estimate) bool { return float64(e.Samples) >= allowed })
}

// keep adds a deep estimate, unless its level has a more precise one.
func (q *inquiry) keep(l result.Level) {
	list := map[string]*[]result.Level{
		result.Tail: &q.deep.Tail, result.Loss: &q.deep.Loss, result.ActivityStart: &q.deep.ActivityStart,
	}[q.quantity.Key]
	at, found := slices.BinarySearchFunc(*list, l.X, func(l result.Level, x float64) int { return cmp.Compare(l.X, x) })
	*list = slices.Clone(*list) // the stored one is the caller's
	switch {
	case !found:
		*list = slices.Insert(*list, at, l)
	case precision(l) < precision((*list)[at]):
		(*list)[at] = l
	}
}

// plainReplicas returns the scenario's replicas, within the range that gives sound intervals from a short run.
func (e *Examiner) plainReplicas() int {
	const fewest, most = 16, 64
	return min(max(e.scenario.Replicas, fewest), most)
}

// pilotHorizon returns that of a plain run of under a second, or the scenario's own if that is less.
func (e *Examiner) pilotHorizon() float64 {
	const bursts, slots = 1e7, 2e8 // in all replicas together
	m := e.scenario.Model
	startRate := 0.0
	for _, s := range m.Sources {
		startRate += s.StartRate()
	}
	total := bursts / startRate
	if !m.Continuous {
		total = min(total, slots)
	}
	return min(math.Ceil(total/float64(e.plainReplicas())), e.scenario.Horizon)
}

// plainLength returns the time that the plain run so far has counted, in all replicas.
func (e *Examiner) plainLength() float64 {
	if e.plain == nil {
		return 0
	}
	return e.plain.Horizon * float64(e.plain.Replicas)
}

// runPlain makes a plain run in memory, and keeps it if it is the longest. It is no error if ctx ends.
func (e *Examiner) runPlain(ctx context.Context, horizon float64) error {
	s := *e.scenario
	s.Horizon, s.Replicas = horizon, e.plainReplicas()
	e.show(fmt.Sprintf("a plain run of %d × %.3g", s.Replicas, horizon))
	began := time.Now()
	r, err := campaign.Simulate(ctx, &s, e.effort.Workers)
	e.plainPace = max(time.Since(began), time.Nanosecond).Seconds() / horizon
	if err == nil && horizon*float64(s.Replicas) > e.plainLength() {
		e.plain, e.ownRun = r, true
	}
	if errors.Is(err, context.Cause(ctx)) { // if the time is up, the verdict rests on what there is
		return nil
	}
	return err
}

// lengthenPlain makes ever longer plain runs while a verdict needs them and the next would end in time.
// For a quantity that the user did not name, it does not go beyond the scenario's own run.
func (q *inquiry) lengthenPlain(ctx context.Context) error {
	const growth = 4 // which halves the intervals
	replicas := float64(q.plainReplicas())
	deadline, _ := ctx.Deadline()
	for q.needsPlainRuns() && ctx.Err() == nil {
		if !q.named && (!q.ownRun || q.plain.Horizon >= q.scenario.Horizon) {
			q.stop = notAskedFor
			return nil
		}
		if q.plainPace == 0 { // the run is a stored one
			if err := q.runPlain(ctx, q.pilotHorizon()); err != nil {
				return err
			}
			continue
		}
		horizon := math.Ceil(growth * q.plainLength() / replicas)
		if !q.named {
			horizon = min(horizon, q.scenario.Horizon)
		}
		if horizon*q.plainPace > time.Until(deadline).Seconds() || horizon > longestHorizon {
			q.stop = outOfTime
			return nil
		}
		if err := q.runPlain(ctx, horizon); err != nil {
			return err
		}
	}
	return nil
}

// longestHorizon ends the growth where nothing arrives, so that runs take no time.
const longestHorizon = 1e13
