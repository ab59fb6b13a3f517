//go:build linux

package main

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// slurmRun is a folder on the private cluster that MGSIM_TEST_SLURM_CONF names. The tests
// never submit to one that the machine belongs to.
type slurmRun struct {
	*testing.T
	dir string
}

func newSlurmRun(t *testing.T, name string) slurmRun {
	conf := os.Getenv("MGSIM_TEST_SLURM_CONF")
	if conf == "" {
		lacks(t, "a private Slurm, as started by .ci/slurm-local.sh")
	}
	t.Setenv("SLURM_CONF", conf)
	top := t.TempDir()
	t.Chdir(top)
	return slurmRun{T: t, dir: filepath.Join(top, name)}
}

func (r slurmRun) submitArgs(more ...string) []string {
	return slices.Concat([]string{"submit", "--out", r.dir, "--shards", "2", "--time", "2h"}, more)
}

// submit returns the ids of the array and of its merge.
func (r slurmRun) submit(args ...string) (array, merge string) {
	r.Helper()
	out := succeed(r.T, "mgsim", r.submitArgs(args...)...)
	ids := regexp.MustCompile(`array (\d+) and job (\d+)`).FindStringSubmatch(out)
	r.Cleanup(func() { _ = exec.Command("scancel", ids[1], ids[2]).Run() }) // they may have ended
	return ids[1], ids[2]
}

func (r slurmRun) log(name string) string {
	data, _ := os.ReadFile(filepath.Join(r.dir, "slurm", name))
	return string(data)
}

// queue returns what squeue says, whatever the test has put in the environment.
func (r slurmRun) queue(args ...string) string {
	return strings.TrimSpace(succeed(r.T, "squeue", append(args, "--noheader", "--partition=local")...))
}

func (r slurmRun) awaitEnd(id string) {
	r.Helper()
	await(r.T, "the end of job "+id, func() bool {
		return !slices.Contains(strings.Fields(r.queue("--format=%F")), id)
	})
}

// hinderSqueue hides all jobs from squeue, and makes it fail the first time in a job.
func (r slurmRun) hinderSqueue() {
	squeue, err := exec.LookPath("squeue")
	if err != nil {
		r.Fatal(err)
	}
	dir := r.TempDir()
	script := `#!/bin/sh
[ -n "$SLURM_JOB_ID" ] && mkdir "$0.$SLURM_JOB_ID" && exit 1
exec ` + squeue + ` "$@"`
	if err := os.WriteFile(filepath.Join(dir, "squeue"), []byte(script), 0o777); err != nil {
		r.Fatal(err)
	}
	r.Setenv("PATH", dir+":"+os.Getenv("PATH"))
	r.Setenv("SQUEUE_PARTITION", "other")
}

func TestSlurmRequeuesAndMerges(t *testing.T) {
	r := newSlurmRun(t, `a b'c"d $(touch pwned) $HOME %j;`)
	r.hinderSqueue()
	family := []string{"daniels-blondia-1", "--deep", "0", "--horizon", "4e9", "--replicas", "4"}

	// Cancelled tasks save, and are not requeued.
	array, merge := r.submit(family...)
	await(t, "a checkpoint", hasCheckpoint(filepath.Join(r.dir, "shards", "0")))
	out, err := exec.Command("mgsim", r.submitArgs(family...)...).CombinedOutput()
	if statusOf(err) != exitBadInput || !bytes.Contains(out, []byte("still in the queue")) {
		t.Errorf("submitting twice: %v\n%s", err, out)
	}
	if status := succeed(t, "mgsim", "status", r.dir); !strings.Contains(status, "running") {
		t.Errorf("status: %s", status)
	}
	succeed(t, "scancel", array)
	r.awaitEnd(array)
	r.awaitEnd(merge)

	// Submitting again carries on; a task that is warned of its time limit requeues itself.
	array, merge = r.submit(family...)
	await(t, "the task to resume", func() bool { return strings.Contains(r.log("shard-0.log"), "resuming") })
	succeed(t, "scancel", "--batch", "--signal=USR1", array+"_0")
	r.awaitEnd(merge)
	if text := r.log("shard-0.log"); strings.Count(text, "resuming") != 2 || strings.Count(text, "stopped early") != 2 {
		t.Fatalf("the task did not stop and resume twice:\n%s", text)
	}
	if !bytes.Equal(resultIn(t, r.dir), unbroken(t, family)) {
		t.Errorf("the result differs from that of a local run:\n%s", r.log("merge.log"))
	}
	if found := succeed(t, "find", ".", "-name", "pwned"); found != "" {
		t.Errorf("part of the path ran as a command: %s", found)
	}
}

func TestSlurmStaleMergeChangesNothing(t *testing.T) {
	r := newSlurmRun(t, "run")
	short, long := []string{"boxma-two", "--horizon", "1e4"}, []string{"boxma-two", "--horizon", "1e5"}
	oldArray, oldMerge := r.submit(append(short, "--", "--hold")...)
	succeed(t, "scontrol", "release", oldArray)
	r.awaitEnd(oldArray)
	array, merge := r.submit(append(long, "--", "--hold")...)
	succeed(t, "scontrol", "release", oldMerge)
	r.awaitEnd(oldMerge)
	succeed(t, "scontrol", "release", array+","+merge)
	r.awaitEnd(merge)
	if !bytes.Equal(resultIn(t, r.dir), unbroken(t, long)) {
		t.Errorf("the result is not that of the later submission:\n%s", r.log("merge.log"))
	}
}

func TestSlurmGetsTheTimeAndSizesThatWereMeant(t *testing.T) {
	r := newSlurmRun(t, "run")
	t.Setenv("SBATCH_TIMELIMIT", "5")
	array, merge := r.submit("boxma-two", "--", "--hold", "--exclusive", "--cpus-per-task=2")
	const timeCPUsAndSharing = "--format=%l %C %h"
	if got := r.queue("--jobs="+array, timeCPUsAndSharing); got != "2:00:00 2 NO" {
		t.Errorf("the array has %q", got)
	}
	if got := r.queue("--jobs="+merge, timeCPUsAndSharing); got != "2:00:00 1 OK" {
		t.Errorf("the merge has %q", got)
	}
}
