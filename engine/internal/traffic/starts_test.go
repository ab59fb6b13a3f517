package traffic

import (
	"fmt"
	"math"
	"testing"

	"mgsim/engine/internal/kernel"
	"mgsim/internal/analysis/reference"
)

// With trains of one slot, the work is the number of starts. Given the number before, each is a
// repeat or a fresh draw, within a block and from one block to the next. The counts of the pairs are
// held to 5 binomial standard errors (about 150 comparisons, so a false alarm has odds near 0.01%).
func TestStartsAreARepeatOrAFreshDraw(t *testing.T) {
	values := []int64{0, 1, 2, 7} // the last is more than fewStarts
	for _, c := range []struct {
		repeat  float64
		weights [4]float64
	}{
		{0.5, [4]float64{0.85, 0.1, 0.04, 0.01}},
		{0, [4]float64{0.5, 0.25, 0.125, 0.125}},
		{0.3, [4]float64{0, 0.5, 0.49, 0.01}},       // never idle
		{0.99, [4]float64{0.7, 0.1, 0.1, 0.1}},      // gaps too long for an alias
		{0.2, [4]float64{0.9997, 1e-4, 1e-4, 1e-4}}, // and for any table
	} {
		m := reference.Scenario(fmt.Sprintf(`queue = {capacity = 10}
			[[source]]
			kind = "trains"
			length = {law = "constant", value = 1}
			starts = {law = "table", values = [0, 1, 2, 7], weights = [%v, %v, %v, %v]}
			repeat = %v`, c.weights[0], c.weights[1], c.weights[2], c.weights[3], c.repeat)).Model
		all := kernel.Available()
		sources := NewSlotPlan(m, []int64{1}).New(all[len(all)-1], 1, 0)
		sources.Start(false)
		var (
			pairs [2][8][8]float64 // within a block and across two, by the number before and after
			work  [kernel.Steps]int64
		)
		before := sources.sources[0].last
		for range 3000 {
			across := 1
			kernel.Gather(sources.Next(), &work, func() {
				for _, n := range &work {
					pairs[across][before][n]++
					before, across = n, 0
				}
			})
		}
		for across, counts := range pairs {
			for _, from := range values {
				n := counts[from][0] + counts[from][1] + counts[from][2] + counts[from][7]
				for i, to := range values {
					p := (1-c.repeat)*c.weights[i] + c.repeat*float64(kernel.One(from == to))
					const skew = 3 // allows for the Poisson tail of a count whose mean is small
					if got := counts[from][to]; math.Abs(got-n*p) > 5*math.Sqrt(n*p*(1-p))+skew*math.Ceil(p) {
						t.Errorf("%+v, across %d: %d follows %d in %g of %g slots, want %.1f", c, across, to, from, got, n, n*p)
					}
				}
			}
		}
	}
}
