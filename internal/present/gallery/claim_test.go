package gallery

import (
	"math"
	"strings"
	"testing"

	"mgsim/internal/present/figure"
	"mgsim/internal/run/result"
	"mgsim/internal/run/scenario"
)

// ratiosOf returns ratios at x = 1, 10, 100 and so on, with intervals of ±5%.
func ratiosOf(values ...float64) ratios {
	var all ratios
	for i, v := range values {
		all = append(all, ratio{x: math.Pow10(i), log10: math.Log10(v), lo: math.Log10(0.95 * v), hi: math.Log10(1.05 * v)})
	}
	return all
}

// curveOf returns a curve through values at x = 1, 10, 100 and so on.
func curveOf(values ...float64) figure.Curve {
	var xs, log10s []float64
	for _, r := range ratiosOf(values...) {
		xs, log10s = append(xs, r.x), append(log10s, r.log10)
	}
	return figure.FromLog10("", xs, log10s)
}

// levelsOf returns estimates at x = 1, 10, 100 and so on, with intervals of ±5%.
func levelsOf(values ...float64) []result.Joined {
	var levels []result.Level
	for i, p := range values {
		levels = append(levels, result.Level{X: math.Pow10(i), P: p, Lo: 0.95 * p, Hi: 1.05 * p, Resolved: true})
	}
	return result.Join(levels, nil)
}

func TestOutcomesFollowTheNumbers(t *testing.T) {
	study, err := scenario.Open("addie-neame-zukerman-8b")
	if err != nil {
		t.Fatal(err)
	}
	queue := func(largeBuffer, simulated float64) system {
		return system{model: study.Points[0].Model, lower: curveOf(1e-3), gaussian: curveOf(1e-3),
			largeBuffer: curveOf(largeBuffer), simulated: levelsOf(simulated)}
	}
	read := powerTail{onset: 1, below: 0.01}
	for i, c := range []struct {
		claim    Claim
		want     Outcome
		evidence string
	}{
		{judgeClose("", ratiosOf(0.7, 1.05, 1)), Holds, "0.7 to 1.1 times the formula. They are within 10% from x = 10."},
		{judgeClose("", ratiosOf(1, 3, 1.55)), InPart, "within a factor of 1.5 from x = 100."},
		{judgeClose("", ratiosOf(1, 1, 1.6)), Fails, "last level it is 1.6 times"},
		{judgeClose("", nil), Undecided, "too few"},
		{judgeEqual(ratiosOf(1, 1.14)), Holds, ""},
		{judgeEqual(ratiosOf(1, 1.2)), Fails, ""},
		{judgeLowerBound(ratiosOf(30, 0.96)), Holds, "0.96 to 30 times"},
		{judgeLowerBound(ratiosOf(30, 0.9)), Fails, ""},
		{judgeBursts(curveOf(1, 100, 10, 10), 10), Holds, "at most 100, and is 10 from about x = 100"},
		{judgeBursts(curveOf(1, 100), 10), Fails, ""},
		{read.judge(levelsOf(1e-3, 1e-4, 1e-5), -1), Holds, "slope is -1.00 ± 0.01"},
		{read.judge(levelsOf(1e-1, 1e-2, 1e-3), -1), InPart, ""},
		{read.judge(levelsOf(1e-1, 1e-2, 1e-3), -1.2), Fails, ""},
		{judgeCrossing(curveOf(1, 1, 1), curveOf(2, 0.1, 0.01), levelsOf(9, 1, 1)), Holds, "near x = 10."},
		{judgeCrossing(curveOf(1, 1, 1), curveOf(2, 0.1, 0.01), levelsOf(1, 1e30, 9)), Fails, "9 to 10^{30} times"},
		{judgeGrowth("", ratiosOf(5, 1, 2, 50, 500, 3)), Holds, "5 at λ = 1, 50 at λ = 1000 and 500"},
		{judgeGrowth("", ratiosOf(5, 50, 40)), Fails, ""},
		{judgeEnclosed(ratiosOf(0.1), ratiosOf(10)), Holds, ""},
		{judgeEnclosed(ratiosOf(2), ratiosOf(10)), Fails, ""},
		{judgeEnclosed(ratiosOf(0.1), ratiosOf(0.5)), Fails, ""},
		{judgeEarly(ratiosOf(2, 5)), Holds, ""},
		{judgeEarly(ratiosOf(1, 1.1)), Fails, ""},
		{judgeJump(ratiosOf(1, 1e-3, 1e9, 1)), Holds, "from 0.001 to 10^{9}"},
		{judgeJump(ratiosOf(1, 10)), Fails, ""},
		{judgeTeeth(curveOf(1, 1e10), curveOf(0.1, 1e9), levelsOf(0.1, 1e12)), Holds, "at 1 of 2 points"},
		{judgeTeeth(curveOf(1, 1e10), curveOf(1, 2), nil), Fails, ""},
		{judgeGaussianLimit([]system{queue(1, 0.1), queue(1, 0.002)}), Holds, "100 for λ = 64, 2 for"},
		{judgeGaussianLimit([]system{queue(1, 0.002), queue(1, 0.1)}), Fails, ""},
		{judgeUpperBound([]system{queue(0.1, 0.01)}), Holds, "nothing exceeds it"},
		{judgeUpperBound([]system{queue(0.002, 0.01)}), Fails, "the simulation is 5 times as high"},
		{judgeUpperBound([]system{queue(1e-9, 0.01)}), Fails, "as the paper prints it"},
		{judgeManySources(ratiosOf(0.5, 0.1), nil), Holds, ""},
		{judgeManySources(ratiosOf(5, 10), nil), Fails, "Chernoff"},
		{judgeBrownian(ratiosOf(5, 0.1)), InPart, "lower from x = 10."},
	} {
		if c.claim.Outcome != c.want || !strings.Contains(c.claim.Evidence, c.evidence) {
			t.Errorf("case %d: got %+v, want %q with %q", i, c.claim, c.want, c.evidence)
		}
	}
}
