package verdict

import (
	"context"
	"math"
	"slices"

	"mgsim/internal/analysis/deep"
	"mgsim/internal/analysis/theory"
	"mgsim/internal/run/result"
)

// inquiry is an Examiner's work on the formulas of one quantity.
type inquiry struct {
	*Examiner
	quantity result.Quantity
	formulas []theory.Formula
	named    bool // the user asked for this quantity, so that long plain runs are worth their time

	sampling sampling
	stop     stop
}

// stop says why the sampling ended with a verdict open.
type stop int

const (
	nothingLeft stop = iota // more would not help
	outOfTime
	notAskedFor // it would take long plain runs, and the user did not name the quantity
)

const (
	// firstPrecision is that of the first pass. At the default tolerance it pins a right formula
	// at 99 levels in 100, and shows a constant that is 30% off.
	firstPrecision = 0.04
	// finestShare is the share of the tolerance down to which the precision is halved. A ratio
	// that is still undecided then lies on the tolerance's edge.
	finestShare = 0.1
)

func (q *inquiry) judge(f theory.Formula, catalogue ...theory.Formula) Verdict {
	o := q.options
	o.sampling = q.sampling
	return JudgeFormula(f, q.plain, &q.deep, o, catalogue...)
}

func (q *inquiry) curve() []result.Joined { return curve(q.quantity.Key, q.plain, &q.deep, q.options) }

// open returns the verdicts that more samples may settle.
func (q *inquiry) open() []Verdict {
	var open []Verdict
	for _, f := range q.formulas {
		v := q.judge(f)
		if v.lacks != lacksNothing {
			open = append(open, v)
		}
	}
	return open
}

func claimsLevels(v Verdict) bool { return !claimsLimit(v.Formula) }

// deepRefusal says why the deep estimator cannot serve these formulas, or returns nil.
func (q *inquiry) deepRefusal() error {
	return deep.Refusal(q.scenario.Model, deep.Quantity(q.quantity.Key))
}

// canGoDeep reports whether the formulas are of a curve that the deep estimator covers.
func (q *inquiry) canGoDeep() bool {
	isCurve := func(f theory.Formula) bool { return f.Log10P != nil }
	return slices.ContainsFunc(q.formulas, isCurve) && q.deepRefusal() == nil
}

// settle samples until the verdicts are conclusive, nothing more would help, or ctx ends.
func (q *inquiry) settle(ctx context.Context) error {
	q.sampling = tooShallow
	onlyFarLevelsCount := q.effort.OutcomeOnly && q.canGoDeep() && q.powerLawIndex() > 0 &&
		!slices.ContainsFunc(q.formulas, func(f theory.Formula) bool { return !claimsLimit(f) })
	if q.plain == nil && !onlyFarLevelsCount && q.quantity.Lacking(q.scenario.Model) == "" {
		if err := q.runPlain(ctx, q.pilotHorizon()); err != nil {
			return err
		}
	}
	m := q.scenario.Model
	isOwnLoss := q.quantity.Key == result.Loss && m.Finite()
	if isOwnLoss && q.deepRefusal() == nil && slices.ContainsFunc(q.open(), claimsLevels) {
		q.sample(ctx, m.Buffer, firstPrecision, nil)
	}
	if q.canGoDeep() {
		q.deepen(ctx)
		q.sampleOwnEnds(ctx)
		q.fillLowLevels(ctx)
	} else {
		q.sampling = exhausted
	}
	q.refine(ctx)
	var err error
	if q.needsPlainRuns() {
		err = q.lengthenPlain(ctx)
	}
	if ctx.Err() != nil {
		q.stop = outOfTime
	}
	return err
}

// needsPlainRuns reports whether an open verdict rests on plain runs, so that longer ones may settle it.
func (q *inquiry) needsPlainRuns() bool {
	if q.quantity.Lacking(q.scenario.Model) != "" {
		return false
	}
	restsOnPlain := func(v Verdict) bool {
		if q.quantity.Moment > 1 && len(v.Points) == 1 && isMostlySystematic(v.Points[0].Level) {
			return false
		}
		return !slices.ContainsFunc(v.Points, func(p Point) bool { return p.Deep && p.Judged })
	}
	return slices.ContainsFunc(q.open(), restsOnPlain)
}

// isMostlySystematic reports whether a longer run would hardly narrow the interval of a higher
// moment. That comes from the histogram, and its margin is for the width of the bins.
func isMostlySystematic(l result.Level) bool {
	const mostly = 0.9
	return l.Resolved && l.Margin >= mostly*(l.Hi-l.Lo)/2
}

// deepen climbs the ladder of levels: to its first landing for a limit or a user's formula, which may
// be right at low levels by chance, and on from there while deeper levels may settle a verdict.
func (q *inquiry) deepen(ctx context.Context) {
	needsLanding := slices.ContainsFunc(q.formulas, func(f theory.Formula) bool {
		return claimsLimit(f) || f.Name == userName && !q.isRefutedForGood(f)
	})
	if q.options.From != nil && *q.options.From > 0 && !q.isCovered(*q.options.From, 1) {
		q.sampleBriefly(ctx, *q.options.From)
	}
	ladder := q.newLadder()
	for ctx.Err() == nil {
		q.sampling = ladder.progress(q.curve())
		levels := ladder.next(q.curve())
		if len(levels) == 0 {
			q.sampling = exhausted
			return
		}
		mayGain := func(v Verdict) bool {
			return claimsLimit(v.Formula) || v.Kind != theory.Approximation && levels[0] <= v.Formula.Reach
		}
		mustLand := needsLanding && q.sampling == tooShallow
		if !mustLand && !slices.ContainsFunc(q.open(), mayGain) {
			return
		}
		for _, x := range slices.Backward(levels) { // the deepest is the cheapest
			q.sample(ctx, x, firstPrecision, nil)
		}
	}
}

// isRefutedForGood reports whether a formula differs at levels that deeper ones will not displace.
func (q *inquiry) isRefutedForGood(f theory.Formula) bool {
	return q.claimsEveryLevel(f) && q.judge(f).Verdict == Differs
}

// claimsEveryLevel reports whether a formula is judged at each level from the first, or from Options.From.
func (q *inquiry) claimsEveryLevel(f theory.Formula) bool {
	return !claimsLimit(f) && (f.Kind != theory.Approximation || q.options.From != nil)
}

// sampleOwnEnds serves a user's formula that is judged below the ladder's levels: one that floating
// point spoils there, or an approximation of a power law. It estimates the last two decades that count.
func (q *inquiry) sampleOwnEnds(ctx context.Context) {
	f, index := q.formulas[0], q.powerLawIndex()
	curve := resolvedPart(q.curve())
	if f.Name != userName || len(curve) == 0 {
		return
	}
	last, end := curve[len(curve)-1], f.Reach
	switch {
	case f.Kind == theory.Approximation && q.options.From == nil && index > 0:
		atLeastProbability := last.X * math.Pow(last.P/practicalProbability, 1/index)
		end = math.Pow10(decadeOf(min(end, practicalLevel, atLeastProbability)))
	case end >= last.X || q.judge(f).Verdict != Inconclusive:
		return
	}
	for _, x := range []float64{end, rounded(end / approximationSpan)} {
		if !q.isCovered(x, 1) {
			q.sampleBriefly(ctx, x)
		}
	}
}

// isCovered reports whether there is an estimate within a factor of x that is precise enough to pin a formula.
func (q *inquiry) isCovered(x, factor float64) bool {
	return slices.ContainsFunc(q.curve(), func(l result.Joined) bool {
		return max(l.X/x, x/l.X) <= factor && precision(l.Level) <= q.options.tolerance()/2
	})
}

// fillLowLevels estimates each decade between the plain run's reach and the ladder, for a formula that
// claims those levels: until a built-in one is settled, or the user's is refuted.
func (q *inquiry) fillLowLevels(ctx context.Context) {
	const halfDecade = 3.2
	for _, x := range slices.Backward(q.lowDecades()) {
		needs := func(f theory.Formula) bool {
			if claimsLimit(f) || x > f.Reach || q.options.From != nil && x < *q.options.From {
				return false
			}
			v := q.judge(f)
			return v.lacks == lacksPrecision || v.IsUsers() && q.claimsEveryLevel(f) && v.Verdict != Differs
		}
		if !q.isCovered(x, halfDecade) && slices.ContainsFunc(q.formulas, needs) {
			q.sampleBriefly(ctx, x)
		}
	}
}

// refine halves the intervals of the deepest judged levels while a verdict is open.
func (q *inquiry) refine(ctx context.Context) {
	finest := max(finestShare*q.options.tolerance(), deep.FinestPrecision)
	for until := firstPrecision; until > finest && ctx.Err() == nil; {
		until = max(until/2, finest)
		for _, v := range q.open() {
			if v.lacks != lacksPrecision {
				continue
			}
			for _, x := range q.decisiveLevels(v) {
				q.sample(ctx, x, until, nil)
			}
		}
	}
}

// decisiveLevels returns the levels on which an open verdict turns, if they are within the deep
// estimator's part of the curve: the deepest judged one, and for a limit one a decade or more below.
func (q *inquiry) decisiveLevels(v Verdict) []float64 {
	judged := slices.DeleteFunc(slices.Clone(v.Points), func(p Point) bool { return !p.Judged })
	if len(judged) == 0 || !judged[len(judged)-1].Deep {
		return nil
	}
	deepest := judged[len(judged)-1].X
	switch {
	case v.IsNumber():
		return []float64{q.scenario.Model.Buffer}
	case claimsLevels(v):
		return []float64{deepest}
	}
	return []float64{deepest, judged[0].X, min(judged[max(len(judged)-2, 0)].X, rounded(deepest/leastSpan))}
}
