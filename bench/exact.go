package main

import (
	"errors"
	"fmt"
	"math"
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
		Short: "Check the exact formulas against every reference value, and time the slowest level",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			table := tabwriter.NewWriter(cmd.OutOrStdout(), 0, 0, 2, ' ', 0)
			fmt.Fprintln(table, "scenario\tformula\tof\tvalues\tlargest relative error\tslowest\tat x")
			var missed []error
			for _, name := range reference.Names() {
				c := reference.Get(name)
				formulas, _ := theory.For(c.Model)
				for _, want := range []struct {
					of     string
					points []reference.Point
				}{
					{result.Tail, c.Tail}, {result.ActivityStart, c.ActivityStart},
					{result.Mean, []reference.Point{{P: c.Mean}}}, {result.Loss, []reference.Point{{P: c.Loss}}},
				} {
					if len(want.points) == 0 || want.points[0].P == 0 {
						continue // not known
					}
					checked := false
					for _, f := range formulas {
						if f.Kind != theory.Exact || f.Of != want.of {
							continue
						}
						checked = true
						worst, slowest, at := exactError(f, want.points)
						fmt.Fprintf(table, "%s\t%s\t%s\t%d\t%.1e\t%.2f s\t%g\n", name, f.Name, f.Of, len(want.points), worst, slowest.Seconds(), at)
						if !(worst <= exactTolerance) || slowest > exactSlowest {
							missed = append(missed, fmt.Errorf("%s: %s misses 4 digits within %v", name, f.Name, exactSlowest))
						}
					}
					if !checked {
						missed = append(missed, fmt.Errorf("%s: no exact formula gives %s", name, want.of))
					}
				}
			}
			return errors.Join(append(missed, table.Flush())...)
		},
	}
}

// exactError returns a formula's largest relative error, and its slowest level.
func exactError(f theory.Formula, points []reference.Point) (worst float64, slowest time.Duration, at float64) {
	for _, p := range points {
		began, got := time.Now(), f.Value
		if !result.IsNumber(f.Of) {
			got = math.Pow(10, f.Log10P(p.X))
		}
		if took := time.Since(began); took > slowest {
			slowest, at = took, p.X
		}
		worst = max(worst, math.Abs(got/p.P-1))
	}
	return worst, slowest, at
}
