package campaign

import (
	"io"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"mgsim/internal/run/folder"
	"mgsim/internal/run/result"
)

// The folders in testdata were written by the release that brought their format,
// and are never written again. Each must open whole. While the stream version
// stays, each must also extend to what a fresh run gives, which freezes the streams.
func TestStoredRunsOpenAndExtend(t *testing.T) {
	stored, _ := filepath.Glob("testdata/format-*/*")
	if len(stored) == 0 {
		t.Fatal("there are no stored runs")
	}
	for _, source := range stored {
		t.Run(source, func(t *testing.T) {
			dir := t.TempDir()
			if err := os.CopyFS(dir, os.DirFS(source)); err != nil {
				t.Fatal(err)
			}
			status, err := Inspect(dir, io.Discard)
			if err != nil || !status.Complete {
				t.Fatalf("got %+v, %v", status, err)
			}
			for _, p := range status.Points {
				want, err := folder.ReadResult(filepath.Join(dir, p.Folder))
				if err != nil {
					t.Fatal(err)
				}
				counts := func(r *result.Result) []result.Level {
					return slices.Concat(r.Tail, r.ActivityStart, r.ActivityPeriod, r.ActivityIncrement, r.BusyMax)
				}
				sameCount := func(a, b result.Level) bool { return a.X == b.X && plainShare(a) == plainShare(b) }
				if !slices.EqualFunc(counts(p.Result), counts(want), sameCount) {
					t.Errorf("the checkpoints give\n%v\nand the stored result has\n%v", counts(p.Result), counts(want))
				}
			}

			if _, err := resume(t, dir, "run.horizon=2e5"); err != nil {
				t.Fatal(err)
			}
			if timing, _ := readTiming(dir); timing.Found != status.Done {
				t.Errorf("it went on from %g, not from %g", timing.Found, status.Done)
			}
			s, err := folder.Study(dir)
			if err != nil {
				t.Fatal(err)
			}
			plan, _ := folder.ReadPlan(dir)
			want, _ := run(t, s, "", Options{Shard: plan.Shard})
			for _, p := range s.Points {
				sameResult(t, "extended", filepath.Join(dir, p.Folder), filepath.Join(want, p.Folder))
			}
		})
	}
}

// plainShare returns what was counted at a level. A result that names no estimator has it as p.
func plainShare(l result.Level) float64 {
	if l.Counted.Known {
		return l.Counted.Value
	}
	return l.P
}
