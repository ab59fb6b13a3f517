//go:build unix

package slurm

import (
	"errors"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"mgsim/internal/base/input"
	"mgsim/internal/run/scenario"
)

// mockCluster is a folder of shell scripts that stand in for Slurm's commands. It is all
// that PATH has of them, so no test can reach a real cluster.
type mockCluster struct {
	*testing.T
	dir string
}

func newMockCluster(t *testing.T) mockCluster {
	c := mockCluster{T: t, dir: t.TempDir()}
	for _, tool := range []string{"bash", "cat", "sed", "env", "grep"} {
		path, err := exec.LookPath(tool)
		if err != nil {
			t.Skip(err)
		}
		c.check(os.Symlink(path, filepath.Join(c.dir, tool)))
	}
	t.Setenv("PATH", c.dir)
	t.Setenv("MOCK", c.dir)
	c.mock("sbatch", "echo 7")
	for _, name := range []string{"squeue", "scontrol", "sleep"} {
		c.mock(name, "")
	}
	pauses := squeuePauses
	squeuePauses = make([]time.Duration, len(pauses))
	t.Cleanup(func() { squeuePauses = pauses })
	return c
}

func (c mockCluster) check(err error) {
	c.Helper()
	if err != nil {
		c.Fatal(err)
	}
}

// mock defines a command, which logs its arguments and Slurm's variables before it does the body.
func (c mockCluster) mock(name, body string) {
	log := `echo "$@" $(env | grep -E '^(SBATCH|SQUEUE)_') >>"$MOCK/` + name + `.log"`
	c.check(os.WriteFile(filepath.Join(c.dir, name), []byte("#!/bin/sh\n"+log+"\n"+body+"\n"), 0o777))
}

func (c mockCluster) calls(name string) []string {
	log, _ := os.ReadFile(filepath.Join(c.dir, name+".log"))
	return slices.Collect(strings.Lines(string(log)))
}

func (c mockCluster) job(args ...string) Job {
	study, err := scenario.Open("boxma-one")
	c.check(err)
	return Job{Study: study, Dir: filepath.Join(c.dir, "run"), Shards: 2, Time: 2 * time.Hour, Args: args}
}

func (c mockCluster) submit(j Job) error {
	_, err := j.Submit(c.Context(), io.Discard)
	return err
}

// task runs a job script as task 7_1, with a body in place of mgsim, and returns its exit status.
func (c mockCluster) task(j Job, script, body string, args ...string) int {
	c.mock(programFile, body)
	c.check(os.Rename(filepath.Join(c.dir, programFile), j.path(programFile)))
	cmd := exec.Command("bash", append([]string{script}, args...)...)
	cmd.Env = append(os.Environ(), "SLURM_JOB_ID=8", "SLURM_ARRAY_JOB_ID=7", "SLURM_ARRAY_TASK_ID=1")
	err := cmd.Run()
	var exit *exec.ExitError
	if errors.As(err, &exit) {
		return exit.ExitCode()
	}
	c.check(err)
	return 0
}

// failsOnce begins the body of a command that fails the first time.
const failsOnce = `[ -e "$MOCK/failed" ] || { : >"$MOCK/failed"; exit 1; }; `

func TestUsersVariablesAndSizesDoNoHarm(t *testing.T) {
	c := newMockCluster(t)
	for _, variable := range []string{"SBATCH_TIMELIMIT", "SBATCH_WAIT", "SBATCH_EXCLUSIVE", "SBATCH_ACCOUNT"} {
		t.Setenv(variable, "5")
	}
	c.check(c.submit(c.job("--exclusive", "--cpus-per-task=64", "-p", "long")))
	calls := c.calls("sbatch")
	for word, want := range map[string][2]bool{ // for the array and for the merge
		"--time=120": {true, false}, "SBATCH_TIMELIMIT": {}, "SBATCH_WAIT": {}, "SBATCH_ACCOUNT": {true, true},
		"SBATCH_EXCLUSIVE": {true, false}, "--exclusive": {true, false}, "=64": {true, false}, "-p long": {true, true},
	} {
		if got := [2]bool{strings.Contains(calls[0], word), strings.Contains(calls[1], word)}; got != want {
			t.Errorf("%s: got %v in %q", word, got, calls)
		}
	}
}

func TestSpellingsOfSizeOptions(t *testing.T) {
	const kept = "--mem 4G --exclude=n1 --nodelist n2 -C avx --comment=c --nice"
	for _, size := range []string{"-c 8", "-c8", "-N2 -n 4", "--cpus-per-t 8", "--exclusive", "--exclusive=user"} {
		if got := strings.Join(withoutSize(strings.Fields(size+" "+kept+" "+size)), " "); got != kept {
			t.Errorf("%s: got %s", size, got)
		}
	}
}

func TestSecondArrayIsRefusedOnTheChosenCluster(t *testing.T) {
	c := newMockCluster(t)
	t.Setenv("SQUEUE_PARTITION", "other")
	c.mock("sbatch", "echo '7;far'")
	j := c.job("-M", "near,far")
	c.check(c.submit(j))
	merge := c.calls("sbatch")[1]
	if !strings.Contains(merge, "afterok:7 ") || !strings.Contains(merge, "--clusters=far") {
		t.Errorf("the merge is %s", merge)
	}
	c.mock("squeue", failsOnce+`case "$* $SQUEUE_PARTITION" in *"--clusters=far ") echo 7;; esac`)
	if err := c.submit(j); !input.IsBad(err) || !strings.Contains(err.Error(), "scancel -M far 7") {
		t.Errorf("while it is queued: %v", err)
	}
	c.mock("squeue", "exit 1")
	if err := c.submit(j); err == nil || len(c.calls("sbatch")) != 2 {
		t.Errorf("while squeue is down: %v", err)
	}
}

func TestSupersededJobsDoNothing(t *testing.T) {
	c := newMockCluster(t)
	j, spooled := c.job(), filepath.Join(c.dir, "spooled.sh")
	c.check(c.submit(j))
	c.check(os.Rename(j.path(scriptFile), spooled))
	c.check(c.submit(j))
	for _, args := range [][]string{nil, {"merge"}} {
		before := len(c.calls(programFile))
		if status := c.task(j, spooled, "", args...); status != 2 || len(c.calls(programFile)) > before {
			t.Errorf("the old script %v: status %d, %q", args, status, c.calls(programFile))
		}
		if status := c.task(j, j.path(scriptFile), "", args...); status != 0 || len(c.calls(programFile)) == before {
			t.Errorf("the new script %v: status %d, %q", args, status, c.calls(programFile))
		}
	}
}

func TestWhenATaskRequeuesItself(t *testing.T) {
	const (
		filtered = `[ -n "$SQUEUE_PARTITION" ] || echo RUNNING`
		down     = "exit 1"
	)
	for name, test := range map[string]struct {
		signal, squeue, scontrol string
		requeues                 int
	}{
		"time limit":                   {signal: "USR1", squeue: filtered, requeues: 1},
		"time limit, squeue down":      {signal: "USR1", squeue: down, requeues: 1},
		"time limit, scontrol fails":   {signal: "USR1", squeue: filtered, scontrol: failsOnce, requeues: 2},
		"pre-empted, squeue fails":     {signal: "TERM", squeue: failsOnce + filtered, requeues: 1},
		"pre-empted, scontrol knows":   {signal: "TERM", squeue: down, scontrol: "echo 7 JobState=RUNNING", requeues: 1},
		"cancelled":                    {signal: "TERM", squeue: "echo COMPLETING"},
		"cancelled, squeue down":       {signal: "TERM", squeue: down},
		"cancelled during the warning": {signal: "USR1", squeue: "echo COMPLETING"},
	} {
		t.Run(name, func(t *testing.T) {
			c := newMockCluster(t)
			t.Setenv("SQUEUE_PARTITION", "other")
			c.mock("squeue", test.squeue)
			c.mock("scontrol", test.scontrol)
			j := c.job()
			c.check(j.install())
			// The stand-in for mgsim has its own job script signalled, and works until that stops it.
			work := `trap 'exit 75' TERM; kill -` + test.signal + ` $PPID; while kill -0 $PPID; do sleep; done`
			status := c.task(j, j.path(scriptFile), work)
			requeues := strings.Count(strings.Join(c.calls("scontrol"), ""), "requeue 7_1")
			if status != 75 || requeues != test.requeues {
				t.Errorf("status %d after %d requeues", status, requeues)
			}
		})
	}
}
