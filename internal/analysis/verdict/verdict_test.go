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
	return verdict.JudgeFormula(f, &result.Result{Tail: tail}, nil, o)
}

func TestRules(t *testing.T) {
	exact, asymptote := powerLaw(theory.Exact), powerLaw(theory.Asymptote)
	approximation := powerLaw(theory.Approximation)
	upper, lower, eventual, zero := powerLaw(theory.Bound), powerLaw(theory.Bound), powerLaw(theory.Bound), exact
	upper.Upper, eventual.Eventual = true, true
	zero.Log10P = func(float64) float64 { return -1000 }
	unresolved := levels(0.01, 1, 1, 5)
	unresolved[2].Resolved = false
	oneNoisy := levels(0.01, 1, 1, 1, 1)
	oneNoisy[2] = levels(0.5, 1, 1, 0.7)[2]
	byConstruction := levels(0, 1)
	byConstruction[0].Method = result.UnusedCapacity

	const agrees, differs, open = verdict.Agrees, verdict.Differs, verdict.Inconclusive
	var usual verdict.Options
	for name, c := range map[string]struct {
		formula theory.Formula
		tail    []result.Level
		options verdict.Options
		want    verdict.Outcome
		onset   float64
		reason  string
	}{
		"exact and right":          {exact, levels(0.01, 1, 1.05, 0.95), usual, agrees, 1, "within 10%"},
		"a tighter tolerance":      {exact, levels(0.01, 1, 1.05), verdict.Options{Tolerance: 0.02}, differs, 0, "2%"},
		"exact, wrong at the head": {exact, levels(0.01, 1.5, 1, 1, 1, 1), usual, differs, 10, "holds from x = 10"},
		"the head left out":        {exact, levels(0.01, 1.5, 1), verdict.Options{From: new(10.0)}, agrees, 10, ""},
		"from beyond the levels":   {exact, levels(0.01, 1, 1), verdict.Options{From: new(11.0)}, open, 0, "one is 10"},
		"too wide":                 {exact, levels(0.3, 1, 1), usual, open, 0, "no level is pinned"},
		"unresolved never counts":  {exact, unresolved, usual, agrees, 1, ""},
		"nothing resolved":         {exact, unresolved[2:], usual, open, 0, "no level is resolved"},
		"right by construction":    {exact, byConstruction, usual, open, 0, "by construction"},
		"one noisy level":          {exact, oneNoisy, usual, agrees, 1, ""},
		"one level, 2.3 sigma out": {exact, levels(0.1, 1.26), usual, differs, 0, ""},
		"the same among six":       {exact, levels(0.1, 1.26, 1, 1, 1, 1, 1), usual, agrees, 10, ""},
		"underflow":                {zero, levels(0.01, 1), usual, differs, 0, "next to 0"},
		"asymptote sets in":        {asymptote, levels(0.01, 3, 2, 1.3, 1.05, 1.01), usual, agrees, 1000, ""},
		"for less than a decade":   {asymptote, levels(0.01, 3, 2, 1.3, 1.05), usual, open, 1000, "less than a decade"},
		"asymptote has not":        {asymptote, levels(0.01, 3, 2, 1.3), usual, open, 0, "not yet set in"},
		"asymptote crosses":        {asymptote, levels(0.01, 0.92, 0.99, 1.07), usual, open, 1, "too shallow"},
		"shallow and flat":         {asymptote, levels(0.01, 1.3, 1.3, 1.3), usual, open, 0, "too shallow"},
		"approximation, far out":   {approximation, levels(0.01, 3, 1, 1, 1), usual, agrees, 10, ""},
		"approximation fails":      {approximation, levels(0.01, 1, 1, 1, 3), usual, differs, 0, "3 times"},
		"upper bound holds":        {upper, levels(0.01, 0.1, 0.5), usual, agrees, 1, "bound holds"},
		"upper bound fails by 5%":  {upper, levels(0.01, 0.1, 1.05), usual, differs, 0, "bound fails"},
		"lower bound holds":        {lower, levels(0.01, 1.9, 9), usual, agrees, 1, "bound holds"},
		"lower bound fails":        {lower, levels(0.01, 1.9, 0.5), usual, differs, 0, "bound fails"},
		"eventual bound, not yet":  {eventual, levels(0.01, 0.5, 0.5), usual, open, 0, "not set in"},
		"eventual bound holds":     {eventual, levels(0.01, 0.5, 2, 8), usual, agrees, 10, "bound holds"},
	} {
		v, onset := judge(c.formula, c.tail, c.options), 0.0
		if v.Onset != nil {
			onset = *v.Onset
		}
		_, err := json.Marshal(v)
		if err != nil || v.Verdict != c.want || onset != c.onset || !strings.Contains(v.Reason, c.reason) {
			t.Errorf("%s: %s from %g (%s), %v; want %s from %g", name, v.Verdict, onset, v.Reason, err, c.want, c.onset)
		}
		if v.Fails() != (c.want == differs && c.formula.Kind == theory.Exact) {
			t.Errorf("%s: Fails is %v", name, v.Fails())
		}
		if (v.Verdict == open) != strings.Contains(v.Reason, "`mgsim validate DIR`") {
			t.Errorf("%s: %s, with the command %q", name, v.Verdict, v.Command)
		}
	}
}

func TestAnExactFormulaIsShownAndHasNoSay(t *testing.T) {
	deep := &result.Deep{Tail: levels(0.08, 1.06, 1.06, 1.06)}
	v := verdict.JudgeFormula(powerLaw(theory.Asymptote), nil, deep, verdict.Options{}, powerLaw(theory.Exact))
	if v.Verdict != verdict.Inconclusive || v.Points[0].Exact != 0.5 {
		t.Errorf("%s (%s), with the exact value %g", v.Verdict, v.Reason, v.Points[0].Exact)
	}
}

func TestSlopesRatiosAndDeepLevels(t *testing.T) {
	all := levels(0.01, 0.5, 1, 2, 4) // doubling each decade
	v := verdict.JudgeFormula(powerLaw(theory.Asymptote),
		&result.Result{Tail: all[:3]}, &result.Deep{Tail: all[3:]}, verdict.Options{})
	want := math.Log10(2) - 1
	if math.Abs(*v.FittedSlope-want) > 1e-3 || *v.PredictedSlope != -1 || v.Limit != nil {
		t.Errorf("slopes %g and %g, want %g and -1; limit %v", *v.FittedSlope, *v.PredictedSlope, want, v.Limit)
	}
	p := v.Points[3]
	if !p.Deep || v.Points[2].Deep || p.Formula != 5e-4 || p.Ratio != 4 || p.Lo != 3.96 || p.Hi != 4.04 {
		t.Errorf("points %+v", v.Points)
	}
}

func TestTheOnsetLiesBetweenTheLastLevelOutsideAndTheFirstPinned(t *testing.T) {
	v := judge(powerLaw(theory.Asymptote), levels(0.04, 2, 1.3, 1.13, 1.09, 1.03, 1), verdict.Options{})
	if v.OnsetInterval == nil || *v.OnsetInterval != (verdict.Interval{Value: 1000, Lo: 10, Hi: 1e4}) {
		t.Errorf("onset %+v", v.OnsetInterval)
	}
}

func TestReachLimitsTheWork(t *testing.T) {
	f := powerLaw(theory.Exact)
	f.Reach = 10
	if v := judge(f, levels(0.01, 1, 1, 1, 1), verdict.Options{}); len(v.Points) != 2 {
		t.Errorf("%d points, want 2", len(v.Points))
	}
}

func TestTheLossIsJudgedAlongTheBufferWhereThereAreOtherBuffers(t *testing.T) {
	m := reference.Get("finite-buffer").Model
	f := powerLaw(theory.Exact)
	f.Of, f.Value = result.Loss, 0.5/m.Buffer
	r := &result.Result{Loss: &result.Estimate{Value: f.Value, Lo: 0.99 * f.Value, Hi: 1.01 * f.Value, Resolved: true}}
	alone := verdict.JudgeFormula(f, r, nil, verdict.Options{Model: &m})
	if alone.Verdict != verdict.Agrees || !alone.IsNumber() || alone.Points[0].X != 0 {
		t.Errorf("at its own buffer: %+v", alone)
	}
	along := verdict.JudgeFormula(f, r, &result.Deep{Loss: levels(0.01, 1, 1, 2)}, verdict.Options{Model: &m})
	if along.Verdict != verdict.Differs || along.IsNumber() || along.Points[2].X != m.Buffer {
		t.Errorf("along the buffer: %+v", along)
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
		exact := trial.Exact(s)[0]
		results = slices.DeleteFunc(results, func(r *result.Result) bool {
			return !verdict.JudgeFormula(exact, r, nil, verdict.Options{Tolerance: 1e-4}).Fails()
		})
		if len(results) > 11 {
			t.Errorf("%s: differs in %d of 100 runs", name, len(results))
		}
	}
}
