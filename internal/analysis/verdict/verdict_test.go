package verdict_test

import (
	"encoding/json"
	"math"
	"slices"
	"strings"
	"testing"

	"mgsim/internal/analysis/reference"
	"mgsim/internal/analysis/theory"
	"mgsim/internal/analysis/verdict"
	"mgsim/internal/analysis/verdict/trial"
	"mgsim/internal/run/result"
)

// powerLaw is 0.5/x.
func powerLaw(kind theory.Kind) theory.Formula {
	return theory.Formula{Name: "law", Kind: kind, Of: result.Tail, Slope: -1, Reach: math.Inf(1),
		Log10P: func(x float64) float64 { return math.Log10(0.5 / x) }}
}

// levels returns estimates at x = 1, 10, 100 and so on that are the given ratios
// of powerLaw, with intervals of the given relative half-width.
func levels(width float64, ratios ...float64) []result.Level {
	var list []result.Level
	for i, ratio := range ratios {
		x := math.Pow10(i)
		p := ratio * 0.5 / x
		list = append(list, result.Level{X: x, P: p, Lo: p * (1 - width), Hi: p * (1 + width), Resolved: true})
	}
	return list
}

func judge(f theory.Formula, tail []result.Level, o verdict.Options) verdict.Verdict {
	return verdict.JudgeFormulas([]theory.Formula{f}, &result.Result{Tail: tail}, nil, o)[0]
}

func TestRules(t *testing.T) {
	exact, asymptote, approximation := powerLaw(theory.Exact), powerLaw(theory.Asymptote), powerLaw(theory.Approximation)
	upper, lower, eventual, zero := powerLaw(theory.Bound), powerLaw(theory.Bound), powerLaw(theory.Bound), exact
	upper.Upper, eventual.Eventual = true, true
	zero.Log10P = func(float64) float64 { return -1000 }
	unresolved := levels(0.01, 1, 1, 5)
	unresolved[2].Resolved = false
	crossing := levels(0.01, 1, 1.25)
	crossing[1].Lo, crossing[1].Hi = crossing[1].P*0.895, crossing[1].P*1.2

	for name, c := range map[string]struct {
		formula theory.Formula
		tail    []result.Level
		options verdict.Options
		want    verdict.Outcome
		onset   float64
		reason  string
	}{
		"exact and right":          {exact, levels(0.01, 1, 1.05, 0.95), verdict.Options{}, verdict.Agrees, 1, "within 10%"},
		"a tighter tolerance":      {exact, levels(0.01, 1, 1.05), verdict.Options{Tolerance: 0.02}, verdict.Differs, 0, "2%"},
		"exact, wrong at the head": {exact, levels(0.01, 1.5, 1, 1, 1, 1), verdict.Options{}, verdict.Differs, 10, "holds from x = 10"},
		"the head left out":        {exact, levels(0.01, 1.5, 1), verdict.Options{From: new(10.0)}, verdict.Agrees, 10, ""},
		"from beyond the levels":   {exact, levels(0.01, 1, 1), verdict.Options{From: new(11.0)}, verdict.Inconclusive, 1, "deepest resolved one is 10"},
		"too wide":                 {exact, levels(0.3, 1, 1), verdict.Options{}, verdict.Inconclusive, 0, "no level is pinned"},
		"unresolved never counts":  {exact, unresolved, verdict.Options{}, verdict.Agrees, 1, ""},
		"nothing resolved":         {exact, unresolved[2:], verdict.Options{}, verdict.Inconclusive, 0, "no level is resolved"},
		"one level, 2.3 sigma out": {exact, levels(0.1, 1.26), verdict.Options{}, verdict.Differs, 0, ""},
		"the same among six":       {exact, levels(0.1, 1.26, 1, 1, 1, 1, 1), verdict.Options{}, verdict.Agrees, 10, ""},
		"underflow":                {zero, levels(0.01, 1), verdict.Options{}, verdict.Differs, 0, "next to 0"},
		"asymptote sets in":        {asymptote, levels(0.01, 3, 2, 1.3, 1.05), verdict.Options{}, verdict.Agrees, 1000, ""},
		"asymptote has not":        {asymptote, levels(0.01, 3, 2, 1.3), verdict.Options{}, verdict.Inconclusive, 0, "not yet set in"},
		"asymptote crosses":        {asymptote, crossing, verdict.Options{}, verdict.Inconclusive, 0, "leave it again"},
		"approximation, far out":   {approximation, levels(0.01, 3, 1, 1, 1), verdict.Options{}, verdict.Agrees, 10, ""},
		"approximation fails":      {approximation, levels(0.01, 1, 1, 1, 3), verdict.Options{}, verdict.Differs, 0, "3 times"},
		"upper bound holds":        {upper, levels(0.01, 0.1, 0.5), verdict.Options{}, verdict.Agrees, 1, "bound holds"},
		"upper bound fails by 5%":  {upper, levels(0.01, 0.1, 1.05), verdict.Options{}, verdict.Differs, 0, "bound fails"},
		"lower bound holds":        {lower, levels(0.01, 1.9, 9), verdict.Options{}, verdict.Agrees, 1, "bound holds"},
		"lower bound fails":        {lower, levels(0.01, 1.9, 0.5), verdict.Options{}, verdict.Differs, 0, "bound fails"},
		"eventual bound":           {eventual, levels(0.01, 0.5, 0.5), verdict.Options{}, verdict.Inconclusive, 0, "not yet"},
	} {
		v, onset := judge(c.formula, c.tail, c.options), 0.0
		if v.Onset != nil {
			onset = *v.Onset
		}
		if _, err := json.Marshal(v); err != nil || v.Verdict != c.want || onset != c.onset || !strings.Contains(v.Reason, c.reason) {
			t.Errorf("%s: %s from %g (%s), %v; want %s from %g", name, v.Verdict, onset, v.Reason, err, c.want, c.onset)
		}
		if want := c.want == verdict.Differs && c.formula.Kind == theory.Exact; v.Fails() != want {
			t.Errorf("%s: Fails is %v", name, v.Fails())
		}
	}
}

func TestAnExactValueSettlesOnlyNarrowIntervalsThatHoldIt(t *testing.T) {
	for _, c := range []struct {
		width, exact float64
		want         verdict.Outcome
	}{
		{0.08, 1.05, verdict.Agrees}, {0.08, 1.15, verdict.Inconclusive},
		{0.08, 0.95, verdict.Inconclusive}, {0.3, 1.05, verdict.Inconclusive},
	} {
		exact := powerLaw(theory.Exact)
		exact.Log10P = func(x float64) float64 { return math.Log10(c.exact * 0.5 / x) }
		formulas := []theory.Formula{exact, powerLaw(theory.Asymptote)}
		if v := verdict.JudgeFormulas(formulas, nil, &result.Deep{Tail: levels(c.width, 1.08)}, verdict.Options{})[1]; v.Verdict != c.want {
			t.Errorf("%+v: %s (%s)", c, v.Verdict, v.Reason)
		}
	}
}

func TestSlopesRatiosAndDeepLevels(t *testing.T) {
	all := levels(0.01, 0.1, 1, 2, 4) // doubling each decade
	v := verdict.JudgeFormulas([]theory.Formula{powerLaw(theory.Asymptote)}, &result.Result{Tail: all[:3]}, &result.Deep{Tail: all[3:]}, verdict.Options{})[0]
	if want := math.Log10(2) - 1; math.Abs(*v.FittedSlope-want) > 1e-3 || *v.PredictedSlope != -1 {
		t.Errorf("slopes %g and %g, want %g and -1", *v.FittedSlope, *v.PredictedSlope, want)
	}
	if p := v.Points[3]; !p.Deep || v.Points[2].Deep || p.Formula != 5e-4 || p.Ratio != 4 || p.Lo != 3.96 || p.Hi != 4.04 {
		t.Errorf("points %+v", v.Points)
	}
}

func TestReachLimitsTheWork(t *testing.T) {
	f := powerLaw(theory.Exact)
	f.Reach = 10
	for thorough, want := range map[bool]int{false: 2, true: 3} {
		if v := judge(f, levels(0.01, 1, 1, 1, 1), verdict.Options{Thorough: thorough}); len(v.Points) != want {
			t.Errorf("thorough %v: %d points, want %d", thorough, len(v.Points), want)
		}
	}
}

// Without a tolerance only the intervals protect the formula. At a true rate of
// 5%, more than 11 of 100 has a probability below 0.5%.
func TestARightExactFormulaRarelyDiffers(t *testing.T) {
	for _, name := range []string{"trains-1.5", "multi-server"} {
		s := reference.Get(name, "run.horizon=4e4").Scenario
		results, err := trial.Runs(s, 100)
		if err != nil {
			t.Fatal(err)
		}
		exact := trial.Exact(s)[:1]
		results = slices.DeleteFunc(results, func(r *result.Result) bool {
			return !verdict.JudgeFormulas(exact, r, nil, verdict.Options{Tolerance: 1e-4})[0].Fails()
		})
		if len(results) > 11 {
			t.Errorf("%s: differs in %d of 100 runs", name, len(results))
		}
	}
}

func TestProgressRisesOverAllFormulas(t *testing.T) {
	var shares []float64
	options := verdict.Options{Progress: func(share float64, _ string) { shares = append(shares, share) }}
	f := theory.Formula{Name: "flat", Kind: theory.Exact, Of: result.Tail, Reach: math.Inf(1),
		Log10P: func(float64) float64 { return -1 }}
	r := &result.Result{Tail: []result.Level{{X: 1, P: 0.1, Hi: 1}, {X: 2, P: 0.1, Hi: 1}}}
	verdict.JudgeFormulas([]theory.Formula{f, f}, r, nil, options)
	if want := []float64{0, 0.25, 0.5, 0.75}; !slices.Equal(shares, want) {
		t.Errorf("got %v, want %v", shares, want)
	}
}
