package campaign

import (
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"mgsim/engine"
	"mgsim/internal/run/folder"
	"mgsim/internal/run/result"
)

// The folders in testdata were written by the release that brought their format or stream version,
// and are never written again. Each must open whole, and extend. One of the present stream version
// must extend to what a fresh run gives, which freezes the streams.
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

			s, o, err := Recall(dir, Options{}, "run.horizon=2e5")
			if err != nil {
				t.Fatal(err)
			}
			before := storedTallies(t, dir)
			_, log := run(t, s, dir, o)
			if timing, _ := readTiming(dir); timing.Found != status.Done {
				t.Errorf("it went on from %g, not from %g", timing.Found, status.Done)
			}
			present := strings.HasSuffix(filepath.Dir(source), fmt.Sprint("stream-", engine.StreamVersion))
			if strings.Contains(log, "an earlier release began this run") == present {
				t.Errorf("the log is wrong about the stream version:\n%s", log)
			}
			if present {
				want, _ := run(t, s, "", o)
				for _, p := range s.Points {
					sameResult(t, "extended", filepath.Join(dir, p.Folder), filepath.Join(want, p.Folder))
				}
			}
			for i, after := range storedTallies(t, dir) {
				checkGoesOn(t, before[i], after)
			}
		})
	}
}

func storedTallies(t *testing.T, dir string) (tallies []engine.Tally) {
	t.Helper()
	c, err := describe(dir)
	if err == nil {
		err = load(c.points, 1)
	}
	if err != nil {
		t.Fatal(err)
	}
	for _, p := range c.points {
		tallies = append(tallies, p.tallies...)
	}
	return tallies
}

// checkGoesOn holds an extended replica to what it had counted. Only its last block, which it had not
// finished, may have been drawn anew.
func checkGoesOn(t *testing.T, before, after engine.Tally) {
	t.Helper()
	const longestBlock = 1 << 13
	lost := 0.0
	for bin, time := range before.Content {
		lost += max(time-(after.Content.Above(bin-1)-after.Content.Above(bin)), 0)
	}
	if total := after.Content.Above(-1); after.Time != 2e5 || math.Abs(total/after.Time-1) > 1e-9 || lost > longestBlock {
		t.Errorf("at time %g it has counted %g, and %g of the earlier counts are gone", after.Time, total, lost)
	}
}

// plainShare returns what was counted at a level. A result that names no estimator has it as p.
func plainShare(l result.Level) float64 {
	if l.Counted.Known {
		return l.Counted.Value
	}
	return l.P
}
