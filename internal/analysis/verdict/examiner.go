package verdict

import (
	"cmp"
	"context"
	"slices"
	"time"

	"mgsim/internal/analysis/theory"
	"mgsim/internal/run/folder"
	"mgsim/internal/run/result"
	"mgsim/internal/run/scenario"
)

// DefaultTime is how long an Examiner samples at most for one claim.
const DefaultTime = time.Minute

// Effort says how an Examiner may sample.
type Effort struct {
	Time    time.Duration // for one claim; 0 stands for DefaultTime
	Workers int

	// OutcomeOnly leaves out the levels that serve only to place an asymptote's onset. They are
	// the lowest, and cost the most.
	OutcomeOnly bool
	// Command is how the user asked. An inconclusive verdict suggests a change to it, unless it is nil.
	Command Command
	// Progress, unless it is nil, is told what share of the time is used, and on what.
	Progress func(share float64, words string)
}

// Examiner judges formulas of one scenario, and samples until their verdicts are conclusive. It keeps
// its estimates from one claim to the next. Unless the time runs out, they depend only on the scenario,
// on what was stored, and on the claims.
type Examiner struct {
	Warnings []string

	scenario *scenario.Scenario
	options  Options
	effort   Effort

	plain     *result.Result // the longest plain run so far; may be nil
	ownRun    bool           // plain was made here, and is not the stored one
	plainPace float64        // seconds for each unit of horizon in the last plain run; 0 before the first
	deep      result.Deep
	dir       string // where deep estimates are saved; "" for nowhere

	tried map[attempt]bool
	began time.Time // of the present claim
}

// NewExaminer begins with the estimates that a run holds, and saves deep ones in its folder. A run
// that has only a Scenario will do.
func NewExaminer(run *folder.Run, o Options, effort Effort) *Examiner {
	e := &Examiner{
		Warnings: []string{},
		scenario: run.Scenario, options: o, effort: effort,
		plain: run.Result, dir: run.Dir, tried: map[attempt]bool{},
	}
	e.options.Model, e.options.progress = &run.Model, e.show
	e.effort.Time = cmp.Or(effort.Time, DefaultTime)
	if run.Deep != nil {
		e.deep = *run.Deep
	}
	return e
}

// show reports what is being done.
func (e *Examiner) show(words string) {
	if e.effort.Progress != nil {
		e.effort.Progress(min(time.Since(e.began).Seconds()/e.effort.Time.Seconds(), 1), words)
	}
}

func (e *Examiner) warn(warning string) {
	if !slices.Contains(e.Warnings, warning) {
		e.Warnings = append(e.Warnings, warning)
	}
}

// Judge returns the verdicts on a claim, in the order of their quantities. If the time runs out they
// may be inconclusive. If ctx ends, it returns the cause.
func (e *Examiner) Judge(ctx context.Context, claim Claim) ([]Verdict, error) {
	m := e.scenario.Model
	user, err := claim.check(m, e.options)
	if err != nil {
		return nil, err
	}
	e.began = time.Now()
	formulas := []theory.Formula{user.Formula}
	if !claim.isUsers() {
		formulas = claim.builtIn(m)
	}
	inquiries := e.inquiries(formulas, claim.isUsers() || claim.Of != "")
	if err := e.gather(ctx, inquiries); err != nil {
		return nil, err
	}

	catalogue := formulas
	if claim.isUsers() {
		if err := user.checkAt(inquiries[0].curve(), e.options.From); err != nil {
			return nil, err
		}
		if !e.effort.OutcomeOnly {
			catalogue = Formulas(m)
		}
	}
	verdicts := []Verdict{}
	for _, q := range inquiries {
		for _, f := range q.formulas {
			v := q.judge(f, catalogue...)
			v.suggestNext(e.effort.Command, q.stop, e.effort.Time, e.options)
			v.Variables = user.variables
			if claim.isUsers() && claim.Kind == "" {
				v.Kind = userName
			}
			verdicts = append(verdicts, v)
		}
	}
	return verdicts, nil
}

// inquiries groups formulas by their quantity.
func (e *Examiner) inquiries(formulas []theory.Formula, named bool) []*inquiry {
	var inquiries []*inquiry
	for _, quantity := range result.Quantities {
		own := slices.DeleteFunc(slices.Clone(formulas), func(f theory.Formula) bool { return f.Of != quantity.Key })
		if len(own) > 0 {
			inquiries = append(inquiries, &inquiry{Examiner: e, quantity: quantity, formulas: own, named: named})
		}
	}
	return inquiries
}

// gather samples for the outcomes, and then for the onsets until half the time is used.
func (e *Examiner) gather(ctx context.Context, inquiries []*inquiry) error {
	limited, cancel := context.WithTimeout(ctx, e.effort.Time)
	defer cancel()
	for _, q := range inquiries {
		if err := q.settle(limited); err != nil {
			return err
		}
	}
	if !e.effort.OutcomeOnly {
		firstHalf, cancel := context.WithDeadline(limited, e.began.Add(e.effort.Time/2))
		defer cancel()
		for _, q := range inquiries {
			q.placeOnsets(firstHalf)
		}
	}
	return context.Cause(ctx)
}
