package verdict

import (
	"cmp"
	"path/filepath"
	"slices"

	"mgsim/internal/analysis/theory"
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
	study, err := folder.Study(dir)
	if err != nil {
		return nil, err
	}
	if len(study.Keys) > 0 {
		return nil, input.Errorf("%s holds a sweep; name the folder of one of its points, such as %s",
			dir, filepath.Join(dir, study.Points[0].Folder))
	}
	s := study.Points[0].Scenario
	if o.Of != "" {
		if err := checkQuantity(s.Model, o); err != nil {
			return nil, err
		}
	}
	deep, err := result.ReadDeep(dir)
	if err != nil {
		return nil, err
	}
	report := &Report{Tolerance: cmp.Or(o.Tolerance, DefaultTolerance), Warnings: []string{}}
	var r *result.Result
	if deep == nil || folder.Has(dir, result.File) {
		if r, err = result.Read(dir); err != nil {
			return nil, err
		}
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
	switch of := o.Of; {
	case !slices.Contains(Quantities, of):
		return input.Errorf("--of: unknown quantity %q%s", of, input.Hint(of, Quantities))
	case of == theory.Mean && theory.InfiniteMean(m) != "":
		return input.Errorf("--of mean: the mean content is infinite here (%s); judge the tail instead", theory.InfiniteMean(m))
	case of == theory.Loss && !m.Finite():
		return input.Errorf("--of loss: nothing is lost with an infinite buffer; run with queue.buffer set")
	case of != theory.Tail && !single(of) && !m.Continuous:
		return input.Errorf("--of %s: only a run with queue.time = \"continuous\" has it", of)
	case single(of) && o.From != nil:
		return input.Errorf("--from: the %s has no levels; leave the flag out", of)
	}
	return nil
}
