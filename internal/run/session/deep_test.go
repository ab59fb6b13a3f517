package session

import (
	"context"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"mgsim/internal/analysis/deep"
	"mgsim/internal/analysis/reference"
	"mgsim/internal/run/campaign"
	"mgsim/internal/run/folder"
	"mgsim/internal/run/result"
	"mgsim/internal/run/scenario"
)

func deepStudy(sets ...string) *scenario.Study {
	return reference.Get("trains-1.2", append([]string{"run.horizon=1e6", "run.deep=1e6"}, sets...)...).Study()
}

func deepFile(t *testing.T, dir string) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(dir, folder.DeepFile))
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func TestDeepLevelsCarryTheCurveOnAndResume(t *testing.T) {
	whole, stopped := t.TempDir(), t.TempDir()
	finish(t, deepStudy(), whole)
	stored, err := folder.ReadDeep(whole)
	if err != nil {
		t.Fatal(err)
	}
	exact := reference.Get("trains-1.2").Tail
	want, last := exact[len(exact)-1], stored.Tail[len(stored.Tail)-1]
	if width := last.Hi - last.Lo; last.X != want.X || !last.Resolved || last.P < want.P-width || last.P > want.P+width {
		t.Errorf("got %+v, want %+v", last, want) // the width is four standard errors
	}
	if stored.Tail[0].X <= 10 {
		t.Errorf("level %g was sampled, though the run has it to a fraction of a percent", stored.Tail[0].X)
	}

	// The replicas are done, and the stop comes during the deep levels.
	finish(t, deepStudy("run.deep=0"), stopped)
	ctx, stop := context.WithCancel(t.Context())
	stop()
	o, err := Run(ctx, deepStudy(), stopped, campaign.Options{Log: io.Discard})
	if err != nil || !o.CutShort {
		t.Fatalf("got %+v, %v", o, err)
	}
	if o, err = Resume(t.Context(), stopped, campaign.Options{Log: io.Discard}); err != nil || o.CutShort {
		t.Fatalf("got %+v, %v", o, err)
	}
	if deepFile(t, stopped) != deepFile(t, whole) {
		t.Error("a resumed run has other deep estimates than an unbroken one")
	}
	if left := deepRequests(o.Points[0].Scenario, o.Points[0].Result, stored); len(left) > 0 {
		t.Errorf("a finished run would still sample %v", left[0].Levels)
	}
}

func TestShardsLeaveTheDeepLevelsToTheirMerge(t *testing.T) {
	dirs, merged := []string{t.TempDir(), t.TempDir()}, t.TempDir()
	for i, dir := range dirs {
		options := campaign.Options{Log: io.Discard, Shard: folder.Shard{Index: i, Count: len(dirs)}}
		if _, err := Run(t.Context(), deepStudy(), dir, options); err != nil || folder.Has(dir, folder.DeepFile) {
			t.Fatalf("shard %d has deep levels, or failed: %v", i, err)
		}
	}
	if _, err := Merge(t.Context(), dirs, merged, false, io.Discard); err != nil || !folder.Has(merged, folder.DeepFile) {
		t.Errorf("the merge has no deep levels: %v", err)
	}
}

func TestAFiniteBufferGetsItsLossAndNoLevelBeyondIt(t *testing.T) {
	s := deepStudy("queue.buffer=1e4").Points[0].Scenario
	requests := deepRequests(s, &result.Result{Loss: &result.Estimate{}}, nil)
	tail, loss := requests[0].Levels, requests[1].Levels
	if len(requests) != 2 || tail[len(tail)-1] != 1e3 || len(loss) != 1 || loss[0] != 1e4 {
		t.Errorf("got %+v", requests)
	}
}

func TestARunStandsWithoutDeepLevelsThatAreRefused(t *testing.T) {
	s := reference.Scenario(`run = {horizon = 1e3, deep = 1e3}
		source = [{kind = "trains", rate = 0.1, starts = {law = "pareto", alpha = 30}, length = {law = "geometric", mean = 2}}]`)
	var log strings.Builder
	o, err := Run(t.Context(), s.Study(), t.TempDir(), campaign.Options{Log: &log})
	if err != nil || !o.Complete || o.CutShort || !strings.Contains(log.String(), "no deep estimates of the tail") {
		t.Errorf("got %+v, %v, and the log %q", o, err, log.String())
	}
}

func TestADearLevelEndsWithItsBudget(t *testing.T) {
	s := deepStudy().Points[0].Scenario
	_, most := deepEffort(s)
	enough := deepRequests(s, &result.Result{}, nil)[0].Enough
	if enough(deep.Estimate{Batches: most - 1}) || !enough(deep.Estimate{Batches: most}) {
		t.Errorf("a level does not end after %d batches", most)
	}
}
