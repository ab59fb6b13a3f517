package verdict_test

import (
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"mgsim/internal/analysis/reference"
	"mgsim/internal/analysis/verdict"
	"mgsim/internal/run/folder"
	"mgsim/internal/run/result"
	"mgsim/internal/run/scenario"
)

// patient leaves out the onsets, and does not let a busy machine cut the sampling short.
var patient = verdict.Effort{Workers: 2, OutcomeOnly: true, Time: time.Hour}

func runOf(s *scenario.Scenario) *folder.Run { return &folder.Run{Point: scenario.Point{Scenario: s}} }

func examinerOf(s *scenario.Scenario, o verdict.Options, stored *result.Result) *verdict.Examiner {
	run := runOf(s)
	run.Result = stored
	return verdict.NewExaminer(run, o, patient)
}

func verdictOn(t *testing.T, e *verdict.Examiner, text, kind, of string) verdict.Verdict {
	t.Helper()
	verdicts, err := e.Judge(t.Context(), verdict.Claim{Text: &text, Kind: kind, Of: of})
	if err != nil {
		t.Fatal(err)
	}
	return verdicts[0]
}

// The wrong exponent is within 10% of the truth from x = 10 to 50.
func TestItSamplesAsDeepAsTheVerdictNeeds(t *testing.T) {
	e := examinerOf(reference.GetDeep("bursts-two").Scenario, verdict.Options{}, nil)
	for _, c := range []struct {
		formula string
		want    verdict.Outcome
		deepest float64
	}{
		{"1.886*x^-1", verdict.Agrees, 1e12},
		{"0.5563*x^-0.7", verdict.Differs, 1e48},
		{"1.3*1.886/x", verdict.Differs, 1e48},
		{"1.886*(log(x+1) - log(x))", verdict.Agrees, 1e9}, // it has no digits left at the levels beyond
	} {
		v := verdictOn(t, e, c.formula, "", "")
		if v.Verdict != c.want || v.Points[len(v.Points)-1].X != c.deepest {
			t.Errorf("%s: %s (%s)", c.formula, v.Verdict, v.Reason)
		}
	}
}

func TestAnApproximationIsJudgedDownToPracticalProbabilities(t *testing.T) {
	s := reference.GetDeep("bursts-two", "run.horizon=1e4", "source.0.length.alpha=1.6", "queue.capacity=4.2").Scenario
	v := verdictOn(t, examinerOf(s, verdict.Options{}, nil), "0.3/x", "approximation", "")
	judged := slices.DeleteFunc(v.Points, func(p verdict.Point) bool { return !p.Judged })
	first, last := judged[0], judged[len(judged)-1]
	if v.Verdict != verdict.Differs || last.X != 100*first.X || last.Simulated < 1e-12 || last.Simulated > 1e-10 {
		t.Errorf("%s, judged at %+v", v.Verdict, judged)
	}
}

func TestEstimatesAreSavedInAFreeFolderAndChangeNoVerdict(t *testing.T) {
	run := runOf(reference.GetDeep("one-source").Scenario)
	run.Dir = t.TempDir()
	judge := func() (verdict.Verdict, *result.Deep, []string) {
		e := verdict.NewExaminer(run, verdict.Options{}, patient)
		v := verdictOn(t, e, "0.9*x^-0.5", "", "")
		saved, err := folder.ReadDeep(run.Dir)
		if err != nil {
			t.Fatal(err)
		}
		return v, saved, e.Warnings
	}
	unlock, err := folder.Lock(run.Dir)
	if err != nil {
		t.Fatal(err)
	}
	inUse, saved, warnings := judge()
	unlock()
	if saved != nil || len(warnings) != 1 || !strings.Contains(warnings[0], "not saved") {
		t.Errorf("in a folder in use: saved %v, warned %q", saved, warnings)
	}
	free, saved, warnings := judge()
	if saved == nil || len(saved.Tail) != len(free.Points) || len(warnings) > 0 {
		t.Errorf("in a free folder: saved %v, warned %q", saved, warnings)
	}
	if free.Verdict != verdict.Agrees || !reflect.DeepEqual(free.Points, inUse.Points) {
		t.Errorf("%s: %+v, and unsaved %+v", free.Verdict, free.Points, inUse.Points)
	}
}

func TestPlainRunsGrowUntilAMeanIsSettled(t *testing.T) {
	s := reference.Scenario(
		`source = [{kind = "trains", arrival_rate = 0.2, length = {law = "geometric", mean = 2.5}}]`,
		"run.horizon=100")
	const mean = "rho + (mu^2*(lambda2-lambda) + rho*lambda*(mu2-mu))/(2*(1-rho))"
	e := examinerOf(s, verdict.Options{Tolerance: 0.02}, nil)
	outcomes := map[string]verdict.Outcome{mean: verdict.Agrees, "1.05*(" + mean + ")": verdict.Differs}
	for formula, want := range outcomes {
		if v := verdictOn(t, e, formula, "", result.Mean); v.Verdict != want {
			t.Errorf("%s: %s (%s)", formula, v.Verdict, v.Reason)
		}
	}
}

func TestAnIntervalThatSamplesCannotNarrowAsksForAWiderTolerance(t *testing.T) {
	effort := patient
	effort.Command = verdict.Command{"mgsim", "validate", "DIR"}
	run := runOf(reference.Get("finite-buffer").Scenario)
	run.Result = &result.Result{SecondMoment: &result.Estimate{
		Value: 60, Lo: 50, Hi: 70, Resolved: true, Basis: result.Basis{Margin: 9.9},
	}}
	v := verdictOn(t, verdict.NewExaminer(run, verdict.Options{}, effort), "60", "", result.SecondMoment)
	if v.Command != "mgsim validate DIR --tolerance 0.2" {
		t.Errorf("%s (%s)", v.Verdict, v.Reason)
	}
}

func TestAVerdictThatRunsOutOfTimeNamesALongerCommand(t *testing.T) {
	effort := verdict.Effort{
		Time:    time.Nanosecond,
		Command: verdict.Command{"mgsim", "validate", "a b", "--for", "1ns", "--formula", "1.886/x*1"},
	}
	e := verdict.NewExaminer(runOf(reference.GetDeep("bursts-two").Scenario), verdict.Options{}, effort)
	v := verdictOn(t, e, "1.886/x*1", "", "")
	const want = "mgsim validate 'a b' --for 1m --formula '1.886/x*1'"
	if v.Verdict != verdict.Inconclusive || v.Command != want || !strings.Contains(v.Reason, want) {
		t.Errorf("%s (%s), with the command %q", v.Verdict, v.Reason, v.Command)
	}
}
