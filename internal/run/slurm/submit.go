package slurm

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
	"slices"
	"strings"

	"mgsim/internal/base/atomicfile"
	"mgsim/internal/base/input"
	"mgsim/internal/run/campaign"
)

// Submission is what the folder remembers of the latest call of Submit.
type Submission struct {
	Array  string `json:"array"` // job ids
	Merge  string `json:"merge"`
	Shards int    `json:"shards"`
}

const submissionFile = "jobs.json"

// Submit prepares the folder and submits the array and the job that merges it.
func (j Job) Submit(ctx context.Context, log io.Writer) (s Submission, err error) {
	if err := j.check(); err != nil {
		return s, err
	}
	if _, err := exec.LookPath("sbatch"); err != nil {
		return s, fmt.Errorf("%w; submit needs Slurm, so use a login node of the cluster, or --dry-run to see the script", err)
	}
	if err := j.checkEarlier(ctx); err != nil {
		return s, err
	}
	if err := campaign.Prepare(j.Study, j.Dir, j.Shards, log); err != nil {
		return s, err
	}
	if err := j.install(); err != nil {
		return s, err
	}
	s.Shards = j.Shards
	if s.Array, err = sbatch(ctx, j.arrayArgs()); err != nil {
		return s, err
	}
	if s.Merge, err = sbatch(ctx, j.mergeArgs(s.Array)); err != nil {
		err = fmt.Errorf("the array is job %s, but the job that merges it was not accepted; submit again when it has ended: %w", s.Array, err)
	}
	data, saveErr := json.Marshal(s)
	if saveErr == nil {
		saveErr = atomicfile.Write(j.path(submissionFile), append(data, '\n'))
	}
	if err == nil {
		err = saveErr
	}
	return s, err
}

// checkEarlier refuses to cross an earlier submission in the same folder.
func (j *Job) checkEarlier(ctx context.Context) error {
	var earlier Submission
	if data, err := os.ReadFile(j.path(submissionFile)); err != nil || json.Unmarshal(data, &earlier) != nil {
		return nil //nolint:nilerr // there was none, and the shards' own locks and checks still hold
	}
	queued, err := call(ctx, "squeue", "--noheader", "--states=PENDING,RUNNING,SUSPENDED,CONFIGURING,REQUEUED", "--format=%F")
	if err != nil {
		return err
	}
	if slices.Contains(strings.Fields(queued), earlier.Array) {
		return input.Errorf("%s is in use: its job array %s is still in the queue; wait for it, or end it with `scancel %[2]s`",
			j.Dir, earlier.Array)
	}
	if earlier.Shards != j.Shards {
		return input.Errorf("--shards %d: the work in %s is cut into %d shards; keep that number, or choose another --out",
			j.Shards, j.Dir, earlier.Shards)
	}
	return nil
}

// install writes the script and a copy of this program, so that a task requeued
// days later finds the same one, on a file system that its node can see.
func (j *Job) install() error {
	script, err := j.script()
	if err != nil {
		return err
	}
	self, err := os.Executable()
	if err != nil {
		return err
	}
	program, err := os.ReadFile(self)
	if err != nil {
		return err
	}
	if err := os.MkdirAll(j.path(""), 0o777); err != nil {
		return err
	}
	for name, data := range map[string][]byte{"job.sh": script, "mgsim": program} {
		if err := atomicfile.Write(j.path(name), data); err != nil {
			return err
		}
		if err := os.Chmod(j.path(name), 0o755); err != nil {
			return err
		}
	}
	return nil
}

func sbatch(ctx context.Context, args []string) (id string, err error) {
	out, err := call(ctx, "sbatch", args...)
	if err != nil {
		return "", err
	}
	words := strings.Fields(out)
	if len(words) == 0 {
		return "", fmt.Errorf("sbatch printed no job id")
	}
	id, _, _ = strings.Cut(words[len(words)-1], ";") // the cluster's name may follow
	return id, nil
}

func call(ctx context.Context, name string, args ...string) (string, error) {
	var stderr bytes.Buffer
	cmd := exec.CommandContext(ctx, name, args...)
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("%s failed (%w): %s", name, err, strings.TrimSpace(stderr.String()))
	}
	return string(out), nil
}
