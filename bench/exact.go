package main

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"mgsim/internal/analysis/reference"
	"mgsim/internal/analysis/theory"
	"mgsim/internal/run/result"
)

func init() { studies = append(studies, exactStudy) }

// Targets of the exact formulas.
const (
	exactTolerance = 5e-5 // half a unit in the fourth digit, at worst
	exactSlowest   = 20 * time.Second
)

func exactStudy() *cobra.Command {
	return &cobra.Command{
		Use:   "exact",
		Short: "Check the formulas against every reference value, and time the slowest level",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			table := tabwriter.NewWriter(cmd.OutOrStdout(), 0, 0, 2, ' ', 0)
			fmt.Fprintln(table, "scenario\tformula\tof\tvalues\tlargest relative error\tslowest\tat x")
			var missed []error
			for _, a := range slices.Concat(plainAnswers(), deepAnswers()) {
				missed = append(missed, a.check(table))
			}
			return errors.Join(append(missed, table.Flush())...)
		},
	}
}

// knownAnswers are the reference values of one quantity, and the formulas that must give them.
type knownAnswers struct {
	scenario, of string
	points       []reference.Point
	formulas     []theory.Formula
}

func selectFormulas(formulas []theory.Formula, keep func(theory.Formula) bool) []theory.Formula {
	return slices.DeleteFunc(slices.Clone(formulas), func(f theory.Formula) bool { return !keep(f) })
}

func plainAnswers() (answers []knownAnswers) {
	for _, name := range reference.Names() {
		c := reference.Get(name)
		formulas, _ := theory.For(c.Model)
		add := func(of string, points ...reference.Point) {
			if len(points) == 0 || points[0].P == 0 {
				return // not known
			}
			exact := selectFormulas(formulas, func(f theory.Formula) bool {
				return f.Kind == theory.Exact && f.Of == of
			})
			answers = append(answers, knownAnswers{scenario: name, of: of, points: points, formulas: exact})
		}
		add(result.Tail, c.Tail...)
		add(result.ActivityStart, c.ActivityStart...)
		add(result.Mean, reference.Point{P: c.Mean})
		add(result.Loss, reference.Point{X: c.Model.Buffer, P: c.Loss})
	}
	return answers
}

// deepAnswers holds each value to the exact formulas, or if none has one there, to the asymptotes.
func deepAnswers() (answers []knownAnswers) {
	for _, name := range reference.DeepNames() {
		c := reference.GetDeep(name)
		formulas, _ := theory.For(c.Model)
		formulas = append(formulas, theory.AlongBuffer(c.Model)...)
		add := func(of string, points []reference.Point) {
			for _, p := range points {
				found := selectFormulas(formulas, func(f theory.Formula) bool {
					return f.Of == of && f.Kind == theory.Exact && !math.IsNaN(f.Log10P(p.X))
				})
				if len(found) == 0 {
					found = selectFormulas(formulas, func(f theory.Formula) bool {
						return f.Of == of && f.Kind == theory.Asymptote
					})
				}
				answers = append(answers, knownAnswers{
					scenario: "deep/" + name, of: of, points: []reference.Point{p}, formulas: found,
				})
			}
		}
		add(result.Tail, c.Tail)
		add(result.Loss, c.Loss)
	}
	return answers
}

// check writes a row for each formula, with its largest relative error and its slowest level.
func (a knownAnswers) check(w io.Writer) error {
	if len(a.formulas) == 0 {
		return fmt.Errorf("%s: no formula gives %s", a.scenario, a.of)
	}
	var missed []error
	for _, f := range a.formulas {
		var (
			worst, slowestAt float64
			slowest          time.Duration
		)
		for _, p := range a.points {
			began, got := time.Now(), f.Value
			if f.Log10P != nil {
				got = math.Pow(10, f.Log10P(p.X))
			}
			if took := time.Since(began); took >= slowest {
				slowest, slowestAt = took, p.X
			}
			worst = max(worst, math.Abs(got/p.P-1))
		}
		fmt.Fprintf(w, "%s\t%s\t%s\t%d\t%.1e\t%.2f s\t%g\n",
			a.scenario, f.Name, f.Of, len(a.points), worst, slowest.Seconds(), slowestAt)
		if !(worst <= exactTolerance) || slowest > exactSlowest {
			missed = append(missed, fmt.Errorf("%s: %s misses 4 digits within %v", a.scenario, f.Name, exactSlowest))
		}
	}
	return errors.Join(missed...)
}
