package verdict

import (
	"cmp"

	"mgsim/internal/analysis/facts"
	"mgsim/internal/base/input"
	"mgsim/internal/run/folder"
	"mgsim/internal/run/result"
	"mgsim/model"
)

// Report is the outcome of `mgsim validate`.
type Report struct {
	Tolerance float64   `json:"tolerance"`
	Verdicts  []Verdict `json:"verdicts"`
	Warnings  []string  `json:"warnings"`
}

// Validate judges the estimates in a run's folder against the user's formula, or
// against the built-in ones if that is nil.
func Validate(dir string, formula *string, o Options) (*Report, error) {
	contents, err := folder.OpenResults(dir)
	if err != nil {
		return nil, err
	}
	run := contents.Runs[0]
	if contents.IsSweep() {
		return nil, input.Errorf("%s holds a sweep; name the folder of one of its points, such as %s", dir, run.Dir)
	}
	s, r, deep := run.Scenario, run.Result, run.Deep
	if o.Of != "" {
		if err := checkQuantity(s.Model, o); err != nil {
			return nil, err
		}
	}
	report := &Report{Tolerance: cmp.Or(o.Tolerance, DefaultTolerance), Warnings: []string{}}
	if r != nil {
		if !r.Complete {
			report.Warnings = append(report.Warnings, "the run is not complete, so these verdicts rest on a part of it")
		}
		report.Warnings = append(report.Warnings, r.Warnings...)
	}
	if formula == nil {
		if report.Verdicts = JudgeFormulas(Formulas(s.Model), r, deep, o); len(report.Verdicts) == 0 {
			report.Warnings = append(report.Warnings, "no built-in formula applies; `mgsim theory` says why, and --formula takes your own")
		}
		return report, nil
	}
	v, err := JudgeUser(s.Model, r, deep, *formula, o)
	report.Verdicts = []Verdict{v}
	return report, err
}

// checkQuantity refuses options that ask for what the model has no estimate of.
func checkQuantity(m model.Model, o Options) error {
	q, known := result.QuantityOf(o.Of)
	switch {
	case !known:
		return input.Errorf("--of: unknown quantity %q%s", o.Of, input.Hint(o.Of, Quantities))
	case q.Lacking(m) != "":
		return input.Errorf("--of %s: %s", q.Key, q.Lacking(m))
	case q.Moment > 0 && facts.InfiniteMoment(m, q.Moment) != "":
		return input.Errorf("--of %s: %s is infinite here (%s); judge the tail instead",
			q.Key, q.Words, facts.InfiniteMoment(m, q.Moment))
	case q.IsNumber() && o.From != nil:
		return input.Errorf("--from: %s has no levels; leave the flag out", q.Words)
	}
	return nil
}
