//go:build linux

package main

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// The test submits only to the private cluster that MGSIM_TEST_SLURM_CONF names,
// never to one that the machine belongs to.
func TestSlurmRequeuesAndMerges(t *testing.T) {
	conf := os.Getenv("MGSIM_TEST_SLURM_CONF")
	if conf == "" {
		lacks(t, "a private Slurm, as started by .ci/slurm-local.sh")
	}
	t.Setenv("SLURM_CONF", conf)
	top := t.TempDir()
	t.Chdir(top)
	dir := filepath.Join(top, `a b'c"d $(touch pwned) $HOME %j;`)
	family := []string{"daniels-blondia-1", "--horizon", "4e9", "--replicas", "4"}
	submit := append([]string{"submit", "--out", dir, "--shards", "2", "--time", "20m"}, family...)
	log := func(name string) string {
		data, _ := os.ReadFile(filepath.Join(dir, "slurm", name))
		return string(data)
	}
	array := func() string { return regexp.MustCompile(`\d+`).FindString(succeed(t, "mgsim", submit...)) }
	drained := func() bool { return succeed(t, "squeue", "--noheader") == "" }

	// Cancelled tasks save, and are not requeued.
	id := array()
	await(t, "a checkpoint", hasCheckpoint(filepath.Join(dir, "shards", "0")))
	if out, err := exec.Command("mgsim", submit...).CombinedOutput(); statusOf(err) != exitBadInput {
		t.Errorf("submitting twice: %v\n%s", err, out)
	}
	if status := succeed(t, "mgsim", "status", dir); !strings.Contains(status, "running") {
		t.Errorf("status: %s", status)
	}
	succeed(t, "scancel", id)
	await(t, "the queue to drain", drained)

	// Submitting again carries on; a task that is warned of its time limit requeues itself.
	id = array()
	await(t, "the task to resume", func() bool { return strings.Contains(log("shard-0.log"), "resuming") })
	succeed(t, "scancel", "--batch", "--signal=USR1", id+"_0")
	await(t, "the queue to drain", drained)
	if text := log("shard-0.log"); strings.Count(text, "resuming") != 2 || strings.Count(text, "stopped early") != 2 {
		t.Errorf("the task did not stop and resume twice:\n%s", text)
	}
	if !bytes.Equal(resultIn(t, dir), unbroken(t, family)) {
		t.Errorf("the result differs from that of a local run:\n%s", log("merge.log"))
	}
	if found := succeed(t, "find", top, "-name", "pwned"); found != "" {
		t.Errorf("part of the path ran as a command: %s", found)
	}
}
