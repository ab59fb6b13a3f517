package report

import (
	"math"
	"testing"

	"mgsim/internal/analysis/theory"
	"mgsim/internal/run/result"
)

func TestAFormulaIsAbsurdOnlyIfFarOffEverywhere(t *testing.T) {
	levels := result.Join([]result.Level{{X: 1, P: 0.1, Resolved: true}, {X: 10, P: 0.01, Resolved: true}}, nil)
	for _, c := range []struct {
		log10P func(x float64) float64
		want   bool
	}{
		{func(float64) float64 { return 400 }, true},
		{func(float64) float64 { return -6 }, true},
		{func(x float64) float64 { return 9 - x }, false}, // near at the second level
		{func(float64) float64 { return math.NaN() }, false},
	} {
		f := formula{Formula: theory.Formula{Log10P: c.log10P, Reach: math.Inf(1)}}
		if got := isAbsurd(f, levels); got != c.want {
			t.Errorf("with log10 P = %v at the first level: %v", c.log10P(1), got)
		}
	}
}
