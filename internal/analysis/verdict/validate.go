package verdict

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"mgsim/internal/analysis/facts"
	"mgsim/internal/analysis/theory"
	"mgsim/internal/base/input"
	"mgsim/internal/run/folder"
	"mgsim/internal/run/result"
	"mgsim/internal/run/scenario"
	"mgsim/model"
)

// Request asks for the verdicts on a claim at each point of a study.
type Request struct {
	Study *scenario.Study
	// Runs has what a folder holds for each point. It is nil for a study that has not been run.
	Runs []*folder.Run

	Claim     Claim
	Tolerance float64   // 0 stands for DefaultTolerance
	From      []float64 // Options.From for each point, or nil
	Effort    Effort    // for each point
}

// Report has the verdicts on one scenario.
type Report struct {
	Values    map[string]string `json:"values,omitempty"` // of the swept keys
	Tolerance float64           `json:"tolerance"`
	Verdicts  []Verdict         `json:"verdicts"`
	Warnings  []string          `json:"warnings"`
}

// Validate returns a report for each point. If ctx ends first, it returns the cause.
func Validate(ctx context.Context, r Request) ([]Report, error) {
	// A mistake in the claim should not wait for the points before it.
	for i, point := range r.Study.Points {
		if _, err := r.Claim.check(point.Model, r.options(i)); err != nil {
			return nil, r.atPoint(i, err)
		}
	}
	reports := make([]Report, len(r.Study.Points))
	for i := range reports {
		var err error
		reports[i], err = r.validate(ctx, i)
		if err != nil {
			return nil, r.atPoint(i, err)
		}
	}
	return reports, nil
}

func (r Request) options(point int) Options {
	o := Options{Tolerance: r.Tolerance}
	if r.From != nil {
		o.From = &r.From[point]
	}
	return o
}

// atPoint adds to an error which point of a sweep it is about.
func (r Request) atPoint(point int, err error) error {
	if len(r.Study.Keys) == 0 {
		return err
	}
	var settings []string
	for k, key := range r.Study.Keys {
		settings = append(settings, key+" = "+r.Study.Points[point].Values[k])
	}
	return fmt.Errorf("at %s: %w", strings.Join(settings, ", "), err)
}

func (r Request) validate(ctx context.Context, i int) (Report, error) {
	point := r.Study.Points[i]
	run := folder.Run{Point: point}
	if r.Runs != nil {
		run = *r.Runs[i]
	}
	effort := r.Effort
	if effort.Progress != nil {
		effort.Progress = func(share float64, words string) {
			r.Effort.Progress((float64(i)+share)/float64(len(r.Study.Points)), words)
		}
	}
	examiner := NewExaminer(&run, r.options(i), effort)
	verdicts, err := examiner.Judge(ctx, r.Claim)
	if err != nil {
		return Report{}, err
	}

	report := Report{Tolerance: r.options(i).tolerance(), Verdicts: verdicts, Warnings: examiner.Warnings}
	if len(r.Study.Keys) > 0 {
		report.Values = map[string]string{}
		for k, key := range r.Study.Keys {
			report.Values[key] = point.Values[k]
		}
	}
	if run.Result != nil && !examiner.ownRun {
		if !run.Result.Complete {
			report.Warnings = append(report.Warnings, "the run is not complete, so these verdicts rest on a part of it")
		}
		report.Warnings = append(report.Warnings, run.Result.Warnings...)
	}
	if len(verdicts) == 0 {
		report.Warnings = append(report.Warnings,
			"no built-in formula applies; `mgsim theory` says why, and --formula takes your own")
	}
	return report, nil
}

// check refuses a claim that cannot be judged for a model, and returns the user's formula if it has one.
func (c Claim) check(m model.Model, o Options) (userFormula, error) {
	var none userFormula
	if c.Kind != "" && !slices.Contains(Kinds, c.Kind) {
		return none, input.Errorf("--kind: unknown kind %q%s", c.Kind, input.Hint(c.Kind, Kinds))
	}
	if err := checkQuantity(m, cmp.Or(c.Of, result.Tail), o); err != nil {
		return none, err
	}
	if !c.isUsers() {
		return none, nil
	}
	f, err := c.formulaFor(m, o.From)
	if err != nil {
		return none, err
	}
	if f.Log10P == nil && o.From != nil {
		return none, input.Errorf("--from: this formula has no x, and so no levels; leave the flag out")
	}
	return f, f.checkSomewhere(o.From)
}

// checkQuantity refuses a quantity that the model does not have.
func checkQuantity(m model.Model, of string, o Options) error {
	q, known := result.QuantityOf(of)
	switch {
	case !known:
		return input.Errorf("--of: unknown quantity %q%s", of, input.Hint(of, result.Keys()))
	case of == result.Loss:
		return nil // along the buffer it has levels, and is there at any load
	case q.Lacking(m) != "":
		return input.Errorf("--of %s: %s", q.Key, q.Lacking(m))
	case q.Moment > 0 && facts.InfiniteMoment(m, q.Moment) != "":
		return input.Errorf("--of %s: %s is infinite here (%s); judge the tail instead",
			q.Key, q.Words, facts.InfiniteMoment(m, q.Moment))
	case q.IsNumber() && o.From != nil:
		return input.Errorf("--from: %s has no levels; leave the flag out", q.Words)
	}
	return m.CheckStable()
}

// builtIn returns the formulas of the catalogue that the claim asks for.
func (c Claim) builtIn(m model.Model) []theory.Formula {
	var formulas []theory.Formula
	if c.Of == result.Loss && !m.Finite() {
		formulas = remembering(theory.AlongBuffer(m))
	} else {
		formulas = Formulas(m)
	}
	return slices.DeleteFunc(formulas, func(f theory.Formula) bool {
		return c.Of != "" && c.Of != f.Of || c.Kind != "" && c.Kind != kindOf(f)
	})
}
