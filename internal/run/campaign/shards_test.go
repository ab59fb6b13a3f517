package campaign

import (
	"io"
	"os"
	"path/filepath"
	"testing"

	"mgsim/internal/run/folder"
)

func TestClusterJobAndItsFolderShareWork(t *testing.T) {
	dir := fresh(t, study(t, families[0], "run.horizon=5e4"))
	s, first := study(t, families[0]), filepath.Join(dir, folder.ShardsDir, "0")
	if err := Prepare(s, dir, 2, io.Discard); err != nil {
		t.Fatal(err)
	}
	run(t, s, first, Options{Shard: folder.NewShard(0, 2)})
	if timing, _ := readTiming(first); timing.Found != 4*5e4 {
		t.Errorf("the shard began at %g, not with the folder's work", timing.Found)
	}
	refused(t, Prepare(study(t, families[0], "run.horizon=6e4"), dir, 2, io.Discard), "run.horizon")

	unlock, err := folder.Lock(first)
	if err != nil {
		t.Fatal(err)
	}
	_, err = resume(t, dir)
	refused(t, err, "in use")
	unlock()
	run(t, s, dir, Options{})
	if timing, _ := readTiming(dir); timing.Found != 4*100_001+3*5e4 {
		t.Errorf("the folder began at %g, not with the shard's work", timing.Found)
	}
	sameResult(t, "after a cluster job", dir, fresh(t, s))
}

func TestSweepGuardsItsPoints(t *testing.T) {
	s := study(t, families[0], "sweep.queue.capacity=[1,2]")
	dir := fresh(t, s)
	point := filepath.Join(dir, s.Points[0].Folder)
	for _, pair := range [][2]string{{dir, point}, {point, dir}} {
		unlock, err := folder.Lock(pair[0])
		if err != nil {
			t.Fatal(err)
		}
		_, err = resume(t, pair[1])
		refused(t, err, "in use")
		unlock()
	}
}

func TestShardedSweepGainsValuesAndReplicas(t *testing.T) {
	sweep := func(values, replicas string) []string {
		return []string{"sweep.queue.capacity=" + values, "run.replicas=" + replicas}
	}
	d := shards(t, study(t, families[0], sweep("[2]", "3")...), 2)
	s := study(t, families[0], sweep("[1,2]", "4")...)
	run(t, study(t, families[0], sweep("[1,2]", "3")...), d[0], Options{Shard: folder.NewShard(0, 2)})
	run(t, s, d[1], Options{Shard: folder.NewShard(1, 2)})
	out := t.TempDir()
	if _, err := Merge(d, out, true, io.Discard); err != nil {
		t.Fatal(err)
	}
	if _, err := resume(t, out); err != nil {
		t.Fatal(err)
	}
	want := fresh(t, s)
	for _, p := range s.Points {
		sameResult(t, p.Folder, filepath.Join(out, p.Folder), filepath.Join(want, p.Folder))
	}
	until, _ := run(t, s, "", Options{Until: &folder.Until{Precision: 0.5, At: []float64{17}}})
	_, err := Merge([]string{until}, t.TempDir(), false, io.Discard)
	refused(t, err, "--until")
}

func TestSeedListedTwiceCountsOnce(t *testing.T) {
	s := study(t, families[0])
	dir := fresh(t, s)
	if err := (folder.Plan{Merged: []folder.SeedRange{{Seed: 1, Replicas: 7}}}).Write(dir); err != nil {
		t.Fatal(err)
	}
	run(t, s, dir, Options{})
	sameResult(t, "after a merge that was killed", dir, fresh(t, s))
}

func TestShardWithoutItsPlanResumes(t *testing.T) {
	s := study(t, families[0])
	dir := shards(t, s, 2)[1]
	if err := os.Remove(filepath.Join(dir, "run.json")); err != nil {
		t.Fatal(err)
	}
	if _, log := run(t, s, dir, Options{Shard: folder.NewShard(1, 2)}); log != "" {
		t.Errorf("it did work: %s", log)
	}
}

// The script of a job from an older mgsim has no token, so merge itself must refuse.
func TestOldShardsCannotUndoAnExtension(t *testing.T) {
	for _, extension := range []string{"run.horizon=2e5", "run.replicas=9"} {
		dir := t.TempDir()
		shard, _ := run(t, study(t, families[0]), filepath.Join(dir, folder.ShardsDir, "0"), Options{})
		if err := Prepare(study(t, families[0], extension), dir, 1, io.Discard); err != nil {
			t.Fatal(err)
		}
		before := snapshot(t, dir)
		_, err := Merge([]string{shard}, dir, false, io.Discard)
		refused(t, err, "extended")
		if snapshot(t, dir) != before {
			t.Errorf("%s: the folder has changed", extension)
		}
	}
}
