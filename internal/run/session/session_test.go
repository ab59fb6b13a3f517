package session

import (
	"context"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"mgsim/internal/run/campaign"
	"mgsim/internal/run/folder"
	"mgsim/internal/run/scenario"
)

func study(t *testing.T, sets ...string) *scenario.Study {
	t.Helper()
	s, err := scenario.Open("boxma-two", append([]string{"run.horizon=1e3", "run.replicas=2", "run.deep=0"}, sets...)...)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func finish(t *testing.T, s *scenario.Study, dir string) {
	t.Helper()
	o, err := Run(t.Context(), s, dir, campaign.Options{Log: io.Discard})
	if err != nil || !o.Complete || o.Page == "" {
		t.Fatalf("got %+v, %v", o, err)
	}
}

func TestCurrentReportsAreNotMadeAgain(t *testing.T) {
	dir := t.TempDir()
	finish(t, study(t, "sweep.queue.capacity=[2]"), dir)
	// Each page is overwritten by a mark of its own size, which only making it again would remove.
	pages := []string{filepath.Join(dir, "queue.capacity=2", folder.PageFile), filepath.Join(dir, folder.PageFile)}
	for _, page := range pages {
		text, _ := os.ReadFile(page)
		if err := os.WriteFile(page, []byte(strings.Repeat("!", len(text))), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	for _, step := range []struct {
		sets []string
		kept [2]bool // the point's page, and the sweep's
	}{
		{sets: []string{"sweep.queue.capacity=[2]"}, kept: [2]bool{true, true}},
		{sets: []string{"sweep.queue.capacity=[2,3]"}, kept: [2]bool{true, false}},
		{sets: []string{"sweep.queue.capacity=[2,3]", "run.replicas=3"}},
	} {
		finish(t, study(t, step.sets...), dir)
		for i, page := range pages {
			if text, err := os.ReadFile(page); err != nil || (text[0] == '!') != step.kept[i] {
				t.Errorf("%v: %s begins %.9q (%v)", step.sets, page, text, err)
			}
		}
	}
}

func TestStopLeavesNoOldReportAndSaysSo(t *testing.T) {
	dir := t.TempDir()
	finish(t, study(t), dir)
	work, err := campaign.Run(t.Context(), study(t, "run.horizon=2e3"), dir, campaign.Options{Log: io.Discard})
	if err != nil {
		t.Fatal(err)
	}
	stopped, stop := context.WithCancel(t.Context())
	stop()
	var log, summary strings.Builder
	o := await(stopped, work, &log, func(context.Context) reports {
		<-t.Context().Done() // as with formulas that take long
		return reports{}
	})
	if !o.CutShort || o.Page != "" || !strings.Contains(log.String(), "mgsim report") {
		t.Errorf("got %+v, and the log %q", o, &log)
	}
	if folder.Has(dir, folder.PageFile) || folder.Has(dir, folder.TableFile) {
		t.Error("the old page or table is still there")
	}
	if err := o.Summary(&summary); err != nil || !strings.Contains(summary.String(), "\n10 ") {
		t.Errorf("the summary is %q (%v)", &summary, err)
	}
}

func TestBlockedResultEndsNoSweep(t *testing.T) {
	dir, s := t.TempDir(), study(t, "sweep.queue.capacity=[2,3]")
	finish(t, s, dir)
	// The warning of a cut checkpoint comes after the folder is read, and before any result is written.
	blocked := filepath.Join(dir, "queue.capacity=2", folder.ResultFile)
	checkpoint := filepath.Join(dir, "queue.capacity=2", folder.CheckpointDir, "seed-1-replica-0000.zst")
	if err := os.Truncate(checkpoint, 9); err != nil {
		t.Fatal(err)
	}
	block := onWrite(func() {
		_ = os.Remove(blocked)
		_ = os.MkdirAll(filepath.Join(blocked, "in the way"), 0o777)
	})
	_, err := Resume(t.Context(), dir, campaign.Options{Log: block, Workers: 1}, "run.horizon=2e3")
	if err == nil || !strings.Contains(err.Error(), folder.ResultFile) {
		t.Errorf("the final result is missing, and the error is %v", err)
	}
	r, err := folder.ReadResult(filepath.Join(dir, "queue.capacity=3"))
	if err != nil || r.Horizon != 2e3 || !r.Complete {
		t.Errorf("the other point has %+v, %v", r, err)
	}
}

type onWrite func()

func (do onWrite) Write(data []byte) (int, error) {
	do()
	return len(data), nil
}
