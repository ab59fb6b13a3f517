package campaign

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"testing"

	"mgsim/internal/run/folder"
	"mgsim/internal/run/scenario"
)

// storedSweep copies folders of the first release: a sweep of 2 numbered points with 2
// replicas each, whole and in 4 shards, which were dealt 1, 2, 1 and 0 replicas. It returns
// the shards, the whole, and a function that opens the sweep with overrides.
func storedSweep(t *testing.T) (shards []string, whole string, open func(sets ...string) *scenario.Study) {
	t.Helper()
	top := t.TempDir()
	if err := os.CopyFS(top, os.DirFS("testdata/uneven-shards")); err != nil {
		t.Fatal(err)
	}
	for i := range 4 {
		shards = append(shards, filepath.Join(top, fmt.Sprint(i)))
	}
	return shards, filepath.Join(top, "whole"), func(sets ...string) *scenario.Study {
		s, err := folder.Study(top, sets...)
		if err != nil {
			t.Fatal(err)
		}
		return s
	}
}

// sameSweep compares the results of two folders point by point, whatever their numbers.
func sameSweep(t *testing.T, got, want string) {
	t.Helper()
	a, errA := folder.Open(got)
	b, errB := folder.Open(want)
	if errA != nil || errB != nil || len(a.Runs) != len(b.Runs) {
		t.Fatal(errA, errB)
	}
	for i := range a.Runs {
		sameResult(t, fmt.Sprint("point ", i), a.Runs[i].Dir, b.Runs[i].Dir)
	}
}

// newWork returns the time that the latest process simulated in each of some folders.
func newWork(dirs ...string) (work []float64) {
	for _, dir := range dirs {
		t, _ := readTiming(dir)
		work = append(work, t.Total-t.Found)
	}
	return work
}

func TestStoredShardsMergeAndExtend(t *testing.T) {
	shards, whole, open := storedSweep(t)
	run(t, open(), whole, Options{}) // which renews its results, and simulates nothing
	sameSweep(t, merge(t, shards...), whole)
	_, err := Merge([]string{shards[0], shards[1], shards[3]}, t.TempDir(), false, io.Discard)
	refused(t, err, "shard 2/4")

	for _, dir := range append(shards, whole) {
		if _, err := resume(t, dir, "run.horizon=3e4"); err != nil {
			t.Fatal(err)
		}
	}
	if work := fmt.Sprint(newWork(shards...)); work != "[20000 40000 20000 0]" {
		t.Errorf("the shards did %s slots", work)
	}
	sameSweep(t, merge(t, shards...), whole)
}

func TestStoredSweepGainsAValueAndRedoesNothing(t *testing.T) {
	shards, whole, open := storedSweep(t)
	larger := open("sweep.queue.capacity=[1,2,3]")
	for i, dir := range shards {
		run(t, larger, dir, Options{Shard: folder.NewShard(i, 4)})
	}
	run(t, larger, whole, Options{})
	if work := fmt.Sprint(newWork(shards...), newWork(whole)); work != "[10000 0 0 10000] [20000]" {
		t.Errorf("the shards and the whole did %s slots", work)
	}
	sameSweep(t, merge(t, shards...), whole)
	_, err := Run(t.Context(), open(), whole, Options{Log: io.Discard})
	refused(t, err, "has the point")
}

func TestShardsThatDealtDifferentlyStillMerge(t *testing.T) {
	stored, whole, open := storedSweep(t)
	dealtAnew := shards(t, open(), 4)
	overlapping := []string{stored[0], stored[1], dealtAnew[2], dealtAnew[3]}
	// Each replica must be there once, in one stream version or the other.
	earlier, present := storedTallies(t, whole), storedTallies(t, fresh(t, open()))
	merged := storedTallies(t, merge(t, overlapping...))
	if len(merged) != len(present) {
		t.Fatalf("there are %d replicas, want %d", len(merged), len(present))
	}
	for i, got := range merged {
		if !reflect.DeepEqual(got, earlier[i]) && !reflect.DeepEqual(got, present[i]) {
			t.Errorf("replica %d has %+v", i, got)
		}
	}

	leavingGaps := []string{dealtAnew[0], dealtAnew[1], stored[2], stored[3]}
	_, err := Merge(leavingGaps, t.TempDir(), false, io.Discard)
	refused(t, err, "differently", "--partial")
}

func TestClusterJobDealsAsItsOldestShard(t *testing.T) {
	stored, _, open := storedSweep(t)
	dir := t.TempDir()
	var tasks []string
	for i := range stored {
		tasks = append(tasks, filepath.Join(dir, folder.ShardsDir, fmt.Sprint(i)))
	}
	if err := os.CopyFS(tasks[2], os.DirFS(stored[2])); err != nil {
		t.Fatal(err)
	}
	if err := Prepare(open(), dir, 4, io.Discard); err != nil {
		t.Fatal(err)
	}
	for i, task := range tasks {
		run(t, open(), task, Options{Shard: folder.NewShard(i, 4)})
	}
	if work := fmt.Sprint(newWork(tasks...)); work != "[10000 20000 0 0]" {
		t.Errorf("the tasks did %s slots", work)
	}
	if _, err := Merge(tasks, dir, false, io.Discard); err != nil {
		t.Error(err)
	}
}

func TestSweepOpensAfterOnePointIsExtended(t *testing.T) {
	_, whole, _ := storedSweep(t)
	if _, err := resume(t, filepath.Join(whole, "point-1"), "run.horizon=2e4", "run.replicas=3"); err != nil {
		t.Fatal(err)
	}
	status, err := Inspect(whole, io.Discard)
	if err != nil || !status.Complete || status.Total != 2*1e4+3*2e4 {
		t.Errorf("got %+v, %v", status, err)
	}
}
