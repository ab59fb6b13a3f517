package campaign

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"mgsim/engine"
	"mgsim/internal/base/input"
	"mgsim/internal/run/folder"
	"mgsim/internal/run/scenario"
)

// families has a scenario for each family of models.
var families = []string{"daniels-blondia-1", "jelenkovic-lazar-20", "fiems-de-turck-autoregressive", "boxma-two"}

func study(t *testing.T, name string, sets ...string) *scenario.Study {
	t.Helper()
	s, err := scenario.Open(name, append([]string{"run.horizon=100_001", "run.replicas=7"}, sets...)...)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// run returns the folder and what was logged.
func run(t *testing.T, s *scenario.Study, dir string, o Options) (string, string) {
	t.Helper()
	if dir == "" {
		dir = t.TempDir()
	}
	var log strings.Builder
	o.Log = &log
	if outcome, err := Run(t.Context(), s, dir, o); err != nil || !outcome.Complete {
		t.Fatalf("got %+v, %v", outcome, err)
	}
	return dir, log.String()
}

func resume(t *testing.T, dir string, sets ...string) (*Outcome, error) {
	s, o, err := Recall(dir, Options{Log: io.Discard}, sets...)
	if err != nil {
		return nil, err
	}
	return Run(t.Context(), s, dir, o)
}

func fresh(t *testing.T, s *scenario.Study) string {
	t.Helper()
	dir, _ := run(t, s, "", Options{})
	return dir
}

func sameResult(t *testing.T, what, got, want string) {
	t.Helper()
	a, errA := os.ReadFile(filepath.Join(got, folder.ResultFile))
	b, errB := os.ReadFile(filepath.Join(want, folder.ResultFile))
	if errA != nil || errB != nil || !bytes.Equal(a, b) {
		t.Fatalf("%s: the results differ (%v, %v):\n%.600s\n%.600s", what, errA, errB, a, b)
	}
}

// snapshot lists every file with its size and time.
func snapshot(t *testing.T, dir string) string {
	t.Helper()
	var list strings.Builder
	err := filepath.WalkDir(dir, func(path string, d fs.DirEntry, err error) error {
		if info, statErr := os.Stat(path); err == nil && statErr == nil && !d.IsDir() {
			fmt.Fprintln(&list, path, info.Size(), info.ModTime())
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return list.String()
}

func refused(t *testing.T, err error, words ...string) {
	t.Helper()
	for _, word := range words {
		if !input.IsBad(err) || !strings.Contains(err.Error(), word) {
			t.Errorf("got %v, want bad input with %q", err, word)
		}
	}
}

func TestResultIgnoresWorkersAndKernel(t *testing.T) {
	for _, name := range families {
		want := fresh(t, study(t, name))
		for _, k := range engine.Kernels() {
			t.Setenv("MGSIM_KERNEL", k)
			for _, workers := range []int{1, 2, 7} {
				got, _ := run(t, study(t, name), "", Options{Workers: workers, Every: time.Millisecond})
				sameResult(t, fmt.Sprint(name, " ", k, " ", workers), got, want)
			}
		}
	}
}

func TestExtendedRunEqualsAFreshOne(t *testing.T) {
	for _, name := range families {
		dir := fresh(t, study(t, name, "run.horizon=30_000", "run.replicas=3", "run.warmup=5000"))
		run(t, study(t, name, "run.replicas=3", "run.warmup=5000"), dir, Options{})
		if _, err := resume(t, dir, "run.replicas=7"); err != nil {
			t.Fatal(err)
		}
		sameResult(t, name, dir, fresh(t, study(t, name, "run.warmup=5000")))
	}
}

func TestFinishedRunIsLeftAlone(t *testing.T) {
	s := study(t, families[0])
	dir := fresh(t, s)
	before := snapshot(t, dir)
	if _, log := run(t, s, dir, Options{}); log != "" {
		t.Errorf("it did work: %s", log)
	}
	for set, word := range map[string]string{
		"source.0.arrival_rate=0.3": "source.0.arrival_rate is 0.4 there and 0.3 here",
		"queue.buffer=9":            "queue.buffer",
		"run.seed=2":                "run.seed",
		"run.horizon=1e4":           "run.horizon",
		"run.replicas=2":            "run.replicas",
		"sweep.run.warmup=[1,2]":    "sweep",
	} {
		_, err := Run(t.Context(), study(t, families[0], set), dir, Options{Log: io.Discard})
		refused(t, err, word, "--out")
	}
	_, err := Run(t.Context(), s, dir, Options{Log: io.Discard, Shard: folder.NewShard(0, 2)})
	refused(t, err, "shard 0/2")
	unlock, err := folder.Lock(dir)
	if err != nil {
		t.Fatal(err)
	}
	defer unlock()
	_, err = Run(t.Context(), s, dir, Options{Log: io.Discard})
	refused(t, err, "in use")
	if after := snapshot(t, dir); after != before {
		t.Errorf("the folder changed from\n%s\nto\n%s", before, after)
	}
}

// stop runs for a moment at a time, until the folder has some work.
func stop(t *testing.T, s *scenario.Study, dir string) *Status {
	t.Helper()
	for limit := 5 * time.Millisecond; ; limit *= 2 {
		ctx, cancel := context.WithTimeout(t.Context(), limit)
		_, err := Run(ctx, s, dir, Options{Log: io.Discard})
		cancel()
		status, inspectErr := Inspect(dir, io.Discard)
		if err != nil || inspectErr != nil {
			t.Fatal(err, inspectErr)
		}
		if status.Done > 0 {
			return status
		}
	}
}

func TestRateCountsNewWorkOnly(t *testing.T) {
	dir := fresh(t, study(t, families[0], "run.horizon=5e5"))
	run(t, study(t, families[0], "run.horizon=1e6"), dir, Options{})
	timing, _ := readTiming(dir)
	work := timing.rate() * timing.Seconds
	if timing.Found != 7*5e5 || timing.Total != 7e6 || work < 3.49e6 || work > 3.51e6 {
		t.Errorf("got %+v, whose rate counts %g slots", timing, work)
	}
}

func TestStoppedRunReportsAndCanBeShortened(t *testing.T) {
	dir := t.TempDir()
	status := stop(t, study(t, families[0], "run.horizon=1e14", "run.replicas=2"), dir)
	if r, err := folder.ReadResult(dir); err != nil || r.Complete || status.State() != "stopped" || len(r.Tail) == 0 {
		t.Fatalf("got %+v and %+v, %v", status, r, err)
	}
	shorter := study(t, families[0], fmt.Sprint("run.horizon=", status.Done+1), "run.replicas=2")
	run(t, shorter, dir, Options{})
	sameResult(t, "shortened", dir, fresh(t, shorter))
}

func TestReplicasTakeTurns(t *testing.T) {
	dir, s := t.TempDir(), study(t, families[0], "run.horizon=1e14", "run.replicas=3")
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()
	go func() {
		for ctx.Err() == nil && !folder.Has(dir, "checkpoints/seed-1-replica-0002.zst") {
			time.Sleep(10 * time.Millisecond)
		}
		cancel()
	}()
	o, err := Run(ctx, s, dir, Options{Workers: 1, Log: io.Discard})
	if err != nil || o.Complete || o.Points[0].Result.Tail[0].Groups != 3 {
		t.Errorf("got %+v, %v", o.Points[0].Result.Tail[0], err)
	}
}

func TestDamagedCheckpointsAreNamedAndNeverUsed(t *testing.T) {
	s := study(t, families[0])
	dir := fresh(t, study(t, families[0], "run.horizon=5e4"))
	run(t, s, dir, Options{})
	cut := []string{"seed-1-replica-0001.zst", "seed-1-replica-0004.zst", "seed-1-replica-0004.prev.zst"}
	for _, name := range cut {
		if err := os.Truncate(filepath.Join(dir, "checkpoints", name), 200); err != nil {
			t.Fatal(err)
		}
	}
	_, err := Merge([]string{dir}, t.TempDir(), false, io.Discard)
	refused(t, err, "not finished")
	if err := os.Remove(filepath.Join(dir, folder.ResultFile)); err != nil {
		t.Fatal(err)
	}
	_, log := run(t, s, dir, Options{})
	for _, name := range cut {
		if !strings.Contains(log, name) {
			t.Errorf("%s is not named in %q", name, log)
		}
	}
	if timing, _ := readTiming(dir); timing.Found != 5*100_001+5e4 {
		t.Errorf("it went on from %g, not from the previous generation", timing.Found)
	}
	sameResult(t, "after damage", dir, fresh(t, s))
}

func shards(t *testing.T, s *scenario.Study, n int) []string {
	t.Helper()
	dirs := make([]string, n)
	for i := range dirs {
		dirs[i], _ = run(t, s, "", Options{Shard: folder.NewShard(i, n)})
	}
	return dirs
}

func merge(t *testing.T, dirs ...string) string {
	t.Helper()
	out := t.TempDir()
	if o, err := Merge(dirs, out, false, io.Discard); err != nil || !o.Complete {
		t.Fatalf("got %+v, %v", o, err)
	}
	return out
}

func TestShardsMergeInAnyOrder(t *testing.T) {
	for _, name := range families {
		d, want := shards(t, study(t, name), 3), fresh(t, study(t, name))
		for _, order := range [][]string{d, {d[2], d[0], d[1]}, {d[1], d[2], d[0]}} {
			sameResult(t, name, merge(t, order...), want)
		}
	}
}

func TestMergeRefusals(t *testing.T) {
	s := study(t, families[0])
	d, out := shards(t, s, 4), t.TempDir()
	try := func(dirs ...string) error {
		_, err := Merge(dirs, out, false, io.Discard)
		return err
	}
	refused(t, try(d[0], d[2]), "shard 1/4", "shard 3/4")
	refused(t, try(d[0], d[1], d[2], d[3], d[1]), "replica 1 of seed 1 appears twice")
	refused(t, try(d[0], fresh(t, s)), "appears twice")
	other := fresh(t, study(t, families[0], "source.0.length.alpha=1.9", "run.seed=2"))
	refused(t, try(d[0], other), "different model", "length")
	refused(t, try(d[0], fresh(t, study(t, families[0], "run.horizon=5", "run.seed=2"))), "run.horizon")
	if entries, _ := os.ReadDir(out); len(entries) > 0 {
		t.Errorf("a refused merge wrote %v", entries)
	}
	if o, err := Merge(d[:3], out, true, io.Discard); err != nil || o.Complete {
		t.Fatalf("a partial merge: got %+v, %v", o, err)
	}
	if _, err := resume(t, out); err != nil {
		t.Fatal(err)
	}
	sameResult(t, "a partial merge, resumed", out, fresh(t, s))
}

func TestSeedsMergeAndExtend(t *testing.T) {
	seeds := func(horizon string) (a, b string) {
		return fresh(t, study(t, families[0], horizon, "run.seed=9")),
			fresh(t, study(t, families[0], horizon, "run.replicas=3"))
	}
	a, b := seeds("run.horizon=1e4")
	out := merge(t, a, b)
	o, err := resume(t, out, "run.horizon=5e4")
	if err != nil || o.Points[0].Result.Replicas != 10 || fmt.Sprint(o.Points[0].Result.Seeds) != "[1 9]" {
		t.Fatalf("got %+v, %v", o, err)
	}
	a, b = seeds("run.horizon=5e4")
	sameResult(t, "two seeds", out, merge(t, b, a))

	for _, name := range []string{folder.CheckpointDir, "run.json"} {
		if err := os.RemoveAll(filepath.Join(out, name)); err != nil {
			t.Fatal(err)
		}
	}
	if _, err := folder.OpenResults(out); err != nil {
		t.Errorf("a copy of the scenario and the result alone: %v", err)
	}
}

func TestSweepPointsEqualSingleRuns(t *testing.T) {
	sweep := func(rates string) *scenario.Study {
		return study(t, families[0], "sweep.source.0.arrival_rate="+rates,
			"sweep.queue.capacity=[1,2]", "run.replicas=2")
	}
	dir := fresh(t, sweep("[0.1]"))
	s := sweep("[0.1,0.3]")
	run(t, s, dir, Options{Workers: 3})
	if _, err := resume(t, dir); err != nil {
		t.Fatal(err)
	}
	merged := merge(t, shards(t, s, 5)...)
	for _, p := range s.Points {
		want := fresh(t, study(t, families[0], "run.replicas=2",
			"queue.capacity="+p.Values[0], "source.0.arrival_rate="+p.Values[1]))
		sameResult(t, p.Folder, filepath.Join(dir, p.Folder), want)
		sameResult(t, p.Folder+", merged", filepath.Join(merged, p.Folder), want)
	}
	_, err := Run(t.Context(), sweep("[0.2]"), dir, Options{Log: io.Discard})
	refused(t, err, "arrival_rate=0.1")
}

func TestUntilStopsReproducibly(t *testing.T) {
	s := func(horizon string) *scenario.Study {
		return study(t, "fiems-de-turck-packets", "run.horizon="+horizon, "run.replicas=16")
	}
	rule := Options{Until: &folder.Until{Precision: 0.01, At: []float64{17}}}
	want, log := run(t, s("1e9"), "", rule)
	r, err := folder.ReadResult(want)
	if err != nil || r.Horizon >= 1e8 || !strings.Contains(log, "is reached") {
		t.Fatalf("got %+v, %v: %s", r, err, log)
	}
	for _, l := range r.Tail {
		if l.X == 17 && (l.Hi > 1.01*l.P || l.Lo < 0.99*l.P) {
			t.Errorf("it stopped at %+v", l)
		}
	}
	dir, log := run(t, s("5e5"), "", rule)
	if !strings.Contains(log, "not reached") || !strings.Contains(log, "--horizon") {
		t.Errorf("a horizon that is too short: %s", log)
	}
	if r, err := folder.ReadResult(dir); err != nil || !strings.Contains(fmt.Sprint(r.Warnings), "not reached") {
		t.Errorf("its result has no warning: %v, %v", r, err)
	}
	unreached := Options{Until: &folder.Until{Precision: 0.01, At: []float64{1e4}}}
	if _, log := run(t, s("1e5"), "", unreached); !strings.Contains(log, "excursion") {
		t.Errorf("a level without hits: %s", log)
	}
	rule.Workers = 5
	run(t, s("1e9"), dir, rule)
	if _, err := resume(t, dir); err != nil {
		t.Fatal(err)
	}
	sameResult(t, "in two parts", dir, want)
}

func TestSimulateEqualsRun(t *testing.T) {
	s := study(t, families[3])
	r, err := Simulate(t.Context(), s.Points[0].Scenario, 0)
	if err != nil {
		t.Fatal(err)
	}
	got, _ := r.JSON()
	if want, err := os.ReadFile(filepath.Join(fresh(t, s), folder.ResultFile)); err != nil || !bytes.Equal(got, want) {
		t.Errorf("the results differ (%v)", err)
	}
}
